"""What a plan has to say of its people: how they were chosen, and who leaves too soon."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ccbm.engine import Engine, Goal, Policy, Run, Search, Stream
from ccbm.engine.decisions import with_on_duty
from ccbm.errors import InfeasibleError, InputError
from ccbm.formats.progress.absences import is_said_to_leave
from ccbm.methods.proposal import Proposal
from ccbm.model import Activity, Project, Simulation
from ccbm.model.parts import Period
from ccbm.model.supply import supply_of
from ccbm.text import Answer, Finding, located
from ccbm.text.words import abridged

_TELLING_SCENARIOS = 2_048
_DECIDING_SCENARIOS = 20_000
_CHOOSING = 0.1  # of the default work, or of the time
_CAUTION = 0.2  # of the chance of being late: work that is stranded nearly too often is relieved too


class StrandedError(InfeasibleError):
    """At the plan's confidence, someone leaves before their work is done."""


def with_duties_given(engine: Engine, goal: Goal, run: Run) -> Engine:
    """The engine in which a short search has chosen people for the duties that then have dates."""
    project, team = engine.project, engine.project.team
    choices = {
        id: tuple(name for demand in demands for name in team.candidates(demand))
        for id in project.duties.undated
        if any(map(team.is_choice, demands := project.activity(id).modes[0].demands))
    }
    if not choices or choices.keys().isdisjoint(with_on_duty(project, choices).duties.dated):
        return engine
    with run.share(_CHOOSING):
        found = engine.solve(goal._replace(either=False), run, Search(_CHOOSING)).engine
    chosen = {id: tuple(found.people(project.index[id], 0)[0]) for id in choices}
    dated = with_on_duty(project, chosen).duties.dated
    return Engine(with_on_duty(project, {id: names for id, names in chosen.items() if id in dated}))


def people_notes(engine: Engine, goal: Goal, proposal: Proposal) -> Iterator[str]:
    """How the people were chosen, who is taken to be doing running work, and whether a duty sets the date."""
    if engine.has_choices and not goal.steered:
        yield Finding("methods.people-not-searched")
    elif engine.has_choices and any(found.proved for _, found in proposal.phases):
        yield Finding("methods.proved-for-people")
    team, work = engine.project.team, []
    for j, activity in enumerate(engine.project.activities):
        is_open = any(len(team.candidates(name)) > 1 for name in activity.modes[0].demands)
        if is_open and activity.progress and not activity.is_finished:
            work.append(f"{activity.id} ({', '.join(engine.people(j, 0)[0])})")
    if work:
        yield Finding("methods.running-people", work=work)
    if duties := engine.project.duties.dated:
        finishes = dict(
            zip(engine.project.index, engine.baseline(proposal.found.policy).finishes, strict=True)
        )
        work_ends = (
            finishes[a.id] for a in engine.project.activities if not (a.id in duties or a.is_milestone)
        )
        last = max(duties, key=finishes.__getitem__)
        if finishes[last] > max(work_ends, default=0) and duties[last].end >= proposal.found.delivery:
            yield Finding("methods.duty-ends-last", id=last)


def is_stranded(engine: Engine, policy: Policy, beta: float, seed: int) -> bool:
    """Whether a policy has no date at `beta`, or so nearly none that fresh scenarios may give it none."""
    if engine.never is None:
        return False
    ends = engine.simulate(policy, _DECIDING_SCENARIOS, Run(seed), Stream.OTHER)
    return ends.is_stranded(beta + _CAUTION * (1 - beta))


def stranding_notes(engine: Engine, policy: Policy, ends: Simulation, beta: float, run: Run) -> Iterator[str]:
    """Refuse a plan that has no date at `beta`, and else say how often it has none."""
    if (never := engine.never) is None:
        return
    share, is_late = 1 - ends.bare.histogram.share_by(never), ends.is_stranded(beta)
    if not (is_late or share > 0):
        return
    who, timeline = _stranded(engine, policy, run), engine.project.timeline
    if is_late:
        fault = Finding("methods.stranded", beta=beta, share=share, who=who)
        raise StrandedError(located(fault, engine.project.file or ""), False)
    day = timeline.day(never) or f"{engine.project.unit} {timeline.time(never):g}"
    yield Finding("methods.sometimes-stranded", share=share, who=who, day=day)


def _stranded(engine: Engine, policy: Policy, run: Run) -> str:
    """Each leaver's work that is ever stranded: all that nobody else can do, or else the first."""
    project, found = engine.project, dict[tuple[str, int], list[Activity]]()
    scenarios = min(_TELLING_SCENARIOS, 2**22 // len(policy.order))
    finishes = engine.sample(policy, scenarios, run.seed, Stream.FRESH).finishes
    for j in (j for j in policy.order if finishes[j].max() >= engine.never):
        for leaver in engine.last_days(j).items():
            found.setdefault(leaver, []).append(project.activities[j])

    def needs(activity: Activity, name: str) -> bool:
        """An effort goes on while anyone is left on it."""
        team = project.team
        return all(
            (name,) in map(team.candidates, mode.demands)
            and not (mode.is_effort and team.pacers(mode, mode.demands).keys() > {name})
            for mode in activity.modes
        )

    clauses = []
    for (name, step), work in found.items():
        ids = [activity.id for activity in work if needs(activity, name)] or [work[0].id]
        last = project.timeline.day(step) or f"{project.unit} {project.timeline.time(step):g}"
        clauses.append(f"{abridged(ids)} {'need' if ids[1:] else 'needs'} {name} after {last}")
    return f" ({abridged(clauses)})" if clauses else ""


def stay_or_ask(project: Project, error: StrandedError, ignore: Iterable[str] = ()) -> Project:
    """The project with its leavers `staying_on`, if the user has allowed that. Otherwise it asks or refuses.

    A schedule cannot name a stand-in, and its last days are often just the end of its own dates. `ignore`
    adds to the option with which the project was read.
    """
    if not (project.source and project.source.is_schedule) or (staying := staying_on(project)) == project:
        raise error
    if "availability" not in map(str.lower, (*project.source.given.get("ignore", ()), *ignore)):
        answer = Answer({"ignore": ["availability"]}, "if they stay until it is done")
        question = Finding("methods.may-stay", answers=[answer], **error.args[0].arguments)
        raise InputError(question, project.file) from None
    return staying


def staying_on(project: Project) -> Project:
    """A schedule whose resources keep their full limits after the last change that the file states."""
    timeline, resources, names = project.timeline, [], []
    for resource in project.resources:
        last_change, units = supply_of(resource, timeline)[-1]
        if units < resource.capacity and not is_said_to_leave(resource, project):
            later = Period(timeline.date(last_change, finish=False) or timeline.time(last_change))
            kept = (p for p in resource.periods if p.start is None or timeline.steps(p.start) < last_change)
            resource = replace(resource, periods=(*kept, later))
            names.append(resource.name)
        resources.append(resource)
    note = Finding("methods.staying-on", names=names)
    return replace(project, resources=tuple(resources), notes=(*project.notes, note))

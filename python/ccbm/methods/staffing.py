"""What a plan has to say of its people: how they were chosen, and who leaves too soon."""

from collections.abc import Iterator
from dataclasses import replace

from ccbm.engine import Engine, Policy, Run, Stream
from ccbm.errors import InfeasibleError
from ccbm.methods.proposal import Proposal
from ccbm.model import Project, Simulation
from ccbm.model.parts import Period
from ccbm.model.supply import supply_of
from ccbm.model.wording import abridged

_LEAVES = "someone leaves before their work is done"
_TELLING_SCENARIOS = 2_048
_DECIDING_SCENARIOS = 100_000


class StrandedError(InfeasibleError):
    """At the plan's confidence, someone leaves before their work is done."""


def with_staffing(engine: Engine, proposal: Proposal) -> Proposal:
    """A proposal for one staffing of several, whose proofs and bounds do not hold for the others."""
    if not (engine.staffing and engine.has_choices):
        return proposal
    found, notes = engine.staffing.found, list(proposal.notes)
    phases = [(name, own._replace(proved=False, bound=None)) for name, own in proposal.phases]
    if found.evaluations > 1:
        phases.insert(0, ("staffing", found))
    else:
        notes.append("This method does not search for people: each activity got those who finish it first.")
    if proposal.found.proved:
        notes.append("The sequence is proved best for the people chosen, and their choice is not.")
    return replace(proposal, phases=phases, notes=notes)


def running_notes(engine: Engine) -> list[str]:
    """Who is taken to be doing the running work that leaves a choice of people."""
    team, named = engine.project.team, []
    for j, activity in enumerate(engine.project.activities):
        is_open = any(len(team.candidates(name)) > 1 for name in activity.modes[0].demands)
        if is_open and activity.progress and not activity.is_finished:
            named.append(f"{activity.id} ({', '.join(engine.people(j, 0)[0])})")
    note = (
        f"Running work leaves a choice of people, so these are taken to be doing it: {abridged(named)}. "
        "If others are, name them in its resources."
    )
    return [note] if named else []


def is_stranded(engine: Engine, policy: Policy, beta: float, seed: int) -> bool:
    """Whether a policy has no date at `beta`, on the scenarios that will date it."""
    if engine.never is None:
        return False
    return engine.simulate(policy, _DECIDING_SCENARIOS, Run(seed)).is_stranded(beta)


def stranding_notes(engine: Engine, policy: Policy, ends: Simulation, beta: float, run: Run) -> Iterator[str]:
    """Refuse a plan that has no date at `beta`, and else say how often it has none."""
    if (never := engine.never) is None:
        return
    share, is_late = 1 - ends.bare.share_by(never), ends.is_stranded(beta)
    if not (is_late or share > 0):
        return
    shown = "under 0.1%" if share < 0.001 else f"{share:.1%}"
    fact = f"{shown} of the scenarios {_LEAVES}{_stranded(engine, policy, run)}"
    if is_late:
        file = f"{engine.project.file}: " if engine.project.file else ""
        cure = 'Name someone else who can do it, as in "Ann or Bob", or move the last day'
        raise StrandedError(
            f"{file}no date can be promised at {100 * beta:g}%, since in {fact}. {cure}", False
        )
    day = (
        engine.project.timeline.day(never) or f"{engine.project.unit} {engine.project.timeline.time(never):g}"
    )
    yield f"In {fact}. These count as late for any date, and their ends are shown after {day}."


def is_stranding_note(note: str) -> bool:
    """Whether a plan's note is one of `stranding_notes`, which holds for that plan's policy alone."""
    return note.startswith("In ") and _LEAVES in note


def _stranded(engine: Engine, policy: Policy, run: Run) -> str:
    """The first activity of each leaver that is ever stranded."""
    assert engine.roster
    assert engine.staffing
    lots, timeline, found = engine.roster.lots, engine.project.timeline, dict[str, str]()
    scenarios = min(_TELLING_SCENARIOS, 2**22 // len(policy.order))
    finishes = engine.sample(policy, scenarios, run.seed, Stream.FRESH).finishes
    for j in policy.order:
        for lot in (lots.all[k] for k, _ in engine.staffing.holds[j]):
            if lot.last_step is not None and finishes[j].max() >= lots.never:
                last = (
                    timeline.day(lot.last_step) or f"{engine.project.unit} {timeline.time(lot.last_step):g}"
                )
                name = lot.resource.name
                found.setdefault(name, f"{engine.project.activities[j].id} needs {name} after {last}")
    return f" ({abridged(list(found.values()))})" if found else ""


def staying_on(project: Project) -> Project:
    """A schedule whose resources keep their full limits after the last change that the file states."""
    timeline, resources, names = project.timeline, [], []
    for resource in project.resources:
        supply = supply_of(resource, timeline)
        if supply[-1][1] < resource.capacity:
            names.append(resource.name)
            later = Period(timeline.date(supply[-1][0], finish=False) or timeline.time(supply[-1][0]))
            kept = (p for p in resource.periods if p.start is None or timeline.steps(p.start) < supply[-1][0])
            resources.append(replace(resource, periods=(*kept, later)))
        else:
            resources.append(resource)
    note = (
        "The file lets these resources go before their work can be promised, so they are taken to stay "
        f"until it is done: {abridged(names)}."
    )
    return replace(project, resources=tuple(resources), notes=(*project.notes, note))

"""Changed projects beside a plan: what each change does to the dates, the cost and the people."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ccbm import limits
from ccbm.engine import ProgressCallback, Run
from ccbm.errors import InfeasibleError, InputError
from ccbm.files import PathLike
from ccbm.formats import load_plan
from ccbm.formats.alternative import read_alternative, with_known_progress
from ccbm.formats.schedule.left_behind import up_to_date
from ccbm.methods.adapting import adapted, at_a_glance, is_unsearched
from ccbm.methods.search import check_effort
from ccbm.methods.staffing import staying_on
from ccbm.model import Activity, Plan, Project, money
from ccbm.model.ids import aligned
from ccbm.model.numbers import tidy
from ccbm.store import dump
from ccbm.store.history import recorded
from ccbm.text import Finding, coded, located
from ccbm.text.words import whole
from ccbm.tracking import track
from ccbm.tracking.changes import differences
from ccbm.tracking.situation import in_steps_of

EFFORT = 0.25


class Reassignment(NamedTuple):
    """An activity that changes hands, with who does it in the plan and in the alternative."""

    id: str
    before: Mapping[str, float]
    after: Mapping[str, float]


@dataclass(frozen=True)
class Alternative:
    """One changed project, with the plan adapted to it.

    Attributes
    ----------
    id
        Its file's stem, or the name that it was given.
    plan
        The adapted plan, which can be saved and exported like any other.
    gain
        How much earlier it delivers, in the working time of the first plan. It is negative if it is later.
    differences
        What differs in the input, by kind: the ids of the activities, or the names of people and risks.
    reassignments
        The activities that change hands.
    """

    id: str
    plan: Plan
    gain: float = 0
    differences: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    reassignments: tuple[Reassignment, ...] = ()

    @property
    def reassigned(self) -> int:
        """How many activities change hands."""
        return len(self.reassignments)

    def to_dict(self) -> dict[str, Any]:
        """Its figures as JSON values."""
        return {
            "id": self.id,
            **_figures(self.plan),
            "gain": self.gain,
            "reassigned": self.reassigned,
            "reassignments": dump([change._asdict() for change in self.reassignments]),
            "differences": dump(self.differences),
            "notes": list(self.plan.notes),
        }


@dataclass(frozen=True)
class WhatIf:
    """The result of `what_if`: the `plan`, its `alternatives`, and `warnings` about comparing them."""

    plan: Plan
    alternatives: tuple[Alternative, ...]
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `ccbm what-if --json` prints."""
        return {
            "beta": self.plan.beta,
            "plan": _figures(self.plan),
            "alternatives": [alternative.to_dict() for alternative in self.alternatives],
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        from ccbm.text.screen import Screen
        from ccbm.text.what_if import what_if_blocks

        return Screen().show(what_if_blocks(self, "python"))

    def _repr_html_(self) -> str:
        from ccbm.text.notebook import as_html
        from ccbm.text.what_if import what_if_blocks

        return as_html(what_if_blocks(self, "python"))


def what_if(
    plan: Plan | PathLike,
    *projects: Project | PathLike | Mapping[str, Project],
    effort: float = EFFORT,
    threads: int | None = None,
    on_progress: ProgressCallback | None = None,
    **reading: Any,
) -> WhatIf:
    """Adapt a plan to each of some changed projects, and date them all on the plan's scenarios.

    The plan's modes, people and order stay unless a change wins something. So do its confidence, its
    objective and its setting of the allowance. An unchanged project gives exactly the plan.

    Parameters
    ----------
    plan
        A plan, or its file. Of a file that is tracked, the latest forecast takes the plan's place.
    *projects
        Projects, files, or a mapping of names to projects. A file is read as the plan's own was.
    effort
        A factor on the search's default work. 0 gives a first look at once: every decision stays, and the
        date comes from fewer scenarios.
    threads, on_progress
        As in `train`.
    **reading
        Options of `read` for the files, which overrule those that the plan was read with.

    Raises
    ------
    InputError, InfeasibleError

    Examples
    --------
    >>> import ccbm, dataclasses
    >>> lifts = [ccbm.Activity(id, [ccbm.Mode(5, {"Crane": 1})]) for id in "AB"]
    >>> plan = ccbm.train(site := ccbm.Project(lifts, resources={"Crane": 1}))
    >>> hired = dataclasses.replace(site, resources={"Crane": 2})
    >>> alternative = what_if(plan, hired).alternatives[0]
    >>> alternative.plan.delivery, alternative.gain, alternative.differences
    (5, 5, {'resources': ('Crane',)})
    """
    plan = plan if isinstance(plan, Plan) else _as_it_stands(plan)
    if effort != 0:
        check_effort(effort)
    if not 0 < len(projects) <= limits.ALTERNATIVES:
        raise InputError(Finding("what_if.count", count=len(projects), most=limits.ALTERNATIVES))
    named = list(_named(plan, projects, reading))
    run = Run(plan.seed, threads, None, on_progress)
    alternatives = tuple(_alternative(id, plan, project, run, effort) for id, project in named)
    return WhatIf(plan, alternatives, tuple(_warnings(plan, alternatives, run, effort)))


def _as_it_stands(file: PathLike) -> Plan:
    """The plan in a file or, once it has updates, its latest forecast."""
    plan = load_plan(file)
    return track(file).forecast if recorded(plan, file) else plan


def _warnings(plan: Plan, alternatives: tuple[Alternative, ...], run: Run, effort: float) -> Iterator[str]:
    changed = [one for one in alternatives if one.differences]
    if stopped := [one.id for one in changed if one.plan.status == "interrupted"]:
        yield Finding("what_if.stopped", names=stopped)
    elif effort and changed and is_unsearched(plan):
        unchanged = adapted(plan, plan.project, run, effort)
        if (gain := _gain(plan, unchanged)) > 0:
            yield Finding("what_if.gain-of-searching", gain=whole(gain, plan.project.unit))


def _named(plan: Plan, projects: tuple[Any, ...], reading: dict[str, Any]) -> Iterator[tuple[str, Project]]:
    """Every project is read before any is planned, and gets a name that no other has."""
    taken: set[str] = set()
    for number, given in enumerate(projects, 1):
        if isinstance(given, str | os.PathLike):
            given = {Path(given).stem: read_alternative(given, plan, **reading)}
        for name, project in (
            given.items() if isinstance(given, Mapping) else [(f"Alternative {number}", given)]
        ):
            if not isinstance(project, Project):
                raise InputError(Finding("what_if.no-project", kind=type(project).__name__))
            while name in taken:
                name = f"{name} ({number})"
            taken.add(name)
            yield str(name), up_to_date(project)


def _alternative(id: str, plan: Plan, project: Project, run: Run, effort: float) -> Alternative:
    if project.unit != plan.project.unit:
        fault = Finding("what_if.other-unit", unit=project.unit, planned=plan.project.unit)
        raise InputError(fault, project.file)
    if project.allowance != plan.project.allowance:
        project = replace(project, allowance=plan.project.allowance)
    start = aligned(plan, project)
    old = start.project
    if not any(activity.id in old.index for activity in project.activities):
        raise InputError(Finding("what_if.other-project"), project.file)
    project = with_known_progress(project, old)
    now = _as_decided(project, old)
    if _is_same(old, now):
        return Alternative(id, start)
    if project.timeline.step != old.timeline.step:
        project, now = in_steps_of(start, project), in_steps_of(start, now)
    try:
        new = adapted(start, project, run, effort) if effort else at_a_glance(start, now, run)
    except InfeasibleError as error:
        raise InfeasibleError(located(error.args[0], "" if project.file else id), error.proved) from None
    return Alternative(id, new, _gain(plan, new), _differences(old, now), tuple(_reassignments(start, new)))


def _as_decided(project: Project, planned: Project) -> Project:
    """With what planning has added to the plan's own project, which is no difference in the input."""
    bought = {risk.name for risk in planned.risks if risk.is_mitigated}
    project = money.with_bought(project, [r for r, risk in enumerate(project.risks) if risk.name in bought])
    return staying_on(project) if coded(planned.notes, "methods.staying-on") else project


def _is_same(old: Project, now: Project) -> bool:
    if old.time_step is not None and now.time_step is None and old.activities == now.activities:
        now = replace(now, time_step=old.time_step)  # tracking has fixed it
    return old == now and old.applied_allowance == now.applied_allowance


def _gain(plan: Plan, new: Plan) -> float:
    """Another start or another calendar counts time differently, so the ends are compared as dates."""
    one, other = plan.project, new.project
    if (one.start, one.calendar) == (other.start, other.calendar) or not (one.start and other.start):
        return tidy(plan.delivery - new.delivery)
    timeline = (one if one.start <= other.start else other).timeline
    ends = (p.project.timeline.moment(p.simulation.histogram.quantile(p.beta)) for p in (plan, new))
    before, after = (timeline.time(timeline.steps(end, finish=True)) for end in ends)
    return tidy(before - after)


def _differences(old: Project, now: Project) -> dict[str, tuple[str, ...]]:
    """Tracking's kinds of change, and those that it has no need of."""
    before, after = ({resource.name: resource for resource in p.resources} for p in (old, now))
    pairs = [(old.activity(a.id), a) for a in now.activities if a.id in old.index]
    costs = [b.id for a, b in pairs if a is not b and _prices(a) != _prices(b)]
    costs += [name for name, resource in after.items() if before.get(name, resource).rate != resource.rate]
    found = differences(old, now) | {
        "joined": [name for name in after if name not in before],
        "left": [name for name in before if name not in after],
        "costs": costs,
        "progress": [b.id for a, b in pairs if a.progress != b.progress],
        "settings": [
            key.replace("_", " ")
            for key in ("start", "status_date", "overhead", "project_overheads")
            if getattr(old, key) != getattr(now, key)
        ],
    }
    named = {name for names in found.values() for name in names}
    found["other"] = [b.id for a, b in pairs if b.id not in named and _counts(a) != _counts(b)]
    return {kind: tuple(names) for kind, names in found.items() if names}


def _counts(activity: Activity) -> tuple[object, ...]:
    """What a date may depend on, and no other kind of change covers."""
    return activity.weight, activity.project, activity.mandatory, activity.upkeep, activity.starts_work


def _prices(activity: Activity) -> set[tuple[float, float | None]]:
    return {(mode.cost, mode.daily_cost) for mode in activity.modes}


def _reassignments(plan: Plan, new: Plan) -> Iterator[Reassignment]:
    names = {r.name for p in (plan, new) for r in p.project.resources if r.renewable}
    for row in new.activities:
        if row.id in plan.project.index and (old := plan.activity(row.id)).resources != row.resources:
            before, after = ({k: n for k, n in r.resources.items() if k in names} for r in (old, row))
            if before.keys() != after.keys():
                yield Reassignment(row.id, before, after)


def _figures(plan: Plan) -> dict[str, Any]:
    return {
        "delivery": plan.delivery,
        "delivery_date": dump(plan.delivery_date),
        "targets": dump(plan.targets),
        "due_probability": plan.due_probability,
        "cost": dump(plan.cost),
    }

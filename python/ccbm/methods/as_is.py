"""The project as it stands: its first modes, its links, and its own sequence on its resources."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.errors import InputError
from ccbm.methods.proposal import Proposal, measured
from ccbm.model import Project, Resource
from ccbm.model.graph import sorted_along
from ccbm.model.supply import least_between, supply_of
from ccbm.model.timeline import Timeline
from ccbm.model.usage import use_over_time
from ccbm.text import Finding

Overloads = Mapping[str, tuple[float, float]]
"""The peak use and the capacity of each overloaded resource."""

_Spans = Sequence[tuple[int, int]] | Sequence[tuple[datetime, datetime]]


def propose(engine: Engine, goal: Goal, run: Run) -> Proposal:
    """No decision at all, and a note where that breaks a limit."""
    if goal.priority:
        raise InputError(
            'the method "as-is" keeps the sequence and has no priority policy; use policy "flow"'
        )
    policy = as_is_policy(engine)
    overloaded = overloads(engine, policy)
    notes = list(as_is_notes(overloaded, not engine.fits_budgets(policy.modes)))
    return Proposal([("as-is", measured(engine, goal, policy, run))], notes, overloaded=list(overloaded))


def as_is_notes(overloaded: Overloads, over_budget: bool) -> Iterator[str]:
    """Which limits the project breaks as it stands."""
    if overloaded:
        peaks = [f"{name} needs {peak:g} of {most:g}" for name, (peak, most) in overloaded.items()]
        yield Finding("schedules.overloaded", peaks=peaks)
    if over_budget:
        yield Finding("schedules.over-budget")


def links_only(engine: Engine) -> Policy:
    """First modes, and no handoffs."""
    count = len(engine.data.activities)
    return Policy(False, [0] * count, sorted_along(_arcs(engine), range(count)))


def as_is_policy(engine: Engine) -> Policy:
    """First modes, and handoffs in the project's own sequence on each resource whose limit it keeps.

    Such a resource passes delay on as a link does. One that is overloaded has no sequence to keep.
    """
    return sequenced(engine, *own_sequence(engine))


def own_sequence(engine: Engine) -> tuple[list[int], set[str]]:
    """The order in which the project starts its activities, and the resources whose limits it keeps.

    The dates that its tool stored tell both, even after estimates or progress have moved the baseline.
    """
    project, policy = engine.project, links_only(engine)
    kept = set(engine.data.resources)
    if not kept:
        return list(policy.order), kept
    baseline = engine.baseline(policy)
    spans: _Spans = list(zip(baseline.starts, baseline.finishes, strict=True))
    broken = set(_overloads(engine, policy.modes, spans))
    # Stored dates that overload a resource which the baseline keeps are out of date.
    stored = _stored_spans(project)
    if stored and (as_stored := set(_overloads(engine, policy.modes, stored))) <= broken:
        spans, broken = stored, as_stored
    return sorted_along(_arcs(engine), sorted(policy.order, key=lambda j: spans[j][0])), kept - broken


def sequenced(engine: Engine, order: Sequence[int], resources: Collection[str]) -> Policy:
    """First modes, with handoffs in this order on these resources only."""
    modes = [0] * len(order)
    if not resources:
        return Policy(False, modes, order)
    limited = engine.limited_by(resources)
    if not any(activity.progress for activity in engine.project.activities):
        return limited.schedule(modes, order)
    # Running work comes first in an order, and which that is depends on the resources.
    found = limited.schedule(modes, sorted_along(_arcs(limited), order))
    handed = (handoff[:2] for handoff in found.handoffs)
    return found._replace(order=sorted_along([*_arcs(engine), *handed], found.order))


def overloads(engine: Engine, policy: Policy) -> Overloads:
    """The resources that a policy's baseline overloads."""
    baseline = engine.baseline(policy)
    return _overloads(engine, policy.modes, list(zip(baseline.starts, baseline.finishes, strict=True)))


def _overloads(engine: Engine, modes: Sequence[int], spans: _Spans) -> Overloads:
    # The engine cuts a demand down to its capacity, so the demands are the project's own.
    project, work = engine.project, defaultdict[str, list[tuple[Any, Any, float]]](list)
    limited = {r.name: r for r in project.resources if r.renewable and (r.is_limited or r.periods or r.leave)}
    for j, (start, finish) in enumerate(spans):
        for name, units in engine.people(j, modes[j])[0].items() if start != finish else ():
            if name in limited and project.activities[j].id not in project.duties.dated:
                work[name].append((start, finish, units))
    found, waits = {}, engine.staffing or (project.source and project.source.is_team)
    for name, resource in limited.items():
        use = use_over_time(work[name])
        peak = max((units for _, units in use), default=0), resource.capacity
        # Where people have been chosen, work pauses while they are away, so that is no shortage.
        if use and not waits and (resource.periods or resource.leave):
            peak = _worst_shortage(use, resource, project.timeline)
        if peak[0] > peak[1] + 1e-6:
            found[name] = peak
    return found


def _worst_shortage(
    use: Sequence[tuple[Any, float]], resource: Resource, timeline: Timeline
) -> tuple[float, float]:
    """The units in use and the units that there are, when the first most exceeds the second."""
    steps = [max(time if isinstance(time, int) else timeline.steps(time), timeline.now) for time, _ in use]
    supply, levels = supply_of(resource, timeline), (units for _, units in use)
    stretches = zip(levels, steps, steps[1:], strict=False)
    found = ((n, least_between(supply, first, end)) for n, first, end in stretches if first < end)
    return max(found, key=lambda pair: pair[0] - pair[1], default=(0, 0))


def _stored_spans(project: Project) -> list[tuple[datetime, datetime]] | None:
    """Each activity's stored dates, if all the work that is left has them. Finished work takes no time."""
    stored = {row.id: row for row in project.source.stored} if project.source else {}
    spans = []
    for activity in project.activities:
        row = stored.get(activity.id)
        if activity.is_finished:
            spans.append((datetime.min, datetime.min))
        elif row and row.start and row.finish and row.start <= row.finish:
            spans.append((row.start, row.finish))
        elif row and activity.is_milestone:  # such as one that reading has added
            spans.append((datetime.max, datetime.max))
        else:
            return None
    return spans


def _arcs(engine: Engine) -> list[tuple[int, int]]:
    return [(link.predecessor, link.successor) for link in engine.data.links]


def planners_sequence(engine: Engine) -> Policy | None:
    """The sequence of a schedule file. A search tries it, and finds none worse."""
    source = engine.project.source
    return as_is_policy(engine) if source and source.is_schedule else None

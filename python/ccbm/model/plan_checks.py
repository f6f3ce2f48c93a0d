"""What makes a stored plan untrue to its project. The engine relies on none of it being so."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil

from ccbm.model.checks import usable_modes
from ccbm.model.plan import Plan, Wait
from ccbm.model.project import Project
from ccbm.text.words import abridged

_SLACK = 1e-3  # of a unit: the engine rounds fractional demands up


def plan_faults(plan: Plan) -> list[str]:
    """The faults of the first check that finds any: each check needs the ones before it to pass."""
    for check in (_ids, _figures, _modes, _people, _sequence, _waits, _flows):
        if faults := list(check(plan)):
            return faults
    return []


def _ids(plan: Plan) -> Iterator[str]:
    ids = plan.project.index
    for key, listed in (("activities", [a.id for a in plan.activities]), ("order", plan.order)):
        counts = Counter(listed)
        for what, wrong in (
            ("names what is not in the project", [id for id in counts if id not in ids]),
            ("lacks", [id for id in ids if id not in counts]),
            ("repeats", [id for id, count in counts.items() if count > 1]),
        ):
            if wrong:
                yield f'"{key}" {what}: {abridged(wrong)}'
    stated = {(target.id, target.kind) for target in plan.project.targets}
    for target in plan.targets:
        if (target.id, target.kind) not in stated or not all(id in ids for id in target.chain):
            yield f'target "{target.id}" names what is not in the project'
        if not (
            0 <= target.on_time_probability <= 1 and max(map(abs, (target.delivery, target.baseline))) <= 1e16
        ):
            yield f'target "{target.id}" has figures that cannot be'
    renewable = {r.name for r in plan.project.resources if r.renewable}
    for i, handoff in enumerate(plan.handoffs, 1):
        for id in (handoff.giver, handoff.receiver):
            if id not in ids:
                yield f'handoffs[{i}]: activity "{id}" does not exist'
        if handoff.resource not in renewable:
            yield f'handoffs[{i}]: "{handoff.resource}" is not a renewable resource of the project'


def _figures(plan: Plan) -> Iterator[str]:
    run = plan.simulation
    if not 0 < plan.beta <= 1:
        yield f"beta is {plan.beta!r}, and must be above 0 and at most 1"
    if not run.steps or len(run.steps) != len(run.counts) or 0 in run.counts:
        yield "simulation: each of its steps needs a count above 0"
    elif any(a >= b for a, b in pairwise(run.steps)) or run.steps[-1] >= 2**32:
        yield "simulation: its steps must rise, and stay below 2**32"
    elif isinstance(run.worst, int) and not run.steps[-1] <= run.worst < 2**32:
        yield "simulation: its worst step is not the worst, or past 2**32"
    if plan.cost and len(plan.cost.percentiles) != 99:
        yield "cost: it needs 99 percentiles"
    if plan.beta == 1 and (run.allowance or isinstance(run.worst, str)):
        yield "beta is 1, and the simulation has no worst step"
    for row in plan.activities:
        if not 0 <= row.start <= row.finish <= 1e16:
            yield f'activity "{row.id}" cannot run from {row.start:g} to {row.finish:g}'
        if plan.project.timeline.has_dates and not (row.start_date and row.finish_date):
            yield f'activity "{row.id}" has no dates'
    if plan.policy == "priority" and plan.handoffs:
        yield "a priority policy has no handoffs"
    if plan.policy == "priority" and not plan.project.timeline.is_plain:
        yield "a priority policy cannot follow several calendars"


def _modes(plan: Plan) -> Iterator[str]:
    capacities = {r.name: r.capacity for r in plan.project.resources if r.renewable}
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        usable = [0] if activity.progress else usable_modes(activity, capacities)
        if plan.method == "as-is":
            usable.append(0)
        if row.mode not in (activity.modes[i].name for i in usable):
            yield f'activity "{row.id}" has no usable mode "{row.mode}"'


def _people(plan: Plan) -> Iterator[str]:
    """Each activity has as many of the right people as its mode demands."""
    team = plan.project.team
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        demands = activity.mode(row.mode).demands
        named, chosen = team.named(demands), {k: n for k, n in demands.items() if team.is_choice(k)}
        allowed = {*named, *(person for name in chosen for person in team.candidates(name))}
        asked = sum(named.values())
        if row.finish > row.start and not activity.progress:
            asked += sum(chosen.values())
        # Someone may give it only the share that their other duties leave.
        given = (ceil(units) if team.is_person(name) else units for name, units in row.resources.items())
        if not row.resources.keys() <= allowed or sum(given) < asked - _SLACK:
            yield f'activity "{row.id}" has other resources than its mode demands'


def _sequence(plan: Plan) -> Iterator[str]:
    project, position = plan.project, {id: i for i, id in enumerate(plan.order)}
    for link in project.links:
        # Work can be done out of order, and then its links bind no longer.
        begun = project.activity(link.predecessor).progress or project.activity(link.successor).progress
        if not begun and position[link.predecessor] > position[link.successor]:
            yield f'"order" has "{link.successor}" before its predecessor "{link.predecessor}"'
    for handoff in plan.handoffs:
        if position[handoff.giver] >= position[handoff.receiver]:
            yield f'"order" does not have "{handoff.receiver}" after "{handoff.giver}", which hands it units'


def _waits(plan: Plan) -> Iterator[str]:
    if plan.waits and plan.policy != "priority":
        yield "only a priority policy has waits"
    yield from wait_faults(plan.waits, plan.order, plan.project)


def wait_faults(waits: Sequence[Wait], order: Sequence[str], project: Project) -> Iterator[str]:
    """A wait is for something that is still to come, at an activity that is earlier in the order."""
    position = {id: i for i, id in enumerate(order)}
    for i, wait in enumerate(waits, 1):
        if unknown := [id for id in (wait.awaited, wait.waiter) if id not in position]:
            yield f'waits[{i}]: activity "{unknown[0]}" does not exist'
            continue
        awaited, waiter = map(project.activity, (wait.awaited, wait.waiter))
        if wait.type not in ("FS", "SS"):
            yield f'waits[{i}]: its type is "{wait.type}", and must be "FS" or "SS"'
        elif position[wait.awaited] >= position[wait.waiter]:
            yield f'"order" does not have "{wait.waiter}" after "{wait.awaited}", for which it waits'
        elif waiter.progress or (awaited.progress if wait.type == "SS" else awaited.is_finished):
            yield f'waits[{i}]: the wait of "{wait.waiter}" for "{wait.awaited}" is over'


def _flows(plan: Plan) -> Iterator[str]:
    """No activity passes on more than it holds, and the pool has what no handoff supplies."""
    project = plan.project
    given: dict[tuple[str, str], float] = Counter()  # type: ignore[assignment]
    taken: dict[tuple[str, str], float] = Counter()  # type: ignore[assignment]
    for i, handoff in enumerate(plan.handoffs, 1):
        if handoff.units <= 0:
            yield f"handoffs[{i}]: its units must be above 0"
        given[handoff.giver, handoff.resource] += handoff.units
        taken[handoff.receiver, handoff.resource] += handoff.units
    held, pool = {}, dict.fromkeys((r.name for r in project.resources), 0.0)
    for activity, row in zip(project.activities, plan.activities, strict=True):
        for name, units in row.resources.items():
            held[row.id, name] = units
            if row.finish > row.start and not (activity.progress or row.id in project.duties.dated):
                pool[name] += units - taken[row.id, name]
    capacities = {r.name: r.capacity for r in project.resources if r.renewable}
    for id, name in {**given, **taken}:
        if max(given[id, name], taken[id, name]) > held.get((id, name), 0) + _SLACK * max(
            capacities[name], 1
        ):
            yield f'activity "{id}" takes or gives more of "{name}" than it holds'
    if plan.policy == "flow" and plan.method != "as-is":
        for name, capacity in capacities.items():
            if pool[name] > capacity * (1 + _SLACK) + _SLACK:
                yield f'the handoffs leave {pool[name]:g} of "{name}" to come from a pool of {capacity:g}'

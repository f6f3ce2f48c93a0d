"""Dates a plan for a benchmark file in plain NumPy, with nothing of ccbm's engine, and checks it on the way.

Every plan of one project meets the same luck, so their dates differ by less noise than each has.
"""

from collections import defaultdict
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

import ccbm

SCENARIOS = 20_000

_NEVER = 2**30
_CHECKED = 20  # scenarios in which the capacities are checked
_ERRORS = 4.5  # standard errors by which a plan's own on-time probability may be off

Times = dict[str, NDArray[np.int32]]


def date_of(plan: ccbm.Plan) -> float:
    """The interpolated delivery. A plan that breaks a limit, or whose own figure is untrue, stops the run."""
    durations = {row.id: _draw(row.id, mode) for row, mode in zip(plan.activities, plan.modes, strict=True)}
    finishes = (_dispatch if plan.policy == "priority" else _follow)(plan, durations)
    ends = np.max(list(finishes.values()), axis=0)
    faults, claimed = _overloads(plan, durations, finishes), plan.on_time_probability
    on_time = (ends <= plan.delivery).mean()
    if abs(on_time - claimed) > _ERRORS * np.sqrt(
        claimed * (1 - claimed) * (1 / SCENARIOS + 1 / plan.simulation.scenarios)
    ):
        faults.append(f"it is on time in {on_time:.4f} of the scenarios, and claims {claimed:.4f}")
    if faults:
        raise SystemExit(f"{plan.project.file}, {plan.method}, {plan.policy}: {'; '.join(faults)}")
    day = np.sort(ends)[int(np.ceil(plan.beta * SCENARIOS)) - 1]
    return float(day - 1 + (plan.beta - (ends < day).mean()) / (ends == day).mean())


def _draw(id: str, mode: ccbm.Mode) -> NDArray[np.int32]:
    factors = np.random.default_rng(crc32(id.encode())).triangular(0.5, 1, 2.25, SCENARIOS)
    return np.floor(factors * mode.duration.likely + 0.5).astype(np.int32)


def _events(plan: ccbm.Plan) -> dict[str, list[tuple[str, bool]]]:
    """By activity: whom it waits for, and whether for their start."""
    events = defaultdict(list)
    for link in (*plan.project.links, *plan.added_links):
        events[link.successor].append((link.predecessor, link.type == "SS"))
    return events


def _follow(plan: ccbm.Plan, durations: Times) -> Times:
    events, finishes = _events(plan), {}
    for id in plan.order:
        start = np.zeros(SCENARIOS, np.int32)
        for before, _ in events[id]:
            start = np.maximum(start, finishes[before])
        finishes[id] = start + durations[id]
    return finishes


def _dispatch(plan: ccbm.Plan, durations: Times) -> Times:
    """Each scenario has its own clock, which goes from one finish to the next."""
    events, needs = _events(plan), _needs(plan)
    free = {r.name: np.full(SCENARIOS, r.capacity, np.int32) for r in plan.project.resources if r.renewable}
    finishes = {id: np.full(SCENARIOS, _NEVER, np.int32) for id in plan.order}
    now, waiting, begun = np.zeros(SCENARIOS, np.int32), list(plan.order), {}
    while waiting:
        for id in waiting.copy():
            if not all(before in begun for before, _ in events[id]):
                continue
            go = finishes[id] == _NEVER
            for before, is_start in events[id]:
                go &= finishes[before] < _NEVER if is_start else finishes[before] <= now
            for name, units in needs[id].items():
                go &= free[name] >= units
            if go.any():
                begun[id] = True
                np.copyto(finishes[id], now + durations[id], where=go)
                for name, units in needs[id].items():
                    free[name] -= (go & (durations[id] > 0)) * np.int32(units)
                if finishes[id].max() < _NEVER:
                    waiting.remove(id)
        running = [id for id in begun if (finishes[id] > now).any()]
        later = np.full(SCENARIOS, _NEVER - 1, np.int32)
        for id in running:
            np.minimum(later, finishes[id], out=later, where=finishes[id] > now)
        now = later
        for id in running:
            for name, units in needs[id].items():
                free[name] += (finishes[id] == now) * np.int32(units)
    return finishes


def _needs(plan: ccbm.Plan) -> dict[str, dict[str, float]]:
    renewable = {resource.name for resource in plan.project.resources if resource.renewable}
    return {
        row.id: {name: units for name, units in mode.demands.items() if name in renewable and units}
        for row, mode in zip(plan.activities, plan.modes, strict=True)
    }


def _overloads(plan: ccbm.Plan, durations: Times, finishes: Times) -> list[str]:
    """The budgets that the modes exceed, and the capacities that some scenario exceeds at some start."""
    ids, faults = [row.id for row in plan.activities], []
    ends = np.array([finishes[id][:_CHECKED] for id in ids])
    starts = ends - np.array([durations[id][:_CHECKED] for id in ids])
    is_running = (starts[:, None] <= starts[None]) & (starts[None] < ends[:, None])
    for resource in plan.project.resources:
        units = np.array([mode.demands.get(resource.name, 0) for mode in plan.modes])
        most = np.tensordot(units, is_running, 1).max() if resource.renewable else units.sum()
        if most > resource.capacity:
            faults.append(f"it needs {most:g} of {resource.name}, which has {resource.capacity:g}")
    return faults

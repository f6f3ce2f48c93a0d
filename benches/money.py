"""The cheapest plan for a deadline, against CP-SAT's cheapest schedule with its deadline tightened.

    python benches/money.py [--projects 8] [--seconds 4] [--threads 2]

Both get the same time and cores. Each plan is then judged on a million scenarios that neither has seen.
"""

import argparse
import random
from dataclasses import replace
from statistics import mean
from time import monotonic

from ortools.sat.python import cp_model

import ccbm
from ccbm.experiment import generate

BETA, ACTIVITIES = 0.95, 50
SOLVES = 6  # between which CP-SAT's time is shared


def priced_project(seed: int) -> ccbm.Project:
    """A shorter mode costs more. Every second project also has rates and an overhead."""
    draw, project = random.Random(seed), generate(ACTIVITIES, seed=seed)
    activities = []
    for activity in project.activities:
        base, slope = draw.randint(10, 100) * 100, draw.uniform(0.2, 1.2)
        slowest = max(mode.duration.likely for mode in activity.modes)
        costs = (round(base * (slowest / mode.duration.likely) ** slope) for mode in activity.modes)
        modes = [replace(mode, cost=cost) for mode, cost in zip(activity.modes, costs, strict=True)]
        activities.append(replace(activity, modes=modes))
    project = replace(project, activities=tuple(activities))
    if seed % 2:
        resources = tuple(replace(r, rate=draw.randint(30, 90)) for r in project.resources)
        project = replace(project, resources=resources, overhead=300)
    return project


def deadline_of(project: ccbm.Project) -> int:
    """A third of the way from the earliest date to that of the modes with the least own cost."""
    slow = [replace(a, modes=[min(a.modes, key=lambda mode: mode.cost)]) for a in project.activities]
    early, late = (
        ccbm.solve(own, effort=0.2).delivery for own in (project, replace(project, activities=tuple(slow)))
    )
    return round(early + (late - early) / 3)


def cheapest_schedule(project: ccbm.Project, length: int, seconds: float, threads: int) -> ccbm.Plan | None:
    """CP-SAT's cheapest schedule on likely durations. It is given the mean cost of each mode."""
    model, rates = cp_model.CpModel(), {r.name: r.rate or 0 for r in project.resources}
    end = model.new_int_var(0, length, "end")
    starts, ends, picks, costs = {}, {}, {}, []
    held: dict[str, list[tuple[cp_model.IntervalVar, int]]] = {name: [] for name in rates}
    for activity in project.activities:
        start, finish = (model.new_int_var(0, length, "") for _ in range(2))
        starts[activity.id], ends[activity.id] = start, finish
        picks[activity.id] = own = [model.new_bool_var("") for _ in activity.modes]
        model.add_exactly_one(own)
        model.add(
            finish
            == start + sum(int(m.duration.likely) * x for m, x in zip(activity.modes, own, strict=True))
        )
        model.add(finish <= end)
        for mode, pick in zip(activity.modes, own, strict=True):
            days = mode.duration
            span = model.new_optional_fixed_size_interval_var(start, int(days.likely), pick, "")
            for name, units in mode.demands.items():
                held[name].append((span, int(units)))
            daily = sum(units * rates[name] for name, units in mode.demands.items())
            costs.append(
                round(mode.cost + daily * (days.optimistic + days.likely + days.pessimistic) / 3) * pick
            )
    for link in project.links:
        model.add(ends[link.predecessor] <= starts[link.successor])
    for resource in project.resources:
        spans, units = zip(*held[resource.name], strict=True)
        model.add_cumulative(spans, units, int(resource.capacity))
    model.minimize(sum(costs) + int(project.overhead) * end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    modes = {
        a.id: next(m.name for m, x in zip(a.modes, picks[a.id], strict=True) if solver.value(x))
        for a in project.activities
    }
    return ccbm.evaluate(
        project, modes, sorted(starts, key=lambda id: solver.value(starts[id])), BETA, threads=threads
    )


def tightened(project: ccbm.Project, deadline: int, seconds: float, threads: int) -> ccbm.Plan | None:
    """The cheapest of CP-SAT's plans that meet the deadline. Each length is aimed from the last result."""
    stop, low, high, length = monotonic() + seconds, 0, deadline + 1, round(deadline / 1.45)
    kept = []
    for done in range(2 * SOLVES):
        left = stop - monotonic()
        if left <= 0 or high - low <= 1:
            break
        plan = cheapest_schedule(project, length, left / max(SOLVES - done, 1), threads)
        if plan and plan.delivery > deadline:
            high = length
        else:
            low = length
            kept += [plan] if plan else []
        aim = round(length * deadline / plan.delivery) if plan else round(length * 1.05)
        length = min(max(aim, low + 1), high - 1)
    return min(kept, key=lambda plan: plan.cost.mean, default=None)


def judged(plan: ccbm.Plan, deadline: int) -> tuple[float, float]:
    """The mean cost and the chance of the deadline."""
    costs = ccbm.simulate_cost(plan, 1_000_000, seed=99)
    return costs.mean, costs.probability(1e15, deadline)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--first", type=int, default=100, help="the seed of the first project")
    args, ratios = parser.parse_args(), []
    print("seed  deadline  ccbm: cost  chance  CP-SAT: cost  chance  ratio")
    for seed in range(args.first, args.first + args.projects):
        deadline = deadline_of(project := priced_project(seed))
        own = ccbm.train(
            project, objective="cost", deadline=deadline, time_limit=args.seconds, threads=args.threads
        )
        cost, share = judged(own, deadline)
        line = f"{seed:4}  {deadline:8}  {cost:10,.0f}  {share:6.3f}"
        if peer := tightened(project, deadline, args.seconds, args.threads):
            other, other_share = judged(peer, deadline)
            ratios.append(cost / other)
            print(f"{line}  {other:12,.0f}  {other_share:6.3f}  {ratios[-1]:.3f}")
        else:
            print(f"{line}  no plan that meets the deadline")
    if ratios:
        cheaper = sum(ratio < 1 for ratio in ratios)
        print(f"Mean ratio {mean(ratios):.3f}; ccbm is cheaper on {cheaper} of {len(ratios)}")


if __name__ == "__main__":
    main()

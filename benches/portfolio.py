"""What does planning projects together gain, and what do many milestones cost?

    python benches/portfolio.py FOLDER [--part portfolios|milestones] [--portfolios N] [--effort X]

FOLDER holds benchmark files (.sm or .mm). Portfolios of 3 and of 10 are drawn from it at random. They share
the renewable resources, whose capacity is a factor times the mean of their own, and have no budgets.
The figure is the mean of the projects' 95% dates on fresh scenarios. The work is fixed, so it does not depend
on the machine. The exit code is 1 unless planning together beats both other ways in every row.

Last finish
    The same search on the same portfolio, for the earliest end of all the work.
One after another
    Each project is searched alone with all the resources, and the one with the earliest date gets first
    call on them. A later one takes only what the earlier ones have done with, which leaves their dates
    as they are; or it is scheduled into their gaps; or it starts whatever fits, after them. The best counts.

The part on milestones is timed: one simulation with and without 200 of them, in the same run.
"""

import argparse
import random
import sys
from dataclasses import replace
from pathlib import Path
from statistics import mean
from time import process_time
from timeit import repeat

import ccbm
from ccbm.engine import Engine, Goal, Policy, Run, Search
from ccbm.experiment.generator import generate

BETA, SCENARIOS = 0.95, 10_000
ROWS = ((3, 1), (3, 1.5), (10, 1.5), (10, 3))  # projects, and the factor on their mean capacity


def portfolio(files, factor):
    """The projects by name, each with the capacities of the whole portfolio."""
    projects = {file.stem: ccbm.read(file, budgets=False) for file in files}
    capacities = {}
    for name in sorted({r.name for project in projects.values() for r in project.resources}):
        own = [r.capacity for project in projects.values() for r in project.resources if r.name == name]
        modes = (m for project in projects.values() for a in project.activities for m in a.modes)
        capacities[name] = max(round(factor * mean(own)), *(mode.demands.get(name, 0) for mode in modes))
    return {name: replace(project, resources=capacities) for name, project in projects.items()}


def mean_date(engine, policy):
    ends = engine.outcomes(policy, SCENARIOS, Run(threads=1)).targets
    return mean(own.quantile(BETA) for own in ends)


def searched(engine, effort, **goal):
    return engine.solve(Goal(BETA, **goal), Run(), Search(effort)).policy


def one_after_another(projects, engine, effort):
    plans = {
        name: ccbm.solve(project, BETA, policy="flow", effort=effort) for name, project in projects.items()
    }
    index, count = engine.project.index, len(engine.project.activities)
    modes, order, handoffs = [0] * count, [], []
    free = [[(0, None, units)] for units in engine.data.capacities]  # (when, from whom, units)
    finishes = [0] * count
    for name, plan in sorted(plans.items(), key=lambda item: item[1].interpolated_delivery):
        alone = Engine.of(plan)
        own, at = alone.policy_of(plan), [index[f"{name}/{a.id}"] for a in plan.activities]
        handoffs += [(at[i], at[j], k, units) for i, j, k, units in own.handoffs]
        spare = []
        for j in own.order:
            modes[at[j]] = own.modes[j]
            for k, units in alone.data.activities[j].modes[own.modes[j]].demands:
                # What it took from the pool now comes from the earlier projects, the earliest free first.
                need = units - sum(h[3] for h in own.handoffs if (h[1], h[2]) == (j, k))
                while need:
                    when, giver, held = free[k].pop(0)
                    taken = min(need, held)
                    need -= taken
                    free[k][:0] = [(when, giver, held - taken)] * (held > taken)
                    handoffs += [(giver, at[j], k, taken)] * (giver is not None)
                spare.append((at[j], k, units - sum(h[3] for h in own.handoffs if (h[0], h[2]) == (j, k))))
        order += [at[j] for j in sorted(own.order, key=lambda j: plan.activities[j].start)]
        placed = set(order)
        whole = [*order, *(j for j in engine.rule().order if j not in placed)]
        finishes = engine.baseline(Policy(False, modes, whole, handoffs)).finishes
        for j, k, units in (entry for entry in spare if entry[2]):
            free[k] = sorted([*free[k], (finishes[j], j, units)], key=lambda holding: holding[0])
    ways = Policy(False, modes, order, handoffs), engine.schedule(modes, order), Policy(True, modes, order)
    return min(mean_date(engine, policy) for policy in ways)


def portfolios(folder, count, effort):
    files = sorted(file for file in Path(folder).iterdir() if file.suffix in (".sm", ".mm"))
    if len(files) < 10:
        sys.exit(f"{folder} holds fewer than 10 benchmark files")
    print("| Projects | Capacity | Policy | Mean date | Before the last finish | Before one after another |")
    print("|---|---|---|---|---|---|")
    wins = True
    for size, factor in ROWS:
        rows = {"flow": [], "best": []}
        for seed in range(count):
            projects = portfolio(random.Random(seed).sample(files, size), factor)
            engine = Engine(ccbm.combine(projects))
            turns = one_after_another(projects, engine, effort)
            for policy, own in rows.items():
                policies = (
                    searched(engine, effort, steered=s, either=policy == "best") for s in (True, False)
                )
                together, last = (mean_date(engine, found) for found in policies)
                own.append((together, 1 - together / last, 1 - together / turns))
        for policy, own in rows.items():
            date, *gains = (mean(column) for column in zip(*own, strict=True))
            cells = (size, f"{factor:g}", policy, f"{date:.1f}", *(f"{gain:.1%}" for gain in gains))
            print("|", " | ".join(map(str, cells)), "|", flush=True)
            wins &= min(gains) > 0
    return wins


def milestones():
    print("Activities  Without  With 200 milestones  Ratio")
    for size in (300, 500, 1_000, 2_000):
        project = generate(size, seed=1)
        marked = random.Random(1).sample([a.id for a in project.activities], 200)
        added = [ccbm.Activity(f"M{id}", [ccbm.Mode(0)]) for id in marked]
        links = [*project.links, *(ccbm.Link(id, f"M{id}") for id in marked)]
        engine, run = (
            Engine(replace(project, activities=[*project.activities, *added], links=links)),
            Run(threads=1),
        )
        policy = engine.rule()
        plain, each = (
            min(repeat(lambda: how(policy, 100_000, run), timer=process_time, repeat=5, number=1))  # noqa: B023
            for how in (engine.simulate, engine.outcomes)
        )
        print(f"{size:10,}  {plain * 1e3:4.0f} ms  {each * 1e3:16.0f} ms  {each / plain:5.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?")
    parser.add_argument("--part", choices=("portfolios", "milestones"))
    parser.add_argument("--portfolios", type=int, default=5, help="of each size and capacity")
    parser.add_argument("--effort", type=float, default=1, help="of every search")
    args = parser.parse_args()
    if args.part != "portfolios":
        milestones()
    if args.part != "milestones":
        if args.folder is None:
            parser.error("the portfolios need a folder of benchmark files")
        sys.exit(not portfolios(args.folder, args.portfolios, args.effort))

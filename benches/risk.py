"""What each kind of uncertainty costs in speed, and what planning for the weather gains.

python benches/risk.py speed [--activities 400] [--repeats 5]
python benches/risk.py seasons [--activities 60] [--projects 12]

Speeds are ratios of processor time on one thread, the best of the repeats.
"""

import argparse
import random
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from statistics import mean
from time import process_time

import ccbm
from ccbm import CommonCause, Duration, Period, Project, Resource, Risk, Weather
from ccbm.engine import Engine, Run, vector_level
from ccbm.experiment import generate

SCENARIOS = 100_000
SEASONS = {1: 0.6, 2: 0.5, 3: 0.25, 11: 0.25, 12: 0.5}


def with_durations(project: Project, distribution: str, factor: int = 1) -> Project:
    """Each activity in its first mode, with its figures multiplied."""
    activities = []
    for activity in project.activities:
        mode = activity.modes[0]
        points = (mode.duration.optimistic, mode.duration.likely, mode.duration.pessimistic)
        duration = Duration(*(factor * point for point in points), distribution)  # type: ignore[call-arg,arg-type]
        activities.append(replace(activity, modes=[replace(mode, duration=duration)]))
    return replace(project, activities=activities, start=date(2027, 3, 1), time_step=1)


def seasons(ids: list[str]) -> list[Weather]:
    return [Weather("Weather", 0.05, ids), *(Weather("Weather", p, months=[m]) for m, p in SEASONS.items())]


def with_people(project: Project, count: int, dice: random.Random) -> Project:
    """Each activity is done by one of some people, who each have three weeks of leave a year."""

    def person(name: str) -> Resource:
        days = (date(2027, 3, 1) + timedelta(122 * at + dice.randrange(110)) for at in range(9))
        return Resource(name, 1, leave=[Period(day, day + timedelta(6)) for day in days])

    activities = [
        replace(activity, modes=[replace(activity.modes[0], demands={f"P{j % count}": 1})])
        for j, activity in enumerate(project.activities)
    ]
    return replace(project, activities=activities, resources=[person(f"P{k}") for k in range(count)])


def speed(size: int, repeats: int) -> None:
    dice, generated = random.Random(0), generate(size, seed=0)
    plain = with_durations(generated, "triangular")
    ids = list(plain.index)

    def some(share: float) -> list[str]:
        return dice.sample(ids, round(share * size))

    def drivers(groups: list[list[str]]) -> Project:
        risks = [
            Risk(f"R{r}", 0.3, (-0.05, 0.02, 0.15), groups[r % len(groups)], relative=True) for r in range(50)
        ]
        return replace(plain, risks=risks)

    def simulation(project: Project) -> Callable[[], object]:
        engine = Engine(project)
        return partial(engine.simulate, engine.rule(), SCENARIOS, Run(threads=1))

    trades = [ids, *(ids[first::8] for first in range(8))]
    cases = {
        "50 drivers, by trade or on all the work": drivers(trades),
        "50 drivers, each on a tenth of the work at random": drivers([some(0.1) for _ in range(50)]),
        "Weather on a third of the work": replace(plain, weather=seasons(some(1 / 3))),
        "Weather on all the work": replace(plain, weather=seasons(ids)),
        "A tenth of the work may not happen": replace(
            plain,
            activities=[
                replace(a, probability=None if j % 10 else 0.5) for j, a in enumerate(plain.activities)
            ],
        ),
        "Long PERT durations": with_durations(generated, "pert", 10),
        "Long lognormal durations": with_durations(generated, "lognormal", 4),
        "A common cause on all the work": replace(plain, common_causes=[CommonCause("Site", 0.3, ids)]),
        "100 people with leave": with_people(plain, 100, dice),
    }
    pairs = {name: (simulation(project), simulation(plain)) for name, project in cases.items()}
    register = replace(plain, risks=[Risk(f"R{r}", 0.2, (2, 5, 15), some(0.01)) for r in range(40)])
    plan = ccbm.solve(register, method="rule", policy="flow")
    pairs["`analyse` with 40 risks, against `simulate`"] = (
        partial(ccbm.analyse, plan, SCENARIOS, threads=1),
        partial(ccbm.simulate, plan, SCENARIOS, threads=1),
    )
    print(f"{size:,} activities, {SCENARIOS:,} scenarios, {vector_level()}\n\n| Case | Ratio |\n|---|---|")
    for name, pair in pairs.items():
        rounds = [[seconds(run) for run in pair] for _ in range(repeats)]
        case, base = map(min, zip(*rounds, strict=True))
        print(f"| {name} | {case / base:.1f} |", flush=True)


def seconds(run: Callable[[], object]) -> float:
    began = process_time()
    run()
    return process_time() - began


def gains(size: int, count: int) -> None:
    """Both plans meet the same weather. Each project starts in another month."""
    print("| Start | Blind promise | Its real chance | Its real 95% date | Planned for it | Gain |")
    print("|---|---|---|---|---|---|")
    found = []
    for seed in range(count):
        blind = with_durations(generate(size, seed=seed), "triangular", 2)
        blind = replace(blind, start=date(2027, 1 + seed % 12, 1))
        project = replace(
            blind, weather=seasons(random.Random(seed).sample(list(blind.index), size * 2 // 5))
        )
        unaware, aware = (ccbm.train(one, threads=1) for one in (blind, project))
        real, planned = (
            ccbm.simulate(replace(plan, project=project), SCENARIOS) for plan in (unaware, aware)
        )
        found.append(1 - planned.interpolated(0.95) / real.interpolated(0.95))
        cells = (
            unaware.delivery,
            f"{real.probability(unaware.delivery):.0%}",
            real.quantile(0.95),
            planned.quantile(0.95),
        )
        print(f"| {project.start:%B} | {' | '.join(map(str, cells))} | {found[-1]:.1%} |", flush=True)
    print(f"\nThe mean gain is {mean(found):.1%}, from {min(found):.1%} to {max(found):.1%}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "seasons"])
    parser.add_argument("--activities", type=int)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--projects", type=int, default=12)
    asked = parser.parse_args()
    if asked.part == "speed":
        speed(asked.activities or 400, asked.repeats)
    else:
        gains(asked.activities or 60, asked.projects)


if __name__ == "__main__":
    main()

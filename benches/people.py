"""Choosing who does what: ccbm against the shortest schedule on likely durations, from CP-SAT.

    python benches/people.py            teams of 10 and 30 people, with the same time and cores for both
    python benches/people.py present    teams of 10 who are all there from the start, and have no leave
    python benches/people.py effort     teams of 10 with no leave, whose work is effort for up to 3 people
    python benches/people.py default    how long the default run takes on 300 activities and 30 people
    python benches/people.py example    the packaged example

CP-SAT has the same choices of people, the same leave and the same part time, and starts from a schedule
made by hand: the most urgent work first, by whoever finishes it soonest. Its people and its order are then
simulated on the scenarios that date ccbm's plan.
"""

import argparse
import random
from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from importlib.resources import files
from itertools import combinations, product
from math import ceil
from statistics import fmean
from time import perf_counter
from typing import NamedTuple

import ccbm
from ccbm import Activity, Mode, Period, Project, Resource
from ccbm.model.supply import supply_of

START = date(2027, 3, 1)
SIZES = {10: 60, 30: 300}  # people, and their activities


def team_project(people: int, activities: int, seed: int) -> Project:
    """Features of a few stages each, for people with one to three skills, leave, and some part time."""
    dice = random.Random(f"{people} {activities} {seed}")
    skills = [f"Skill {k + 1}" for k in range(max(people // 4, 4))]
    days = activities * 6 // people * 7 // 5  # roughly the project's calendar days
    team = []
    for i in range(people):
        firsts = (START + timedelta(dice.randrange(days + 14)) for _ in range(dice.choice((1, 1, 2))))
        team.append(
            Resource(
                f"Person {i + 1}",
                1,
                skills=[skills[i % len(skills)], *dice.sample(skills, dice.choice((0, 1, 1, 2)))],
                leave=[Period(first, first + timedelta(dice.choice((2, 6, 6, 13)))) for first in firsts],
                periods=[Period(START + timedelta(dice.randrange(7, days // 2 + 8)))] * (i % 10 == 9),
                availability=0.5 if i % 10 == 4 else 1,
            )
        )
    work, links, ends = list[Activity](), list[tuple[str, str]](), list[str]()
    while len(work) < activities:
        before = dice.sample(ends, min(len(ends), dice.choice((0, 0, 0, 1))))
        for width in (1, dice.randint(1, 3), dice.randint(1, 2), 1):
            stage = [f"T{len(work) + k + 1}" for k in range(min(width, activities - len(work)))]
            for id in stage:
                likely, risky = dice.randint(2, 8), dice.random() < 0.3
                worst = ceil(likely * (dice.uniform(2, 3) if risky else dice.uniform(1.2, 1.7)))
                needs = dict.fromkeys(dice.sample(skills, 2 if dice.random() < 0.15 else 1), 1)
                work.append(Activity(id, [Mode((max(round(likely * 0.7), 1), likely, worst), needs)]))
            links += product(before, stage)
            before = stage or before
        ends += before * (len(ends) < activities // 20)
    return Project(work, links, team, start=START, name=f"Team of {people}")


def present_project(activities: int, seed: int) -> Project:
    """A team of 10 who are always there."""
    project = team_project(10, activities, seed)
    return replace(project, resources=[replace(person, leave=(), periods=()) for person in project.resources])


def effort_project(seed: int) -> Project:
    """The same, where each activity is half as large again, for up to 3 people."""
    project, dice = present_project(40, seed), random.Random(seed)
    work = [
        replace(a, modes=[Mode(effort=mode.duration.slowed(2 / 3), demands=mode.demands, max_people=most)])
        for a in project.activities
        for mode in a.modes
        for most in [max(dice.randint(1, 3), len(mode.demands))]
    ]
    return replace(project, activities=work)


class Option(NamedTuple):
    """Some people for an activity, and the step at which they finish it for each start that they can make."""

    people: tuple[str, ...]
    finishes: dict[int, int]


def options_of(project: Project, horizon: int) -> dict[str, list[Option]]:
    """On likely durations. It serves projects with one mode, plain links and people of capacity 1."""
    team, timeline, there = project.team, project.timeline, {}
    for resource in project.resources:
        supply = supply_of(resource, timeline)
        week = timeline.pattern_of_week(resource.workweek) if resource.workweek else 0
        there[resource.name] = {
            t
            for t in range(horizon)
            if next(n for step, n in reversed(supply) if step <= t)
            and timeline.working_steps(t + 1, week) > timeline.working_steps(t, week)
        }
    found = defaultdict(list)
    for activity in project.activities:
        mode = activity.modes[0]
        groups = set()
        for demands in (variant.demands for variant in project.variants.of(activity, mode)):
            needs = (combinations(team.candidates(name), int(count)) for name, count in demands.items())
            teams = (tuple(sorted({name for own in each for name in own})) for each in product(*needs))
            groups.update(people for people in teams if len(people) == sum(demands.values()))
        for people in sorted(groups):
            steps = sorted(set(range(horizon)).intersection(*(there[name] for name in people)))
            length = round(timeline.length(mode.duration.likely / team.pace(mode, dict.fromkeys(people, 1))))
            ends = [t + 1 for t in steps[length - 1 :]] if length else steps
            found[activity.id].append(Option(people, dict(zip(steps, ends, strict=False))))
    return found


Schedule = dict[str, tuple[int, Option]]


def by_hand(project: Project, options: dict[str, list[Option]]) -> Schedule:
    """The longest chain first, by whoever finishes it soonest."""
    before, tails = defaultdict(list), defaultdict[str, float](float)
    for link in project.links:
        before[link.successor].append(link.predecessor)
    for activity in reversed(project.activities):  # which are in the order of their links
        tails[activity.id] += activity.modes[0].duration.likely + 1e-6
        for id in before[activity.id]:
            tails[id] = max(tails[id], tails[activity.id])
    free, finish, schedule = defaultdict[str, int](int), dict[str, int](), {}
    for id in sorted(project.index, key=lambda id: -tails[id]):
        ready = max((finish[other] for other in before[id]), default=0)
        offers = (
            (option.finishes[start], start, option)
            for option in options[id]
            for earliest in [max([ready, *(free[name] for name in option.people)])]
            if (start := next((t for t in option.finishes if t >= earliest), None)) is not None
        )
        finish[id], start, option = min(offers, key=lambda offer: offer[0])
        schedule[id] = start, option
        free.update(dict.fromkeys(option.people, finish[id]))
    return schedule


def by_cp_sat(project: Project, options: dict[str, list[Option]], seconds: float, cores: int) -> Schedule:
    """The shortest schedule found. Each option has a literal for each length that pauses can give it."""
    from ortools.sat.python import cp_model

    hint, model = by_hand(project, options), cp_model.CpModel()
    horizon = max(option.finishes[start] for start, option in hint.values())
    end, times, chosen, bookings = model.new_int_var(0, horizon, ""), {}, {}, defaultdict(list)
    model.add_hint(end, horizon)
    for id, own in options.items():
        start, size, finish = times[id] = [model.new_int_var(0, horizon, "") for _ in range(3)]
        model.add(start + size == finish)
        model.add(end >= finish)
        first, picked = hint[id]
        hinted = first, picked.finishes[first] - first, picked.finishes[first]
        for variable, value in zip(times[id], hinted, strict=True):
            model.add_hint(variable, value)
        chosen[id], uses = [], defaultdict(list)
        for option in own:
            lengths = defaultdict(list)
            for t, until in option.finishes.items():
                lengths[until - t] += [t] * (until <= horizon)
            for length, starts in ((length, starts) for length, starts in lengths.items() if starts):
                literal = model.new_bool_var("")
                model.add_hint(literal, option is picked and first in starts)
                model.add_linear_expression_in_domain(
                    start, cp_model.Domain.from_values(starts)
                ).only_enforce_if(literal)
                chosen[id].append((literal, option, length))
                for name in option.people:
                    uses[name].append(literal)
        model.add_exactly_one(literal for literal, _, _ in chosen[id])
        model.add(size == sum(literal * length for literal, _, length in chosen[id]))
        for name, literals in uses.items():
            works = model.new_bool_var("")
            model.add_hint(works, name in picked.people)
            model.add(works == sum(literals))
            bookings[name].append(model.new_optional_interval_var(start, size, finish, works, ""))
    for intervals in bookings.values():
        model.add_no_overlap(intervals)
    for link in project.links:
        model.add(times[link.successor][0] >= times[link.predecessor][2])
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, cores
    solver.parameters.cp_model_probing_level = 0  # and else a large model spends its time in presolve
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return hint
    return {
        id: (solver.value(times[id][0]), next(option for literal, option, _ in own if solver.value(literal)))
        for id, own in chosen.items()
    }


def simulated(project: Project, schedule: Schedule, cores: int) -> ccbm.Plan:
    """The plan with a schedule's people, in the order of its starts."""
    order = sorted(project.index, key=lambda id: schedule[id][0])
    people = {id: dict.fromkeys(option.people, 1) for id, (_, option) in schedule.items()}
    return ccbm.evaluate(project, order=order, resources=people, threads=cores)


def contest(project: Project, seconds: float, cores: int) -> tuple[float, float]:
    """Prints the three plans, and gives ccbm's gains over CP-SAT and over the schedule by hand."""
    own = ccbm.train(project, policy="flow", time_limit=seconds, threads=cores)
    options = options_of(project, 2 * project.timeline.steps(own.delivery) + 20)
    schedules = by_cp_sat(project, options, seconds, cores), by_hand(project, options)
    solved, hand = (simulated(project, schedule, cores) for schedule in schedules)
    plans = {"ccbm": own, "CP-SAT": solved, "by hand": hand}
    shown = (f"{name} {plan.baseline_duration:g} / {plan.delivery:g}" for name, plan in plans.items())
    print(f"{project.name}, baseline / 95% date: {', '.join(shown)}", flush=True)
    gains = [1 - own.interpolated_delivery / plan.interpolated_delivery for plan in (solved, hand)]
    return gains[0], gains[1]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "what", nargs="?", default="gain", choices=("gain", "present", "effort", "default", "example")
    )
    parser.add_argument("--people", type=int, nargs="+", default=list(SIZES), choices=list(SIZES))
    parser.add_argument("--projects", type=int, default=4, help="of each size")
    parser.add_argument("--seconds", type=float, help="for each side; by default 3, or 8 for 30 people")
    parser.add_argument("--cores", type=int, default=2)
    args = parser.parse_args()
    if args.what == "default":
        project, began = team_project(30, 300, 0), perf_counter()
        plan = ccbm.train(project, threads=args.cores)
        print(f"300 activities and 30 people: {perf_counter() - began:.1f} s, 95% date {plan.delivery:g}")
    elif args.what == "example":
        contest(ccbm.read(str(files("ccbm") / "examples/team.toml")), args.seconds or 10, args.cores)
    for people in {"gain": args.people, "present": [10], "effort": [10]}.get(args.what, ()):
        seconds = args.seconds or (3 if people < 30 else 8)
        makers = {"present": partial(present_project, SIZES[10]), "effort": effort_project}
        projects = map(
            makers.get(args.what, partial(team_project, people, SIZES[people])), range(args.projects)
        )
        solved, hand = zip(*(contest(project, seconds, args.cores) for project in projects), strict=True)
        print(f"{people} people, {seconds:g} s: {fmean(solved):.1%} earlier than CP-SAT ", end="")
        print(f"({min(solved):.1%} to {max(solved):.1%}), and {fmean(hand):.1%} earlier than by hand")


if __name__ == "__main__":
    main()

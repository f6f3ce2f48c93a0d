"""Following a plan exactly moves neither its dates nor its cost."""

import random
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest

import ccbm
from ccbm import Activity, Duration, Link, Mode, Period, Progress, Project, Resource
from ccbm.methods import validation
from ccbm.tracking import tracker

NAMES = ["Ann", "Bob", "Cy"]


def day(number):
    return date(2027, 3, 1) + timedelta(number)


def random_project(seed, size):
    """Shares, duties, effort, leave, part-timers, equipment, rates and, for every third seed, a pause."""
    dice, resources, activities, links = random.Random(seed), [], [], []
    for name in NAMES:
        first = dice.randrange(20)
        away = Period(day(first), day(first + dice.randrange(6)), dice.choice([None, None, 0.5]))
        person = Resource(
            name,
            1,
            skills=["Dev"],
            rate=dice.choice([None, 100, 300]),
            availability=dice.choice([1, 1, 0.6]),
            workweek=dice.choice([None, None, None, ["mon", "tue", "wed", "thu"]]),
            leave=dice.choice([[], [away]]),
        )
        resources.append(person)
    repair = dice.choice([[], [Period(day(3), day(4))]])
    resources.append(Resource("Rig", dice.choice([1, 2]), equipment=True, rate=10, leave=repair))
    for j in range(size):
        days = dice.randint(2, 9)
        modes = [
            Mode(days, {dice.choice([*NAMES, "Dev"]): 1}),
            Mode(days, {dice.choice([*NAMES, "Dev"]): dice.choice([0.2, 0.25, 0.5])}),
            Mode(effort=days, demands={"Ann": 1, "Bob": 1}),
            Mode(effort=days, demands={"Dev": dice.choice([1, 0.5]), "Rig": 1}, max_people=2),
        ]
        start = day(dice.randrange(14)) if dice.random() < 0.2 else None
        name = dice.choice(["Support", "Work"])
        activities.append(Activity(f"a{j}", dice.choices(modes, [2, 3, 1, 1]), name, earliest_start=start))
        if j and dice.random() < 0.3:
            kind = dice.choice(["FS", "FS", "SS", "FF"])
            links.append(Link(f"a{dice.randrange(j)}", f"a{j}", kind, dice.choice([0, 0, 1])))
    project = Project(activities, links, resources, start=day(0))
    if seed % 3:
        return project
    paused = Progress(day(0), remaining=Duration.fixed(2), paused=True)
    held = Activity("held", [Mode(3, {dice.choice(NAMES): 1})], progress=paused)
    return replace(project, activities=[*activities, held], status_date=day(0))


def forecasts(plan):
    """Those of some updates that report the plan's own dates."""
    history = None
    for number in (2, 4, 9, 16):
        now, rows = datetime.combine(day(number), time(17)), []
        for row in (row for row in plan.activities if row.start_date < now):
            rows.append({"id": row.id, "actual_start": row.start_date})
            if row.finish_date <= now:
                rows[-1]["actual_finish"] = row.finish_date
            elif row.id == "held":
                rows[-1] |= {"status": "On hold"}
        if any("status" in row for row in rows) and is_resumed(plan, now):
            continue  # No row can say when work was taken up again, so the forecast errs late.
        if rows and any(row.finish_date > now for row in plan.activities):
            status = ccbm.track(
                plan, rows, as_of=day(number), history=history, threads=1, ignore="suspensions"
            )
            history = status.history
            yield status.forecast


def is_resumed(plan, now):
    givers = [plan.activity(h.giver).finish_date for h in plan.handoffs if h.receiver == "held"]
    return max(givers, default=datetime.min) < now


@pytest.mark.parametrize("seed", [*range(12), 32, 33, 75, 228, 230, 235, 267])
def test_following_a_plan_moves_nothing(seed, monkeypatch):
    for name in ("_SCENARIOS", "_CHEAP_SCENARIOS", "_FEWEST_SCENARIOS", "_SCENARIOS_IN_TAIL"):
        monkeypatch.setattr(validation, name, 16)
    monkeypatch.setattr(tracker, "_ADVICE_SCENARIOS", 16)
    project = random_project(seed, 7 if seed < 100 else 9)
    plan = ccbm.train(project, effort=0.01, threads=1)
    # Work ends at the end of a step, and is paid for until then.
    rounding = sum(resource.rate or 0 for resource in project.resources) * project.timeline.step
    for forecast in forecasts(plan):
        assert [row.finish for row in forecast.activities] == [row.finish for row in plan.activities]
        assert forecast.delivery == plan.delivery
        assert forecast.cost.mean == pytest.approx(plan.cost.mean, abs=float(rounding))


@pytest.mark.parametrize("seed", [5, 25, 35])
def test_a_plan_made_midway_is_its_own_forecast(seed, monkeypatch):
    monkeypatch.setattr(validation, "_SCENARIOS", 16)
    first = ccbm.solve(random_project(seed, 6), method="rule", threads=1)
    plan = ccbm.train(next(forecasts(first)).project, effort=0.01, threads=1)
    forecast = ccbm.track(plan, threads=1).forecast
    assert [row.finish for row in forecast.activities] == [row.finish for row in plan.activities]

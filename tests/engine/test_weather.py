"""Days lost to the weather, against the negative binomial distribution and a walk through the days."""

from collections import Counter
from datetime import date, timedelta

import pytest
from scipy import stats

import ccbm
from ccbm import Activity, Calendar, Link, Mode, Progress, Project, Resource, Weather

NOISE = 0.004  # five standard errors of a share of 400,000 scenarios
MONDAY = date(2027, 3, 1)
POLICIES = pytest.mark.parametrize("policy", ["flow", "priority"])


def work(id, days, demands=None, **settings):
    return Activity(id, [Mode(days, demands)], **settings)


def planned(activities, links, weather, policy="flow", start=MONDAY, **settings):
    return ccbm.solve(
        Project(activities, links, weather=weather, start=start, **settings), method="rule", policy=policy
    )


def chances_of_ending(days, chance_on, start):
    """By the number of weekdays that pass, the chance that some days of work end just then."""
    ends, done = {}, Counter({0: 1.0})
    weekdays = (day for at in range(900) if (day := start + timedelta(at)).weekday() < 5)
    for passed, day in enumerate(weekdays, 1):
        lost, before, done = chance_on(day), done, Counter()
        for count, mass in before.items():
            done[count] += mass * lost
            done[count + 1] += mass * (1 - lost)
        ends[passed] = done.pop(days, 0)
    return ends


@POLICIES
@pytest.mark.parametrize("time_step", [1, 0.125, 0.001])
def test_lost_days_are_negative_binomial(policy, time_step):
    """The finest step needs 32-bit lanes. The first activity ends in the middle of a day."""
    first = 7 if time_step == 1 else 6.5
    activities = [work("A", first), work("B", 20 - first)]
    plan = planned(activities, [("A", "B")], [Weather("Rain", 0.2, "all")], policy, time_step=time_step)
    assert plan.baseline_duration == 20
    for lost in range(12):
        assert plan.simulation.probability(20 + lost) == pytest.approx(
            stats.nbinom(20, 0.8).cdf(lost), abs=NOISE
        )


@pytest.mark.parametrize(
    ("weather", "chance"),
    [
        ([Weather("Rain", 0.3, "all")], lambda cdf: cdf(0.3)),
        ([Weather("Rain", 0.3, "A"), Weather("Rain", 0.1, "B")], lambda cdf: cdf(0.3)),
        ([Weather("Rain", 0.3, "A"), Weather("Wind", 0.3, "B")], lambda cdf: cdf(0.3) ** 2),
        ([Weather("Rain", 0.3, "A"), Weather("Wind", 0.2, "A")], lambda cdf: cdf(1 - 0.7 * 0.8)),
    ],
)
def test_one_name_takes_the_same_days_and_two_names_do_not(weather, chance):
    ends = planned([work("A", 10), work("B", 10)], [], weather).simulation
    for lost in (2, 5, 9):
        expected = chance(lambda p, lost=lost: stats.nbinom(10, 1 - p).cdf(lost))
        assert ends.probability(10 + lost) == pytest.approx(expected, abs=NOISE)


def test_each_month_has_its_own_chance():
    start = date(2027, 11, 10)
    weather = [
        Weather("Frost", 0.1, "A"),
        Weather("Frost", 1, months="Dec"),
        Weather("Frost", 0.6, months=[1, 2]),
    ]
    ends = planned([work("A", 25)], [], weather, start=start).simulation
    exact = chances_of_ending(25, lambda day: {12: 1, 1: 0.6, 2: 0.6}.get(day.month, 0.1), start)
    for passed in range(40, 100, 5):
        assert ends.probability(passed) == pytest.approx(
            sum(exact[n] for n in range(1, passed + 1)), abs=NOISE
        )


@POLICIES
def test_what_follows_a_start_waits_for_real_work(policy):
    activities, winter = [work("Pave", 5), work("Mark", 8)], [Weather("Winter", 1, "Pave", ["Dec", "Jan"])]
    plan = planned(activities, [Link("Pave", "Mark", "SS", 2)], winter, policy, start=date(2027, 12, 1))
    assert plan.delivery_date == date(2028, 2, 14)


def test_a_short_day_is_lost_whole():
    week = Calendar("Site", (((480, 960),),) * 4 + (((480, 720),), (), ()))
    ends = planned([work("A", 4.5)], [], [Weather("Rain", 0.2, "A")], calendar=week).simulation
    assert ends.probability(date(2027, 3, 5)) == pytest.approx(0.8**5, abs=NOISE)


def test_only_the_days_to_come_are_lost():
    running = work("A", 20, progress=Progress(MONDAY, remaining=ccbm.Duration.fixed(5)))
    ends = planned([running], [], [Weather("Rain", 0.2, "A")], status_date=date(2027, 3, 19)).simulation
    assert ends.probability(date(2027, 3, 26)) == pytest.approx(0.8**5, abs=NOISE)


def test_a_closed_season_is_not_taken_for_work_done():
    """Paving began five working days before the winter, so 15 of its 20 days are left in February."""
    running, winter = work("A", 20, progress=Progress(date(2027, 11, 24))), Weather("Winter", 1, "A", [12, 1])
    plan = planned([running], [], [winter], start=date(2027, 11, 24), status_date=date(2028, 1, 31))
    assert plan.delivery_date == date(2028, 2, 21)


def test_a_lost_day_costs_overhead_and_no_rates():
    crew = [Resource("Crew", 1, rate=100)]
    plan = planned([work("A", 20, {"Crew": 1})], [], [Weather("Rain", 0.2, "A")], resources=crew, overhead=10)
    assert plan.cost.mean == pytest.approx(20 * 100 + 25 * 10, abs=0.5)
    assert [(gain.kind, gain.name) for gain in ccbm.analyse(plan).gains] == [("weather", "Rain")]


@pytest.mark.parametrize("policy", ["flow", "priority"])
@pytest.mark.parametrize("people", [False, True])
def test_the_search_moves_work_out_of_the_winter(policy, people):
    """Without weather the indoor work would go first, since more follows it."""
    resources = [Resource("Ann", 1, skills="Crew"), Resource("Bob", 1)] if people else {"Crew": 1}
    activities = [work("Indoors", 20, {"Crew": 1}), work("Paint", 5), work("Roof", 20, {"Crew": 1})]
    weather = [Weather("Winter", 0.8, "Roof", ["Dec", "Jan"])]
    project = Project(activities, [("Indoors", "Paint")], resources, weather=weather, start="2027-11-01")
    assert ccbm.train(project, policy=policy).delivery == 45


def test_what_cannot_take_the_weather_says_so():
    project = Project([work("A", 5)], weather=[Weather("Rain", 0.2, "A")], start=MONDAY)
    assert ccbm.solve(project, method="exact").status == "feasible"
    with pytest.raises(ccbm.InputError, match="weather"):
        ccbm.train(project, beta=1)
    pytest.importorskip("mip")
    with pytest.raises(ccbm.InputError, match="weather"):
        ccbm.solve(project, method="milp")


@pytest.mark.parametrize(
    ("weather", "start", "fault"),
    [
        (Weather("Rain", 0.2, "A"), None, "start date"),
        (Weather("Rain", 1, "A"), MONDAY, "under 5%"),
        (Weather("Rain", 20, "A"), MONDAY, "between 0 and 1"),
        (Weather("Rain", 0.2, "A", "Winter"), MONDAY, "not a month"),
        (Weather("Rain", 0.2), MONDAY, "names no activity"),
    ],
)
def test_weather_that_cannot_be_is_refused(weather, start, fault):
    with pytest.raises(ccbm.InputError, match=fault):
        Project([work("A", 5)], weather=[weather], start=start)

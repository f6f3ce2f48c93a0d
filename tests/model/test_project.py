"""Building a project: its faults, its time step and its dates."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

import ccbm
from ccbm import Activity, Calendar, CommonCause, Duration, Link, Mode, Project, Risk, limits


def one(duration, **options):
    return Project([Activity("a", [Mode(duration)])], **options)


def test_all_faults_are_listed_at_once_each_with_its_place():
    activities = [
        Activity("T14", [Mode((5, 3, 9))], place="row 2"),
        Activity("T14", [Mode(float("nan"))], place="row 3"),
        Activity("lift", [Mode(2, {"Crane": 3})]),
        Activity("paint", [Mode(-1, {"Crain": 1})]),
    ]
    with pytest.raises(ccbm.InputError) as refusal:
        Project(activities, [Link("T41", "lift", place="row 14"), Link("lift", "paint", "XX")], {"Crane": 2})
    for words in (
        'row 3: the id "T14" is used twice (also at row 2)',
        "5, 3, 9 are out of order",
        "nan is not a number",
        "-1 is not a number",
        'needs 3 of "Crane", whose capacity is 2',
        'did you mean "Crane"',
        'row 14: activity "lift": predecessor "T41" does not exist (did you mean "T14"?)',
        "FS, SS, FF or SF",
    ):
        assert words in str(refusal.value)


def test_a_cycle_is_named_in_order_without_what_only_hangs_on_it():
    with pytest.raises(ccbm.InputError, match=r"cycle: b -> c -> d -> b;"):
        Project([Activity(id, [Mode(1)]) for id in "abcde"], map(tuple, ["ab", "bc", "cd", "db", "de"]))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"risks": [Risk("r", 30, 2, ["a"])]}, "0.3"),
        ({"common_causes": [CommonCause(name, 0.6, ["a"]) for name in "xy"]}, "add up to 1.2"),
        ({"time_step": 0}, "time step"),
        ({"unit": "fortnight"}, "unit"),
        ({"status_date": date(2027, 1, 1)}, "no start date"),
        ({"calendar": Calendar.weekly([])}, "working time"),
    ],
)
def test_a_wrong_setting_is_named(options, words):
    with pytest.raises(ccbm.InputError, match=words):
        one(1, **options)


def test_what_is_past_a_limit_is_refused():
    with pytest.raises(ccbm.InputError, match="limit of 50,000"):
        Project([Activity("a", [Mode(1)])] * (limits.ACTIVITIES + 1))
    with pytest.raises(ccbm.InputError, match="limit of 4,000,000 time steps"):
        ccbm.train(one((1, 2, 1e9)))
    with pytest.raises(ccbm.InputError, match="limit of 1,000,000,000 time steps"):
        ccbm.train(Project([Activity(str(j), [Mode(3e6)]) for j in range(400)]))
    with pytest.raises(ccbm.InputError, match="scenarios"):
        ccbm.simulate(ccbm.train(one(1)), limits.SCENARIOS + 1)


def test_a_mode_above_a_capacity_is_left_out_and_that_is_said():
    plan = ccbm.train(
        Project([Activity("a", [Mode(1, {"Crew": 5}), Mode(4, {"Crew": 1})])], resources={"Crew": 2})
    )
    assert plan.activity("a").mode == "2"
    assert "a (1)" in plan.assumptions[0]


def test_fractions_of_a_resource_add_up():
    halves = [Activity(id, [Mode(2, {"Crew": 0.5})]) for id in "abc"]
    assert ccbm.train(Project(halves, resources={"Crew": 1})).baseline_duration == 4


@pytest.mark.parametrize(
    ("duration", "step"),
    [((2, 3, 7), 1), ((1.5, 2.25, 4), 0.25), (Duration.around(1, (0.8, 1.5)), 0.1), (1 / 3, 1 / 3)],
)
def test_the_step_keeps_fractions_and_spread(duration, step):
    project = one(duration)
    assert float(project.timeline.step) == pytest.approx(step)
    assert ccbm.evaluate(project).baseline_duration == pytest.approx(
        project.activities[0].modes[0].duration.likely
    )


def test_rounding_to_a_given_step_is_said():
    assert "rounded" in one(2.4, time_step=1).assumptions[0]


@pytest.mark.parametrize("days", [1, 4, 5, 6, 33, 700])
def test_dates_equal_numpys_business_days(days):
    start, holidays = date(2027, 3, 3), [date(2027, 3, 8), date(2027, 4, 2)]
    plan = ccbm.evaluate(one(days, start=start, calendar=Calendar.weekly(holidays=holidays)))
    expected = np.busday_offset(start, days - 1, holidays=holidays).astype(date)
    assert plan.delivery_date == expected
    assert plan.activities[0].finish_date == datetime(expected.year, expected.month, expected.day, 17)
    assert (plan.simulation.probability(expected), plan.simulation.probability(expected - timedelta(1))) == (
        1,
        0,
    )


def test_the_confidence_interval_covers_the_true_probability_about_95_times_in_100():
    plan, true = ccbm.evaluate(one(Duration(0, 5, 10, "uniform"))), 0.75
    runs = [ccbm.simulate(plan, 1000, seed) for seed in range(300)]
    intervals = [run.probability_interval(run.probability(7)) for run in runs]
    assert 0.91 < np.mean([low <= true <= high for low, high in intervals]) < 0.99
    assert all(low <= 9 <= high for low, high in (run.quantile_interval(0.9) for run in runs))

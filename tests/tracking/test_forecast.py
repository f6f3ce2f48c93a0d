"""The forecast, against exact enumeration and against what must hold."""

import random
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise

import numpy as np
import pytest

import ccbm
from ccbm import Activity, Calendar, Duration, Link, Mode, Progress, Project, track
from ccbm.engine import Engine, Stream
from ccbm.experiment.generator import generate
from ccbm.tracking.zones import fever_zones
from tests.support import radar
from tests.tracking.reference import by, ends, masses

ERROR = 0.006  # four standard errors of 100,000 scenarios
MONDAY = date(2027, 3, 1)


@pytest.fixture(scope="module")
def plan():
    modes = {"1": "Large team", "2": "New design", "3": "Reengineer", "4": "Reengineer", "5": "Subcontract"}
    return ccbm.evaluate(radar(), modes, ["1", "2", "3", "4", "5"], beta=0.8)


def chain(*durations, **settings):
    activities = [Activity("ABCDEF"[i], [Mode(duration)]) for i, duration in enumerate(durations)]
    links = [(a.id, b.id) for a, b in pairwise(activities)]
    return ccbm.evaluate(Project(activities, links, **settings))


@pytest.mark.parametrize("options", [{}, {"policy": "priority"}, {"method": "as-is"}, {"beta": 1}])
def test_no_progress_gives_the_plans_own_figures(options):
    """Exactly on the plan's seed, and within sampling error on another."""
    plan = ccbm.solve(generate(12, seed=3), **{"method": "rule", **options})
    status = track(plan, [], 0)
    assert (status.delivery, status.on_time_probability) == (plan.delivery, plan.on_time_probability)
    assert (status.chain_done, status.buffer_used, status.zone) == (0, 0, "green")
    assert not status.out_of_order
    assert track(plan, [], 0, seed=5).on_time_probability == pytest.approx(
        plan.on_time_probability, abs=ERROR
    )


@pytest.mark.parametrize(
    ("rows", "now"),
    [
        ([], 2),
        ([("1", 0, None)], 3),
        ([("1", 0, 4)], 6),
        ([("1", 0, 4), ("2", 4, None), ("3", 4, None)], 9),
        ([("1", 0, 3), ("2", 3, None), ("3", 3, 8), ("4", 8, None)], 12),
        ([("1", 0, 4), ("2", 4, 13), ("3", 4, 9), ("4", 9, 16), ("5", 16, None)], 18),
    ],
)
def test_probabilities_equal_exact_enumeration(plan, rows, now):
    """The whole distribution of the end agrees, with running work conditioned on the time gone."""
    status, exact = track(plan, rows, now), ends(plan, rows, now)
    assert status.on_time_probability == pytest.approx(by(exact, plan.delivery), abs=ERROR)
    for time in exact:
        assert status.simulation.probability(time) == pytest.approx(by(exact, time), abs=ERROR)
    assert by(exact, status.delivery - 1) - ERROR < plan.beta < by(exact, status.delivery) + ERROR


def test_chain_buffers_and_advice():
    """Worked by hand: A (4) then C (6), with B (2) feeding C. A takes 6 days, and B 5."""
    activities = [
        Activity(id, [Mode(d)]) for id, d in (("A", (3, 4, 9)), ("B", (1, 2, 4)), ("C", (5, 6, 12)))
    ]
    plan = ccbm.evaluate(Project(activities, [("A", "C"), ("B", "C")]))
    status = track(plan, [("A", 0, 6), ("B", 0, 5)], 6)
    assert status.chain_done == pytest.approx(0.4)
    assert status.buffer_used == pytest.approx(2 / plan.project_buffer)
    assert [(b.id, b.size, b.used) for b in status.feeding_buffers] == [("B", 2, 0.5)]
    assert (status.start_next, status.watch, status.activity("C").state) == (("C",), ("C",), "ready")
    assert track(plan, [("A", 0), ("B", 0)], 1).activity("C").state == "waiting"


def test_a_finished_project_is_certain(plan):
    """It ends when its last activity did, however late the status date."""
    rows = [("1", 0, 4), ("2", 4, 13), ("3", 4, 9), ("4", 9, 16), ("5", 16, 18)]
    status = track(plan, rows, 50, replan=True)
    assert (status.delivery, status.on_time_probability, status.chain_done) == (18, plan.delivery >= 18, 1)
    assert not (status.start_next or status.watch or status.replan.adopted)


def test_overdue_work_is_flagged_and_follows_the_rule():
    """After 20 days on an estimate of at most 9, what is left is triangular(1, 2, 10)."""
    status = track(chain((2, 4, 9)), [("A", 0)], 20)
    assert status.overdue == status.watch == ("A",)
    for left in range(1, 11):
        assert status.simulation.probability(20 + left) == pytest.approx(
            by(masses(1, 2, 10), left), abs=ERROR
        )
    assert track(chain((2, 4, 9)), [("A", 0)], 8).overdue == ()
    assert track(chain(5), [("A", 0)], 5).overdue == ("A",)


def test_an_open_ended_estimate_keeps_its_tail():
    """A lognormal past its P90 is flagged but still drawn from, until it is far out."""
    plan = chain(Duration(4, 6, 10, "lognormal"))
    late, prior = track(plan, [("A", 0)], 11), plan.simulation.probability
    assert late.overdue == ("A",)
    assert late.simulation.probability(13) == pytest.approx(
        (prior(13) - prior(11)) / (1 - prior(11)), abs=0.03
    )
    assert track(plan, [("A", 0)], 400).delivery > 500


@pytest.mark.parametrize(
    ("said", "left"),
    [
        ({"remaining": 5}, (2.5, 5, 10)),
        ({"remaining": (3, 3, 3)}, (3, 3, 3)),
        ({"percent_complete": 60}, (2, 4, 8)),  # on pace
        ({"percent_complete": "50%"}, (2.75, 5.5, 11)),
    ],
)
def test_estimates_of_what_remains(said, left):
    """An estimate is as uncertain, in proportion, as the activity's own."""
    status = track(chain((5, 10, 20)), [{"id": "A", "actual_start": 0, **said}], 6)
    for time in range(12):
        assert status.simulation.probability(6 + time) == pytest.approx(by(masses(*left), time), abs=ERROR)


def test_work_out_of_order_keeps_the_capacity():
    """B takes the only crane first, so A, which was to hand it over, has to wait for it."""
    lifts = [Activity("A", [Mode(4, {"Crane": 1})]), Activity("B", [Mode(6, {"Crane": 1})])]
    for policy in ("flow", "priority"):
        plan = ccbm.evaluate(Project(lifts, resources={"Crane": 1}), order=["A", "B"], policy=policy)
        status = track(plan, [("B", 0)], 2)
        assert (status.activity("A").start, status.delivery) == (6, 10)
        expected = [("B", "A", "handoff")] * (policy == "flow")
        assert [(o.id, o.before, o.reason) for o in status.out_of_order] == expected


def test_a_broken_link_is_reported():
    """B ran before A, which is still to do."""
    status = track(chain(3, 4, 2), [("B", 0, 4)], 4)
    assert [(o.id, o.before, o.reason) for o in status.out_of_order] == [("B", "A", "link")]
    assert status.delivery == 7


def test_a_finish_link_still_binds_running_work():
    """B cannot finish before A does, and C follows B."""
    activities = [Activity(id, [Mode(d)]) for id, d in (("A", 10), ("B", 9), ("C", 3))]
    plan = ccbm.evaluate(Project(activities, [Link("A", "B", "FF"), Link("B", "C")]))
    assert track(plan, [("A", 0, None, 20), ("B", 1)], 4).delivery == 27


@pytest.mark.parametrize("seed", range(40))
def test_any_progress_leaves_a_feasible_forecast(seed):
    """Whatever was done, in whatever order and mode, no scenario overloads a resource or starts too soon."""
    luck, now = random.Random(seed), 9
    project = replace(generate(14, seed=seed), retained_logic=seed % 5 == 0)
    plan = ccbm.solve(project, method="rule", policy="priority" if seed % 4 == 0 else "flow")
    rows = [
        {
            "id": a.id,
            "actual_start": (start := luck.randint(0, 6)),
            "actual_finish": luck.choice([None, start + 2]),
            "actual_mode": luck.choice(a.modes).name,
        }
        for a in luck.sample(project.activities, luck.randint(1, 8))
    ]
    ahead = track(plan, rows, now).forecast
    engine = Engine.of(ahead)
    data, policy = engine.data, engine.policy_of(ahead)
    _, starts, finishes = engine.sample(policy, 32, 0, Stream.OTHER)
    begun = {project.index[row["id"]] for row in rows}
    assert all(starts[j].min() >= now for j in range(14) if j not in begun)
    for link in project.links:
        i, j = project.index[link.predecessor], project.index[link.successor]
        assert j in begun or (starts[j] >= finishes[i]).all()
    for k, capacity in enumerate(data.capacities):
        needs = np.array(
            [dict(a.modes[m].demands).get(k, 0) for a, m in zip(data.activities, policy.modes, strict=True)]
        )
        for time in range(now, int(finishes.max())):
            assert (needs @ ((starts <= time) & (time < finishes))).max() <= capacity


def test_dates_give_what_day_numbers_give():
    """A start date is the morning, and a finish or status date the evening, over a weekend."""
    plan = chain((3, 4, 9), (4, 6, 12), (1, 2, 4), start=MONDAY)
    numbered = track(plan, [("A", 0, 5), ("B", 5)], 11)
    dated = track(plan, [("A", MONDAY, "5 March 2027"), ("B", date(2027, 3, 8))], "2027-03-15")
    assert dated.simulation == numbered.simulation
    assert (dated.as_of, dated.promised_date) == (11, plan.delivery_date)
    assert dated.delivery_date == np.busday_offset(MONDAY, dated.delivery - 1)
    assert not track(plan, [("A", MONDAY, "2027-03-05"), ("B", "2027-03-05")], 6).out_of_order


def test_time_gone_is_counted_in_the_activitys_calendar():
    """Concrete cures through the weekend: poured on Friday morning, five days end on Tuesday."""
    every_day = Calendar.weekly(["mon", "tue", "wed", "thu", "fri", "sat", "sun"], name="Daily")
    activities = [Activity("cure", [Mode(5)], calendar="Daily"), Activity("strip", [Mode(1)])]
    plan = ccbm.evaluate(Project(activities, [("cure", "strip")], start=MONDAY, calendars=[every_day]))
    status = track(plan, [("cure", date(2027, 3, 5))], date(2027, 3, 7))
    assert status.activity("cure").finish_date == datetime(2027, 3, 9, 17)
    assert status.delivery_date == date(2027, 3, 10)
    assert fever_zones(plan)[-1].chain_done == 1


def test_progress_in_the_plan_is_kept_and_its_estimates_age():
    """B had (2, 4, 9) left on day 5. Unfinished on day 9, that is conditioned on exceeding 4."""
    activities = [
        Activity("A", [Mode(3)], progress=Progress(0, 3)),
        Activity("B", [Mode(2)], progress=Progress(3, remaining=Duration(2, 4, 9))),
    ]
    plan = ccbm.evaluate(Project(activities, [("A", "B")], status_date=5))
    assert track(plan, [], 5).simulation == plan.simulation
    later, prior = track(plan, [("B", 3)], 9), masses(2, 4, 9)
    expected = (by(prior, 6) - by(prior, 4)) / (1 - by(prior, 4))
    assert later.simulation.probability(11) == pytest.approx(expected, abs=ERROR)
    with pytest.raises(ccbm.InputError, match="already holds progress"):
        track(plan, [], 4)


def test_the_plans_time_step_is_kept():
    """Once the only fractional activity is finished, the others are still rounded as they were."""
    plan = chain((0.8, 1, 1.5), (2, 3, 5))
    step = plan.project.timeline.step
    assert track(plan, [("A", 0, 1)], 1).simulation.timeline.step == step < 1


def test_what_is_assumed_is_said():
    """A missing start, a missing finish and a time between two steps each give a warning."""
    rows = [("A", None, 4.4), {"id": "B", "actual_start": 5, "percent_complete": "100%"}]
    status = track(chain((2, 3, 6), (2, 3, 6)), rows, 9)
    assert (status.activity("A").start, status.delivery) == (1, 9)
    assert len(status.warnings) == 3
    assert all(
        words in " ".join(status.warnings) for words in ("no actual start", "no actual finish", "rounded")
    )


def test_zones_are_the_plans_own_chances():
    """With A done, B alone decides: the edges are the promise less B's quantiles."""
    plan = chain((5, 10, 20), (5, 10, 20))
    edge = next(edge for edge in fever_zones(plan) if edge.chain_done == 0.5)
    for delay, share in ((edge.green, 0.9), (edge.red, 0.5)):
        inside, outside = (by(masses(5, 10, 20), plan.delivery - 10 - int(delay) - more) for more in (0, 1))
        assert outside - 0.02 < share < inside + 0.02
    assert fever_zones(plan)[-1] == (1, plan.project_buffer, plan.project_buffer)


@pytest.mark.parametrize("start", [MONDAY, None])
def test_the_promise_is_kept_until_the_end_of_its_day(start):
    plan = ccbm.train(Project([Activity("A", [Mode((2, 2.25, 2.5))])], start=start, time_step=0.125))
    assert track(plan).on_time_probability == pytest.approx(plan.on_time_probability, abs=ERROR)
    within = track(plan, [("A", 0, None, (1.625, 1.75, 1.875))], as_of=1)
    assert plan.delivery < within.delivery <= 3
    assert (within.on_time_probability, within.zone) == (0.95, "green")
    beyond = track(plan, [("A", 0, None, (1.5, 2, 2.5))], as_of=1)
    assert beyond.on_time_probability == pytest.approx(1 - 0.4375**2 / 0.5, abs=ERROR)

"""The paper's example, against exact enumeration of its rounded distributions."""

import pytest

import ccbm
from tests import checker
from tests.support import radar


def plan_of(modes, order=None, beta=0.95):
    project = radar()
    names = {a.id: a.modes[number - 1].name for a, number in zip(project.activities, modes, strict=True)}
    return ccbm.evaluate(project, names, order, beta)


@pytest.mark.parametrize("update", ["rl1", "rl2"])
@pytest.mark.parametrize(("beta", "delivery"), [(0.9, 17), (0.95, 18), (1, 19)])
def test_the_learner_finds_the_papers_dates(update, beta, delivery):
    plan = ccbm.train(radar(), beta, polish=False, learning=ccbm.Learning(update))
    assert (plan.delivery, [phase.name for phase in plan.history]) == (delivery, ["mcc"])
    assert checker.exact_probability(plan, delivery) >= beta - 1e-9


@pytest.mark.parametrize("method", ["mcc", "search", "exact"])
@pytest.mark.parametrize(
    ("beta", "delivery"), [(0.5, 16), (0.8, 17), (0.9, 17), (0.95, 18), (0.99, 19), (1, 19)]
)
def test_the_other_methods_find_the_best_date_for_each_beta(method, beta, delivery):
    assert ccbm.solve(radar(), beta, method).delivery == delivery


@pytest.mark.parametrize(
    "options", [{"method": "mcc", "polish": False}, {"method": "search"}, {"method": "exact"}]
)
def test_the_deterministic_optimum_is_15(options):
    plan = ccbm.solve(radar(), deterministic=True, **options)
    assert plan.baseline_duration == plan.in_sample_delivery == 15


def test_the_first_episode_has_its_baseline_and_probabilities():
    plan = plan_of([2, 2, 2, 1, 1], ["1", "4", "2", "3", "5"], beta=0.9)
    assert (plan.baseline_duration, plan.delivery) == (18, 18)
    run = ccbm.simulate(plan)
    for deadline, probability in ((17, 0.5471), (18, 0.9370), (19, 1)):
        assert checker.exact_probability(plan, deadline) == pytest.approx(probability, abs=5e-5)
        assert run.probability(deadline) == pytest.approx(probability, abs=2e-3)


@pytest.mark.parametrize(
    ("beta", "modes", "delivery", "baseline", "on_time"),
    [
        (0.9, [2, 2, 1, 1, 2], 17, 15, 0.9239),
        (0.95, [2, 2, 1, 1, 2], 18, 15, 0.9887),
        (1, [2, 2, 1, 1, 1], 19, 17, 1),
    ],
)
def test_the_best_modes_have_their_exact_probabilities(beta, modes, delivery, baseline, on_time):
    plan = plan_of(modes, beta=beta)
    assert (plan.delivery, plan.baseline_duration, plan.project_buffer) == (
        delivery,
        baseline,
        delivery - baseline,
    )
    assert checker.exact_probability(plan, delivery) == pytest.approx(on_time, abs=5e-5)
    assert plan.on_time_probability == pytest.approx(on_time, abs=3e-3)


def test_chain_and_feeding_buffers_follow_the_floats():
    """Designs of 9, 5 and 7 days run side by side, so the shorter two can slip by 4 and 2."""
    plan = plan_of([2, 2, 1, 2, 2])
    assert plan.critical_chain == ("1", "2", "5")
    assert [a.feeding_buffer for a in plan.activities] == [0, 0, 4, 2, 0]


def test_the_stopping_rule_counts_from_when_every_action_has_been_tried():
    runs = [
        ccbm.train(radar(), polish=False, learning=ccbm.Learning(episodes=n)).history[0] for n in (0, None)
    ]
    assert runs[0].evaluations >= 20
    assert runs[1].evaluations == runs[0].evaluations + 1000 == len(runs[1].curve)
    assert runs[1].delivery == min(delivery for _, delivery in runs[1].curve)

"""The MILP's optimum against the radar's exact values, brute force and branch and bound."""

import csv
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Link, Mode, Progress, Project, Resource, Risk
from ccbm.experiment import generate
from tests.methods.milp.brute_force import best_delivery
from tests.support import SHARED, needs_shared, radar

pytest.importorskip("mip")


def milp(project, beta=0.95, **options):
    return ccbm.solve(project, beta, "milp", threads=1, **options)


def assert_valid(plan):
    """The order respects links and handoffs, budgets hold, and no more units are passed on than exist."""
    project, place = plan.project, {id: at for at, id in enumerate(plan.order)}
    assert sorted(place) == sorted(project.index)
    assert all(place[link.predecessor] < place[link.successor] for link in project.links)
    assert all(place[h.giver] < place[h.receiver] and h.units > 0 for h in plan.handoffs)
    modes = {a.id: next(m for m in a.modes if m.name == plan.activity(a.id).mode) for a in project.activities}
    for resource in project.resources:
        held = {
            id: mode.demands.get(resource.name, 0)
            for id, mode in modes.items()
            if mode.duration.pessimistic or not resource.renewable
        }
        given_away, taken = Counter(), Counter()
        for handoff in (h for h in plan.handoffs if h.resource == resource.name):
            given_away[handoff.giver] += handoff.units
            taken[handoff.receiver] += handoff.units
        assert all(max(given_away[id], taken[id]) <= held.get(id, 0) for id in modes)
        assert sum(held.values()) - taken.total() <= resource.capacity


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("beta", "delivery"), [(0.9, 17), (0.95, 18), (1, 19)])
def test_radar(solver, beta, delivery):
    """With 1,000 scenarios and no warm start, each open solver reaches the optimum of exact enumeration."""
    plan = milp(radar(), beta, solver=solver, warm_start=False)
    assert (plan.status, plan.in_sample_delivery, plan.delivery) == ("optimal", delivery, delivery)
    assert (plan.details["source"], plan.details["bound"], plan.details["gap"]) == ("solver", delivery, 0)
    assert_valid(plan)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("formulation", ["tight", "printed"])
def test_radar_deterministic(solver, formulation):
    """Both formulations give the paper's shortest baseline, 15."""
    plan = milp(radar(), solver=solver, formulation=formulation, deterministic=True, warm_start=False)
    assert (plan.status, plan.baseline_duration) == ("optimal", 15)


@pytest.mark.parametrize(
    ("formulation", "solver", "scenarios"),
    [("tight", "highs", 100), ("tight", "cbc", 100), ("printed", "highs", 10), ("printed", "cbc", 10)],
)
def test_generated_projects_equal_brute_force(formulation, solver, scenarios):
    """On the same scenarios, each formulation and solver finds what trying every policy finds."""
    project = generate(4, modes=2, density=0.5, tightness=0.7, budgets=True, seed=len(formulation + solver))
    plan = milp(project, 0.9, solver=solver, formulation=formulation, scenarios=scenarios, warm_start=False)
    assert (plan.status, plan.in_sample_delivery) == ("optimal", best_delivery(project, 0.9, scenarios))
    assert_valid(plan)


@st.composite
def awkward_projects(draw):
    """Any link type and lag, zero durations, budgets, and earliest starts and finishes."""
    small = st.integers(0, 3)
    durations = st.just(0) | st.lists(st.integers(0, 7), min_size=3, max_size=3).map(sorted)
    modes = st.builds(Mode, durations, st.fixed_dictionaries({"A": small, "B": small, "Cost": small}))
    moment = st.sampled_from([None, None, None, 2, 7])
    activities = [
        Activity(
            str(j),
            draw(st.lists(modes, min_size=1, max_size=2)),
            earliest_start=draw(moment),
            earliest_finish=draw(moment),
        )
        for j in draw(st.permutations(range(4)))
    ]
    kinds = st.sampled_from([None, None, None, None, "FS", "SS", "FF", "SF"])
    links = [
        Link(str(i), str(j), kind, draw(st.integers(-3, 3)))
        for i, j in combinations(range(4), 2)
        if (kind := draw(kinds))
    ]
    budget = sum(draw(st.sampled_from(activity.modes)).demands.get("Cost", 0) for activity in activities)
    resources = [Resource("A", 3), Resource("B", 4), Resource("Cost", budget, renewable=False)]
    return Project(activities, links, resources, time_step=1)


@settings(max_examples=max(settings().max_examples // 4, 1))
@given(
    awkward_projects(),
    st.sampled_from([0.5, 0.9]),
    st.sampled_from([("tight", 40), ("tight", 0), ("printed", 5)]),
    st.booleans(),
)
def test_any_project_equals_brute_force(project, beta, model, warm_start):
    """Whatever the links, the plan is valid and its proof is true."""
    formulation, scenarios = model
    options = {"formulation": formulation, "scenarios": scenarios or 1, "deterministic": not scenarios}
    plan = milp(project, beta, warm_start=warm_start, **options)
    best = best_delivery(project, beta, scenarios, deterministic=not scenarios)
    assert (plan.status, plan.in_sample_delivery) == ("optimal", best)
    assert_valid(plan)


def test_handoffs_never_close_a_cycle_with_loose_links():
    """B could end sooner before A, but its link puts it after A in every order, so it waits for the crane."""
    lifts = [Activity("A", [Mode(2, {"Crane": 1})], earliest_start=5), Activity("B", [Mode(3, {"Crane": 1})])]
    project = Project(lifts, [Link("A", "B", "SS", -9)], {"Crane": 1})
    assert milp(project, deterministic=True, warm_start=False).baseline_duration == 10


@pytest.mark.parametrize("beta", [0.8, 1])
def test_risks_and_progress_agree_with_branch_and_bound(beta):
    """Risk events and running work reach the model as they reach the engine."""
    project = generate(5, modes=2, density=0.4, tightness=0.8, seed=2)
    first, *others = project.activities
    project = replace(
        project,
        activities=[replace(first, modes=first.modes[1:], progress=Progress(0)), *others],
        risks=[Risk("Storm", 0.3, (1, 2, 4.5), ["1", "3"])],
        status_date=2,
    )
    plan = milp(project, beta, scenarios=50, warm_start=False)
    exact = ccbm.solve(project, beta, "exact", scenarios=50, threads=1)
    assert (plan.status, plan.in_sample_delivery) == ("optimal", exact.in_sample_delivery)


@needs_shared
@pytest.mark.parametrize("name", ["j1010_1", "j1026_3", "j1050_2"])
def test_published_makespans(name):
    """With budgets, a proved baseline is the published shortest one."""
    with (SHARED / "reference" / "makespans.csv").open() as stream:
        published = {row["file"]: row["upper"] for row in csv.DictReader(stream)}
    plan = milp(SHARED / "data" / "j10" / f"{name}.mm", deterministic=True, warm_start=False)
    assert (plan.status, plan.baseline_duration) == ("optimal", int(published[f"j10/{name}.mm"]))
    assert_valid(plan)

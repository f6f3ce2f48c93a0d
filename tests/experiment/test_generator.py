"""The generator's knobs do what they say."""

import pytest

import ccbm
from ccbm.experiment import generate


def test_a_seed_decides_the_project():
    """The same seed gives the same project, another seed another, and budgets change nothing else."""
    assert generate(20, seed=3) == generate(20, seed=3) != generate(20, seed=4)
    plain, limited = generate(20), generate(20, budgets=True)
    assert (plain.links, plain.resources) == (limited.links, limited.resources[:2])


@pytest.mark.parametrize("density", [0, 1, 2.5])
def test_size_modes_and_density(density):
    """Counts are as asked, and links per activity nearly so."""
    project = generate(500, modes=4, density=density, resources=3)
    assert (len(project.activities), len(project.resources)) == (500, 3)
    assert {len(activity.modes) for activity in project.activities} == {4}
    assert len(project.links) / 500 == pytest.approx(density, rel=0.08)


def test_tightness_spans_from_no_conflict_to_the_largest_demand():
    """At 0 the earliest-start schedule fits, at 0.2 it does not, and at 1 the capacity is one demand."""
    overloaded = [ccbm.solve(generate(40, tightness=t), method="as-is").overloaded for t in (0, 0.2)]
    assert overloaded == [(), ("R1", "R2")]
    project = generate(40, tightness=1)
    assert project.resources[0].capacity == max(m.demands["R1"] for a in project.activities for m in a.modes)


@pytest.mark.parametrize("seed", range(3))
def test_budgets_bind_and_can_be_kept(seed):
    """The shortest modes cost too much, and yet there is a plan."""
    project = generate(30, budgets=True, seed=seed)
    assert (
        sum(activity.modes[0].demands["N1"] for activity in project.activities)
        > project.resources[2].capacity
    )
    assert ccbm.solve(project, method="rule").status == "feasible"


def test_wrong_arguments_are_listed_together():
    """Each is named with its range."""
    with pytest.raises(ccbm.InputError) as caught:
        generate(0, modes=1.5, tightness=2, density="high")
    assert len(caught.value.faults) == 4

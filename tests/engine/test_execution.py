"""The execution model against a simulator that walks through time, and against its other statements."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Activity, Link, Mode, Project
from ccbm.engine import Engine, Run, Stream
from ccbm.methods.as_is import links_only
from ccbm.methods.milp.network import Network
from tests.checker import masses
from tests.projects import projects, running_projects, team_projects, with_register
from tests.stepper import Stepper


def assert_same_times(plan):
    """On the same durations and weather, all times agree: in the baseline and in each scenario."""
    project, engine, stepper = plan.project, Engine.of(plan), Stepper(plan)
    policy, ids = engine.policy_of(plan), list(project.index)
    likely = [modes[m].likely for modes, m in zip(engine.extents, policy.modes, strict=True)]
    sample = zip(*(rows.T.tolist() for rows in engine.sample(policy, 4, 0, Stream.OTHER)), strict=True)
    runs = [(likely, *engine.baseline(policy)[:2]), *sample]
    for (durations, starts, finishes), lost in zip(runs, [{}, *lost_dates(engine, stepper, 4)], strict=True):
        times = stepper.run(*(dict(zip(ids, ticks, strict=True)) for ticks in (durations, likely)), lost)
        steps = [tuple(project.timeline.steps(stepper.moment(tick)) for tick in times[id]) for id in ids]
        assert steps == list(zip(starts, finishes, strict=True))


def lost_dates(engine, stepper, scenarios):
    """For each scenario, the dates that the weather takes from each activity."""
    if not engine.data.weather:
        return [{}] * scenarios
    ids = list(engine.project.index)
    days = [stepper.moment(t).date() for t in range(0, 900, 2) if any(map(stepper.anyone_works, (t, t + 1)))]
    lost = engine.lost_days(len(days), scenarios, 0, Stream.OTHER)
    groups = list(enumerate(activities for _, activities in engine.data.weather.groups))
    return [
        {ids[j]: set(compress(days, lost[g, :, s])) for g, group in groups for j in group}
        for s in range(scenarios)
    ]


@settings(max_examples=150)
@given(running_projects() | with_register(running_projects()), st.sampled_from(["rule", "as-is"]))
def test_a_slow_simulator_gives_the_same_times(project, method):
    assert_same_times(ccbm.solve(project, method=method, threads=1))


@settings(max_examples=30)
@given(with_register(team_projects(leavers=False)))
def test_it_does_so_with_people_risks_and_weather(project):
    with suppress(ccbm.InfeasibleError):  # over its budget
        project = replace(
            project, resources=[r if r.renewable else replace(r, capacity=999) for r in project.resources]
        )
    assert_same_times(ccbm.solve(project, 0.8, "search", threads=1, effort=0.05, policy="flow"))


@given(running_projects() | with_register(running_projects()))
def test_counted_ends_are_those_of_the_single_scenarios(project):
    """Counting takes the quick path: narrow lanes, in place, and each time on its own calendar's clock."""
    engine = Engine(project)
    policy = engine.rule()
    ends, counts = np.unique(
        engine.sample(policy, 200, 0, Stream.OTHER).finishes.max(axis=0), return_counts=True
    )
    simulation = engine.simulate(policy, 200, Run(0, 1), Stream.OTHER)
    assert (simulation.steps, simulation.counts) == (tuple(ends), tuple(counts))
    assert isinstance(simulation.worst, str) or simulation.worst >= ends[-1]


@given(projects())
def test_the_milps_own_link_rules_are_the_engines(project):
    """The MILP has to state them again. On given durations its earliest times are the engine's times."""
    engine = Engine(project)
    durations, starts, finishes = (
        rows.astype(np.int64) for rows in engine.sample(links_only(engine), 8, 0, Stream.OTHER)
    )
    windows = Network(engine.data, [[modes[0].likely] for modes in engine.extents]).windows(durations)
    assert (windows.start == starts).all() and (windows.finish == finishes).all()
    assert (windows.ends() == finishes.max(axis=0)).all()


@pytest.mark.parametrize("policy", ["flow", "priority"])
@pytest.mark.parametrize("held_by", ["link", "date"])
def test_work_whose_finish_is_held_back_keeps_its_risk(policy, held_by):
    """It starts when the plan says, so it ends late whenever it takes longer than its likely duration."""
    work = Activity("B", [Mode((8, 10, 30))], earliest_finish=30 if held_by == "date" else None)
    links = [Link("A", "B", "FF", 28)] if held_by == "link" else []
    plan = ccbm.solve(Project([Activity("A", [Mode(2)]), work], links), method="rule", policy=policy)
    assert (plan.activity("B").start, plan.delivery, plan.simulation.ends[0]) == (20, 45, 30)
    on_time = sum(mass for days, mass in masses(work.modes[0].duration).items() if days <= 10)
    assert plan.simulation.probability(30) == pytest.approx(on_time, abs=0.005)

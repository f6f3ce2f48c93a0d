"""The execution model against a simulator that walks through time, and against its other statements."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm.engine import Engine, Run, Stream
from ccbm.methods.as_is import links_only
from ccbm.methods.milp.network import Network
from tests.projects import projects, running_projects
from tests.stepper import Stepper


@settings(max_examples=150)
@given(running_projects(), st.sampled_from(["rule", "as-is"]))
def test_a_slow_simulator_gives_the_same_times(project, method):
    """On the same durations, every start and finish agrees: in the baseline, and in each scenario."""
    plan = ccbm.solve(project, method=method, threads=1)
    engine, stepper, ids = Engine.of(plan), Stepper(plan), list(project.index)
    policy = engine.policy_of(plan)
    likely = [modes[m].likely for modes, m in zip(engine.extents, policy.modes, strict=True)]
    sample = engine.sample(policy, 4, 0, Stream.OTHER)
    runs = [(likely, *engine.baseline(policy)[:2]), *zip(*(rows.T.tolist() for rows in sample), strict=True)]
    for durations, starts, finishes in runs:
        times = stepper.run(dict(zip(ids, durations, strict=True)))
        steps = [tuple(project.timeline.steps(stepper.moment(tick)) for tick in times[id]) for id in ids]
        assert steps == list(zip(starts, finishes, strict=True))


@given(running_projects())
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
    windows = Network(engine.data).windows(durations, durations)
    assert (windows.start == starts).all() and (windows.finish == finishes).all()
    assert (windows.ends() == finishes.max(axis=0)).all()

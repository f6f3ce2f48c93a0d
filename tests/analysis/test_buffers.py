"""Classic buffers against hand calculation."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import ccbm
from ccbm import Activity, Duration, Link, Mode, Progress, Project
from ccbm.analysis.buffers import classic_buffers


def activity(id, likely, safety, **demands):
    return Activity(id, [Mode((likely - 1, likely, likely + safety), demands)])


def sizes(project, **options):
    return [buffer.project_buffer for buffer in classic_buffers(ccbm.evaluate(project, **options))]


def test_sizes_and_true_probabilities():
    """Safeties of 6 and 8 give 7 and 10, and each probability is that of a plain NumPy simulation."""
    plan = ccbm.evaluate(Project([activity("A", 4, 6), activity("B", 5, 8)], [("A", "B")]))
    random = np.random.default_rng(1)
    ends = sum(np.floor(random.triangular(*points, 200_000) + 0.5) for points in ((3, 4, 10), (4, 5, 13)))
    paste, root = classic_buffers(plan)
    assert (paste.method, paste.project_buffer, paste.delivery) == ("cut and paste", 7, 16)
    assert (root.method, root.project_buffer, root.delivery) == ("root square error", 10, 19)
    for buffer in (paste, root):
        assert buffer.on_time_probability == pytest.approx((ends <= buffer.delivery).mean(), abs=0.005)


def test_tied_chains_are_not_added_up():
    """Each rule takes the chain that is worst for it, and a link with slack joins no chains."""
    chain = [activity(id, 2, 4) for id in "ABC"]
    assert sizes(Project([*chain, activity("D", 6, 9)], [("A", "B"), ("B", "C")])) == [6, 9]
    crossed = [activity("A", 2, 8), activity("B", 4, 0), activity("C", 4, 0), activity("D", 2, 8)]
    assert sizes(Project(crossed, [("A", "B"), ("C", "D"), ("A", "D")])) == [4, 8]


@pytest.mark.parametrize("policy", ["flow", "priority"])
def test_the_chain_runs_through_resources(policy):
    """Two lifts that share a crane are one chain, and an activity with float is not on it."""
    lifts = [activity("A", 3, 6, Crane=1), activity("B", 3, 8, Crane=1), activity("C", 2, 30)]
    assert sizes(Project(lifts, resources={"Crane": 1}), policy=policy) == [7, 10]


def test_the_chain_runs_through_lags():
    """A binding FF link with a lag joins its two activities."""
    assert sizes(Project([activity("A", 5, 6), activity("B", 2, 8)], [Link("A", "B", "FF", 1)])) == [7, 10]


def test_work_done_has_no_safety():
    """Finished work counts for nothing, and running work with its remaining estimate."""
    done = replace(activity("A", 4, 6), progress=Progress(0, 4))
    running = replace(activity("B", 5, 8), progress=Progress(4, remaining=Duration(1, 2, 6)))
    assert sizes(Project([done, running], [("A", "B")], status_date=6)) == [2, 4]


def test_dates_follow_the_calendar():
    """Seven and ten working days from a Monday."""
    plan = ccbm.evaluate(Project([activity("A", 4, 6)], start=date(2027, 3, 1)))
    assert [buffer.delivery_date for buffer in classic_buffers(plan)] == [date(2027, 3, 9), date(2027, 3, 12)]

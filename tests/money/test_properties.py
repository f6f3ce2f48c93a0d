"""Any project with costs gives a valid plan under either objective, and crews that keep their date."""

from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

import ccbm
from ccbm import Mitigation, Risk
from ccbm.model import money
from ccbm.store import plan_from_dict
from tests import checker
from tests.projects import projects, running_projects

amounts = st.sampled_from([0, 1, 2.5])


@st.composite
def priced(draw):
    """Any links, calendars and progress, with rates, overhead, and a risk that can be mitigated."""
    project = draw(running_projects(5) | projects(5))
    mitigation = Mitigation(
        "Guard", draw(amounts), draw(st.sampled_from([0, 0.1])), draw(st.none() | st.just(1))
    )
    hit = draw(st.lists(st.sampled_from(list(project.index)), min_size=1, max_size=2))
    return replace(
        project,
        resources=[replace(r, rate=draw(amounts)) if r.renewable else r for r in project.resources],
        risks=[*project.risks, Risk("Storm", 0.3, (1, 2, 5), hit, cost=draw(amounts), mitigation=mitigation)],
        overhead=draw(amounts),
    )


@settings(max_examples=7)
@given(
    project=priced(), policy=st.sampled_from(["flow", "flow", "priority"]), beta=st.sampled_from([0.5, 0.9])
)
def test_a_later_deadline_is_met_within_the_limits_and_costs_no_more(project, policy, beta):
    policy = policy if project.timeline.is_plain else "flow"
    options = {"policy": policy, "threads": 1, "effort": 0.05}
    first = ccbm.solve(project, beta, **options)
    later = ccbm.solve(project, beta, objective="cost", deadline=first.delivery + 4, **options)
    assert later.delivery <= first.delivery + 4
    assert later.cost.mean <= first.cost.mean * 1.02
    for plan in (first, later):
        assert money.spending(plan.project, plan.modes)["Cost"] <= project.resources[-1].capacity
        assert plan_from_dict(plan.to_dict()) == plan
        assert project.status_date or checker.resource_faults(plan) == []


@settings(max_examples=3)
@given(project=priced())
def test_crews_keep_the_date_that_no_limits_give(project):
    needed = (name for a in project.activities if not a.progress for m in a.modes for name in m.demands)
    if set(needed) - {"Cost"}:
        found = ccbm.crews(project, 0.8, threads=1)
        assert found.deadline_probability >= 0.8

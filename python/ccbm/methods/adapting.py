"""A plan adapted to a changed project, and dated on the plan's own scenarios."""

from dataclasses import replace

from ccbm.engine import Engine, Goal, Run
from ccbm.methods.carrying import carried_over, forecast
from ccbm.methods.planning import staffed_plan
from ccbm.methods.policies import why_no_priority
from ccbm.methods.request import Request
from ccbm.model import Plan, Project

_WITHOUT_SEARCH = ("as-is", "rule")
_GLANCE_SHARE = 20  # a first look takes one in so many of the plan's scenarios
_GLANCE_WORK = 8_000_000  # and at most so many scenarios x activities
_FEWEST_IN_GLANCE = 2_048


def adapted(plan: Plan, project: Project, run: Run, effort: float) -> Plan:
    """The plan's decisions stay unless a change wins something. Both have the same ids for the same work.

    A plan that no search made is made again by its own method, or the search's gain would pass for the
    change's.
    """
    is_priority = plan.policy == "priority" and not why_no_priority(Engine.of(plan, project))
    goal = Goal(plan.beta, plan.deterministic, is_priority, plan.ignore_due, objective=plan.objective)
    scenarios = plan.simulation.scenarios
    if plan.method in _WITHOUT_SEARCH:
        return staffed_plan(project, Request(plan.method, goal, scenarios=scenarios), run)
    options = {"effort": effort}
    request = Request(
        "search", goal._replace(steered=True), options, plan.deadline, plan, scenarios=scenarios
    )
    return staffed_plan(project, request, run)


def is_unsearched(plan: Plan) -> bool:
    """Whether `adapted` may improve it with no change at all, as it may a forecast or a stopped search."""
    is_searched = any(phase.name in ("search", "staffing", "exact", "milp") for phase in plan.history)
    return plan.method not in _WITHOUT_SEARCH and (plan.status == "interrupted" or not is_searched)


def at_a_glance(plan: Plan, project: Project, run: Run) -> Plan:
    """The date if every decision stays, from the first few of the plan's scenarios."""
    scenarios = min(plan.simulation.scenarios // _GLANCE_SHARE, _GLANCE_WORK // len(project.activities))
    scenarios = max(scenarios, _FEWEST_IN_GLANCE)
    engine, policy = carried_over(plan, project)
    return replace(forecast(plan, engine, policy, run, scenarios), deadline=plan.deadline)

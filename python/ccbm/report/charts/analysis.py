"""The analysis behind a figure or a report, on as many scenarios as keep nobody waiting."""

from collections.abc import Sequence

from ccbm.analysis.sensitivity import Analysis, analyse
from ccbm.model import Plan

_WORK = 100_000_000  # activities x scenarios x passes, beyond which fewer scenarios are run
_FEWEST_SCENARIOS = 10_000  # a share is then within 1% at 95% confidence
_SCENARIOS_IN_TAIL = 100
_PRIORITY_COST = 30  # of one scenario, against a flow policy's
_AFTER_INTERRUPT = 2_000


def quick_analysis(plan: Plan, target: str | None = None, quantiles: Sequence[float] = (0.9,)) -> Analysis:
    """The analysis on the plan's own scenarios or, if that would keep the user waiting, the first of them."""
    project = plan.project
    cost = len(project.activities) * (1 + len(project.risks))
    cost *= _PRIORITY_COST if plan.policy == "priority" else 1
    for_risks = round(_SCENARIOS_IN_TAIL / (1 - plan.beta)) if project.risks and plan.beta < 1 else 0
    most = max(_WORK // cost, _FEWEST_SCENARIOS, for_risks)
    if plan.status == "interrupted":
        most = max(_WORK // cost // 10, _AFTER_INTERRUPT)
    return analyse(plan, min(plan.simulation.scenarios, most), target=target, quantiles=quantiles)

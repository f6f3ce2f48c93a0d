"""The analysis behind a figure or a report, and what it says drives the date."""

from typing import NamedTuple

from ccbm.analysis.sensitivity import Analysis, analyse
from ccbm.model import Plan
from ccbm.model.wording import confidence, counted
from ccbm.report.content.words import Words

LEAST_GAIN = 0.05  # of the project's unit: less would be shown as 0.0
_WORK = 100_000_000  # activities x scenarios x passes, beyond which fewer scenarios are run
_FEWEST_SCENARIOS = 10_000  # a share is then within 1% at 95% confidence
_SCENARIOS_IN_TAIL = 100
_PRIORITY_COST = 30  # of one scenario, against a flow policy's
_AFTER_INTERRUPT = 2_000


def quick_analysis(plan: Plan) -> Analysis:
    """The analysis on the plan's own scenarios or, if that would keep the user waiting, the first of them."""
    project = plan.project
    cost = len(project.activities) * (1 + len(project.risks))
    cost *= _PRIORITY_COST if plan.policy == "priority" else 1
    for_risks = round(_SCENARIOS_IN_TAIL / (1 - plan.beta)) if project.risks and plan.beta < 1 else 0
    most = max(_WORK // cost, _FEWEST_SCENARIOS, for_risks)
    if plan.status == "interrupted":
        most = max(_WORK // cost // 10, _AFTER_INTERRUPT)
    return analyse(plan, min(plan.simulation.scenarios, most))


class Driver(NamedTuple):
    """An activity, a risk or a common cause, and what the date would gain if it went as planned."""

    kind: str
    name: str
    gain: float
    remark: str


def drivers_of(plan: Plan, analysis: Analysis) -> list[Driver]:
    """Those whose gain is large enough to show, the greatest first."""
    project, names = plan.project, Words(plan.project).names()
    chances = {risk.name: risk.probability for risk in analysis.risks}
    sizes = {cause.name: len(cause.activities) for cause in project.common_causes}

    def driver(kind: str, name: str, gain: float) -> Driver:
        if kind == "activity":
            share = analysis.activity(name).criticality
            return Driver(kind, names[name], gain, f"Activity, critical in {share:.0%} of scenarios")
        if kind == "risk":
            return Driver(kind, name, gain, f"Risk, with a chance of {confidence(chances[name])}")
        return Driver(kind, name, gain, f"Common cause of {counted(sizes[name], 'activity', 'activities')}")

    return [driver(g.kind, g.name, g.gain) for g in analysis.gains if g.gain >= LEAST_GAIN]

"""What to tell the planner when no modes keep the budgets."""

from ccbm.engine.data import ProjectData
from ccbm.errors import InfeasibleError
from ccbm.model import Project
from ccbm.text import Finding, located


def overspending(project: Project, data: ProjectData, proved: bool) -> InfeasibleError:
    """The error, which names each budget that even the cheapest modes exceed."""
    budgets = [resource for resource in project.resources if not resource.renewable]
    least = [
        sum(min(dict(mode.costs).get(b, 0) for mode in activity.modes) for activity in data.activities)
        + (budgets[b].capacity - data.budgets[b])  # the mitigations that are bought
        for b in range(len(budgets))
    ]
    short = [
        f'"{budget.name}" is {budget.capacity:.12g}, and the cheapest modes need {need:.12g}'
        for budget, need in zip(budgets, least, strict=True)
        if need > budget.capacity * (1 + 1e-12)
    ]
    names = ", ".join(f'"{budget.name}" ({budget.capacity:.12g})' for budget in budgets)
    if short:
        fault = f"the project is infeasible: the budget {'; the budget '.join(short)}"
    elif proved:
        fault = f"the project is infeasible: no choice of modes keeps the budgets {names} together"
    else:
        fault = f"no choice of modes was found that keeps the budgets {names}, though one may exist"
    return InfeasibleError(located(Finding("methods.over-budget", fault=fault), project.file or ""), proved)

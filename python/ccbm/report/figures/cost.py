"""The end against the cost."""

from matplotlib.axes import Axes

from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.report.charts.money import scatter_of
from ccbm.report.figures import style
from ccbm.report.figures.marks import inches, time_axis
from ccbm.text.words import amount, chance


def plot_cost(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the end and the cost of some scenarios, with the plan's date and its cost at beta.

    Examples
    --------
    >>> import ccbm
    >>> project = ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])], overhead=800)
    >>> plot_cost(ccbm.solve(project, method="rule")).get_title("left")
    'The end against the cost'
    """
    check_plan(plan)
    with style.canvas(ax) as ax:
        style.title(ax, "The end against the cost")
        if plan.cost is None:
            style.say(ax, "The project has no costs.")
            return ax
        scatter, handles = scatter_of(plan), []
        for points, colour, label in (
            (scatter.kept, style.CRITICAL, f"Keeps both: {chance(plan.cost.joint_probability)}"),
            (scatter.missed, style.PROMISE, "Passes either line"),
        ):
            ends, costs = [end for end, _ in points], [cost for _, cost in points]
            handles.append(ax.scatter(ends, costs, 14, colour, alpha=0.45, lw=0, label=label))
        ax.axvline(plan.delivery, color=style.PROMISE, lw=1.5)
        ax.axhline(plan.cost.at_beta, color=style.PROMISE, lw=1.5)
        ax.set(xlim=scatter.ends, ylim=scatter.costs, ylabel="Cost")
        ax.yaxis.set_major_formatter(lambda value, _: amount(value))
        ax.grid(axis="y", color=style.GRID)
        time_axis(ax, plan, *scatter.ends, finish=True, room=inches(ax)[0] - 1.5)
        style.legend(ax, handles, 2)
    return ax

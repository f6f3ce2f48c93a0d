"""The figures that are one chart each."""

from matplotlib.axes import Axes

from ccbm.model import Plan
from ccbm.model.moments import MomentLike
from ccbm.model.plan import check_plan
from ccbm.report.arguments import checked_deadline
from ccbm.report.charts import learning, money
from ccbm.report.charts.ends import confidence_chart, finish_chart
from ccbm.report.figures import style
from ccbm.report.figures.chart import draw


def plot_finish(plan: Plan, ax: Axes | None = None, *, deadline: MomentLike | None = None) -> Axes:
    """Draw how often the project ends at each time (bars), and the chance that it has ended by then.

    It is the paper's Fig. 3.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> plot_finish(plan, deadline=6).get_title("left")
    'When the project ends'
    """
    return draw(finish_chart(plan, checked_deadline(plan, deadline)), ax)


def plot_confidence(plan: Plan, ax: Axes | None = None, *, deadline: MomentLike | None = None) -> Axes:
    """Draw the date that this plan keeps at each confidence.

    A plan that is made for another confidence may do better there: see `ccbm.trade_offs`.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> plot_confidence(plan).get_xlabel()
    'Confidence'
    """
    return draw(confidence_chart(plan, checked_deadline(plan, deadline)), ax)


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
    if plan.cost is None:
        return style.say(ax, "The project has no costs.", money.TITLE)
    return draw(money.cost_chart(plan), ax)


def plot_learning(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the delivery of each episode of the learner, its moving average and the best so far.

    For a method without the learner, the improvements of its search are drawn. All of these are on the
    method's own scenarios. A line gives the final plan's figure.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), polish=False)
    >>> plot_learning(plan).get_xlabel()
    'Episode'
    """
    check_plan(plan)
    if (phase := next((phase for phase in plan.history if phase.curve), None)) is None:
        return style.say(ax, "This plan was made in one step, so it has no learning curve.", learning.TITLE)
    return draw(learning.learning_chart(plan, phase), ax)

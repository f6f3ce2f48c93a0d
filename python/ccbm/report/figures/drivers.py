"""The activities and risks that decide the date."""

from matplotlib.axes import Axes

from ccbm.analysis.sensitivity import Analysis
from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.report.charts import chart
from ccbm.report.charts.analysis import quick_analysis
from ccbm.report.figures import style
from ccbm.text.drivers import drivers_of
from ccbm.text.wording import Wording
from ccbm.text.words import confidence, figure

_TITLE = "What moves the date"
_ROW = 0.25  # inches
_MOST_DRIVERS = 12
_COLOURS = {"activity": chart.CRITICAL, "risk": chart.BUFFER}


def plot_drivers(plan: Plan, ax: Axes | None = None, *, analysis: Analysis | None = None) -> Axes:
    """Draw what the date would gain if an activity, a risk or a common cause went as planned.

    Parameters
    ----------
    analysis
        The result of `ccbm.analyse(plan)`, if it is at hand.

    Examples
    --------
    >>> import ccbm
    >>> plan = ccbm.solve(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]), method="rule")
    >>> [text.get_text() for text in plot_drivers(plan).get_yticklabels()]
    ['dig']
    """
    check_plan(plan)
    analysis, wording = analysis or quick_analysis(plan), Wording(plan.project)
    if not (drivers := drivers_of(analysis, wording)):
        return style.say(ax, "No single activity or risk moves the date.", _TITLE)
    with style.canvas(ax) as ax:
        style.title(ax, _TITLE)
        width, height = style.inches(ax)
        rows = max(int((height - 0.9) / _ROW), 2)
        drivers = drivers[: min(rows, _MOST_DRIVERS)]
        colours = [_COLOURS.get(driver.kind, chart.ORDINARY) for driver in drivers]
        bars = ax.barh(range(len(drivers)), [driver.gain for driver in drivers], 0.66, color=colours)
        texts = [figure(d.gain) + ("" if d.kind == "activity" else f" ({d.kind})") for d in drivers]
        for text in ax.bar_label(bars, texts, padding=4, fontsize=8):
            text.set_in_layout(False)
        ax.set(xlim=(0, 1.35 * drivers[0].gain), ylim=(max(len(drivers), rows * 0.6) - 0.4, -0.6), xticks=[])
        ax.set_xlabel(f"{wording.unit.title()}s sooner at {confidence(analysis.beta)}, if it went as planned")
        names = [style.label(driver.name, int(min(width * 6.4, 48))) for driver in drivers]
        style.name_rows(ax, range(len(drivers)), names)
        ax.spines["bottom"].set_visible(False)
    return ax

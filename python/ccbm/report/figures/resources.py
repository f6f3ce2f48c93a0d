"""The use of each resource over the baseline, one below another."""

from matplotlib.axes import Axes

from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.report.charts.baseline import bars_of, usages_of
from ccbm.report.charts.chart import MUTED
from ccbm.report.charts.resources import usage_chart
from ccbm.report.figures import style
from ccbm.report.figures.chart import draw_series, mark_across

_MOST_LANES = 16
_LANE = 0.6  # inches
_TIGHTEST_LANE = 0.36
_AROUND = 1.6
_FILL = 0.78  # of a lane


def resources_size(plan: Plan) -> tuple[float, float]:
    """The inches that give each resource a lane."""
    lanes = min(sum(resource.renewable for resource in plan.project.resources), _MOST_LANES)
    return 8.5, _AROUND + _LANE * max(lanes, 3)


def plot_resources(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw how much of each renewable resource the baseline uses, against its capacity.

    Overloaded resources come first, then the busiest. At most 16 are drawn.

    Examples
    --------
    >>> import ccbm
    >>> dig = ccbm.Activity("dig", [ccbm.Mode((2, 4, 9), {"Crew": 2})])
    >>> plan = ccbm.solve(ccbm.Project([dig], resources={"Crew": 3}), method="rule")
    >>> plot_resources(plan).get_yticklabels()[0].get_text().splitlines()
    ['Crew', 'peak 2 of 3, 67% busy']
    """
    check_plan(plan)
    title = "Resource use in the baseline"
    if not (usages := usages_of(plan, bars_of(plan))):
        return style.say(ax, "No work that is left needs a resource.", title)
    with style.canvas(ax, resources_size(plan)) as ax:
        width, height = style.inches(ax)
        shown = usages[: max(min(int((height - _AROUND) / _TIGHTEST_LANE), _MOST_LANES), 1)]
        names, drawn = [], {}
        for lane, usage in enumerate(shown):
            chart = usage_chart(plan, usage)
            for series in chart.series:
                points = [(time, _FILL * units / usage.top - lane) for time, units in series.points]
                drawn[series.label] = draw_series(ax, series._replace(points=points))
            ax.axhline(-lane, color=MUTED, linewidth=0.6)
            names.append(f"{style.label(usage.resource.name, int(width * 3.2))}\n{chart.title}")
        ax.set_ylim(1 - len(shown), _FILL + 0.08)
        style.name_rows(ax, [_FILL / 2 - lane for lane in range(len(shown))], names)
        mark_across(ax, chart.across, width * 0.72)
        style.title(ax, title if shown == usages else f"{title} ({len(shown)} busiest of {len(usages):,})")
        style.legend(ax, list(drawn.values()))
    return ax

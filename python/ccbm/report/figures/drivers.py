"""The activities and risks that decide the date."""

from typing import NamedTuple

from matplotlib.axes import Axes

from ccbm.analysis.sensitivity import Analysis
from ccbm.model import Plan
from ccbm.model.plan import check_plan
from ccbm.model.wording import confidence
from ccbm.report.content.drivers import quick_analysis
from ccbm.report.content.words import Words
from ccbm.report.figures import style
from ccbm.report.figures.marks import inches

_ROW = 0.25  # inches
_MOST_ACTIVITIES = 12
_MOST_RISKS = 5


class _Row(NamedTuple):
    name: str
    size: float
    text: str


def plot_drivers(plan: Plan, ax: Axes | None = None, *, analysis: Analysis | None = None) -> Axes:
    """Draw the activities that are most correlated with the end, and the risks that add most to the date.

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
    analysis, words = analysis or quick_analysis(plan), Words(plan.project)
    names = words.names()
    activities = [
        _Row(names[a.id], a.correlation, f"{a.correlation:.2f}  ({a.criticality:.0%})")
        for a in analysis.drivers[:_MOST_ACTIVITIES]
    ]
    risks = [
        _Row(risk.name, risk.effect, f"+{words.span(risk.effect, 1, working=False)}")
        for risk in analysis.risks[:_MOST_RISKS]
        if risk.effect >= 0.05
    ]
    with style.canvas(ax) as ax:
        style.title(ax, "What drives the date")
        if not activities and not risks:
            style.say(ax, "No single activity or risk moves the date.")
            return ax
        width, height = inches(ax)
        rows = max(int((height - 0.5) / _ROW) - 1 - bool(risks), 2)
        risks = risks[: max(rows // 3, 1)]
        wide = width > 6
        groups = [
            (
                "Correlation with the end (and how often it is critical)"
                if wide
                else "Correlation (how often critical)",
                activities[: rows - len(risks)],
                style.CRITICAL,
            ),
            (f"Risks: time added at {confidence(analysis.beta)}", risks, style.BUFFER),
        ]
        at, labels = 0.0, {}
        for heading, group, colour in (group for group in groups if group[1]):
            ax.text(0, at, heading, va="center", color=style.MUTED, fontsize=8.5).set_in_layout(False)
            for row in group:
                at += 1
                length = row.size / group[0].size
                ax.barh(at, length, 0.66, color=colour)
                text = ax.annotate(
                    row.text,
                    (length, at),
                    (4, 0),
                    textcoords="offset points",
                    va="center_baseline",
                    fontsize=8,
                )
                text.set_in_layout(False)
                labels[at] = style.label(row.name, int(min(width * 6.4, 48)))
            at += 1.3
        ax.set(xlim=(0, 1.25 if wide else 1.65), ylim=(max(at - 0.7, rows * 0.6), -0.5), xticks=[])
        ax.set_yticks(list(labels), list(labels.values()), fontsize=8.5)
        ax.tick_params(axis="y", length=0)
        ax.spines[["left", "bottom"]].set_visible(False)
    return ax

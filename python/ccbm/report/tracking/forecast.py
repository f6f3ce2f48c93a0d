"""How the forecast has moved."""

from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ccbm.model import Plan
from ccbm.report.charts.progress import forecasts_of
from ccbm.report.figures import marks, style
from ccbm.text.wording import Wording
from ccbm.text.words import confidence
from ccbm.tracking import History


def plot_forecast(plan: Plan, history: History, ax: Axes | None = None) -> Axes:
    """The date that could be promised and the projected finish, from the first plan to the last update.

    Examples
    --------
    >>> import ccbm
    >>> from matplotlib.figure import Figure
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> status = ccbm.track(plan, [("A", 0)], as_of=2)
    >>> plot_forecast(plan, status.history, Figure().add_subplot()).get_ylabel()
    'Finish (day)'
    """
    promise, updates, project = history.promise, history.updates, plan.project
    times, deliveries, finishes = forecasts_of(history)
    with style.canvas(ax) as ax:
        handles: list[Line2D] = [
            *ax.plot(
                times, deliveries, "o-", color=style.CRITICAL, ms=4, label=f"At {confidence(promise.beta)}"
            ),
            *ax.plot(times, finishes, "s-", color=style.ORDINARY, ms=4, label="On likely durations"),
            ax.axhline(promise.delivery, color=style.PROMISE, linestyle="--", zorder=1, label="Promise"),
        ]
        replans = [b.as_of for a, b in pairwise(updates) if b.revision > a.revision]
        lines = [
            ax.axvline(t, color=style.INK, linestyle=":", linewidth=1, label="Replanned") for t in replans
        ]
        ax.margins(0.06, 0.15)
        ax.grid(axis="y")
        across, wording = ax.get_xlim(), Wording(project)
        marks.time_axis(ax, plan, max(across[0], 0), across[1], finish=True, room=marks.inches(ax)[0] - 1)
        ax.set(ylabel="Finish", xlim=across)
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        if project.start:
            ax.yaxis.set_major_formatter(lambda time, _: wording.end(float(time)) if time >= 0 else "")
        else:
            ax.set(xlabel=f"Status date ({project.unit})", ylabel=f"Finish ({project.unit})")
        style.title(ax, "The forecast at each status date")
        style.legend(ax, handles + lines[:1], most=2 if lines else 3)
    return ax

"""The figures of a tracked project."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ccbm.files import PathLike
from ccbm.model import Plan
from ccbm.report.charts.progress import fever_chart, forecast_chart, projects_chart
from ccbm.report.figures import style
from ccbm.report.figures.chart import draw
from ccbm.tracking import History

_WIDTH, _HEIGHT = 5, 4.2  # of each chart, in inches


def plot_fever(plan: Plan, history: History, ax: Axes | None = None) -> Axes:
    """The buffer used against the chain done, at each update, labelled with its chance of being on time.

    The zones are where this plan's simulated chance is high, middling and low. A plan that has no
    project buffer shows the delay in place of a share.

    Examples
    --------
    >>> import ccbm
    >>> from matplotlib.figure import Figure
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> status = ccbm.track(plan, [("A", 0)], as_of=2)
    >>> plot_fever(plan, status.history, Figure().add_subplot()).get_xlabel()
    'Critical chain done'
    """
    return draw(fever_chart(plan, history), ax)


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
    return draw(forecast_chart(plan, history), ax)


def plot_projects(history: History, ax: Axes | None = None) -> Axes:
    """The buffer used against the chain done, with one point for each project, at the last update.

    Each project has zones of its own, so a point carries its colour. On the diagonal, a project uses its
    buffer as fast as it does its work.

    Examples
    --------
    >>> import ccbm
    >>> from matplotlib.figure import Figure
    >>> work = [ccbm.Activity(id, [ccbm.Mode((2, 4, 9))], project=id) for id in "AB"]
    >>> status = ccbm.track(ccbm.train(ccbm.Project(work)), [("A", 0, 2)], as_of=3)
    >>> [text.get_text() for text in plot_projects(status.history, Figure().add_subplot()).texts]
    ['B', 'A']
    """
    return draw(projects_chart(history), ax)


def write_charts(plan: Plan, history: History, path: PathLike, *, force: bool = False) -> None:
    """Write the fever chart beside the forecast's history, as PNG, SVG or PDF by the suffix.

    A portfolio gets the chart of its projects too. `force` is as in `ccbm.export`.
    """
    charts = [fever_chart(plan, history), forecast_chart(plan, history)]
    if (projects := projects_chart(history)).remarks:
        charts.insert(0, projects)

    def draw_all(figure: Figure) -> None:
        for chart, ax in zip(charts, figure.subplots(1, len(charts)), strict=True):
            draw(chart, ax)

    style.write(path, draw_all, (len(charts) * _WIDTH, _HEIGHT), force)

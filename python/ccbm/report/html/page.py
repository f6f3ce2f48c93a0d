"""Putting the report together.

Its charts are HTML and plain SVG, not pictures, so that their text keeps its size on a phone.
"""

from __future__ import annotations

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from ccbm.files import PathLike, check_writable, write_atomically
from ccbm.model import Moment, Plan
from ccbm.model.plan import check_plan
from ccbm.model.wording import confidence, counted
from ccbm.report.content import words
from ccbm.report.content.baseline import bars_of, spending_of
from ccbm.report.content.drivers import quick_analysis
from ccbm.report.html import answer, assumptions, charts, tables

if TYPE_CHECKING:
    from jinja2 import Environment

    from ccbm.analysis.comparison import Comparison
    from ccbm.tracking import History

# The browser itself then refuses any request, whatever a name may hold.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def write_report(
    plan: Plan,
    path: PathLike,
    *,
    deadline: Moment | None = None,
    history: History | None = None,
    as_is: Comparison | None = None,
) -> None:
    """Write a plan's report as one HTML file, which works offline.

    Parameters
    ----------
    deadline
        A time or a date. The report gives the chance of meeting it.
    history
        The plan's tracking updates. The report then opens with the latest forecast and the fever chart.
    as_is
        The result of `compare(plan, "as-is")`, if you have it already.

    Examples
    --------
    >>> import ccbm, tempfile
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(plan, f"{folder}/report.html", deadline=7)
    """
    check_plan(plan)
    check_writable(path)
    write_atomically(path, _page(plan, deadline, history, as_is))


def _page(plan: Plan, deadline: Moment | None, history: History | None, as_is: Comparison | None) -> str:
    opening = answer.answer_of(plan, deadline, as_is)
    bars, analysis = bars_of(plan), quick_analysis(plan)
    headline, tracking = opening.headline, ""
    if history is not None and history.updates:
        from ccbm.report.tracking import section

        headline, tracking = answer.latest_headline(plan, history), section(plan, history)
    return (
        _environment()
        .get_template("report.html.j2")
        .render(
            plan=plan,
            words=words.Words(plan.project),
            policy=_POLICY,
            promised=words.promise(plan),
            baseline_end=words.baseline_end(plan),
            headline=headline,
            answer=opening,
            tracking=tracking,
            curve=charts.curve_of(plan, deadline),
            slider=charts.slider_of(plan, deadline),
            analysis=analysis,
            modes=tables.mode_rows(plan, bars),
            handoffs=tables.handoff_rows(plan, bars),
            priorities=tables.priority_rows(plan, bars),
            drivers=tables.driver_rows(plan, analysis),
            gantt=charts.gantt_of(plan),
            rows=tables.schedule_rows(plan, bars, analysis),
            lanes=charts.lanes_of(plan, bars),
            spending=spending_of(plan, bars),
            assumptions=assumptions.assumptions_of(plan),
            facts=assumptions.facts_of(plan, analysis),
        )
    )


@cache
def _environment() -> Environment:
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    folder = files("ccbm.report.html") / "templates"
    environment = Environment(
        loader=FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for word in (words.number, words.mode_name, confidence, counted):
        environment.filters[word.__name__] = word
    environment.filters["share"] = lambda share: f"{share:.0%}"
    environment.filters["css"] = lambda percent: f"{round(percent, 2):g}%"
    return environment

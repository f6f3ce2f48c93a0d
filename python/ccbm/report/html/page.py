"""Putting the report together.

Its charts are HTML and plain SVG, not pictures, so that their text keeps its size on a phone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from ccbm.files import PathLike, check_writable, replacing, write_atomically
from ccbm.model import Moment, Plan
from ccbm.model.moments import MomentLike, checked_moment
from ccbm.model.plan import check_plan
from ccbm.model.wording import amount, confidence, counted
from ccbm.report.content import words
from ccbm.report.content.baseline import Bar, bars_of, spending_of, status_time
from ccbm.report.content.drivers import drivers_of, quick_analysis
from ccbm.report.html import answer, assumptions, charts, tables, targets
from ccbm.report.html.gantt import gantt_of
from ccbm.report.html.money import money_of
from ccbm.report.html.people import people_of

if TYPE_CHECKING:
    from jinja2 import Environment

    from ccbm.analysis.comparison import Comparison
    from ccbm.tracking import History, Status

_MOST_DRIVERS = 10
# The browser itself then refuses any request, whatever a name may hold.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def write_report(
    plan: Plan,
    path: PathLike,
    *,
    deadline: MomentLike | None = None,
    history: History | None = None,
    as_is: Comparison | None = None,
    warnings: Sequence[str] = (),
    force: bool = False,
) -> None:
    """Write a plan's report as one HTML file, which works offline.

    Parameters
    ----------
    deadline
        A time or a date. The report gives the chance of meeting it.
    history
        The plan's tracking updates. The report then describes the project as it now is.
    as_is
        The result of `compare(plan, "as-is")`, if you have it already.
    warnings
        More for the reader to know, such as the `warnings` of the last `Status`.
    force
        As in `ccbm.export`.

    Examples
    --------
    >>> import ccbm, tempfile
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("dig", [ccbm.Mode((2, 4, 9))])]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(plan, f"{folder}/report.html", deadline=7)
    """
    check_plan(plan)
    deadline = None if deadline is None else checked_moment("the deadline", deadline)
    with replacing(force):
        check_writable(path)
        write_atomically(path, _page(plan, deadline, _status(plan, history), as_is, warnings))


def tracking_section(plan: Plan, history: History) -> str:
    """Where the project stands, the two charts and every update, as HTML. Empty without updates."""
    if (status := _status(plan, history)) is None:
        return ""
    context = _tracking(plan, status, bars_of(status.forecast or plan))
    return _environment().get_template("tracking.html.j2").render(words=words.Words(plan.project), **context)


def _status(plan: Plan, history: History | None) -> Status | None:
    if history is None or not history.updates:
        return None
    from ccbm.tracking import track

    return track(plan, history=history)


def _tracking(plan: Plan, status: Status | None, bars: list[Bar]) -> dict[str, Any]:
    if status is None:
        return {"tracking": None}
    from ccbm.report.html.tracking import tracking_of

    return {"tracking": tracking_of(plan, status), "bar_of": {bar.activity.id: bar for bar in bars}}


def _page(
    made: Plan,
    deadline: Moment | None,
    status: Status | None,
    as_is: Comparison | None,
    warnings: Sequence[str],
) -> str:
    """Once work is tracked, the page is that of the plan's decisions on the project as it now is."""
    plan = (status and status.forecast) or made
    bars, analysis = bars_of(plan), quick_analysis(plan)
    opening = answer.tracked_answer(status, deadline) if status else answer.answer_of(plan, deadline, as_is)
    return (
        _environment()
        .get_template("report.html.j2")
        .render(
            plan=plan,
            words=words.Words(plan.project),
            policy=_POLICY,
            promised=words.promise(plan),
            baseline_end=words.baseline_end(plan),
            now=status_time(plan),
            answer=replace(
                opening, cards=[*targets.due_cards(plan), *targets.project_cards(plan), *opening.cards]
            ),
            targets=targets.targets_of(plan),
            notices=list(dict.fromkeys((*opening.notices, *warnings))),
            curve=charts.curve_of(plan, deadline),
            slider=charts.slider_of(plan, deadline),
            analysis=analysis,
            upcoming=[] if status else tables.next_rows(plan, bars),
            waits=tables.wait_rows(plan, bars, analysis),
            modes=tables.mode_rows(plan, bars),
            handoffs=tables.handoff_rows(plan, bars),
            priorities=tables.priority_rows(plan, bars),
            drivers=drivers_of(plan, analysis)[:_MOST_DRIVERS],
            gantt=gantt_of(plan, bars, analysis),
            lanes=charts.lanes_of(plan, bars),
            people=people_of(plan),
            money=money_of(plan, deadline),
            spending=spending_of(plan, bars),
            assumptions=assumptions.assumptions_of(plan),
            facts=assumptions.facts_of(made, analysis),
            **_tracking(made, status, bars),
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
    for word in (words.number, words.figure, words.mode_name, amount, confidence, counted):
        environment.filters[word.__name__] = word
    environment.filters["share"] = lambda share: f"{share:.0%}"
    environment.filters["css"] = lambda percent: f"{round(percent, 2):g}%"
    return environment

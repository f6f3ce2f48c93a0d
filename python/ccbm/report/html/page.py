"""Putting the report together.

Its charts are HTML and plain SVG, not pictures, so that their text keeps its size on a phone.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from ccbm.analysis.gains import costly_waits
from ccbm.files import PathLike, check_writable, replacing, write_atomically
from ccbm.methods.validation import with_target_scenarios
from ccbm.model import Moment, Plan
from ccbm.model.moments import MomentLike, checked_moment
from ccbm.model.plan import check_plan, later_starts
from ccbm.model.rotas import Rota, is_a_team, rotas_of
from ccbm.report.charts.analysis import quick_analysis
from ccbm.report.charts.baseline import bars_of, spending_of, status_time
from ccbm.report.html import charts
from ccbm.report.html.gantt import gantt_of
from ccbm.report.html.money import money_of
from ccbm.report.html.opening import opening_of, tracked_opening
from ccbm.report.html.risks import risks_of
from ccbm.text import Finding, decisions, worded, words
from ccbm.text.assumptions import assumptions, conventions, method_facts
from ccbm.text.drivers import drivers_of, waits_table
from ccbm.text.page import parts
from ccbm.text.targets import targets_table
from ccbm.text.wording import Wording

if TYPE_CHECKING:
    from jinja2 import Environment

    from ccbm.analysis.comparison import Comparison
    from ccbm.tracking import History, Status

_MOST_DRIVERS = 10
_MOST_NEXT = 8
_MOST_WAITS = 5
_MOST_ROTA_ROWS = 1_500
# The browser itself then refuses any request, whatever a name may hold.
POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def write_report(
    plan: Plan,
    path: PathLike,
    *,
    deadline: MomentLike | None = None,
    history: History | None = None,
    as_is: Comparison | None = None,
    warnings: Sequence[str] = (),
    targets: Sequence[str] | None = None,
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
    targets
        The ids of the targets whose drivers are shown. By default, the three most urgent.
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
        write_atomically(path, _page(plan, deadline, _status(plan, history), as_is, warnings, targets))


def tracking_section(plan: Plan, history: History) -> str:
    """Where the project stands, the two charts and every update, as HTML. Empty without updates."""
    if (status := _status(plan, history)) is None:
        return ""
    template = environment().get_template("tracking.html.j2")
    return template.render(wording=Wording(plan.project), tracking=_tracking(plan, status))


def _status(plan: Plan, history: History | None) -> Status | None:
    if history is None or not history.updates:
        return None
    from ccbm.tracking import track

    return track(plan, history=history)


def _tracking(plan: Plan, status: Status) -> dict[str, Any]:
    from ccbm.report.html.tracking import tracking_of

    return tracking_of(plan, status)


def _page(
    made: Plan,
    deadline: Moment | None,
    status: Status | None,
    as_is: Comparison | None,
    warnings: Sequence[str],
    targets: Sequence[str] | None,
) -> str:
    """Once work is tracked, the page is that of the plan's decisions on the project as it now is."""
    plan = with_target_scenarios((status and status.forecast) or made)
    wording, bars, analysis = Wording(plan.project), bars_of(plan), quick_analysis(plan)
    opening = (
        tracked_opening(status, wording, deadline) if status else opening_of(plan, wording, deadline, as_is)
    )
    remarks = [*warnings, *(status.warnings if status else ())]
    notes = [remark for remark in remarks if isinstance(remark, Finding) and remark.severity == "note"]
    notices = _worded([*opening.notices, *(remark for remark in remarks if remark not in notes)])
    rests_on = _worded([*assumptions(plan, "report"), *notes, *conventions(plan, wording)])
    waits = costly_waits(plan, [activity.criticality for activity in analysis.activities], analysis.beta)
    template = environment().get_template("report.html.j2")
    return template.render(
        plan=plan,
        wording=wording,
        policy=POLICY,
        now=status_time(plan),
        opening=opening,
        notices=notices,
        tracking=status and _tracking(made, status),
        targets=targets_table(plan, wording),
        curve=charts.curve_of(plan, deadline, analysis.unmitigated),
        slider=charts.slider_of(plan, deadline, analysis.unmitigated),
        analysis=analysis,
        risks=risks_of(plan, analysis, wording, targets),
        upcoming=decisions.next_table(plan, wording, later_starts(plan)).first(_MOST_NEXT),
        waits=waits_table(waits[:_MOST_WAITS], wording),
        modes=decisions.modes_table(plan, wording),
        handoffs=decisions.handoffs_table(plan, wording, plan.handoffs),
        priorities=decisions.priorities_table(plan, wording),
        drivers=drivers_of(analysis, wording)[:_MOST_DRIVERS],
        gantt=gantt_of(plan, bars, analysis),
        lanes=charts.lanes_of(plan, bars),
        people=_people(plan),
        money=money_of(plan, wording, deadline),
        spending=spending_of(plan, bars),
        assumptions=[note for note in rests_on if note not in notices],
        facts=method_facts(made, wording),
    )


def _worded(messages: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(worded(message, "report") for message in messages))


def _people(plan: Plan) -> dict[str, Any] | None:
    """The rotas that there is room for, whether they are few enough to be open, and how many are left out."""
    rotas, shown, rows = rotas_of(plan), list[Rota](), 0
    for rota in rotas:
        if rows + len(rota.stretches) <= _MOST_ROTA_ROWS:
            rows += len(rota.stretches)
            shown.append(rota)
    are_open = is_a_team(plan.project) and rows <= 100
    return {"rotas": shown, "are_open": are_open, "left_out": len(rotas) - len(shown)} if shown else None


@cache
def environment() -> Environment:
    """The templates, in which whatever is filled in stays text."""
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    folder = files("ccbm.report.html") / "templates"
    environment = Environment(
        loader=FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    numbers = (words.number, words.figure, words.amount, words.confidence, words.counted)
    for function in (*numbers, words.capitalised, parts, decisions.rota_title, decisions.days_text):
        environment.filters[function.__name__] = function
    environment.filters["share"] = lambda share: f"{share:.0%}"
    environment.filters["css"] = lambda percent: f"{round(percent, 2):g}%"
    return environment

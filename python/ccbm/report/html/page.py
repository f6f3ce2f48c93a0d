"""Putting the report together.

Its charts are HTML and plain SVG, not pictures, so that their text keeps its size on a phone.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ccbm.analysis.comparison import Comparison
from ccbm.analysis.gains import costly_waits
from ccbm.analysis.sensitivity import Analysis
from ccbm.files import PathLike, check_writable, replacing, write_atomically
from ccbm.methods.targets import with_target_scenarios
from ccbm.methods.validation import as_started
from ccbm.model import Moment, Plan
from ccbm.model.moments import MomentLike
from ccbm.model.rotas import Rota, is_a_team, rotas_of
from ccbm.report.arguments import checked_deadline
from ccbm.report.charts.analysis import quick_analysis
from ccbm.report.charts.baseline import bars_of, spending_of, status_time, usages_of
from ccbm.report.charts.ends import finish_chart
from ccbm.report.charts.progress import fever_chart, forecast_chart, projects_chart
from ccbm.report.charts.resources import usage_chart
from ccbm.report.html.gantt import gantt_of
from ccbm.report.html.money import money_of
from ccbm.report.html.opening import opening_of, tracked_opening
from ccbm.report.html.slider import slider_of
from ccbm.report.html.templating import rendered
from ccbm.text import Finding, decisions, risks, worded
from ccbm.text import status as status_text
from ccbm.text.assumptions import assumptions, conventions, method_facts
from ccbm.text.drivers import Driver, drivers_of, waits_table
from ccbm.text.targets import by_urgency, target_name, targets_table
from ccbm.text.wording import Wording
from ccbm.tracking import History, Status, track

_MOST_DRIVERS = 10
_MOST_NEXT = 8
_MOST_WAITS = 5
_MOST_WATCHED = 40
_MOST_ROTA_ROWS = 1_500
_MOST_LANES = 200
_MOST_TARGETS = 3  # Each takes an analysis of its own.
_MOST_DRIVERS_OF_TARGET = 5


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
    deadline = checked_deadline(plan, deadline)
    with replacing(force):
        check_writable(path)
        status = track(plan, history=history) if history and history.updates else None
        write_atomically(path, report_page(plan, status, deadline, as_is, warnings, targets))


def report_page(
    made: Plan,
    status: Status | None,
    deadline: Moment | None = None,
    as_is: Comparison | None = None,
    warnings: Sequence[str] = (),
    targets: Sequence[str] | None = None,
) -> str:
    """The report as HTML. With a status, it is of the plan's decisions on the project as it now is."""
    plan = with_target_scenarios(status.forecast if status else made)
    wording, analysis = Wording(plan.project), quick_analysis(plan)
    with ThreadPoolExecutor(1) as pool:  # Python draws while the core simulates the comparisons.
        drawing = pool.submit(_drawn, plan, wording, analysis, deadline, status is not None)
        if status:
            opening = tracked_opening(status, wording, deadline)
        else:
            opening = opening_of(plan, wording, deadline, as_is)
        waits = costly_waits(plan, [activity.criticality for activity in analysis.activities], analysis.beta)
    remarks = [*warnings, *(status.warnings if status else ())]
    notes = [remark for remark in remarks if isinstance(remark, Finding) and remark.severity == "note"]
    notices = _worded([*opening.notices, *(remark for remark in remarks if remark not in notes)])
    rests_on = _worded([*assumptions(plan, "report"), *notes, *conventions(plan, wording)])
    return rendered(
        "report.html.j2",
        plan=plan,
        wording=wording,
        opening=opening,
        notices=notices,
        tracking=status and _tracking(made, status, wording),
        targets=targets_table(plan, wording),
        register=risks.register_table(analysis, wording),
        mitigation=analysis.unmitigated and risks.mitigation_table(plan, analysis.unmitigated, wording),
        target_drivers=_target_drivers(plan, wording, targets),
        beta=analysis.beta,
        waits=waits_table(waits[:_MOST_WAITS], wording),
        drivers=drivers_of(analysis, wording)[:_MOST_DRIVERS],
        money=money_of(plan, wording, deadline),
        assumptions=[note for note in rests_on if note not in notices],
        facts=method_facts(made, wording),
        **drawing.result(),
    )


def _drawn(
    plan: Plan, wording: Wording, analysis: Analysis, deadline: Moment | None, is_tracked: bool
) -> dict[str, Any]:
    """The charts, the long tables and the longest sections, none of which needs a simulation."""
    bars, finish = bars_of(plan), finish_chart(plan, deadline, analysis.unmitigated)
    usages, spending = usages_of(plan, bars), spending_of(plan, bars)
    lanes = {usage.resource.name: usage_chart(plan, usage) for usage in usages[:_MOST_LANES]}
    gantt, now = gantt_of(plan, bars, analysis), status_time(plan)
    sections = {
        "schedule": rendered(
            "schedule.html.j2", gantt=gantt, plan=plan, wording=wording, now=now, tracking=is_tracked
        )
    }
    if lanes or spending:
        left_out = len(usages) - len(lanes)
        sections["resources"] = rendered(
            "resources.html.j2", lanes=lanes, lanes_left_out=left_out, spending=spending
        )
    return {
        "drawn": sections,
        "lanes": lanes,
        "finish": finish,
        "slider": slider_of(plan, finish.across),
        "upcoming": decisions.next_table(as_started(plan), wording).first(_MOST_NEXT),
        "modes": decisions.modes_table(plan, wording),
        "handoffs": decisions.handoffs_table(plan, wording, plan.handoffs),
        "priorities": decisions.priorities_table(plan, wording),
        "people": _people(plan),
    }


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


def _target_drivers(
    plan: Plan, wording: Wording, ids: Sequence[str] | None
) -> list[tuple[str, list[Driver]]]:
    """Some targets' names and drivers. By default they are the most urgent that are not the end."""
    if ids is None:
        urgent = (t for t in by_urgency(plan) if not t.finished and t.buffer and t.delivery != plan.delivery)
        # A project and its last milestone are one date, which needs its drivers once.
        distinct: dict[tuple[float, float], str] = {}
        for target in urgent:
            distinct.setdefault((target.baseline, target.delivery), target.id)
        ids = [] if plan.status == "interrupted" else list(distinct.values())[:_MOST_TARGETS]
    drivers = {id: drivers_of(quick_analysis(plan, id), wording)[:_MOST_DRIVERS_OF_TARGET] for id in ids}
    return [(target_name(plan.target(id), wording), rows) for id, rows in drivers.items()]


def _tracking(plan: Plan, status: Status, wording: Wording) -> dict[str, Any]:
    """What to do now, what has changed, and the charts."""
    history = status.history
    news, earlier = status_text.changes_items(status, wording)
    return {
        "as_of": wording.moment(status.update.status_date),
        "fever": fever_chart(plan, history),
        "projects": projects_chart(history),
        "forecast": forecast_chart(plan, history),
        "news": news,
        "earlier": earlier,
        "next": [table for table in status_text.next_tables(status, wording) if table.rows],
        "targets": status_text.targets_table(status, wording),
        "watch": status_text.watch_table(status, wording).first(_MOST_WATCHED),
        "new_work": status_text.new_work_table(status, wording),
        "out_of_order": status_text.out_of_order_items(status, wording),
        "updates": status_text.updates_table(status, wording),
    }

"""The way in: `track`."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from ccbm.analysis.tracking import advice
from ccbm.analysis.tracking.deviations import limits_broken, out_of_order
from ccbm.analysis.tracking.forecast import Situation, situation_of, update_of
from ccbm.analysis.tracking.history import History, Update
from ccbm.analysis.tracking.lineage import lineage_of
from ccbm.analysis.tracking.replan import Kept, replanned
from ccbm.analysis.tracking.status import Status
from ccbm.analysis.tracking.store import history_of, history_path, record_update
from ccbm.engine import Goal, ProgressCallback, Run
from ccbm.errors import InputError
from ccbm.files import PathLike, check_writable
from ccbm.formats import load_plan
from ccbm.formats.progress.read import read_moment, read_progress
from ccbm.formats.progress.report import Entry, ProgressReport, shown
from ccbm.methods.search import check_effort
from ccbm.methods.validation import fresh_scenarios, planned_activities
from ccbm.model import Moment, Plan
from ccbm.model.wording import abridged

_ADVICE_SCENARIOS = 4_096


def track(
    plan: Plan | PathLike,
    progress: Any = None,
    as_of: Moment | str | None = None,
    *,
    replan: bool = False,
    history: History | None = None,
    record: bool = True,
    time_limit: float | None = None,
    effort: float = 1,
    seed: int | None = None,
    threads: int | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    project: str | None = None,
    on_progress: ProgressCallback | None = None,
) -> Status:
    """Forecast a running project: its chance of keeping the promise, and what to do next.

    Parameters
    ----------
    plan
        A plan, or its file. A file has its history beside it, to which this update is added.
    progress
        All that has happened so far: a table (a file or a frame) with the columns `id`, `actual_start`,
        `actual_finish` and perhaps `remaining` or `percent_complete`; an updated MS Project or P6 file;
        or rows, each a mapping with those keys or (id, actual_start, actual_finish, remaining).
        Without it, the last update is used again and nothing is recorded.
    as_of
        The status date: a time from day 0, or a date, which counts as worked. A schedule file has its own.
    replan
        Also optimise what has not started. The outcome is `Status.replan`; no plan file is changed.
    history
        For a plan that is not a file: the `history` of its last status.
    record
        False leaves the history file as it is.
    time_limit, effort
        Seconds for replanning, or a factor on its fixed work.
    seed, threads
        By default the plan's seed, and every core.
    columns, sheet, encoding, date_order, project
        How to read `progress`, as in `read`.
    on_progress
        Called now and then with the name of a phase and the share of it that is done.

    Returns
    -------
    Status

    Raises
    ------
    InputError
        With every fault of the progress. The plan and its history are then untouched.

    Examples
    --------
    >>> from ccbm import Activity, Mode, Project, train
    >>> dig, pour = Activity("dig", [Mode((2, 3, 6))]), Activity("pour", [Mode((1, 2, 4))])
    >>> plan = train(Project([dig, pour], [("dig", "pour")]))
    >>> status = track(plan, [("dig", 0, 6)], as_of=6)
    >>> plan.delivery, round(status.on_time_probability, 1), status.delivery, status.start_next
    (8, 0.6, 9, ('pour',))
    """
    file = None if isinstance(plan, Plan) else plan
    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    check_effort(effort)
    run = Run(plan.seed if seed is None else seed, threads, time_limit, on_progress)
    lineage = lineage_of(plan)
    past = lineage.history if file is None else history_of(plan, file, lineage.history)
    if history is not None:
        if file is not None or not isinstance(history, History) or history.promise != past.promise:
            raise InputError("history must be that of this plan; a plan file has its own, so give it none")
        past = history
    if progress is None:
        last = past.updates[-1] if past.updates else None
        report = (
            ProgressReport(last.progress, last.status_date)
            if last
            else ProgressReport((), plan.project.status_date or 0)
        )
    else:
        reading = {"columns": columns, "sheet": sheet, "encoding": encoding, "date_order": date_order}
        report = read_progress(progress, plan.project, plan.handoffs, which=project, **reading)
    if recording := record and file is not None and progress is not None:
        check_writable(history_path(file or ""))
    report, moment = _dated(plan, report, None if as_of is None else read_moment(as_of, date_order))
    situation = situation_of(plan, lineage.project, report, moment)
    kept = _kept(plan, situation, report, past, lineage.revision, run)
    status = _status(kept, _earlier_work(past, kept.update, situation), run)
    if replan:
        status = replace(status, replan=replanned(kept, run, effort))
    if recording and file is not None:
        record_update(plan, file, status.update)
    return status


def _dated(plan: Plan, report: ProgressReport, as_of: Moment | None) -> tuple[ProgressReport, Moment]:
    """The status date. What a file says remains counts from the file's own."""
    own = report.status_date
    if as_of is None:
        if own is None:
            fault = (
                "the status date is missing; give the date or the day up to which progress is known (--as-of)"
            )
            raise InputError([*report.faults, fault], report.file)
        return report, own
    if own is None or own == as_of or (isinstance(own, date) and not plan.project.timeline.has_dates):
        return report, as_of
    timeline = plan.project.timeline
    since = timeline.status_step(own)
    made = timeline.date(since, finish=True) or timeline.time(since)
    try:
        later = timeline.status_step(as_of) > since
    except (InputError, OverflowError, TypeError, ValueError):  # the status date's own check words these
        return report, as_of
    if not later:
        return report, as_of
    entries = tuple(
        replace(entry, resume=made) if entry.remaining is not None and entry.resume is None else entry
        for entry in report.entries
    )
    note = f"Progress is known up to {shown(own)}; nothing is taken to have started or finished since."
    return replace(report, entries=entries, notes=(*report.notes, note)), as_of


def _kept(
    plan: Plan, situation: Situation, report: ProgressReport, past: History, revision: int, run: Run
) -> Kept:
    engine, policy, index = situation.engine, situation.policy, plan.project.index
    if plan.beta == 1 and (reason := engine.why_no_worst_case(policy.priority)):
        raise InputError(reason)
    simulation = engine.simulate(
        policy, fresh_scenarios(engine, Goal(plan.beta, False, policy.priority)), run
    )
    projected = planned_activities(engine, policy)
    begun: dict[int, Entry] = {
        index[e.id]: e for e in report.entries if engine.project.activity(e.id).progress
    }
    finish = max(activity.finish for activity in projected)
    entries = tuple(begun[j] for j in sorted(begun))
    update = update_of(situation, past.promise, simulation, finish, revision, entries)
    return Kept(plan, situation, simulation, projected, update, past.including(update))


def _status(kept: Kept, notes: list[str], run: Run) -> Status:
    plan, situation = kept.plan, kept.situation
    engine, policy = situation.engine, situation.policy
    tallies = engine.analyse(policy, _ADVICE_SCENARIOS, (), run)
    activities = advice.tracked_activities(engine, policy, kept.activities, tallies)
    rounding = [note for note in engine.project.timeline.notes if note not in plan.project.timeline.notes]
    return Status(
        plan=plan,
        update=kept.update,
        history=kept.history,
        simulation=kept.simulation,
        activities=activities,
        feeding_buffers=advice.feeding_buffers(plan, kept.activities),
        start_next=advice.start_next(activities),
        watch=advice.watch(activities, tallies, situation.overdue),
        overdue=situation.overdue,
        out_of_order=out_of_order(plan, situation.reported),
        warnings=(*situation.notes, *notes, *limits_broken(plan, engine, policy), *rounding),
    )


def _earlier_work(past: History, update: Update, situation: Situation) -> list[str]:
    """A note on work that the last update had and this one lacks, as when a table has only news."""
    earlier = [other for other in past.updates if other.as_of < update.as_of]
    project = situation.reported
    lost = [
        entry.id
        for entry in (earlier[-1].progress if earlier else ())
        if entry.id in project.index and not project.activity(entry.id).progress
    ]
    if not lost:
        return []
    return [
        f"These had begun as of {shown(earlier[-1].status_date)} and now count as not started; "
        f"the progress must hold all that has happened: {abridged(lost)}."
    ]

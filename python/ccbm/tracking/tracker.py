"""The way in: `track`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ccbm.engine import ProgressCallback, Run
from ccbm.errors import InputError
from ccbm.files import PathLike, check_folder, history_path
from ccbm.formats import load_plan
from ccbm.formats.adjust import with_new_capacities
from ccbm.formats.arguments import read_moment, read_options
from ccbm.formats.options import ReadOptions
from ccbm.formats.progress.absences import read_absences
from ccbm.formats.progress.own_finish import later_finish
from ccbm.formats.schedule.left_behind import left_behind_notes
from ccbm.methods.carrying import carried_over, forecast
from ccbm.methods.search import check_effort
from ccbm.methods.staffing import StrandedError, stay_or_ask, staying_on
from ccbm.methods.targets import Targets
from ccbm.model import Moment, Plan, Project
from ccbm.model.actuals import ProgressReport, ask_unless_allowed
from ccbm.model.history import History, Update
from ccbm.model.plan import lineage_of
from ccbm.store.history import history_of, record_update
from ccbm.text import coded
from ccbm.tracking import advice
from ccbm.tracking.changes import Outlook, changes_between
from ccbm.tracking.forecast import update_of
from ccbm.tracking.replan import replanned
from ccbm.tracking.situation import Situation, in_steps_of, situation_of
from ccbm.tracking.status import Status

_READING = (
    *("columns", "sheet", "rows", "ignore", "encoding", "date_order"),
    *("project", "default_duration", "duration_unit", "capacities"),
)
_ADVICE_SCENARIOS = 4_096
_COSTING_WORK = 20_000_000  # scenarios x activities, for the cost of each kind of change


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
    rows: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    project: str | None = None,
    on_progress: ProgressCallback | None = None,
    away: Mapping[str, Any] | None = None,
    leaves: Mapping[str, Any] | None = None,
    ignore: str | Sequence[str] = (),
    default_duration: float | None = None,
    duration_unit: str | None = None,
    capacities: Mapping[str, float] | None = None,
    estimates: Any = None,
) -> Status:
    """Forecast a running project: its chance of keeping the promise, and what to do next.

    Parameters
    ----------
    plan
        A plan, or its file. A file has its history beside it, to which this update is added.
    progress
        What has happened so far: a table (a file or a frame) with `id` and any of `actual_start`,
        `actual_finish`, `remaining`, `percent_complete`, `status`, `expected_finish` and `owner`;
        the whole task table with those columns, or an updated schedule or project file, whose changes
        are taken in as well;
        or rows, each a mapping with those keys or (id, actual_start, actual_finish, remaining).
        A portfolio of several files takes a list of their updates too.
        Without it, the last update is used again and nothing is recorded.
    as_of
        The status date: a time from day 0, or a date, which counts as worked. A schedule file has its own.
    replan
        Also plan the rest again, which may pause work. That gives `Status.replan`, and changes no plan file.
    history
        For a plan that is not a file: the `history` of its last status.
    record
        False leaves the history file as it is.
    time_limit, effort
        Seconds for replanning, or a factor on its fixed work.
    seed, threads
        By default the plan's seed, and every core.
    columns, sheet, rows, ignore, encoding, date_order, project, default_duration, duration_unit
        How to read `progress`, as in `read`.
    capacities
        New units by resource name. They are recorded with `progress`, and hold for later updates too.
    on_progress
        Called now and then with the name of a phase and the share of it that is done.
    away, leaves
        News of people, by name: the first and last day of an absence, as in "2027-03-10..2027-03-19", and
        someone's last day. It is recorded with `progress`, and holds for later updates too.
    estimates
        This month's table of estimates. Its ranges apply to the work that is left, and its sheet of risks
        replaces the register. It is recorded and holds in the same way.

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
    reading = {name: value for name, value in locals().items() if name in _READING}
    file = None if isinstance(plan, Plan) else plan
    plan = plan if isinstance(plan, Plan) else load_plan(plan)
    check_effort(effort)
    run = Run(plan.seed if seed is None else seed, threads, time_limit, on_progress)
    past = history_of(plan, file)
    if history is not None:
        if file is not None or not isinstance(history, History) or history.promise != past.promise:
            raise InputError("history must be that of this plan; a plan file has its own, so give it none")
        past = history
    if recording := record and file is not None and progress is not None:
        check_folder(history_path(file or ""))
    updates = past.recorded[len(lineage_of(plan).updates) :]  # those that the plan does not hold already
    moment = None if as_of is None else read_moment(as_of, date_order)
    options = read_options("", estimates=estimates, ignore=ignore, encoding=encoding, date_order=date_order)
    news = list(filter(None, [read_absences(away, leaves, date_order)]))
    if capacities := read_options("", capacities=capacities).capacities:
        news.append(partial(with_new_capacities, capacities=capacities))

    def read(known: Project, done: set[str]) -> ProgressReport:
        if progress is None:
            return _last_report(plan, [update for update in past.updates if update in updates])
        from ccbm.formats.progress.read import read_progress  # slow to load, and a report needs none of it

        return read_progress(progress, known, done, moment, **reading)

    situation = situation_of(plan, updates, read, moment, news)
    if progress is not None:
        remembered = situation.project.source.given.get("ignore", ()) if situation.project.source else ()
        ask_unless_allowed(situation.notes, (*remembered, *options.ignore), None)
    if estimates is not None:
        situation = situation.amended(in_steps_of(plan, _with_estimates(options, situation.project)))
    is_news = progress is not None or bool(news) or estimates is not None
    try:
        status = _status(plan, situation, past, run, is_news)
    except StrandedError as error:
        if no_news := coded(situation.notes, "progress.no-news"):  # which may be the only cause
            raise InputError([error.args[0], *no_news]) from None
        situation = situation.amended(stay_or_ask(situation.project, error, options.ignore))
        status = _status(plan, replace(situation, before=staying_on(situation.before)), past, run, is_news)
    if replan:
        status = replace(
            status, replan=replanned(plan, status.forecast, status.update, status.history, run, effort)
        )
    if recording and file is not None:
        record_update(plan, file, status.update)
    return status


def load_history(plan_path: PathLike) -> History | None:
    """The updates of the plan in this file, or None if it has had none.

    Examples
    --------
    >>> import ccbm, pathlib, tempfile
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plan.save(file := pathlib.Path(folder, "plan.json"))
    ...     _ = ccbm.track(file, [("A", 0, 3)], as_of=3)
    ...     load_history(file).updates[0].on_time_probability
    1
    """
    history = history_of(load_plan(plan_path), plan_path)
    return history if history.recorded else None


def _last_report(plan: Plan, updates: Sequence[Update]) -> ProgressReport:
    """The last update again, or the plan as it was made."""
    if updates:
        return ProgressReport(updates[-1].progress, updates[-1].status_date, is_recorded=True)
    return ProgressReport((), plan.project.status_date or 0, tuple(left_behind_notes(plan.project)))


def _with_estimates(options: ReadOptions, project: Project) -> Project:
    from ccbm.formats.estimates import apply_estimates

    given = project.source.given if project.source else {}
    remembered = read_options("", spread=given.get("spread"), ignore=given.get("ignore"))
    options = replace(options, spread=remembered.spread, ignore=(*remembered.ignore, *options.ignore))
    return replace(apply_estimates(project, options, replaces_register=True), time_step=None)


def _rounding(situation: Situation) -> Sequence[str]:
    """What is rounded, other than work left that was worked out from a percent complete."""
    project = situation.project
    derived = {entry.id for entry in situation.entries if entry.done}
    if not (project.timeline.notes and derived):
        return project.timeline.notes
    activities = (
        replace(a, progress=replace(a.progress, remaining=None, paused=False))
        if a.progress and a.id in derived
        else a
        for a in project.activities
    )
    return replace(project, activities=tuple(activities)).timeline.notes


def _status(plan: Plan, situation: Situation, past: History, run: Run, is_news: bool) -> Status:
    engine, policy = carried_over(situation.plan, situation.project)
    ahead = forecast(situation.plan, engine, policy, run)

    def outlook(project: Project) -> Outlook | None:
        """In the times of today's project, whatever calendar this one has. None if it has no date."""
        other, carried = carried_over(situation.plan, project)
        scenarios = min(_COSTING_WORK // len(ahead.activities), ahead.simulation.scenarios)
        outcomes = other.outcomes(carried, max(scenarios, _ADVICE_SCENARIOS), run)
        ends, targets = outcomes.end, Targets(other, carried, plan.beta, (), run).by_target(outcomes)
        if ends.is_stranded(plan.beta):
            return None
        chances = {t.id: round(end.probability(t.due), 4) for t, end in targets.items() if t.due is not None}
        step = project.timeline.moment(ends.histogram.quantile(plan.beta))
        within = ends.interpolated(plan.beta) - ends.quantile(plan.beta)
        return Outlook(ahead.project.timeline.time(ahead.project.timeline.steps(step)) + within, chances)

    update = replace(
        update_of(ahead, lineage_of(situation.plan)),
        progress=situation.entries,
        scope=situation.scope,
    )
    doubts, is_late = later_finish(plan, ahead, past.promise.delivery_date)
    update = replace(update, zone="yellow") if is_late and update.zone == "green" else update
    same = past.on_date_of(update)
    if same and not is_news:
        update, history = replace(update, progress=same.progress, changes=same.changes), past
    else:
        update = replace(update, changes=changes_between(situation.before, situation.project, outlook))
        history = past.including(update)
    tallies = engine.analyse(policy, _ADVICE_SCENARIOS, (), run)
    activities = advice.tracked_activities(engine, policy, ahead, tallies)
    overdue = tuple(activities[j].id for j in engine.findings.overdue if activities[j].state == "running")
    rounding = [note for note in _rounding(situation) if note not in plan.project.timeline.notes]
    return Status(
        plan=plan,
        forecast=ahead,
        update=update,
        history=history,
        activities=activities,
        feeding_buffers=advice.feeding_buffers(situation.plan, ahead),
        start_next=advice.start_next(activities),
        watch=advice.watch(activities, tallies, overdue),
        overdue=overdue,
        out_of_order=advice.out_of_order(situation.plan, situation.project),
        warnings=(*doubts, *situation.notes, *ahead.notes, *rounding),
    )

"""A progress report, checked against the plan and written into its project."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.formats.progress.report import Entry, ProgressReport, entry_of, shown
from ccbm.model import Activity, Duration, Mode, Moment, Plan, Progress, Project
from ccbm.model.ids import without
from ccbm.model.numbers import is_amount, tidy
from ccbm.model.supply import steps_worked
from ccbm.text.words import abridged

_NO_START = "These have an actual finish and no actual start, and are taken to have lasted as planned"
_NO_FINISH = "These have no work left and no actual finish, and are taken to finish at the status date"
_EARLY = "These began before the project's start, and count from there"
_IDLE_MODE = "These have not started, so the plan's modes stand and the table's are ignored"
_LEFT_OVER = "These have an actual finish, so the work said to be left of them is ignored"


def with_actuals(
    plan: Plan, project: Project, report: ProgressReport, as_of: Moment
) -> tuple[Project, list[str]]:
    """A state of the plan's project as it stands at `as_of`, and what was assumed on the way."""
    writer, notes = _Writer(plan, project, as_of), list[str]()
    held = {entry for activity in project.activities if (entry := entry_of(activity, project))}
    report = replace(report, entries=tuple(entry for entry in report.entries if entry not in held))
    if report.may_be_planned:
        report, notes = writer.without_planned_dates(report)
    if faults := [*report.faults, *writer.faults(report)]:
        raise InputError(faults, report.file)
    entries = {entry.id: entry for entry in report.entries}
    activities = [writer.activity(a, entries.get(a.id) or Entry(a.id)) for a in project.activities]
    # The step stays, so that durations are rounded as they were when the promise was made.
    step = float(project.timeline.step)
    updated = without(
        replace(project, activities=tuple(activities), status_date=as_of, time_step=step), writer.dropped
    )
    notes += [f"{note}: {abridged(ids)}." for note, ids in writer.noted.items() if ids]
    news = (e for e in report.entries if not project.activity(e.id).progress)
    if any(map(writer.is_rounded, {moment for entry in news for moment in (entry.start, entry.finish)})):
        notes.append(f"Actual times are rounded to the plan's time step of {step:.4g} {project.unit}s.")
    if report.project and report.listed is None:
        notes += writer.schedule_notes()
    return updated, notes


def check_status(project: Project, as_of: Moment) -> None:
    """Refuse a status date that a plan of this project cannot be tracked at."""
    if isinstance(as_of, date) and project.start is None:
        raise InputError(
            f"the status date {shown(as_of)} is a date, but the plan has no start date; "
            "give a day number, or plan with --start"
        )
    if not (isinstance(as_of, date) or (is_amount(as_of) and as_of <= 1e9)):
        raise InputError(f"the status date {as_of!r} is neither a date nor a number from 0 to 1e9; give one")
    own = project.status_date
    if own is not None and project.timeline.status_step(as_of) < project.timeline.now:
        raise InputError(
            f"the status date {shown(as_of)} is before {shown(own)}, up to which the plan already "
            "holds progress; give a later one"
        )


class _Writer:
    def __init__(self, plan: Plan, project: Project, as_of: Moment) -> None:
        self.plan, self.project, self.as_of = plan, project, as_of
        self.timeline = project.timeline
        self.now = self.timeline.status_step(as_of)
        self.noted: dict[str, list[str]] = defaultdict(list)
        self.dropped: set[str] = set()

    def schedule_notes(self) -> Iterator[str]:
        """How the status date stands to the dates of an updated schedule, which P6 lets lie after it."""
        project = self.project
        if project.status_date is not None and self.now > self.timeline.now:
            since = shown(project.status_date)
            yield f"Progress is known up to {since}; nothing is taken to have started or finished since."
        latest = (
            (a.id, a.progress.finish or a.progress.start, a.is_finished)
            for a in project.activities
            if a.progress
        )
        if ahead := [id for id, moment, is_finish in latest if self.before(self.as_of, moment, is_finish)]:
            yield f"These have actual dates after the status date, and keep them: {abridged(ahead)}."

    def without_planned_dates(self, report: ProgressReport) -> tuple[ProgressReport, list[str]]:
        """Dates that reach past the status date are a schedule's, and actual only as far as work is done."""
        moments = (moment for e in report.entries for moment in (e.start, e.finish) if moment is not None)
        if not any(self.before(self.as_of, moment, False) for moment in moments):
            return report, ["The table's start and finish times are read as actual ones."]
        begun = (replace(e, finish=e.finish if e.done == 1 else None) for e in report.entries if e.done)
        note = (
            "The table's dates are read as planned ones, and as actual only where a percent complete says so."
        )
        return replace(report, entries=tuple(begun)), [note]

    def faults(self, report: ProgressReport) -> Iterator[str]:
        seen: dict[str, Entry] = {}
        hints = MOST_HINTS
        for entry in report.entries:
            at = f"{entry.place}: " if entry.place else ""
            if entry.id not in self.project.index:
                hints -= 1
                hint = suggestion(entry.id, self.project.index) if hints >= 0 else ""
                yield f'{at}activity "{entry.id}" is not in the plan{hint}; correct the id, or remove the row'
            elif (first := seen.setdefault(entry.id, entry)) != entry:
                yield f'{at}activity "{entry.id}" is also at {first.place}, with other progress; keep one'
            else:
                yield from (f'{at}activity "{entry.id}": {fault}' for fault in self.entry_faults(entry))

    def entry_faults(self, entry: Entry) -> Iterator[str]:
        activity, start, finish = self.project.activity(entry.id), entry.start, entry.finish
        if self.project.start is None and any(isinstance(moment, date) for moment in (start, finish)):
            yield "it has dates, but the plan has no start date; give day numbers, or plan with --start"
            return
        for what, moment in (("start", start), ("finish", finish)):
            if moment is not None and self.before(self.as_of, moment, later_is_finish=what == "finish"):
                yield (
                    f"its actual {what} {shown(moment)} is after the status date {shown(self.as_of)}; "
                    "correct it, or give a later --as-of"
                )
        if start is None and activity.progress:
            start = activity.progress.start
        if start is not None and finish is not None and self.before(finish, start, later_is_finish=False):
            yield f"its actual finish {shown(finish)} is before its actual start {shown(start)}; correct one"
        if start is None and finish is None and entry.done:
            yield f"it is {entry.done:.0%} complete and has no actual start; give one"
        if entry.mode is not None and _mode_named(activity, entry.mode) is None:
            names = [mode.name for mode in activity.modes]
            hint = suggestion(entry.mode, names)
            yield f'it has no mode "{entry.mode}"{hint}; use one of {abridged(names)}'
        if isinstance(entry.remaining, tuple) and (fault := Duration(*entry.remaining).fault()):
            yield f"its remaining work: {fault}"

    def before(self, one: Moment, later: Moment, later_is_finish: bool) -> bool:
        """Whether `one`, which ends something, is surely before `later`."""
        if isinstance(one, datetime) and isinstance(later, datetime):
            return one < later
        if isinstance(one, date) and isinstance(later, date):
            return _day(one) < _day(later)
        if not isinstance(one, date) and not isinstance(later, date):
            return one < later - 1e-9
        steps = self.timeline.steps
        if type(later) is date and later_is_finish:  # it may have finished at any time of that day
            return steps(one, finish=True) <= steps(later) < steps(later, finish=True)
        return steps(one, finish=True) < steps(later, finish=not isinstance(later, date))

    def is_rounded(self, moment: Moment | None) -> bool:
        if moment is None or type(moment) is date:
            return False
        steps = self.timeline.steps(moment)
        if isinstance(moment, date):
            first, last = (self.timeline.date(steps, finish=finish) for finish in (True, False))
            return steps > 0 and first is not None and last is not None and not first <= moment <= last
        return abs(self.timeline.time(steps) - moment) > 1e-6

    def activity(self, activity: Activity, entry: Entry) -> Activity:
        known, is_planned = activity.progress, activity.id in self.plan.project.index
        planned = is_planned and not known and _mode_named(activity, self.plan.activity(activity.id).mode)
        planned = planned or activity.modes[0]
        mode = (entry.mode and _mode_named(activity, entry.mode)) or planned
        if known is None and entry.start is None and entry.finish is None:
            if mode is not planned:
                self.noted[_IDLE_MODE].append(activity.id)
            return self.estimated(activity, planned, entry.remaining)
        modes = (mode, *(other for other in activity.modes if other is not mode))
        return replace(activity, modes=modes, progress=self.progress(activity, mode, entry))

    def estimated(
        self, activity: Activity, mode: Mode, left: float | tuple[float, float, float] | None
    ) -> Activity:
        """Work that has not started, with a new estimate for its planned mode."""
        if left is None or left in (activity.planned_duration, *(m.duration.likely for m in activity.modes)):
            return activity
        duration = Duration(*left) if isinstance(left, tuple) else mode.duration.scaled(left)
        if duration.pessimistic == 0:
            self.dropped.add(activity.id)
        modes = [replace(other, duration=duration) if other is mode else other for other in activity.modes]
        return replace(activity, modes=modes, planned_duration=None)

    def progress(self, activity: Activity, mode: Mode, entry: Entry) -> Progress:
        known, start, finish = activity.progress, entry.start, entry.finish
        estimated = entry.remaining is not None or bool(entry.done)
        nothing_left = entry.remaining == 0 or (entry.remaining is None and entry.done == 1)
        if finish is None and known and (nothing_left or not estimated):
            finish = known.finish
        if finish is None and nothing_left:
            finish = start if mode.duration.pessimistic == 0 and start is not None else self.as_of
            self.noted[_NO_FINISH] += [activity.id] * (mode.duration.pessimistic > 0)
        elif entry.finish is not None and estimated and not nothing_left:
            self.noted[_LEFT_OVER].append(activity.id)
        if entry.finish is not None and self.timeline.steps(entry.finish, finish=True) > self.now:
            finish = self.as_of  # on the day of a status date that has a time
        if start is None:
            start = known.start if known else self.start_before(activity, mode, finish)
        elif isinstance(start, date) and self.project.start and _day(start) < _day(self.project.start):
            self.noted[_EARLY] += [activity.id] * (known is None)
        if finish is not None:
            return Progress(start, finish)
        if estimated:
            return Progress(start, None, self.remaining(activity, mode, entry, start), entry.resume)
        if known and known.finish is None:
            return replace(known, start=start, resume=self.counted_from(known))
        return Progress(start, resume=entry.resume)

    def start_before(self, activity: Activity, mode: Mode, finish: Moment | None) -> Moment:
        assert finish is not None
        if mode.duration.pessimistic > 0:
            self.noted[_NO_START].append(activity.id)
        end = self.timeline.time(self.timeline.steps(finish, finish=True))
        return tidy(max(end - mode.duration.likely, 0))

    def counted_from(self, known: Progress) -> Moment | None:
        """When the estimate that the project holds of a running activity was made."""
        timeline, then = self.timeline, self.timeline.now
        is_current = known.resume is None or timeline.steps(known.resume) == then
        return timeline.moment(then) if known.remaining and is_current and self.now > then else known.resume

    def remaining(self, activity: Activity, mode: Mode, entry: Entry, start: Moment) -> Duration:
        if isinstance(entry.remaining, tuple):
            return Duration(*entry.remaining)
        left = entry.remaining
        if left is None:
            # The estimate and the pace so far, the pace counting for as much as is done.
            timeline, pattern = self.timeline, self.timeline.pattern(activity.calendar)
            made = self.now if entry.resume is None else min(timeline.steps(entry.resume), self.now)
            team, row = (
                self.project.team,
                activity.id in self.plan.project.index and self.plan.activity(activity.id),
            )
            names = (
                row.resources if row and any(map(team.is_choice, mode.demands)) else team.named(mode.demands)
            )
            people = [team.resources[name] for name in names if name in team.resources]
            steps = steps_worked(people, timeline, pattern, timeline.steps(start), made)
            gone = steps * team.pace(names) / timeline.length(1, activity.calendar)
            undone = 1 - (entry.done or 0)
            left = undone * (gone + undone * mode.duration.likely)
        one_step = 1 / self.timeline.length(1, activity.calendar)  # unfinished work takes some time
        return mode.duration.scaled(max(left, one_step))


def _mode_named(activity: Activity, name: str) -> Mode | None:
    exact = (mode for mode in activity.modes if mode.name == name)
    alike = (mode for mode in activity.modes if mode.name.strip().casefold() == name.strip().casefold())
    return next(exact, None) or next(alike, None)


def _day(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment

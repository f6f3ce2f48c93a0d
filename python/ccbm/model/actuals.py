"""A report of progress, checked against a project and written into it. Planning and tracking share this."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.model.duration import Duration
from ccbm.model.entry import Entry
from ccbm.model.ids import without
from ccbm.model.inference import Earlier, Inference, mode_named
from ccbm.model.moments import Moment
from ccbm.model.numbers import is_amount, tidy
from ccbm.model.parts import Activity, Mode, Progress
from ccbm.model.plan import Plan
from ccbm.model.project import Project
from ccbm.text import Answer, Finding, Place, coded, located
from ccbm.text.words import abridged

_QUESTIONS = {
    "progress.held-without-end": ("progress.held-until-when", "suspensions", "if the work goes on at once"),
    "progress.finished-with-work-left": ("progress.done-or-not", "leftovers", "if the work is done"),
}
"""For each assumption that may make a date too early: its question, the word that allows it, and when."""


@dataclass(frozen=True, slots=True)
class ProgressReport:
    """What every reader gives to tracking: the entries of one file, and what was assumed in reading it.

    Attributes
    ----------
    entries
        One for each row of a table, even a blank one.
    faults
        Those found in reading, which are listed together with those found against the project.
    project
        The whole project as it now is, if the file gives that.
    members
        For a portfolio: those of its projects that the files give whole, by name.
    is_recorded
        Whether the entries are those of a recorded update, which lack nothing of the updates before it.
    """

    entries: tuple[Entry, ...] = ()
    status_date: Moment | None = None
    notes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    file: str | None = None
    project: Project | None = None
    members: Mapping[str, Project] = field(default_factory=dict)
    is_recorded: bool = False


def with_actuals(
    plan: Plan | None,
    project: Project,
    report: ProgressReport,
    as_of: Moment,
    earlier: Earlier | None = None,
    knows_pace: bool = True,
) -> tuple[Project, tuple[Entry, ...], list[str]]:
    """A project as it stands at `as_of`, the completed entries that give it again, and what was assumed.

    The other arguments are those of `Inference`.
    """
    inference = Inference(project, plan, as_of, earlier or Earlier(), knows_pace)
    writer = _Writer(inference)
    held = set(entries_of(project))
    entries = [
        entry for entry in report.entries if entry not in held or entry.state or entry.paid is not None
    ]
    entries = writer.with_plain_dates(entries, report) if plan else entries
    entries = [e for e in map(writer.with_new_people, entries) if not e.is_blank or e.people or e.mode]
    if faults := [*report.faults, *writer.faults(entries)]:
        raise InputError(faults, report.file)
    stated = {m for e in entries if not project.activity(e.id).progress for m in (e.start, e.finish)}
    by_id = {entry.id: entry for entry in inference.completed(entries)}
    activities = [writer.activity(a, by_id.get(a.id) or Entry(a.id)) for a in project.activities]
    # A plan's step stays, so that durations are rounded as they were when the promise was made.
    step = float(project.timeline.step) if plan else project.time_step
    updated = replace(project, activities=tuple(activities), status_date=as_of, time_step=step)
    notes: list[str] = [*writer.notes, *inference.notes]
    if plan and any(map(writer.is_rounded, stated)):
        notes.append(Finding("progress.rounded", step=step, unit=project.unit))
    if ahead := [a.id for a in project.activities if a.progress and writer.is_after_status(a.progress)]:
        notes.append(Finding("progress.after-status-date", ids=ahead))
    by_id |= {entry.id: entry for entry in report.entries if entry in held and entry.id not in by_id}
    news = (by_id[id] for id in project.index if id in by_id and (not by_id[id].is_blank or by_id[id].people))
    return without(updated, writer.dropped), tuple(news), notes


def ask_unless_allowed(assumed: Iterable[str], ignore: Iterable[str], file: str | None) -> None:
    """Stop if something was assumed that may make a date too early, and `ignore` does not allow it."""
    questions, allowed = [], set(map(str.lower, ignore))
    for note in coded(assumed, *_QUESTIONS):
        code, word, condition = _QUESTIONS[note.code]
        if word not in allowed:
            questions.append(Finding(code, answers=[Answer({"ignore": [word]}, condition)], **note.arguments))
    if questions:
        raise InputError(questions, file)


def entry_of(activity: Activity, project: Project) -> Entry | None:
    """The progress that a project holds of one of its activities, if any."""
    if (progress := activity.progress) is None:
        return None
    if progress.finish is not None or progress.remaining is None:
        return Entry(activity.id, progress.start, progress.finish, paused=progress.paused)
    left, resume = tidy(progress.remaining.likely), progress.resume or project.status_date
    return Entry(activity.id, progress.start, None, left, resume=resume, paused=progress.paused)


def entries_of(project: Project) -> tuple[Entry, ...]:
    """All the progress that a project holds."""
    return tuple(filter(None, (entry_of(activity, project) for activity in project.activities)))


def check_status(project: Project, as_of: Moment) -> None:
    """Refuse a status date that this project cannot have."""
    if isinstance(as_of, date) and project.start is None:
        raise InputError(Finding("progress.date-without-start", what="the status date"))
    if not (isinstance(as_of, date) or (is_amount(as_of) and as_of <= 1e9)):
        raise InputError(f"the status date {as_of!r} is neither a date nor a number from 0 to 1e9; give one")
    if project.status_date is not None and project.timeline.status_step(as_of) < project.timeline.now:
        raise InputError(Finding("progress.status-date-too-early", date=as_of, known=project.status_date))


class _Writer:
    def __init__(self, inference: Inference) -> None:
        self.inference, self.project, self.plan = inference, inference.project, inference.plan
        self.timeline, self.as_of, self.now = inference.timeline, inference.as_of, inference.now
        self.noted, self.notes = inference.noted, list[str]()
        self.dropped: set[str] = set()

    def with_plain_dates(self, entries: list[Entry], report: ProgressReport) -> list[Entry]:
        """A plain Start and Finish are actual if nothing else tells of progress, and all are past."""
        dates = [m for e in entries for m in (e.scheduled_start, e.scheduled_finish) if m is not None]
        if not dates or any(entry.has_begun or entry.state for entry in entries):
            return entries
        if any(self.before(self.as_of, moment, False) for moment in dates):
            self.notes.append(Finding("progress.dates-are-planned"))
            return entries
        if report.project or report.members:  # A task table has such dates before any work is done.
            raise InputError(Finding("progress.planned-or-actual"), report.file)
        self.notes.append(Finding("progress.dates-are-actual"))
        return [replace(e, start=e.scheduled_start, finish=e.scheduled_finish) for e in entries]

    def with_new_people(self, entry: Entry) -> Entry:
        """Owners are news only where open work has someone new or, if each adds their pace, someone less."""
        if not entry.people:
            return entry
        if entry.id in self.project.index and not entry.is_done:
            activity = self.project.activity(entry.id)
            mode = self.inference.mode(activity, entry)
            named, planned = set(entry.people), set(self.inference.people(activity, mode))
            if named - planned or (mode.is_effort and named != planned):
                return entry
        return replace(entry, people=())

    def faults(self, entries: list[Entry]) -> Iterator[str]:
        seen: dict[str, Entry] = {}
        hints = MOST_HINTS
        for entry in entries:
            at = f"{entry.place}: " if entry.place else ""
            if entry.id not in self.project.index:
                hints -= 1
                hint = suggestion(entry.id, self.project.index) if hints >= 0 else ""
                yield f'{at}activity "{entry.id}" is not in the plan{hint}; correct the id, or remove the row'
            elif ((first := seen.setdefault(entry.id, entry)), first.state) != (entry, entry.state):
                yield f'{at}activity "{entry.id}" is also at {first.place}, with other progress; keep one'
            else:
                place = Place(activity=entry.id, within=entry.place)
                yield from (located(fault, place) for fault in self.entry_faults(entry))

    def entry_faults(self, entry: Entry) -> Iterator[str]:
        activity, start, finish = self.project.activity(entry.id), entry.start, entry.finish
        moments = (start, finish, entry.expected_finish)
        if self.project.start is None and any(isinstance(moment, date) for moment in moments):
            yield Finding("progress.date-without-start", what="its progress")
            return
        for what, moment in (("start", start), ("finish", finish)):
            # A project that ccbm wrote as a table may come from P6, which allows such dates.
            is_stated = self.plan is None and self.as_of == self.project.status_date
            if moment is not None and not is_stated and self.before(self.as_of, moment, what == "finish"):
                yield Finding("progress.in-the-future", what=what, date=moment, status_date=self.as_of)
        if start is None and activity.progress:
            start = activity.progress.start
        if start is not None and finish is not None and self.before(finish, start, later_is_finish=False):
            yield Finding("progress.finish-before-start", start=start, finish=finish)
        if entry.mode is not None and mode_named(activity, entry.mode) is None:
            names = [mode.name for mode in activity.modes]
            hint = suggestion(entry.mode, names)
            yield f'it has no mode "{entry.mode}"{hint}; use one of {abridged(names)}'
        if isinstance(entry.remaining, tuple) and (fault := _range(entry, entry.remaining).fault()):
            yield f"its remaining work: {fault}"
        mode = self.inference.mode(activity, entry)
        if entry.people and self.inference.staffed(activity, mode, entry) is None:
            yield f"it is not clear whose place {abridged(entry.people)} takes; name all who work on it"

    def is_after_status(self, progress: Progress) -> bool:
        if progress.finish is None:
            return self.before(self.as_of, progress.start, False)
        return self.before(self.as_of, progress.finish, True)

    def before(self, one: Moment, later: Moment, later_is_finish: bool) -> bool:
        """Whether `one`, which ends something, is surely before `later`."""
        if isinstance(one, datetime) and isinstance(later, datetime):
            return one < later
        if isinstance(one, date) and isinstance(later, date):
            return one.toordinal() < later.toordinal()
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
        has_begun = activity.progress is not None or entry.has_begun
        old = self.inference.mode(activity, entry if has_begun else Entry(entry.id))
        mode = (entry.people and self.inference.staffed(activity, old, entry)) or old
        if entry.expected_finish is not None:
            activity = replace(activity, earliest_finish=entry.expected_finish)
        if has_begun:
            modes = (mode, *(other for other in activity.modes if other is not old))
            progress = self.progress(activity, mode, entry)
            is_stale = not activity.is_finished and self.now > self.timeline.now
            if entry.paid is not None or (is_stale and progress.paid is not None):
                progress = replace(progress, paid=entry.paid)
            return replace(activity, modes=modes, progress=progress)
        if self.inference.mode(activity, entry) is not old:
            self.noted["progress.mode-before-start"].append(activity.id)
        left = entry.remaining
        if left not in (None, activity.planned_duration, *(m.duration.likely for m in activity.modes)):
            assert left is not None
            duration = _range(entry, left) if isinstance(left, tuple) else mode.duration.scaled(left)
            if duration.pessimistic == 0:
                self.dropped.add(activity.id)
            activity, mode = replace(activity, planned_duration=None), replace(mode, duration=duration)
        if mode is old:
            return activity
        return replace(activity, modes=[mode if other is old else other for other in activity.modes])

    def progress(self, activity: Activity, mode: Mode, entry: Entry) -> Progress:
        known, start, finish = activity.progress, entry.start, entry.finish
        if known and (start is None or not (entry.is_done or entry.has_estimate or entry.paused)):
            return replace(
                known, start=known.start if start is None else start, resume=self.counted_from(known)
            )
        assert start is not None
        day_zero = self.project.start
        if not known and isinstance(start, date) and day_zero and start.toordinal() < day_zero.toordinal():
            self.noted["progress.before-the-start"].append(activity.id)
        if finish is not None:
            # A bare day means its end, which may lie after a status date that has a time.
            is_later = self.plan and self.timeline.steps(finish, finish=True) > self.now
            return Progress(start, self.as_of if is_later else finish)
        if entry.remaining is not None or entry.done:
            return Progress(start, None, self.remaining(activity, mode, entry), entry.resume, entry.paused)
        if known and known.finish is None and entry.paused:
            return replace(known, start=start, resume=None, paused=True)
        return Progress(start, resume=entry.resume)

    def counted_from(self, known: Progress) -> Moment | None:
        """When the estimate that the project holds of a running activity was made."""
        if known.finish is not None or known.paused:
            return None
        timeline, then = self.timeline, self.timeline.now
        is_current = known.resume is None or timeline.steps(known.resume) == then
        return timeline.moment(then) if known.remaining and is_current and self.now > then else known.resume

    def remaining(self, activity: Activity, mode: Mode, entry: Entry) -> Duration:
        if isinstance(left := entry.remaining, tuple):
            return _range(entry, left)
        if left is None:
            # The estimate and the pace so far, the pace counting for as much as is done.
            made = self.now if entry.resume is None else min(self.timeline.steps(entry.resume), self.now)
            gone = self.inference.work_between(activity, mode, self.inference.start_step(entry.start), made)
            undone = 1 - (entry.done or 0)
            left = undone * (gone + undone * mode.duration.likely)
        one_step = 1 / self.timeline.length(1, activity.calendar)  # unfinished work takes some time
        return mode.duration.scaled(max(left, one_step))


def _range(entry: Entry, points: tuple[float, float, float]) -> Duration:
    distribution = entry.shape.removesuffix("percentiles").strip() or "triangular"
    return Duration(*points, distribution, entry.shape.endswith("percentiles"))

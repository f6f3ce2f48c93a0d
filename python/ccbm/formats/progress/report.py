"""What has been reported of a project's progress, whatever file it came in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from ccbm.model import Activity, Moment, Project
from ccbm.model.numbers import is_amount, tidy

PARTIAL = "Most of the unfinished work is missing from the file, so only its progress is taken."


@dataclass(frozen=True, slots=True)
class Entry:
    """What is said of one activity.

    Attributes
    ----------
    remaining
        The work left, in the activity's own calendar: one figure, or (optimistic, likely, pessimistic).
        For work that has not started it is the new estimate, and 0 drops the work.
    done
        The share complete, from 0 to 1.
    mode
        The mode really used, if it is stated.
    resume
        The moment from which `remaining` counts, if that is not the status date.
    """

    id: str
    start: Moment | None = None
    finish: Moment | None = None
    remaining: float | tuple[float, float, float] | None = None
    done: float | None = None
    mode: str | None = None
    resume: Moment | None = None
    place: str = field(default="", compare=False)

    @property
    def has_nothing_left(self) -> bool:
        """Whether its figures say that no work remains."""
        return self.remaining == 0 or (self.remaining is None and self.done == 1)


@dataclass(frozen=True, slots=True)
class ProgressReport:
    """The entries of one file, with its own status date and what was assumed in reading it.

    Attributes
    ----------
    faults
        Those found in reading, which are listed together with those found against the plan.
    listed
        The ids that have a row, even a blank one. None if the file is no table of progress.
    project
        The whole project as it now is, if the file gives that.
    may_be_planned
        Whether the dates stand under a plain "Start" and "Finish" beside the whole project.
    """

    entries: tuple[Entry, ...] = ()
    status_date: Moment | None = None
    notes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    file: str | None = None
    listed: frozenset[str] | None = None
    project: Project | None = None
    may_be_planned: bool = False


def entry_of(activity: Activity, project: Project) -> Entry | None:
    """The progress that a project holds of one of its activities, if any."""
    if (progress := activity.progress) is None:
        return None
    if progress.finish is not None or progress.remaining is None:
        return Entry(activity.id, progress.start, progress.finish)
    resume = progress.resume or project.status_date
    return Entry(activity.id, progress.start, None, tidy(progress.remaining.likely), resume=resume)


def moment_to_json(moment: Moment | None) -> float | str | None:
    """A number as it is, and a date as ISO text."""
    if isinstance(moment, datetime):
        return moment.isoformat(timespec="minutes")
    return moment.isoformat() if isinstance(moment, date) else None if moment is None else tidy(float(moment))


def moment_from_json(value: Any) -> Moment | None:
    """The reverse of `moment_to_json`. Anything else raises ValueError."""
    if isinstance(value, str):
        return datetime.fromisoformat(value) if "T" in value else date.fromisoformat(value)
    return None if value is None else _amount(value)


def shown(moment: Moment) -> str:
    """A moment as a message words it."""
    return str(moment_to_json(moment)).replace("T", " ")


def entry_to_dict(entry: Entry) -> dict[str, Any]:
    """An entry as JSON values, without what is blank."""
    values = {
        "id": entry.id,
        "actual_start": moment_to_json(entry.start),
        "actual_finish": moment_to_json(entry.finish),
        "remaining": list(entry.remaining) if isinstance(entry.remaining, tuple) else entry.remaining,
        "done": entry.done,
        "mode": entry.mode,
        "resume": moment_to_json(entry.resume),
    }
    return {key: value for key, value in values.items() if value is not None}


def entry_from_dict(values: Mapping[str, Any]) -> Entry:
    """The reverse of `entry_to_dict`. Anything else raises ValueError, TypeError or KeyError."""
    id, remaining, done, mode = str(values["id"]), *map(values.get, ("remaining", "done", "mode"))
    if isinstance(remaining, list):
        low, likely, high = map(_amount, remaining)
        remaining = (low, likely, high)
    elif remaining is not None:
        remaining = _amount(remaining)
    start, finish, resume = (
        moment_from_json(values.get(key)) for key in ("actual_start", "actual_finish", "resume")
    )
    share = None if done is None else _amount(done)
    return Entry(id, start, finish, remaining, share, None if mode is None else str(mode), resume)


def _amount(value: Any) -> float:
    if not is_amount(value):
        raise ValueError(f"{value!r} is not a number of 0 or more")
    return tidy(value)

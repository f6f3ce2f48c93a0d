"""What has been reported of a project's progress, whatever file it came in."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from ccbm.model import Activity, Moment, Project
from ccbm.model.entry import Entry as Entry
from ccbm.model.numbers import is_amount, tidy

PARTIAL = "Most of the unfinished work is missing from the file, so only its progress is taken."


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


def _amount(value: Any) -> float:
    if not is_amount(value):
        raise ValueError(f"{value!r} is not a number of 0 or more")
    return tidy(value)

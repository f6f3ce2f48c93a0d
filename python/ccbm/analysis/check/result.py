"""The result of a check, as data and as text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from ccbm.analysis.check.tables import reading_dict, reading_lines
from ccbm.model import Project
from ccbm.model.frames import Tabular
from ccbm.model.wording import counted, printable

_MOST_DIFFERENCES_SHOWN = 40


@dataclass(frozen=True, slots=True)
class Difference:
    """An activity whose days are not those in its file. If `inherited`, a predecessor's differ too."""

    id: str
    name: str
    start: datetime
    finish: datetime
    file_start: datetime | None
    file_finish: datetime | None
    cause: str
    inherited: bool

    def to_dict(self) -> dict[str, Any]:
        """Its entry in `ccbm check --json`."""
        dates = {key: _iso(getattr(self, key)) for key in ("start", "finish", "file_start", "file_finish")}
        return {"id": self.id, "name": self.name, **dates, "cause": self.cause, "inherited": self.inherited}

    def __str__(self) -> str:
        ours, theirs = (
            " to ".join(f"{moment:%Y-%m-%d}" if moment else "?" for moment in span)
            for span in ((self.start, self.finish), (self.file_start, self.file_finish))
        )
        return f"{self.id} {self.name}".strip() + f": {ours}, in the file {theirs}; {self.cause}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Tabular):
    """A project scheduled on its planned durations, with resources ignored.

    Attributes
    ----------
    activities, links
        The file's own counts: milestones are included and summaries are not.
    duration, finish_date
        The end, in the project's unit and, if the project has a start date, as a day.
    finish_warning
        Both dates, if `finish_date` is not the file's.
    compared, differences
        How many activities have dates in the file, and those that do not match to the day.
    overloads
        The peak use and the capacity of each overloaded resource.
    findings
        What spoils a risk analysis.
    """

    _MAIN_TABLE = "differences"

    project: Project
    activities: int
    links: int
    duration: float
    finish_date: date | None
    finish_warning: str | None
    compared: int
    differences: tuple[Difference, ...]
    overloads: Mapping[str, tuple[float, float]] = field(hash=False)
    findings: tuple[str, ...]

    @property
    def matched(self) -> int:
        """How many activities start and finish on the days that the file gives."""
        return self.compared - len(self.differences)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Differences from the file, `findings`, and everything assumed in reading."""
        return (*self._alerts(), *self.project.assumptions)

    def to_dict(self) -> dict[str, Any]:
        """What `ccbm check --json` prints."""
        project = self.project
        return {
            "format": "ccbm-check",
            "version": 1,
            "name": project.name,
            "activities": self.activities,
            "links": self.links,
            "resources": {resource.name: resource.capacity for resource in project.resources},
            "unlimited": [resource.name for resource in project.resources if not resource.is_limited],
            "calendars": [calendar.name for calendar in project.timeline.patterns],
            "unit": project.unit,
            "duration": self.duration,
            "start_date": _iso(project.start and project.start.date()),
            "finish_date": _iso(self.finish_date),
            "file_finish_date": _iso(self._file_finish()),
            "compared": self.compared,
            "matched": self.matched,
            "differences": [difference.to_dict() for difference in self.differences],
            "overloads": {name: {"peak": p, "capacity": c} for name, (p, c) in self.overloads.items()},
            "warnings": list(self.warnings),
            **reading_dict(project),
        }

    def __repr__(self) -> str:
        return f"<Check: {self.activities} activities, duration {self.duration:g}>"

    def __str__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _file_finish(self) -> date | None:
        source = self.project.source
        finish = source and (source.finish or source.last_finish)
        return finish.date() if finish else None

    def _alerts(self) -> Iterator[str]:
        if self.finish_warning:
            yield self.finish_warning
        if self.differences:
            yield f"The dates of {len(self.differences)} of {self.compared} activities are not the file's."
        yield from self.findings

    def _lines(self) -> Iterator[str]:
        project = self.project
        counts = [
            counted(self.activities, "activity", "activities"),
            counted(self.links, "link"),
            counted(len(project.resources), "resource"),
        ]
        if not project.timeline.is_plain:
            counts.append(f"{len(project.timeline.patterns)} calendars")
        yield f"{project.name or project.file or 'Project'}: {', '.join(counts)}"
        length = f"{round(self.duration, 2):.10g} {project.unit}{'' if self.duration == 1 else 's'}"
        dates = f", {project.start:%Y-%m-%d} to {self.finish_date}" if project.start else ""
        yield f"On its planned durations, resources ignored: {length}{dates}"
        if self._file_finish() and not self.finish_warning:
            yield "The finish date is the file's own."
        if self.compared:
            yield f"{self.matched} of {self.compared} activities match the file's dates to the day."
        shown = [str(difference) for difference in self.differences[:_MOST_DIFFERENCES_SHOWN]]
        if more := len(self.differences) - len(shown):
            shown.append(f"and {more} more; --json lists them all")
        sections = {"Differences": shown, "Warnings": [*self._alerts()], "Assumed": [*project.assumptions]}
        for title, items in sections.items():
            if items:
                yield from ("", title, *(f"  - {item}" for item in items))
        yield from reading_lines(project)


def _iso(moment: date | None) -> str | None:
    return moment.isoformat() if moment else None

"""The result of a check, as data and as text."""

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field
from datetime import date, datetime
from typing import Any

from ccbm.analysis.check.quality import QualityPoint
from ccbm.files import PathLike, replacing
from ccbm.model import Project
from ccbm.model.frames import Tabular
from ccbm.model.stored import plain
from ccbm.text import Finding
from ccbm.text.check import POINTS, check_blocks, difference_text, first_rows, verdict
from ccbm.text.outline import path_text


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
        return dict(plain(asdict(self)))

    def __str__(self) -> str:
        return difference_text(self)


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
    quality
        The DCMA's 14 points.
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
    quality: tuple[QualityPoint, ...]

    @property
    def matched(self) -> int:
        """How many activities start and finish on the days that the file gives."""
        return self.compared - len(self.differences)

    @property
    def file_finish_date(self) -> date | None:
        """The finish that the file states."""
        source = self.project.source
        finish = source and (source.finish or source.last_finish)
        return finish.date() if finish else None

    @property
    def alerts(self) -> tuple[str, ...]:
        """Differences from the file, and `findings`."""
        found = [self.finish_warning] if self.finish_warning else []
        if self.differences:
            found.append(Finding("check.other-dates", count=len(self.differences), compared=self.compared))
        return (*found, *self.findings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The `alerts`, and everything assumed in reading."""
        return (*self.alerts, *self.project.assumptions)

    def to_dict(self) -> dict[str, Any]:
        """What `ccbm check --json` prints."""
        project = self.project
        layout = project.source.layout if project.source else None
        columns = [
            {"sheet": c.sheet, "title": c.title, "meaning": c.meaning}
            for c in (layout.columns if layout else ())
        ]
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
            "start_date": plain(project.start and project.start.date()),
            "finish_date": plain(self.finish_date),
            "file_finish_date": plain(self.file_finish_date),
            "compared": self.compared,
            "matched": self.matched,
            "differences": [difference.to_dict() for difference in self.differences],
            "overloads": {name: {"peak": p, "capacity": c} for name, (p, c) in self.overloads.items()},
            "quality": [plain(asdict(point)) for point in self.quality],
            "warnings": list(self.warnings),
            **({"reading": {"columns": columns, "rows": first_rows(project)}} if columns else {}),
        }

    def __repr__(self) -> str:
        return f"<Check: {self.activities} activities, duration {self.duration:g}>"

    def __str__(self) -> str:
        from ccbm.text.screen import Screen

        return Screen().show(check_blocks(self))

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the DCMA's points, all that they list, and the differences, as a workbook or a CSV file.

        With `force` it replaces any file, and else only one that ccbm wrote.
        """
        from ccbm.formats.table.writing import Value, write_sheets

        points: list[list[Value]] = [["point", "count", "share or index", "limit", "verdict"]]
        lists: list[list[Value]] = [["point", "activity or link", "name", "outline"]]
        for point in self.quality:
            title, limit = POINTS[point.id]
            points.append([title, point.count, point.share, limit, verdict(point)])
            for item in point.items:
                activity = self.project.activity(item) if item in self.project.index else None
                described = (activity.name, path_text(activity.outline)) if activity else ()
                lists.append([title, item, *described])
        titles = ["id", "name", "start", "finish", "file start", "file finish", "cause"]
        differences = [titles, *(list(astuple(one)[: len(titles)]) for one in self.differences)]
        with replacing(force):
            write_sheets(path, {"Quality": points, "Lists": lists, "Differences": differences})

"""A check: what was read from a file, how its dates compare, and how sound its schedule is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from ccbm.text.page import Block, Heading, Items, Table
from ccbm.text.words import abridged, counted, number

if TYPE_CHECKING:
    from ccbm.analysis.check import Check
    from ccbm.analysis.check.quality import QualityPoint
    from ccbm.analysis.check.result import Difference
    from ccbm.model import Project

POINTS = {
    "logic": ("Missing logic", "5% at most"),
    "leads": ("Leads", "none"),
    "lags": ("Lags", "5% at most"),
    "link-types": ("Links other than FS", "10% at most"),
    "hard-constraints": ("Hard constraints", "5% at most"),
    "high-float": ("Float over 44 days", "5% at most"),
    "negative-float": ("Negative float", "none"),
    "high-duration": ("Duration over 44 days", "5% at most"),
    "invalid-dates": ("Invalid dates", "none"),
    "resources": ("No resource or cost", "none"),
    "missed-tasks": ("Missed tasks", "5% at most"),
    "critical-path-test": ("Critical path test", "no break"),
    "cpli": ("Critical path length index", "0.95 or more"),
    "bei": ("Baseline execution index", "0.95 or more"),
}
"""The name and the limit of each of the DCMA's points."""

_MOST_DIFFERENCES = 40
_MOST_ITEMS = 2
_ROWS_SHOWN = 5


def check_blocks(check: Check) -> Iterator[Block]:
    """All that `ccbm check` prints."""
    project = check.project
    counts = [
        counted(check.activities, "activity", "activities"),
        counted(check.links, "link"),
        counted(len(project.resources), "resource"),
    ]
    if not project.timeline.is_plain:
        counts.append(f"{len(project.timeline.patterns)} calendars")
    yield Heading(f"{project.name or project.file or 'Project'}: {', '.join(counts)}")
    length = f"{round(check.duration, 2):.10g} {project.unit}{'' if check.duration == 1 else 's'}"
    dates = f", {project.start:%Y-%m-%d} to {check.finish_date}" if project.start else ""
    sentences = [f"On its planned durations, resources ignored: {length}{dates}."]
    if check.file_finish_date and not check.finish_warning:
        sentences.append("The finish date is the file's own.")
    if check.compared:
        sentences.append(f"{check.matched} of {check.compared} activities match the file's dates to the day.")
    yield " ".join(sentences)
    yield Items("Differences", [*map(difference_text, check.differences)]).first(_MOST_DIFFERENCES)
    if project.source and project.source.is_schedule:
        yield _quality_table(check)
    yield Items("Warnings", check.alerts)
    yield Items("Assumed", project.assumptions)
    yield from _reading(project)


def difference_text(difference: Difference) -> str:
    """An activity with both pairs of dates, and the cause."""
    ours, theirs = (
        " to ".join(f"{moment:%Y-%m-%d}" if moment else "?" for moment in span)
        for span in ((difference.start, difference.finish), (difference.file_start, difference.file_finish))
    )
    return (
        f"{difference.id} {difference.name}".strip() + f": {ours}, in the file {theirs}; {difference.cause}"
    )


def verdict(point: QualityPoint) -> str:
    """A word for whether a point is passed."""
    return {True: "passes", False: "FAILS", None: "cannot tell"}[point.passed]


def _quality_table(check: Check) -> Table:
    def share(point: QualityPoint) -> str:
        if point.share is None:
            return ""
        return f"{point.share:.2f}" if point.id in ("cpli", "bei") else f"{point.share:.1%}"

    rows = [
        {
            "Point": f"{position:>2} {POINTS[point.id][0]}",
            "Count": "" if point.count is None else str(point.count),
            "Share": share(point),
            "Limit": POINTS[point.id][1],
            "Verdict": verdict(point),
            "Where": abridged(point.items, _MOST_ITEMS) if point.passed is False else "",
        }
        for position, point in enumerate(check.quality, 1)
    ]
    graded = [point.passed for point in check.quality if point.passed is not None]
    title = f"The DCMA's 14 points: it passes {sum(graded)} of the {len(graded)} that the file can tell"
    return Table(title, rows, "The full lists are in --json, and in a workbook with -o.", ("Count", "Share"))


def _reading(project: Project) -> Iterator[Block]:
    """Every column of a table with its meaning, and the first activities."""
    if not (project.source and project.source.layout and project.source.layout.columns):
        return
    for sheet, columns in groupby(project.source.layout.columns, lambda column: column.sheet):
        rows = [{"Column": column.title or "(all of it)", "Read as": column.meaning} for column in columns]
        yield Table(f'Sheet "{sheet}"' if sheet else "Columns", rows)
    yield Table("The first activities, as understood", first_rows(project))


def first_rows(project: Project) -> list[dict[str, str]]:
    """The first activities as they were understood."""
    first = project.activities[:_ROWS_SHOWN]
    before: dict[str, list[str]] = {activity.id: [] for activity in first}
    for link in (link for link in project.links if link.successor in before):
        kind = f" {link.type}" if link.type != "FS" or link.lag else ""
        before[link.successor].append(link.predecessor + kind + (f"{link.lag:+g}" if link.lag else ""))
    rows = []
    for activity in first:
        mode, held = activity.modes[0], activity.earliest_start
        points = (mode.duration.optimistic, mode.duration.likely, mode.duration.pessimistic)
        rows.append(
            {
                "id": activity.id,
                f"{project.unit}s": " / ".join(map(number, points[:1] if points[0] == points[2] else points)),
                "name": activity.name,
                "after": ", ".join(before[activity.id]),
                "not before": f"{project.unit} {held:g}"
                if isinstance(held, int | float)
                else str(held or ""),
                "needs": ", ".join(f"{name}:{units:.10g}" for name, units in mode.demands.items()),
                "calendar": activity.calendar or "",
            }
        )
    return rows

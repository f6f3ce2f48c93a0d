"""The rows of the report's Gantt chart."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ccbm.analysis.sensitivity import Analysis
from ccbm.model import Moment, Plan
from ccbm.report.charts.axis import Axis, baseline_axis
from ccbm.report.charts.baseline import Bar, extent
from ccbm.report.charts.outline import Group, open_depth, outlined
from ccbm.text.wording import Wording
from ccbm.text.words import counted, number, short_date

_LATE = 0.9  # the quantile of "9 in 10 finish by"
_MOST_OPEN = 80  # rows that are shown before the reader opens a group


class Mark(NamedTuple):
    """A shape in a row: its class, and its left end and width as percentages."""

    kind: str
    left: float
    width: float = 0


class Row(NamedTuple):
    """An activity or a group. `after` holds (the row that it waits for, how)."""

    kind: str
    depth: int
    name: str
    remarks: str
    dates: str
    marks: list[Mark]
    late: str = ""
    criticality: str = ""
    after: tuple[tuple[int, str], ...] = ()
    waits_for: str = ""
    is_group: bool = False
    is_open: bool = True


class Gantt(NamedTuple):
    """The time axis, the rows, and the kinds of row and mark that the legend must explain."""

    axis: Axis
    rows: list[Row]
    kinds: set[str]


def gantt_of(plan: Plan, bars: list[Bar], analysis: Analysis) -> Gantt:
    """Every activity under its project and its outline."""
    (low, high), lines = extent(plan), outlined(bars)
    # A due date long after the end would leave the bars no room, so it is only named.
    dues = (_time(plan, a.due) for a in plan.project.activities if a.due is not None)
    axis = baseline_axis(plan.project, low, max([high, *(due for due in dues if due <= 1.25 * high)]))
    drawer, shown = _Drawer(plan, axis, analysis), open_depth(lines, _MOST_OPEN)
    arcs = _arcs(plan, {line.activity.id: at for at, (_, line) in enumerate(lines) if isinstance(line, Bar)})
    rows = [
        drawer.group(line, depth, depth < shown)
        if isinstance(line, Group)
        else drawer.activity(line, depth, arcs[line.activity.id])
        for depth, line in lines
    ]
    kinds = {row.kind for row in rows} | {mark.kind for row in rows for mark in row.marks}
    return Gantt(axis, rows, kinds)


def _time(plan: Plan, due: Moment) -> float:
    timeline = plan.project.timeline
    return timeline.time(max(timeline.last_step(due), 0))


def _arcs(plan: Plan, row_of: dict[str, int]) -> dict[str, dict[int, str]]:
    """For each activity, the rows that it waits for, and how. A plain link needs no wording."""
    arcs: dict[str, dict[int, str]] = defaultdict(dict)
    for handoff in plan.handoffs:
        arcs[handoff.receiver].setdefault(row_of[handoff.giver], f"for {handoff.resource}")
    for wait in plan.waits:
        arcs[wait.waiter][row_of[wait.awaited]] = "a wait"
    for link in plan.project.links:
        lag = f" {round(link.lag, 1):+g}" if link.lag else ""
        arcs[link.successor][row_of[link.predecessor]] = link.type + lag if link.type != "FS" or lag else ""
    return arcs


class _Drawer:
    def __init__(self, plan: Plan, axis: Axis, analysis: Analysis) -> None:
        self.plan, self.at, self.analysis, self.wording = plan, axis.at, analysis, Wording(plan.project)

    def mark(self, kind: str, start: float, finish: float) -> Mark:
        return Mark(kind, self.at(start), self.at(finish) - self.at(start))

    def group(self, group: Group, depth: int, is_open: bool) -> Row:
        size, dates = counted(len(group.bars), "activity"), self.dates(group.bars[0], group.last)
        marks = [self.mark("summary", *group.span)]
        return Row(group.kind, depth, group.name, size, dates, marks, is_group=True, is_open=is_open)

    def activity(self, bar: Bar, depth: int, arcs: dict[int, str]) -> Row:
        planned, figures = bar.planned, self.analysis.activity(bar.activity.id)
        due, hold = bar.activity.due, self.wording.hold(self.plan.held_by.get(bar.activity.id))
        name = bar.activity.name if bar.path and bar.activity.name.strip() else bar.name
        remarks = [
            bar.activity.id if bar.activity.name.strip() and name != bar.activity.id else "",
            bar.how,
            self.wording.condition(bar.activity),
            "" if due is None else f"due {self.wording.moment(due)}",
            "done" if bar.kind == "done" else "under way" if bar.activity.progress else "",
        ]
        marks = [self.mark("milestone" if bar.is_milestone else "work", *bar.span)]
        marks += (self.mark("away", *pause) for pause in bar.pauses)
        if planned.feeding_buffer:
            end = min(planned.finish + planned.feeding_buffer, self.plan.baseline_duration)
            marks.append(self.mark("feeding", planned.finish, end))
        if due is not None and (at := self.at(_time(self.plan, due))) < 100:
            marks.append(Mark("due", at))
        late = self.wording.end(figures.finish[_LATE], (figures.finish_date or {}).get(_LATE))
        if bar.is_milestone and figures.finish_date:
            moment = figures.finish_date[_LATE]
            late = self.wording.moment(
                self.wording.days(replace(planned, start_date=moment, finish_date=moment))[1]
            )
        return Row(
            bar.kind,
            depth,
            name,
            " · ".join(filter(None, remarks)),
            self.dates(bar, bar),
            marks,
            "" if bar.kind == "done" else late,
            "" if bar.kind == "done" else f"{figures.criticality:.0%}",
            tuple(arcs.items()),
            hold,
        )

    def dates(self, first: Bar, last: Bar) -> str:
        start, end = self.wording.days(first.planned)[0], self.wording.days(last.planned)[1]
        if not (isinstance(start, date) and isinstance(end, date)):
            times = dict.fromkeys(map(number, (first.planned.start, last.planned.finish)))
            return f"{self.wording.unit} {' – '.join(times)}"
        if start >= end:
            return short_date(end)
        return f"{short_date(start).removesuffix(f' {end.year}')} – {short_date(end)}"

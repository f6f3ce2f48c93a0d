"""The Gantt chart in text."""

from ccbm.model import Plan
from ccbm.report.charts.axis import Axis
from ccbm.report.charts.baseline import Bar, bars_of
from ccbm.report.charts.outline import Group, fitted
from ccbm.text.page import Drawing
from ccbm.text.screen import Screen
from ccbm.text.wording import Wording
from ccbm.text.words import number

# For each kind of bar: its character, the same in ASCII, and its style.
_KINDS = {
    "critical chain": ("█", "#", "red"),
    "other work": ("▒", "=", "blue"),
    "phase": ("━", "-", "dim"),
    "feeding buffer": ("·", ".", "green"),
    "project buffer": ("░", "+", "green"),
    "milestone": ("◆", "*", "bold"),
}
_TICK_CELLS = 8
_MOST_ROWS = 80


def text_gantt(plan: Plan, wording: Wording, screen: Screen) -> tuple[Drawing, str]:
    """A bar for each activity under its phase, the project buffer and a time axis; and then a legend."""
    rows = [
        ("  " * depth + line.name, line.span[0], [("phase", line.span[1])])
        if isinstance(line, Group)
        else ("  " * depth + wording.names[line.activity.id], line.planned.start, _parts(line))
        for depth, line in fitted(bars_of(plan), _MOST_ROWS)
    ]
    if plan.project_buffer > 0:
        rows.append(("Buffer", plan.baseline_duration, [("project buffer", plan.delivery)]))
    margin = min(max(6, *(screen.text(label).cell_len for label, _, _ in rows)), screen.width // 3)
    room, end = screen.width - margin - 2, max(plan.delivery, plan.baseline_duration) or 1
    scale = room // end if 1 <= end <= room / 3 else room / end  # whole cells keep equal days equal

    def labelled(label: str) -> list[tuple[str, str]]:
        text = screen.text(label)
        text.truncate(margin, overflow="ellipsis" if screen.is_unicode else "crop", pad=True)
        return [(f"{text.plain}  ", "")]

    lines, legend = [], {}
    for label, start, parts in rows:
        at = max(min(round(start * scale), room - 1), 0)
        line = [*labelled(label), (" " * at, "")]
        for kind, until in parts:
            cells = max(min(round(until * scale), room) - at, 0 if kind == "feeding buffer" else 1)
            block, plain, style = _KINDS[kind]
            if cells:
                legend[kind] = block if screen.is_unicode else plain
                line.append((legend[kind] * cells, style))
                at += cells
        lines.append(line)
    lines.append([*labelled(f"{wording.unit}s"), (_axis(end, scale, room), "dim")])
    return Drawing(lines), ", ".join(f"{legend[kind]} {kind}" for kind in _KINDS if kind in legend)


def _parts(bar: Bar) -> list[tuple[str, float]]:
    row = bar.planned
    kind = "milestone" if bar.is_milestone else "critical chain" if row.critical else "other work"
    return [(kind, row.finish), ("feeding buffer", row.finish + row.feeding_buffer)]


def _axis(end: float, scale: float, room: int) -> str:
    """Round times, each behind the mark of its cell."""
    apart = max(_TICK_CELLS, len(number(end)) + 3)
    axis = ""
    for time, text in Axis(0, end, finest=max(apart / scale, 1 if end >= 3 else 0)).marks(room)[0]:
        marked = f"{axis.ljust(round(time * scale))}|{text}"
        axis = marked if len(marked) <= room else axis
    return axis

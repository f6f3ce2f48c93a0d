"""The Gantt chart in text."""

from itertools import count

from ccbm.model import Plan, PlannedActivity
from ccbm.model.outline import distinct_names
from ccbm.model.wording import number
from ccbm.printing.table import cells, fitted
from ccbm.report.terminal.screen import Screen

_KINDS = ("critical", "other", "feeding", "project", "milestone")
_BLOCKS, _ASCII = "█▒·░◆", "#=.+*"
_LEGEND = ("critical chain", "other work", "feeding buffer", "project buffer", "milestone")
_STYLES = ("critical", "other", "buffer", "buffer", "bold")
_BUFFER = "Buffer"
_TICK_CELLS = 8


def gantt_lines(plan: Plan, rows: list[PlannedActivity], screen: Screen) -> list[str]:
    """A bar for each row, the project buffer, a time axis and a legend."""
    glyphs = _BLOCKS if screen.encoding.lower().startswith("utf") else _ASCII
    names = distinct_names(plan.project.activities, with_ids=False)
    labels = [screen.text(f"{row.id} {names[row.id] * (names[row.id] != row.id)}".strip()) for row in rows]
    margin = min(max(map(cells, (*labels, _BUFFER))), screen.width // 4)
    room, end = screen.width - margin - 2, max(plan.delivery, plan.baseline_duration) or 1
    scale = room // end if 1 <= end <= room / 3 else room / end  # whole cells keep equal days equal
    used = set()

    def cell(time: float) -> int:
        return min(round(time * scale), room)

    def line(label: str, start: float, *parts: tuple[str, float]) -> str:
        at = min(cell(start), room - 1)
        drawn = " " * at
        for kind, until in parts:
            k, span = _KINDS.index(kind), max(cell(until) - at, kind != "feeding")
            drawn += screen.styled(glyphs[k] * span, _STYLES[k])
            at += span
            used.update([k] if span else [])
        return f"{fitted(label, margin)}  {drawn}"

    lines = []
    for label, row in zip(labels, rows, strict=True):
        kind = "milestone" if row.start == row.finish else "critical" if row.critical else "other"
        lines.append(line(label, row.start, (kind, row.finish), ("feeding", row.finish + row.feeding_buffer)))
    if plan.project_buffer > 0:
        lines.append(line(_BUFFER, plan.baseline_duration, ("project", plan.delivery)))
    axis = f"{fitted(f'{plan.project.unit}s', margin)}  {_axis(end, scale, room)}"
    legend = ", ".join(f"{glyphs[k]} {_LEGEND[k]}" for k in sorted(used))
    return [*lines, screen.styled(axis, "dim"), *screen.paragraph(legend)]


def _axis(end: float, scale: float, room: int) -> str:
    """Round times, each behind the mark of its cell."""
    apart = max(_TICK_CELLS, len(number(end)) + 3)
    steps = (factor * 10.0**power for power in count(0 if end >= 3 else -3) for factor in (1, 2, 5))
    step = next(step for step in steps if step * scale >= apart)
    axis = ""
    for tick in range(int(end / step + 1e-9) + 1):
        marked = axis.ljust(round(tick * step * scale)) + f"|{number(tick * step)}"
        axis = marked if len(marked) <= room else axis
    return axis

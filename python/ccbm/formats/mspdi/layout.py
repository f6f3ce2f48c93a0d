"""The rows that give MS Project a plan's baseline: its tasks, their summaries, and what must be added."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from ccbm.formats.mspdi.fields import BUFFER, FINISH_AFTER, JUNCTION, START_AFTER
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.network import Item, Network, Tie

_LARGEST_UID = 999_999


@dataclass(eq=False)
class Row:
    """A task. One with `children` is a summary, and `number` is its place in the outline, such as 2.1."""

    item: Item
    role: str = ""
    constraint: tuple[int, datetime] | None = None
    children: list["Row"] = field(default_factory=list)
    number: str = ""
    uid: int = 0


def rows_of(network: Network) -> list[Row]:
    """Every row in its order. The activities of one summary are brought together beneath it."""
    top: list[Row] = []
    beneath: dict[tuple[str, ...], list[Row]] = {(): top}
    summaries = []
    for item in network.items.values():
        assert item.activity is not None
        outline = tuple(item.activity.outline)
        for depth, name in enumerate(outline):
            if outline[: depth + 1] not in beneath:
                summaries.append(Row(Item(name, item.start, item.finish, 0, network.project.calendar)))
                beneath[outline[:depth]].append(summaries[-1])
                beneath[outline[: depth + 1]] = summaries[-1].children
        row = Row(item, constraint=constraint_of(item, network))
        buffer = [Row(network.feeding[item], BUFFER)] if item in network.feeding else []
        beneath[outline] += [*_junctions(item, network), row, *buffer]
    top += (Row(item, BUFFER) for item in network.closing)
    for summary in reversed(summaries):  # children before their parents
        span = summary.item
        span.start = min(row.item.start for row in summary.children)
        span.finish = max(row.item.finish for row in summary.children)
        span.minutes = span.left = network.clock(span.calendar).between(span.start, span.finish)
    return _with_uids(list(_numbered(top, "")))


def constraint_of(item: Item, network: Network) -> tuple[int, datetime] | None:
    """A task has one. It holds what links do not: a status date, a priority policy, or the start."""
    activity, found = item.activity, None
    assert activity is not None
    if item.has_begun:  # if its work pauses, only this keeps a scheduler from closing the gap
        pause = network.clock(item.calendar).between(item.start, item.finish) - item.minutes
        return (FINISH_AFTER, item.finish) if pause > SLACK else None
    if activity.earliest_start is not None:
        found = (START_AFTER, network.moment(activity.earliest_start, False))
    if activity.earliest_finish is not None:
        limit = network.moment(activity.earliest_finish, True)
        if found is None or limit >= item.finish:
            found = (FINISH_AFTER, limit)
    dates = [(found[1], "S" if found[0] == START_AFTER else "F")] if found else []
    if not network.is_held(item, (network.start, "S"), *dates):
        return START_AFTER, item.start
    at_start = network.clock(item.calendar).between(network.start, item.start) <= 0
    # MS Project lets a lead or a link to its finish pull a task before the project's start.
    pulled = any(tie.type[1] == "F" or tie.minutes < 0 for tie in item.ties)
    return (START_AFTER, item.start) if at_start and pulled else found


def _junctions(item: Item, network: Network) -> list[Row]:
    """MS Project allows one link between two tasks, and counts a lag in the successor's calendar."""
    junctions, linked = [], set()
    for i, tie in enumerate(item.ties):
        fits = not tie.minutes or network.is_elapsed(tie.calendar) or tie.calendar.works_like(item.calendar)
        if fits and tie.before not in linked:
            linked.add(tie.before)
            continue
        at, name = network.bound(tie), f"Link: {tie.before.name} to {item.name}"
        junction = Item(name, at, at, 0, tie.calendar, ties=[tie._replace(type=tie.type[0] + "S")])
        junctions.append(Row(junction, JUNCTION))
        item.ties[i] = Tie(junction, "F" + tie.type[1], 0, item.calendar)
    return junctions


def _numbered(rows: list[Row], above: str) -> Iterator[Row]:
    for place, row in enumerate(rows, 1):
        row.number = f"{above}{place}"
        yield row
        yield from _numbered(row.children, f"{row.number}.")


def _with_uids(rows: list[Row]) -> list[Row]:
    """Ids that can be UIDs stay so, as they were if the project came from MS Project."""
    for row in rows:
        id = row.item.activity.id if row.item.activity else ""
        if id.isascii() and id.isdecimal() and id[0] != "0" and len(id) <= len(str(_LARGEST_UID)):
            row.uid = int(id)
    last = max(row.uid for row in rows)
    for row in rows:
        if not row.uid:
            row.uid = last = last + 1
    return rows

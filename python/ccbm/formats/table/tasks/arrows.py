"""Activities on arrows: each runs from one event to another, and follows all that reach its first."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ccbm.formats.table.cells import id_key, plain
from ccbm.formats.table.rows import Row

_ARROW = re.compile(r"\(?(\d{1,6}) ?(?:-+>?|→|,| to ) ?(\d{1,6})\)?")

Arrows = dict[str, tuple[str, str]]
"""The two events of each activity, by its id."""


def is_network(arrows: Sequence[tuple[float, float]], one_end: bool = False) -> bool:
    """Whether pairs of numbers rise, and all lead on from one first event. Codes such as 1-1, 1-2 do not."""
    tails, heads = {tail for tail, _ in arrows}, {head for _, head in arrows}
    return (
        all(tail < head and head % 1 == 0 for tail, head in arrows)
        and len(tails - heads) == 1 < len(tails)
        and not (one_end and len(heads - tails) > 1)
    )


def arrows_of(rows: Mapping[str, Row], faults: list[str]) -> Arrows:
    """The events in their two columns, or in ids or names such as "1-2". Empty if the table has none."""
    if not rows:
        return {}
    table = next(iter(rows.values())).table
    if "from_event" in table.columns:
        lacking = [row for row in rows.values() if not (row.has("from_event") and row.has("to_event"))]
        faults += (f"{row.place}: the activity lacks one of its two events; give both" for row in lacking)
        return {id: (id_key(row["from_event"]), id_key(row["to_event"])) for id, row in rows.items()}
    for column in range(min(len(table.titles), 3)):
        pairs = {}
        for id, row in rows.items():
            if not (found := _ARROW.fullmatch(plain(row.at(column)))):
                break
            pairs[id] = (int(found[1]), int(found[2]))
        is_estimate = column in (table.columns.get("duration"), table.columns.get("likely"))
        if len(pairs) == len(rows) and not is_estimate and is_network(list(pairs.values())):
            return {id: (str(tail), str(head)) for id, (tail, head) in pairs.items()}
    return {}


def joined(arrows: Arrows) -> Iterator[tuple[str, str]]:
    """Each predecessor with its successor."""
    reaching: dict[str, list[str]] = {}
    for id, (_, head) in arrows.items():
        reaching.setdefault(head, []).append(id)
    return ((before, id) for id, (tail, _) in arrows.items() for before in reaching.get(tail, ()))

"""Links, from the columns of the task table and from a sheet of their own."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.table.cells import Cell, id_key, is_blank, plain, shown, text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import is_zero
from ccbm.formats.table.tasks.columns import numbered
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.entries import Entries
from ccbm.formats.table.tasks.lists import Range, Reference, link_type
from ccbm.formats.table.tasks.reading import ELAPSED, Reading, check_limit
from ccbm.model import Link

_ARROW = re.compile(r"\(?(\d{1,6}) ?(?:-+>?|→|,| to ) ?(\d{1,6})\)?")


class Links:
    """Reads links. A lag in percent is a share of `likely`, and a bare lag is in the durations' unit."""

    def __init__(
        self, entries: Entries, likely: Mapping[str, float], durations: Durations, reading: Reading
    ) -> None:
        self._entries, self._likely, self._reading = entries, likely, reading
        self._durations, self._numbers, self._unit = durations, durations.numbers, durations.unit
        self._ranges: list[tuple[Row, int, Range, bool]] = []

    def read(self, tables: list[Table]) -> list[Link]:
        """Every link once."""
        links: dict[Link, None] = {}
        for link in self._all(tables):
            links[link] = None
            check_limit(len(links), limits.LINKS, "links")
        self._doubt_ranges(links)
        return list(links)

    def _doubt_ranges(self, links: Iterable[Link]) -> None:
        """Refuse a list such as "B-D" if, as a range, it would make work wait that does not wait already."""
        later, earlier = defaultdict(set), defaultdict(set)
        for link in links if self._ranges else ():
            if link.type == "FS" and link.lag >= 0:
                later[link.predecessor].add(link.successor)
                earlier[link.successor].add(link.predecessor)
        for row, column, found, are_before in self._ranges:
            onward, members = later if are_before else earlier, {found.first, *found.between, found.last}
            # A range cannot hold the row that names it.
            is_list = any(self._entries.by_id[id].row is row for id in found.between)
            if not is_list and any(onward[id].isdisjoint(members) for id in found.between):
                with row.reading(column, self._reading.faults):
                    raise found.doubt()

    def _all(self, tables: list[Table]) -> Iterator[Link]:
        table, faults = self._entries.table, self._reading.faults
        before, after = numbered(table, "predecessors"), numbered(table, "successors")
        if not (before or after or tables or self._reading.is_own or "predecessors" in self._reading.chosen):
            yield from self._on_arrows()
        rows = [(entry.id, row) for entry in self._entries.by_id.values() for row in entry.rows]
        stated = set()
        for (id, row), column in product(rows, before):
            with row.reading(column, faults):
                for x in self._listed(row, column, True):
                    stated.add((x.id, id))
                    yield self._link(x.id, id, x, row)
        for _, row in rows if before or after else ():
            if row.has("lag") and not (is_zero(row["lag"]) or any(map(row.has, (*before, *after)))):
                with row.reading("lag", faults):
                    raise InputError('a lag needs a link; give one, or a column "not before"')
        for (id, row), column in product(rows, after):
            with row.reading(column, faults):
                # A successor only repeats a link that the other column gives in full.
                listed = self._listed(row, column, not before, are_before=False)
                yield from (self._link(id, x.id, x, row) for x in listed if (id, x.id) not in stated)
        for row in (row for other in tables for row in other.rows):
            with row.reading("predecessors", faults):
                successors = self._entries.ids.references(row["successors"])
                for x in self._listed(row, row.table.columns["predecessors"], True):
                    if not successors:
                        raise InputError("the link has no successor; give one")
                    yield from (self._link(x.id, successor.id, x, row) for successor in successors)

    def _on_arrows(self) -> Iterator[Link]:
        """An activity on an arrow follows all those that reach its first event."""
        rows = {id: e.row for id, e in self._entries.by_id.items() if self._entries.is_timed(e.row)}
        arrows, reaching = self._events(rows), defaultdict(list)
        for id, (_, head) in arrows.items():
            reaching[head].append(id)
        for id, (tail, _) in arrows.items():
            for before in reaching[tail]:
                self._reading.report("tables.arrows")
                yield Link(before, id, place=rows[id].place)

    def _events(self, rows: Mapping[str, Row]) -> Mapping[str, tuple[object, object]]:
        """The two events of each row, from their columns, or from ids or names such as "1-2"."""
        table = self._entries.table
        if table.has("from_event"):
            for row in (row for row in rows.values() if not (row.has("from_event") and row.has("to_event"))):
                self._reading.refuse(row, "the activity lacks one of its two events", "give both")
            return {id: (id_key(row["from_event"]), id_key(row["to_event"])) for id, row in rows.items()}
        for column in (c for c in range(3) if c not in table.positions("duration", "likely")):
            matches = ((id, _ARROW.fullmatch(plain(row[column]))) for id, row in rows.items())
            pairs = {id: (int(found[1]), int(found[2])) for id, found in matches if found}
            if len(pairs) == len(rows) and is_network(list(pairs.values())):
                return pairs
        return {}

    def _listed(self, row: Row, column: int, detailed: bool, are_before: bool = True) -> list[Reference]:
        """The items of a cell, with the types and lags of their own columns if they are `detailed` there."""
        ids = self._entries.ids_for(row)
        found = ids.references(row[column], self._numbers.decimal)
        if len(found) > 1:
            self._ranges += ((row, column, each, are_before) for each in ids.ranges(row[column]))
        if not (found and detailed and (row.has("link_type") or row.has("lag"))):
            return found
        types, lags = (self._each(row[role], len(found)) for role in ("link_type", "lag"))
        if wrong := [kind for kind in types if kind and not link_type(kind)]:
            raise InputError(f"the link type {shown(wrong[0])} is not known; use FS, SS, FF or SF")
        unit = row.table.unit("lag")
        lags = [f"{lag} {unit}" if unit and lag[-1:].isdigit() else lag for lag in lags]
        return [
            x._replace(type=x.type or link_type(kind), lag=x.lag or lag)
            for x, kind, lag in zip(found, types, lags, strict=True)
        ]

    def _each(self, cell: Cell, count: int) -> list[str]:
        """One value for all the links of a row, or one for each."""
        if is_blank(cell):
            return [""] * count
        if isinstance(cell, float):
            return [f"{cell:.10f}"] * count
        listed = count > 1 and self._numbers.decimal != ","
        values = [x.strip() for x in re.split(r"[;,\n]" if listed else r"[;\n]|,(?!\d)", text(cell))]
        if len(values) not in (1, count):
            raise InputError(f"{shown(cell)} does not match {count} links; give one value, or one for each")
        return values * (count // len(values))

    def _link(self, predecessor: str, successor: str, item: Reference, row: Row) -> Link:
        reading, lag, calendar = self._reading, 0.0, item.calendar
        if item.lag.endswith("%"):
            if (entry := self._entries.by_id.get(predecessor)) and self._durations.is_effort(entry.row):
                fault = f'a lag in percent needs a duration, and "{predecessor}" has an effort'
                raise InputError(f"{fault}; its length depends on who does it, so give the lag in days")
            share = self._numbers.share(item.lag.replace("e%", "%"))
            lag = round(share * self._likely.get(predecessor, 0), 9)
            reading.report("tables.percent-lag", f"{predecessor} to {successor}")
        elif item.lag:
            parts = self._numbers.parts(item.lag, self._unit)
            if reading.is_elapsed(parts):
                lag, calendar = reading.elapsed(parts), ELAPSED.name
            else:
                lag = reading.length(parts)
        return Link(predecessor, successor, item.type or "FS", lag or 0, calendar=calendar, place=row.place)


def is_network(arrows: Sequence[tuple[float, float]], one_end: bool = False) -> bool:
    """Whether pairs of numbers rise, and all lead on from one first event. Codes such as 1-1, 1-2 do not."""
    tails, heads = {tail for tail, _ in arrows}, {head for _, head in arrows}
    rise = all(tail < head and head % 1 == 0 for tail, head in arrows)
    return rise and len(tails - heads) == 1 < len(tails) and not (one_end and len(heads - tails) > 1)

"""The columns of due dates, projects and weights.

They are taken last, from the columns that nothing else needs: a due date may be a table's only finish.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.dates import date_order
from ccbm.formats.summaries import last_of
from ccbm.formats.table import cells
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.cells import id_key, plain, shown, text
from ccbm.formats.table.numbers import kind
from ccbm.formats.table.rows import Row
from ccbm.formats.table.tasks.entries import Entries
from ccbm.formats.table.tasks.outline import Outline
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import TARGETS
from ccbm.model import Link, Moment
from ccbm.text import Answer

_OWN_TITLES = ("due", "deadline", "latest finish")


class Targets:
    """`columns` are the ones that are used, by role, and `fields` are arguments of `Activity`, by id."""

    def __init__(
        self,
        entries: Entries,
        outline: Outline,
        links: Sequence[Link],
        taken: Collection[int | None],
        reading: Reading,
    ) -> None:
        self._entries, self._outline, self._reading, self._table = entries, outline, reading, entries.table
        table, chosen = entries.table, reading.chosen
        self.columns = {role: table.columns[role] for role in TARGETS.roles if role in table.columns}
        free = (c for c in table.spare() if c not in taken)
        for (role, _), column in sorted((found, c) for c in free if (found := TARGETS.role(table.title(c)))):
            if role not in chosen:
                self.columns.setdefault(role, column)
        words = list(map(plain, table.titles))
        has_critical_path = re.search("float|slack|earl", " ".join(words))
        if "latest finish" in words and not has_critical_path and "due" not in chosen:
            self.columns.setdefault("due", words.index("latest finish"))
        self.fields: dict[str, dict[str, Any]] = {entry.id: {} for entry in outline.work}
        self._read_due_dates(links)
        self._read_projects()
        self._read_weights()

    def _cells(self, role: str) -> dict[str, Row]:
        """The first row of each activity and summary that has this cell filled."""
        if (column := self.columns.get(role)) is None:
            return {}
        listed = (e for e in self._entries.by_id.values() if e.id not in self._outline.idle)
        rows = ((e.id, next((r for r in e.rows if r.has(column)), None)) for e in listed)
        return {id: row for id, row in rows if row}

    def _is_meant(self, role: str) -> bool:
        return self._reading.is_own or role in self._reading.chosen

    def _read_due_dates(self, links: Sequence[Link]) -> None:
        reading, rows, found = self._reading, self._cells("due"), dict[str, Moment]()
        if not rows:
            return
        column = self.columns["due"]
        is_strict = self._is_meant("due") or plain(self._table.title(column)) in _OWN_TITLES
        order = reading.date_order or date_order(text(row[column]) for row in rows.values())
        for id, row in rows.items():
            cell, faults = row[column], list[str]()
            with row.reading(column, faults):
                is_time = is_strict and kind(cell) == "number"
                found[id] = reading.moment(cell) if is_time else cells.moment(cell, order)
            # A table that was not made for ccbm has words such as "ASAP" here, and must still open.
            if self._is_meant("due") or any(map(str.isdigit, text(cell))):
                reading.faults += faults
            elif faults:
                reading.report("tables.due-unread", f"{id} ({shown(cell)})")
        if reading.start is None and any(isinstance(due, date) for due in found.values()):
            today = Answer({"start": str(date.today())}, "if work starts today")
            ignore = ignoring(self._table.reference(column), when="if they do not matter")
            reading.ask("tables.due-needs-start", today, ignore, title=self._table.title(column))
            found = {}
        reading.set_aside.add(column)
        if not found:
            del self.columns["due"]
        arcs = [(k.predecessor, k.successor) for k in links if k.type[0] == "F" and k.lag >= 0]
        summaries = self._outline.summaries
        for id in self._inward(found):
            if id in summaries:
                reading.report("tables.due-of-summary", id)
            for member in last_of(summaries[id], arcs) if id in summaries else [id]:
                self.fields[member]["due"] = found[id]

    def _inward(self, ids: Collection[str]) -> list[str]:
        """Outer summaries first, since an inner one overrules them, and an activity both."""
        return sorted(ids, key=lambda id: -len(self._outline.summaries.get(id, ())))

    def _inherited(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each activity: its own, or that of the nearest summary above it."""
        below = self._outline.summaries
        return {member: values[id] for id in self._inward(values) for member in below.get(id, [id])}

    def _read_projects(self) -> None:
        rows, spelt = self._cells("project"), dict[str, str]()
        if not rows:
            return
        written = {id: text(row[self.columns["project"]]) for id, row in rows.items()}
        if not self._reading.is_own:
            written = {id: spelt.setdefault(id_key(name), name) for id, name in written.items()}
        names, work = self._inherited(written), self._outline.work
        if len(spelt) == len(written) and work and work[0].id in names and len(names) < len(work):
            for above, entry in pairwise(work):
                names.setdefault(entry.id, names[above.id])
            self._reading.report("tables.project-filled-down")
        count = len({names.get(entry.id) for entry in work})
        if not self._is_meant("project") and not 1 < count <= limits.TARGETS:
            del self.columns["project"]
            return
        for id, name in names.items():
            self.fields[id]["project"] = name

    def _read_weights(self) -> None:
        """A column of this title often holds kilograms or shares of progress, which are of no use here."""
        if not (rows := self._cells("weight")):
            return
        if not (self._is_meant("weight") or any(self.fields.values())):
            del self.columns["weight"]
            return
        column, weights = self.columns["weight"], {}
        numbers = self._table.numbers(column)
        for id, row in rows.items():
            with row.reading(column, self._reading.faults):
                weights[id] = numbers.share(row[column])
                if weights[id] < 0 or (weights[id] == 0 and self._is_meant("weight")):
                    raise InputError(f"the weight {shown(row[column])} is not above 0; give one such as 2")
        for id, weight in self._inherited({id: w for id, w in weights.items() if w > 0}).items():
            self.fields[id]["weight"] = weight

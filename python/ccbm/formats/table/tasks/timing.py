"""The dates in a task table: where the project starts, what may not start early, and work already done."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.table import cells
from ccbm.formats.table.cells import flag, plain, shown, text
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.rows import Row
from ccbm.formats.table.tasks.entries import Entries, Entry
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.starts import Starts
from ccbm.model import Duration, Progress

_CONSTRAINTS = {
    "earliest_start": (
        "snet mso csmso csmsoa csmandstart startnoearlierthan muststarton starton startonorafter "
        "mandatorystart"
    ),
    "earliest_finish": (
        "fnet mfo csmeo csmeoa csmandfin finishnoearlierthan mustfinishon finishon finishonorafter "
        "mandatoryfinish"
    ),
}
_DUE = (
    "fnlt csmeob finishnolaterthan finishonorbefore mfo csmeo csmandfin mustfinishon finishon mandatoryfinish"
)
_PLAIN = ("snet", "fnet", "csmsoa", "csmeoa", "startnoearlierthan", "finishnoearlierthan", "startonorafter")


class Timing:
    """Reads the dates of the rows. If the project has no start yet, it takes the table's first date."""

    def __init__(self, entries: Entries, starts: Starts, reading: Reading) -> None:
        self._reading, self._table, self._starts = reading, entries.table, starts
        listed = list(entries.by_id.values())
        if reading.start is None and starts.first_day:
            reading.start = starts.first_day
            reading.note(
                f"The project starts on {reading.start}, the table's first start date (--start changes this)."
            )
        elif (
            reading.start is None
            and listed
            and _constraint(listed[0].first("constraint_date")) == "earliest_start"
        ):
            row = listed[0].first("constraint_date")
            with row.reading("constraint_date", reading.faults):
                reading.start = date.fromordinal(
                    cells.moment(row["constraint_date"], reading.date_order).toordinal()
                )
                reading.note(
                    f"The project starts on {reading.start}, as the first row says (--start changes this)."
                )

    def fields(self, entry: Entry, is_free: bool) -> dict[str, Any]:
        """The arguments of `Activity` that the dates give. An activity that `is_free` has no predecessor."""
        reading, found, columns = self._reading, dict[str, Any](), self._table.columns
        for role, key in (("not_before", "earliest_start"), ("finish_not_before", "earliest_finish")):
            if role in columns and (row := entry.first(role)).has(role):
                with row.reading(role, reading.faults):
                    found[key] = reading.moment(row[role])
        if "constraint_date" in columns and (row := entry.first("constraint_date")).has("constraint_date"):
            with row.reading("constraint_date", reading.faults):
                found = {**self._constrained(row, entry.id), **found}
        if is_free and "earliest_start" not in found and (wait := self._starts.wait(entry.id)):
            found["earliest_start"] = wait
            reading.note(
                "Activities without a predecessor start as long after the first as the table says "
                "(--column start=none frees them): {}.",
                entry.id,
            )
        if "actual_start" in columns:
            with entry.row.reading("actual_start", reading.faults):
                found["progress"] = self._progress(entry.row)
        if entry.row.has("tool_duration") or entry.row.has("starts_work"):
            with entry.row.reading("tool_duration", reading.faults):
                planned = entry.row["tool_duration"]
                found["planned_duration"] = None if cells.is_blank(planned) else Numbers(".").number(planned)
                found["starts_work"] = flag(entry.row["starts_work"])
        return found

    def _constrained(self, row: Row, id: str) -> dict[str, Any]:
        reading, key = self._reading, _constraint(row)
        word = re.sub(r"[\W_]", "", plain(row["constraint_type"]))
        keys = [key] * (key is not None) + ["due"] * (word in _DUE.split())
        if not keys:
            reading.note(
                "Constraints that do not hold work back are ignored: {}.",
                f"{id} ({text(row['constraint_type'])})",
            )
        elif reading.start is None:
            reading.note(
                "Date constraints are ignored, since the project has no start date (--start): {}.", id
            )
        else:
            if key and word not in _PLAIN:
                reading.note('A fixed date is read as "not before", so links may push it later: {}.', id)
            return dict.fromkeys(filter(None, keys), cells.moment(row["constraint_date"], reading.date_order))
        return {}

    def _progress(self, row: Row) -> Progress | None:
        start, finish, resume = (
            self._reading.moment(row[role]) if row.has(role) else None
            for role in ("actual_start", "actual_finish", "resume")
        )
        if start is None:
            if finish is not None:
                raise InputError("it is blank, but there is an actual finish; give both")
            return None
        return Progress(start, finish, self._remaining(row) if row.has("remaining") else None, resume)

    def _remaining(self, row: Row) -> Duration:
        """One figure, or three and a distribution: "2/3/6 pert"."""
        figures, _, shape = (
            plain(row["remaining"]).partition(" ")
            if "/" in text(row["remaining"])
            else (row["remaining"], "", "")
        )
        points = [self._reading.length(Numbers(".").parts(x)) for x in text(figures).split("/")]
        if len(points) not in (1, 3):
            raise InputError(
                f'the remaining work {shown(row["remaining"])} is not understood; write 3 or "2/3/6"'
            )
        if len(points) == 1:
            return Duration.fixed(points[0])
        duration = Duration(
            points[0], points[1], points[2], shape.removesuffix("percentiles").strip() or "triangular"
        )
        return replace(duration, percentiles=shape.endswith("percentiles"))


def _constraint(row: Row) -> str | None:
    word = re.sub(r"[\W_]", "", plain(row["constraint_type"]))
    return next(
        (key for key, words in _CONSTRAINTS.items() if word in words.split() and row.has("constraint_date")),
        None,
    )

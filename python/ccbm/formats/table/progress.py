"""The progress in the rows of a table. Task tables and progress tables are read by this one rule."""

import re
from collections.abc import Collection
from datetime import date, datetime, time

from ccbm.errors import InputError
from ccbm.formats.dates import SERIALS, date_order
from ccbm.formats.table import cells
from ccbm.formats.table.cells import Cell, flag, is_flag, plain, shown, text
from ccbm.formats.table.numbers import Numbers, from_percent
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.subjects import State, state_of
from ccbm.formats.table.units import Units
from ccbm.model import Moment
from ccbm.model.entry import Entry
from ccbm.text import Finding

TITLES = {
    "actual_start": "actual start, actual start date, act start, start actual, started, started on, "
    "real start, ist start, ist anfang, tatsächlicher anfang, début réel, inicio real, comienzo real, "
    "inizio effettivo",
    "actual_finish": "actual finish, actual end, actual finish date, actual end date, act finish, act end, "
    "finish actual, end actual, finished, finished on, completed on, completed at, completed date, "
    "date completed, actual completion, real finish, ist ende, tatsächliches ende, fin réelle, fin real, "
    "término real, fine effettiva",
    "remaining": "remaining, remaining duration, remaining likely, remaining time, remaining estimate, "
    "remaining work, rem dur, left, time left, work left, to go, restdauer, verbleibende dauer, "
    "durée restante, duración restante",
    "remaining_optimistic": "remaining optimistic, optimistic remaining, remaining min",
    "remaining_pessimistic": "remaining pessimistic, pessimistic remaining, remaining max",
    "resume": "resume",
    "expected_finish": "expected finish, expected end, forecast finish, forecast end, eta",
    "complete": "percent complete, % complete, pct complete, percentage complete, percent done, % done, "
    "duration % complete, physical % complete, % completed, progress, progress %, complete %, completion, "
    "% completion, completion %, complete, % abgeschlossen, fortschritt, % achevé, avancement, % completado, "
    "avance, progreso, progresso, % concluido, 进度, 進捗, 완료",
    "status": "status, state, activity status, issue status, status code, statut, etat, estado, estatus, "
    "stato, статус, 状态, 상태",
}
"""The titles of the columns of progress, by role."""

_DATED = ("actual_start", "actual_finish", "resume", "expected_finish", "start", "finish")
_AMOUNTS = ("remaining_optimistic", "remaining", "remaining_pessimistic", "complete")
_NUMBER = re.compile(r"(?:(?:day|week|hour) ?)?([+-]?\d{1,7}(?:[.,]\d+)?) ?(?:d|days?)?")


def has_progress(roles: Collection[str]) -> bool:
    """Whether a table with these roles can tell how the work has gone."""
    return not TITLES.keys().isdisjoint(roles)


def day_or_time(cell: Cell, order: str | None = None) -> date:
    """A date, or a time to the minute. Midnight is how a spreadsheet stores a date."""
    moment = cells.moment(cell, order)
    if isinstance(moment, datetime):
        return moment.replace(second=0, microsecond=0) if moment.time() != time() else moment.date()
    return moment


class ProgressRows:
    """Reads the progress of some rows, and adds what is wrong with them to `faults`.

    `unit` is that of the table's bare figures, if it is not the project's. If ccbm wrote the table, it
    `is_exact`, and a time at midnight is no date.
    """

    def __init__(
        self,
        table: Table,
        rows: list[Row],
        order: str | None,
        faults: list[str],
        unit: str | None = None,
        is_exact: bool = False,
    ) -> None:
        self._table, self._faults, self._unit = table, faults, unit
        written = [text(row[role]) for role in _DATED if role in table.columns for row in rows]
        self._date = cells.moment if is_exact else day_or_time
        self._order = order or date_order(written)
        figures = [text for text in written if _NUMBER.fullmatch(text)]
        figures += [text(row[role]) for role in _AMOUNTS if role in table.columns for row in rows]
        self._numbers = Numbers.of(figures, table.sheet.separator)
        self._shares_noted = False
        self._are_shares = self._has_shares(rows) if "complete" in table.columns else None
        self.unknown_states: list[Row] = []

    @property
    def notes(self) -> list[str]:
        """What has been assumed in reading."""
        notes: list[str] = [Finding("progress.shares")] if self._shares_noted else []
        if self.unknown_states:
            rows = [f"{row.place} ({text(row['status'])[:30]})" for row in self.unknown_states]
            notes.append(Finding("progress.unknown-status", rows=rows))
        return notes

    def entry(self, row: Row, id: str, units: Units) -> Entry:
        """What a row says of an activity. After a fault it says nothing, since the rest would mislead."""
        known, state = len(self._faults), self._state(row)
        if state == "cancelled":
            return Entry(id, remaining=0, place=row.place)
        start, finish, resume, expected = (self._moment(row, role, self._faults) for role in _DATED[:4])
        # Planned dates only stand in for others, so their faults matter only if there is nothing else.
        faults = [] if has_progress(self._table.columns) else self._faults
        first, last = (self._moment(row, role, faults) for role in _DATED[4:])
        left, shape = self._remaining(row, units)
        entry = Entry(
            id,
            start,
            finish,
            None if left == 0 and state in ("open", "paused") else left,
            self._done(row),
            resume=resume,
            expected_finish=expected,
            shape=shape,
            state=state,
            scheduled_start=first,
            scheduled_finish=last,
            place=row.place,
        )
        if state is None and row.has("status") and not entry.has_begun:
            self.unknown_states.append(row)
        return entry if len(self._faults) == known else Entry(id, place=row.place)

    def _state(self, row: Row) -> State | None:
        """A tick or a word may stand where a date or a percentage would."""
        for role, state in (("actual_finish", "done"), ("complete", "done"), ("actual_start", "running")):
            if row.has(role) and _is_tick(row[role]) and flag(row[role]):
                return state  # type: ignore[return-value]
        words = (row[role] for role in ("status", "complete") if row.has(role))
        return next(filter(None, map(state_of, words)), None)

    def _moment(self, row: Row, role: str, faults: list[str]) -> Moment | None:
        if not row.has(role) or _is_tick(cell := row[role]):
            return None
        with row.reading(role, faults):
            found = None if isinstance(cell, date) else _NUMBER.fullmatch(plain(cell))
            if found or (isinstance(cell, float) and abs(cell) < 1e7):
                value = self._numbers.number(cell if isinstance(cell, float) or not found else found[1])
                if value < 0:
                    raise InputError(f"{shown(cell)} is before day 0; correct it")
                if not SERIALS[0] <= value <= SERIALS[1]:
                    return value
            return self._date(cell, self._order)
        return None

    def _remaining(self, row: Row, units: Units) -> tuple[float | tuple[float, float, float] | None, str]:
        """One figure, or three in one cell or in three. The second value is the shape in "2/3/6 pert"."""
        written, _, shape = plain(row["remaining"]).partition(" ")
        if len(figures := written.split("/")) == 3 and all(map(_NUMBER.fullmatch, figures)):
            first, second, third = (self._length(figure, "remaining", units) for figure in figures)
            return (first, second, third), "" if shape == "triangular" else shape
        points: list[float | None] = [None] * 3
        for at, role in enumerate(_AMOUNTS[:3]):
            if row.has(role):
                with row.reading(role, self._faults):
                    points[at] = length = self._length(row[role], role, units)
                    if not 0 <= length <= 1e9:
                        raise InputError(f"{shown(row[role])} is no work left; give 0 or more, up to 1e9")
        low, likely, high = points
        if low is None and high is None:
            return likely, ""
        if low is None or likely is None or high is None:
            self._faults.append(f"{row.place}: its remaining range is not whole; give three figures, or one")
            return None, ""
        return (low, likely, high), ""

    def _length(self, cell: Cell, role: str, units: Units) -> float:
        return self._numbers.length(cell, units, self._table.unit(role) or self._unit)

    def _has_shares(self, rows: list[Row]) -> bool | None:
        """Whether bare percents complete are shares of 1, as frames and old workbooks have them.

        It is None if that is unclear, as where 1.2 stands among shares.
        """
        bare: list[tuple[float, Row]] = []
        for row in rows:
            with row.reading("complete", []):
                if row.has("complete") and not plain(row["complete"]).endswith("%"):
                    bare.append((self._numbers.number(row["complete"]), row))
        small = [value for value, _ in bare if 0 < value <= 1]
        if large := [value for value, _ in bare if value > 1]:
            is_unclear = max(large) < (10 if small else 2) or len(small) > len(large)
            return None if is_unclear else False
        if any(row.has("actual_finish") or self._state(row) == "done" for value, row in bare if value == 1):
            return True
        self._shares_noted = small not in ([], [1])
        return self._shares_noted or None

    def _done(self, row: Row) -> float | None:
        if not row.has("complete") or _is_tick(cell := row["complete"]) or state_of(cell):
            return None
        with row.reading("complete", self._faults):
            share = self._numbers.share(cell)
            if not plain(cell).endswith("%") and not self._are_shares:
                if 0 < share < 10 and self._are_shares is None:
                    raise InputError(f'{share:g} could be {share:g}% or {share:.0%}; write it with its "%"')
                share = from_percent(share)
            if not 0 <= share <= 1:
                raise InputError(f"{shown(cell)} is not between 0% and 100%; correct it")
            return share or None  # 0% is what a tool writes where nobody has said anything
        return None


def _is_tick(cell: Cell) -> bool:
    return isinstance(cell, str | bool) and is_flag(cell) and not text(cell)[:1].isdigit()

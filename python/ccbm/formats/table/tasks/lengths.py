"""How long each activity takes: by its estimate, else by its dates, else by the default duration."""

from collections.abc import Iterable

from ccbm.formats.table.rows import Row
from ccbm.formats.table.subjects import state_of
from ccbm.formats.table.tasks.durations import Durations, Estimate
from ccbm.formats.table.tasks.entries import Entries, Entry, is_milestone, is_terminal
from ccbm.formats.table.tasks.questions import leaving_out_rows
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.starts import Starts
from ccbm.formats.table.tasks.titles import DURATION_ROLES
from ccbm.text import Answer


class Lengths:
    """`likely` has the duration of each row that states one. They come `by_dates` if no column holds any."""

    def __init__(self, entries: Entries, durations: Durations, starts: Starts, reading: Reading) -> None:
        self._durations, self._starts, self._reading = durations, starts, reading
        self.by_dates = not entries.table.has(*DURATION_ROLES)
        self._stated: dict[str, list[Estimate | None]] = {}
        self._lacking: list[Entry] = []
        self.likely: dict[str, float] = {}
        for id, entry in entries.by_id.items():
            may_elapse = len(entry.modes) == 1 and not entry.row.has("calendar")
            self._stated[id] = [durations.read(rows[0], id, may_elapse) for rows in entry.modes]
            if first := self._stated[id][0]:
                self.likely[id] = first[0].likely
            elif self.by_dates and (days := self._by_dates(entry, entry.row)) is not None:
                self.likely[id] = days

    def of(self, entry: Entry) -> Iterable[Estimate]:
        """The length of each mode of a row that is work."""
        for rows, stated in zip(entry.modes, self._stated[entry.id], strict=True):
            yield stated or (self._durations.around(self._unstated(entry, rows[0]), entry.id), False)

    def is_elapsed(self, id: str) -> bool:
        """Whether a row's stated duration passes on the clock."""
        return any(length and length[1] for length in self._stated[id])

    def ask(self) -> None:
        """Put one question on all the activities that nothing gave a length."""
        if self._lacking:
            rows = [f'"{entry.id}" ({entry.row.place})' for entry in self._lacking]
            answers = [Answer({"default_duration": 1}, "(or the days that such an activity usually takes)")]
            table, numbers = self._lacking[0].row.table, [entry.row.number for entry in self._lacking]
            if numbers == [row.number for row in table.rows[-len(numbers) :]]:
                answers += leaving_out_rows(table, numbers)
            self._reading.ask("tables.no-estimates", *answers, count=len(rows), rows=rows)

    def _by_dates(self, entry: Entry, row: Row) -> float | None:
        return 0 if is_milestone(row) else self._starts.length(entry)

    def _unstated(self, entry: Entry, row: Row) -> float:
        reading, default = self._reading, self._reading.options.default_duration
        if (days := self._by_dates(entry, row)) is not None:
            return days
        if is_terminal(entry) or state_of(row["status"]) in ("cancelled", "done") or row.has("actual_finish"):
            return 0
        has_date = self._starts.has_one_date(entry.id)
        # Among rows with durations, one that has only a date and nobody to work on it marks an event.
        if has_date and not (self.by_dates or row.has("resources")):
            reading.report("tables.one-date-milestone", entry.id)
            days = 0
        elif default is not None:
            reading.report("tables.default-duration", entry.id, days=default)
            days = default
        elif has_date:
            reading.report("tables.one-date-day", entry.id)
            days = 1
        else:
            self._lacking.append(entry)
            days = 1
        length = reading.units.length(days, "day")
        self._starts.place(entry.id, length)
        return length

"""The cells of a row as a `Duration`."""

import re
from dataclasses import replace

from ccbm.errors import InputError, suggestion
from ccbm.formats.table.cells import Cell, flag, plain, shown, text
from ccbm.formats.table.numbers import whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.reading import Parts, Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, MIDDLE_ROLES
from ccbm.formats.table.title_words import title_words
from ccbm.formats.table.units import unit_named
from ccbm.model import Duration
from ccbm.model.duration import DEFAULT_SPREAD, DISTRIBUTIONS

_SHAPES = {
    **{name: name for name in DISTRIBUTIONS},
    **dict.fromkeys(("triangle", "tri", "triang", "dreieck", "triangulaire", "trigen"), "triangular"),
    **dict.fromkeys(("betapert", "beta", "pertbeta"), "pert"),
    **dict.fromkeys(("constant", "deterministic", "certain"), "fixed"),
    "lognorm": "lognormal",
}
_TO_COME = ("?", "tbd", "tbc", "tba", "unknown")
_POINTS = (("optimistic", "p10"), MIDDLE_ROLES, ("pessimistic", "p90"))


class Durations:
    """Reads the durations of one table. With `widen`, a single figure gets the spread.

    `unit` is that of bare numbers, if it is not the one in their title. With the unit "%", all are shares.
    """

    def __init__(self, table: Table, reading: Reading, widen: bool = True, unit: str | None = None) -> None:
        self._reading, self._widen = reading, widen
        self._points = [[role for role in roles if role in table.columns] for roles in _POINTS]
        self.numbers = table.numbers(*DURATION_ROLES[:-2], "effort", "lag")
        self.unit = unit or titled_unit(table)
        self._bare = {role: unit or table.unit(role) or self.unit for role in DURATION_ROLES}
        if len(self._points[1]) > 1:  # beside durations, effort has a unit of its own
            self._bare["effort"] = table.unit("effort") or self.unit
        titles = {role: title_words(table.title(table.columns[role]))[0] for role in self._points[1]}
        self._efforts = {
            "effort",
            *(role for role, words in titles.items() if {"effort", "efforts"} & {*words}),
        }
        self._is_elapsed = unit == "elapsed day"
        self._spread = reading.options.spread or DEFAULT_SPREAD
        self._widened: list[str] = []
        roles = (*DURATION_ROLES, "distribution", "percentiles", "unit")
        self._columns = [table.columns[role] for role in roles if role in table.columns]
        self._seen: dict[tuple[object, ...], tuple[tuple[Duration, bool] | None, bool]] = {}
        self._labelled = 0  # counts the rows that a note may name, which are not kept in `_seen`

    def read(self, row: Row, label: str, elapsed: bool = False) -> tuple[Duration, bool] | None:
        """The duration and whether it is elapsed time, which needs `elapsed`. None if the row has none.

        After a fault, which is recorded, the duration is a stand-in, so that other faults are still found.
        """
        key = (elapsed, *((text(cell), getattr(cell, "unit", None)) for cell in map(row.at, self._columns)))
        if key in self._seen:
            found, is_widened = self._seen[key]
            if is_widened:
                self._widened.append(label)
            return found
        before, widened = (len(self._reading.faults), self._labelled), len(self._widened)
        found = self._read(row, label, elapsed)
        if before == (len(self._reading.faults), self._labelled):
            self._seen[key] = found, len(self._widened) > widened
        return found

    def _read(self, row: Row, label: str, elapsed: bool) -> tuple[Duration, bool] | None:
        faults = self._reading.faults
        known = len(faults)
        stated = [
            [r for r in roles if row.has(r) and plain(row[r]) not in _TO_COME] for roles in self._points
        ]
        roles = [next(iter(roles), None) for roles in stated]
        points: list[Parts | None] = [None] * 3
        values: list[Parts] = []
        shape, percentiles = None, False
        for at, role in enumerate(roles):
            if role:
                with row.reading(role, faults):
                    if at == 1 and roles[0] is roles[2] is None and (several := self._range(row, role)):
                        points = several
                        break
                    ends = self._range(row, role) if at != 1 else None
                    points[at] = ends[at] if ends else self._parts(row[role], row, role)
        if row.has("values"):
            with row.reading("values", faults):
                listed = re.split(
                    r"[;|\n]" if re.search(r"[;|\n]", text(row["values"])) else r"[, ]+", text(row["values"])
                )
                values = [self._parts(value, row, "values") for value in listed if value.strip()]
        if row.has("distribution") or row.has("percentiles"):
            with row.reading("distribution", faults):
                shape = _shape(row["distribution"]) if row.has("distribution") else None
                percentiles = flag(row["percentiles"]) or plain(row["distribution"]) == "trigen"
        if roles[0] and roles[2] and (roles[0] == "p10") != (roles[2] == "p90"):
            faults.append(
                f"{row.place}: one end is a percentile and the other an extreme; give two of a kind"
            )
        if len(faults) > known:
            return Duration.fixed(1), False
        if not values and not any(points):
            return None
        reading = self._reading
        elapsed = elapsed and reading.is_elapsed(
            [part for parts in (*points, *values) for part in parts or ()]
        )
        length = reading.elapsed if elapsed else reading.length
        low, likely, high = (None if parts is None else length(parts) for parts in points)
        if values:
            observed = [length(parts) for parts in values]
            if min(observed) < 0 or shape not in (None, "empirical"):
                faults.append(
                    f"{row.place}: values must be 0 or more, and their distribution empirical; correct it"
                )
                return Duration.fixed(1), False
            return Duration.empirical(observed, likely), elapsed
        if roles[1] == "p50":
            reading.report("tables.p50-as-likely")
        elif roles[1] == "likely" and row.has("duration") and plain(row["duration"]) != plain(row["likely"]):
            reading.report("tables.likely-wins", title=row.table.title(row.table.columns["duration"]))
        percentiles |= roles[0] == "p10" or roles[2] == "p90"
        duration = self._completed(low, likely, high, shape, label)
        return (replace(duration, percentiles=True) if percentiles else duration), elapsed

    def is_effort(self, row: Row) -> bool:
        """Whether a row's estimate is an amount of work, and not a length of time."""
        return next(filter(row.has, self._points[1]), None) in self._efforts

    def around(self, likely: float, label: str) -> Duration:
        """A duration from one figure."""
        if likely <= 0 or not self._widen:
            return Duration.fixed(likely)
        self._widened.append(label)
        return Duration.around(likely, self._spread)

    def widened(self, activities: set[str]) -> list[str]:
        """Those of these activities that got the spread."""
        return [id for id in dict.fromkeys(self._widened) if id in activities]

    def note_spread(self, activities: set[str]) -> None:
        """Say which of these activities got the spread."""
        widened = self.widened(activities)
        low, high = self._spread
        if widened and len(widened) == len(activities):
            self._reading.report("tables.all-one-figure", low=low, high=high)
        elif widened:
            self._reading.report("tables.one-figure", *widened, low=low, high=high)

    def _completed(
        self, low: float | None, likely: float | None, high: float | None, shape: str | None, label: str
    ) -> Duration:
        self._labelled += likely is None or (low is None) != (high is None)
        if likely is None and low is not None and high is not None:
            middle = (low * high) ** 0.5 if shape == "lognormal" and min(low, high) > 0 else (low + high) / 2
            likely = whole(round(middle, 2)) if low <= round(middle, 2) <= high else middle
            if shape != "uniform" and low != high:
                self._reading.report("tables.missing-likely", label)
        elif likely is None:
            self._reading.faults.append(f'"{label}" has one end of a range and no likely duration; give one')
            return Duration.fixed(1)
        if low is None and high is None:
            duration = Duration.fixed(likely) if shape == "fixed" else self.around(likely, label)
            return replace(duration, distribution=shape) if shape else duration
        if low is None or high is None:
            ends = Duration.around(likely, self._spread)
            self._reading.report("tables.missing-end", label, low=self._spread[0], high=self._spread[1])
            low, high = ends.optimistic if low is None else low, ends.pessimistic if high is None else high
        return Duration(low, likely, high, shape or "triangular")

    def _parts(self, cell: Cell, row: Row, role: str) -> Parts:
        if isinstance(cell, str) and cell[:1] in "mM" and plain(cell) == "milestone":
            return [(0, None)]
        if self.unit == "%":
            share = self.numbers.share(cell)
            return [(share if "%" in text(cell) or abs(share) < 1 else share / 100, None)]
        bare = unit_named(text(row["unit"])) if row.has("unit") else None
        parts = self.numbers.parts(cell, bare or self._bare[role])
        return (
            [(n, "elapsed day" if unit == "day" else unit) for n, unit in parts]
            if self._is_elapsed
            else parts
        )

    def _range(self, row: Row, role: str) -> list[Parts | None] | None:
        """Two or three points in one cell: "3-5 days", "2/3/6"."""
        written = plain(row[role]) if isinstance(row[role], str) else ""
        pieces = re.split(r"(?<=[\w)%]) ?(?:(?<!\de)-|\.\.|;| to ) ?(?=-?\d)", written)
        pieces = written.split("/") if written.count("/") == 2 else pieces
        year = r"(?<![.,\d])\d{4}" if written.count("/") == 2 else r"\d{4}"
        if len(pieces) not in (2, 3) or re.search(year, written):
            return None
        points = [self._parts(piece, row, role) for piece in pieces]
        unit = points[-1][-1][1]
        points = [
            [(p[0][0], unit)] if piece.strip()[-1].isdigit() else p
            for p, piece in zip(points, pieces, strict=True)
        ]
        return [points[0], points[1] if len(points) == 3 else None, points[-1]]


def titled_unit(table: Table) -> str | None:
    """The unit in the titles of the durations. That of the effort counts only where it stands alone."""
    has_durations = not table.columns.keys().isdisjoint(MIDDLE_ROLES[:-1])
    return next(filter(None, map(table.unit, DURATION_ROLES[:-1] if has_durations else DURATION_ROLES)), None)


def _shape(cell: Cell) -> str:
    word = re.sub(r"[\W_]", "", plain(cell))
    if word not in _SHAPES:
        hint = suggestion(word, DISTRIBUTIONS)
        raise InputError(
            f"the distribution {shown(cell)} is not known{hint}; use one of {', '.join(DISTRIBUTIONS)}"
        )
    return _SHAPES[word]

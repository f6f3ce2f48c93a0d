"""The cells of a row as a `Duration`."""

import re
from dataclasses import replace
from itertools import product

from ccbm.errors import InputError, suggestion
from ccbm.formats.table.cells import Cell, flag, plain, shown, text, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.reading import Parts, Reading
from ccbm.formats.table.tasks.titles import DURATION_ROLES, MIDDLE_ROLES, POINT_ROLES
from ccbm.formats.table.units import title_words, unit_named
from ccbm.model import Duration
from ccbm.model.duration import DEFAULT_SPREAD, DISTRIBUTIONS
from ccbm.text import Finding

_SHAPES = {
    **{name: name for name in DISTRIBUTIONS},
    **dict.fromkeys(("triangle", "tri", "triang", "dreieck", "triangulaire", "trigen"), "triangular"),
    **dict.fromkeys(("betapert", "beta", "pertbeta"), "pert"),
    **dict.fromkeys(("constant", "deterministic", "certain"), "fixed"),
    "lognorm": "lognormal",
}
Estimate = tuple[Duration, bool]
"""A duration, and whether it is elapsed time."""

_STAND_IN = Duration.fixed(1)
_MOST_SHARE = 10  # nobody writes 1000%
_TO_COME = ("?", "tbd", "tbc", "tba", "unknown")


class Durations:
    """Reads the durations of one table. With `widen`, a single figure gets the spread.

    `unit` is that of bare numbers, if it is not the one in their title. With the unit "%", all are shares.
    """

    def __init__(self, table: Table, reading: Reading, widen: bool = True, unit: str | None = None) -> None:
        self._reading, self._widen = reading, widen
        self._points = [[role for role in roles if role in table.columns] for roles in POINT_ROLES]
        self.numbers = table.numbers(*DURATION_ROLES[:-2], "effort", "lag")
        self.unit = unit or titled_unit(table)
        self._bare = {role: unit or table.unit(role) or self.unit for role in DURATION_ROLES}
        if len(self._points[1]) > 1:  # beside durations, effort has a unit of its own
            self._bare["effort"] = table.unit("effort") or self.unit
        titled = (x for x in self._points[1] if {"effort", "efforts"} & {*title_words(table.title(x))[0]})
        self._efforts = {"effort", *titled}
        self._is_elapsed = unit == "elapsed day"
        self._spread = reading.options.spread or DEFAULT_SPREAD
        self._widened: list[str] = []
        self._columns = table.positions(*DURATION_ROLES, "distribution", "percentiles", "unit")
        self._ranges: dict[tuple[object, ...], Estimate] = {}

    def read(self, row: Row, label: str, may_elapse: bool = False) -> Estimate | None:
        """The estimate in a row, or None if it has none.

        After a fault, which is recorded, the duration is a stand-in, so that other faults are still found.
        """
        reading, known = self._reading, len(self._reading.faults)
        # Rows often repeat a whole range, which no note names by its row.
        key = (may_elapse, *[(row[c], type(row[c]), getattr(row[c], "unit", None)) for c in self._columns])
        if key in self._ranges:
            return self._ranges[key]
        roles = [next((x for x in roles if _is_stated(row, x)), None) for roles in self._points]
        points, values = self._written(row, roles), list[Parts]()
        if row.has("values"):
            with row.reading("values", reading.faults):
                written = text(row["values"])
                listed = re.split(r"[;|\n]" if re.search(r"[;|\n]", written) else r"[, ]+", written)
                values = [self._parts(value, row, "values") for value in listed if value.strip()]
        shape, percentiles = self._distribution(row, roles)
        if len(reading.faults) > known:
            return _STAND_IN, False
        if not values and not any(points):
            return None
        elapsed = may_elapse and reading.is_elapsed([x for parts in (*points, *values) for x in parts or ()])
        length = reading.elapsed if elapsed else reading.length
        low, likely, high = (None if parts is None else length(parts) for parts in points)
        if observed := list(map(length, values)):
            if min(observed) >= 0 and shape in (None, "empirical"):
                return Duration.empirical(observed, likely), elapsed
            reading.refuse(row, "values must be 0 or more, and their distribution empirical", "correct it")
            return _STAND_IN, False
        if roles[1] == "p50":
            reading.report("tables.p50-as-likely")
        elif roles[1] == "likely" and row.has("duration") and plain(row["duration"]) != plain(row["likely"]):
            reading.report("tables.likely-wins", title=row.table.title("duration"))
        duration = self._completed(low, likely, high, shape, label)
        estimate = (replace(duration, percentiles=True) if percentiles else duration), elapsed
        if all(points):
            self._ranges[key] = estimate
        return estimate

    def _distribution(self, row: Row, roles: list[str | None]) -> tuple[str | None, bool]:
        """The distribution that a row names, and whether the ends under these `roles` are percentiles."""
        shape, percentiles = None, roles[0] == "p10" or roles[2] == "p90"
        if row.has("distribution") or row.has("percentiles"):
            with row.reading("distribution", self._reading.faults):
                shape = _shape(row["distribution"]) if row.has("distribution") else None
                percentiles |= flag(row["percentiles"]) or plain(row["distribution"]) == "trigen"
        if roles[0] and roles[2] and (roles[0] == "p10") != (roles[2] == "p90"):
            fault = "one end is a percentile and the other an extreme"
            self._reading.refuse(row, fault, "give two of a kind")
        return shape, percentiles

    def _written(self, row: Row, roles: list[str | None]) -> list[Parts | None]:
        """The three points. The middle cell may hold all of them, and the cell of an end a range."""
        points: list[Parts | None] = [None] * 3
        for at, role in enumerate(roles):
            if role:
                with row.reading(role, self._reading.faults):
                    is_alone = roles[0] is roles[2] is None
                    several = self._range(row, role) if is_alone or at != 1 else None
                    if several and is_alone:
                        return several
                    points[at] = several[at] if several else self._parts(row[role], row, role)
        return points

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
        if likely is None and low is not None and high is not None:
            middle = (low * high) ** 0.5 if shape == "lognormal" and min(low, high) > 0 else (low + high) / 2
            likely = whole(round(middle, 2)) if low <= round(middle, 2) <= high else middle
            if shape != "uniform" and low != high:
                self._reading.report("tables.missing-likely", label)
        elif likely is None:
            self._reading.faults.append(f'"{label}" has one end of a range and no likely duration; give one')
            return _STAND_IN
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
        return [(n, "elapsed day" if unit == "day" and self._is_elapsed else unit) for n, unit in parts]

    def _range(self, row: Row, role: str) -> list[Parts | None] | None:
        """Two or three points in one cell: "3-5 days", "2/3/6"."""
        if not isinstance(row[role], str) or (written := plain(row[role])).isalnum():
            return None
        pieces = re.split(r"(?<=[\w)%]) ?(?:(?<!\de)-|\.\.|;| to ) ?(?=-?\d)", written)
        pieces = written.split("/") if written.count("/") == 2 else pieces
        year = r"(?<![.,\d])\d{4}" if written.count("/") == 2 else r"\d{4}"
        if len(pieces) not in (2, 3) or re.search(year, written):
            return None
        points = [self._parts(piece, row, role) for piece in pieces]
        unit = points[-1][-1][1]
        for at, piece in enumerate(pieces):  # in "3-5 days", the unit is that of both
            points[at] = [(points[at][0][0], unit)] if piece.strip()[-1].isdigit() else points[at]
        return [points[0], points[1] if len(points) == 3 else None, points[-1]]


def titled_unit(table: Table) -> str | None:
    """The unit in the titles of the durations. That of the effort counts only where it stands alone."""
    has_durations = table.has(*MIDDLE_ROLES[:-1])
    return next(filter(None, map(table.unit, DURATION_ROLES[:-1] if has_durations else DURATION_ROLES)), None)


def _shape(cell: Cell) -> str:
    word = re.sub(r"[\W_]", "", plain(cell))
    if word not in _SHAPES:
        hint, cure = suggestion(word, DISTRIBUTIONS), f"use one of {', '.join(DISTRIBUTIONS)}"
        raise InputError(f"the distribution {shown(cell)} is not known{hint}; {cure}")
    return _SHAPES[word]


def _is_stated(row: Row, role: str) -> bool:
    return row.has(role) and plain(row[role]) not in _TO_COME


def doubt_percents(table: Table, roles: list[str]) -> None:
    """Where a time may also be a share, 0.2 could be shown as 20% if the formats are unknown."""
    doubtful = [role for role in roles if table.sheet.look.is_unknown and not table.unit(role)]
    for role, row in product(doubtful, table.rows):
        least = 1 if table.says(role, "%") else 0.001
        if isinstance(figure := row[role], float) and least <= abs(figure) < _MOST_SHARE:
            raise InputError(Finding("tables.maybe-percent", place=row.where(role), figure=figure))

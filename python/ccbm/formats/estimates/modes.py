"""The rows of one activity, applied to its modes."""

from dataclasses import replace
from math import isclose

from ccbm.formats.table.cells import plain, text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.resources import Resources
from ccbm.model import Activity, Duration, Mode

_ENDS = ("optimistic", "pessimistic", "p10", "p90")
_MIDDLES = ("likely", "p50", "duration")


def with_likely_column(table: Table) -> Table:
    """The table with room for the schedule's own duration, in rows that give only a range."""
    if "likely" in table.columns:
        return table
    width = max(len(table.titles), *map(len, table.sheet.rows))
    titles = [*table.titles, *[""] * (width - len(table.titles)), "likely"]
    return replace(table, titles=titles, columns={**table.columns, "likely": width})


class Modes:
    """Changes activities by the rows of a table. What a row leaves blank stays as it was."""

    def __init__(self, table: Table, resources: Resources, reading: Reading) -> None:
        self._durations = Durations(table, reading)
        self._resources, self._reading = resources, reading

    def widened(self, activities: set[str]) -> list[str]:
        """Those of these activities for which a row gave one figure only."""
        return self._durations.widened(activities)

    def note_spread(self, activities: set[str]) -> None:
        """Say for which of these activities a row gave one figure only."""
        self._durations.note_spread(activities)

    def applied(self, activity: Activity, rows: list[Row]) -> Activity:
        """A row that names no mode is about the activity's own, and one with a new name adds a mode."""
        progress, own = activity.progress, activity.modes[0]
        if progress and progress.finish is not None:
            self._reading.note("Estimates of finished activities are ignored: {}.", activity.id)
            return activity
        modes = list(activity.modes)
        if progress and progress.remaining:
            modes[0] = replace(own, duration=progress.remaining)
        modes = self._modes(activity.id, modes, rows)
        if progress and len(modes) > len(activity.modes):
            self._reading.note(
                "Activities under way keep their mode, so no other is added to: {}.", activity.id
            )
            del modes[len(activity.modes) :]
        if progress and progress.remaining:
            progress = replace(progress, remaining=modes[0].duration)
            modes[0] = replace(modes[0], duration=own.duration)
        planned = own.duration.likely if activity.planned_duration is None else activity.planned_duration
        kept = None if planned == modes[0].duration.likely else planned
        return replace(activity, modes=modes, planned_duration=kept, progress=progress)

    def _modes(self, id: str, modes: list[Mode], rows: list[Row]) -> list[Mode]:
        own, positions = modes[0], {plain(mode.name): i for i, mode in enumerate(modes)} | {"": 0}
        own_is_open = len(modes) == 1 and all(plain(row["mode"]) not in positions for row in rows)
        seen: dict[int, Row] = {}
        for row in rows:
            name, at = text(row["mode"]), positions.get(plain(row["mode"]))
            mode = self._mode(row, id, own if at is None else modes[at])
            if at is None and own_is_open and isclose(mode.duration.likely, own.duration.likely):
                at, own_is_open = 0, False  # the schedule's own way, which the table has given a name
            elif at is None:
                at = len(modes)
                modes.append(mode)
            if seen.setdefault(at, row) is not row:
                cure = "delete one, or give each a name under mode"
                self._reading.faults.append(
                    f'{row.place}: activity "{id}" is also in {seen[at].place}; {cure}'
                )
            positions[plain(name)] = at
            modes[at] = replace(mode, name=name or modes[at].name)
        if own_is_open:
            self._reading.note("The schedule's own mode stays, as mode 1, beside those added to: {}.", id)
        return modes

    def _mode(self, row: Row, id: str, base: Mode) -> Mode:
        cells = [*row.cells, *[""] * (len(row.table.titles) - len(row.cells))]
        if any(map(row.has, _ENDS)) and not any(map(row.has, _MIDDLES)):
            cells[row.table.columns["likely"]] = f"{base.duration.likely:.9f}{self._reading.units.unit}"
        known = len(self._reading.faults)
        found = self._durations.read(replace(row, cells=cells), id)
        duration = base.duration
        if found and not _restates(found[0], base.duration, row.has("distribution")):
            same = isclose(found[0].likely, base.duration.likely, abs_tol=1e-6)
            within = found[0].optimistic < base.duration.likely < found[0].pessimistic
            duration = replace(found[0], likely=base.duration.likely) if same and within else found[0]
        if len(self._reading.faults) == known and (fault := duration.fault()):
            self._reading.faults.append(f'{row.place}: activity "{id}": {fault}')
        listed = any(text(row.at(column)) for column in self._resources.lists)
        demands = {**({} if listed else base.demands), **self._resources.demands([row])}
        mode = replace(base, duration=duration, demands=demands, place=f"estimates, {row.place}")
        if mode.demands != base.demands:  # its daily cost was that of other resources
            mode = replace(mode, daily_cost=None)
        return self._resources.costs.priced(mode, [row])


def _restates(given: Duration, own: Duration, names_shape: bool) -> bool:
    """Whether a row is as it was prefilled, so that what the table cannot show is kept."""
    pairs = (
        (given.optimistic, own.optimistic),
        (given.likely, own.likely),
        (given.pessimistic, own.pessimistic),
    )
    alike = given.distribution == own.distribution or (
        not names_shape and own.distribution in ("fixed", "empirical")
    )
    return (
        alike and given.percentiles <= own.percentiles and all(isclose(a, b, abs_tol=1e-6) for a, b in pairs)
    )

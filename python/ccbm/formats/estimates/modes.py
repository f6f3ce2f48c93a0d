"""The rows that match one activity, applied to its modes."""

from collections.abc import Mapping
from dataclasses import replace
from math import isclose

from ccbm.errors import InputError
from ccbm.formats.estimates.shares import filled_roles, shares_of, with_times
from ccbm.formats.table.cells import plain, text
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.resources import Resources
from ccbm.model import Activity, Duration, Mode
from ccbm.text import located


class Modes:
    """Changes activities by the rows of a table. A later row overrules, and a blank cell changes nothing."""

    def __init__(self, table: Table, resources: Resources, reading: Reading) -> None:
        self.durations = Durations(table, reading)
        self._resources, self._reading = resources, reading
        self._faulty: set[int] = set()

    def applied(self, activity: Activity, rows: list[Row]) -> Activity:
        """A row that names no mode is about the activity's own, and one with a new name adds a mode."""
        progress, first = activity.progress, activity.modes[0]
        remaining = progress.remaining if progress else None
        modes = self._modes(activity, rows)
        if progress and len(modes) > len(activity.modes):
            self._reading.report("estimates.running-modes", activity.id)
            del modes[len(activity.modes) :]
        is_new = modes[0].duration.likely != first.duration.likely and not any(map(_has_shares, rows))
        if progress and (remaining or (is_new and not activity.is_finished)):
            progress = replace(progress, remaining=modes[0].duration)
            modes[0] = replace(modes[0], duration=first.duration)
        planned = None if whole_duration(activity) == modes[0].duration.likely else whole_duration(activity)
        return replace(activity, modes=modes, planned_duration=planned, progress=progress)

    def _modes(self, activity: Activity, rows: list[Row]) -> list[Mode]:
        """For running work, the first mode's duration is what is left of it."""
        stated = list(activity.modes)
        if activity.progress and activity.progress.remaining:
            stated[0] = replace(stated[0], duration=activity.progress.remaining)
        modes, positions = list(stated), {plain(mode.name): i for i, mode in enumerate(stated)}
        is_unnamed = len(stated) == 1 and all(plain(row["mode"]) not in (*positions, "") for row in rows)
        for row in rows:
            name = text(row["mode"])
            if not name or plain(name) in positions:
                is_rule = not name and _has_shares(row)
                for at in range(len(stated)) if is_rule else [positions.get(plain(name), 0)]:
                    earlier = stated[at if at < len(stated) else 0]
                    modes[at] = self._mode(row, activity, modes[at], earlier, at)
                continue
            mode = replace(self._mode(row, activity, stated[0], stated[0], 0), name=name)
            if is_unnamed and isclose(mode.duration.likely, stated[0].duration.likely):
                # It is the schedule's own way, to which the table has given a name.
                modes[0], positions[plain(name)], is_unnamed = mode, 0, False
            else:
                positions[plain(name)] = len(modes)
                modes.append(mode)
        if is_unnamed:
            self._reading.report("estimates.modes-added", activity.id)
        return modes

    def _mode(self, row: Row, activity: Activity, mode: Mode, stated: Mode, position: int) -> Mode:
        """`mode` as the row changes it. `stated` is what the project had there."""
        faults, known = self._reading.faults, len(self._reading.faults)
        if row.number in self._faulty:  # a rule's fault is told once, and not for each of its activities
            return mode
        try:
            planned = time_left(activity) if position == 0 else stated.duration.likely
            duration = self._duration(row, activity, planned, stated.duration) or mode.duration
        except InputError as error:
            faults += (located(fault, row.place) for fault in error.faults)
            duration = mode.duration
        if len(faults) == known and (fault := duration.fault()):
            faults.append(located(fault, f'{row.place}: activity "{activity.id}"'))
        if len(faults) > known:
            self._faulty.add(row.number)
        listed = any(text(row[column]) for column in self._resources.lists)
        demands = {**({} if listed else mode.demands), **self._resources.demands([row])}
        changed = replace(mode, duration=duration, demands=demands, place=f"estimates, {row.place}")
        if self.durations.is_effort(row) and not (activity.progress or _has_shares(row)):
            changed = replace(changed, is_effort=True)
        if changed.demands != mode.demands:  # its daily cost was that of other resources
            changed = replace(changed, daily_cost=None)
        return self._resources.costs.priced(changed, [row])

    def _duration(self, row: Row, activity: Activity, planned: float, stated: Duration) -> Duration | None:
        """What a row makes of a duration of which `planned` is left, or None if it says nothing of it."""
        if shares := shares_of(row):
            if not planned:
                return None
            factors = (shares[0], 1 if shares[1] is None else shares[1], shares[2])
            given = self._read(row, activity, {at: x and x * planned for at, x in enumerate(factors)})
        elif row.has("distribution") and not (any(filled_roles(row)) or row.has("values")):
            given = self._read(row, activity, dict(enumerate(_points(stated))))
        else:
            given = self._in_days(row, activity, planned)
        if given is None:
            return None
        if _restates(given, stated, row.has("distribution")):
            return stated
        is_same = (
            isclose(given.likely, planned, abs_tol=1e-6) and given.optimistic < planned < given.pessimistic
        )
        return replace(given, likely=planned) if is_same else given

    def _in_days(self, row: Row, activity: Activity, planned: float) -> Duration | None:
        """Times are the work left. They are scaled to that if the likely one is the whole duration."""
        (low, middle, high), whole = filled_roles(row), whole_duration(activity)
        if (low or high) and not middle:
            given = self._read(row, activity, {1: planned})
            if given and planned < given.optimistic <= whole <= given.pessimistic:
                given = replace(given, likely=whole)
        else:
            given = self._read(row, activity, {})
        is_running = activity.progress is not None and activity.progress.remaining is not None
        if given and is_running and isclose(given.likely, whole, abs_tol=1e-6) and not given.fault():
            return given.scaled(planned)
        return given

    def _read(self, row: Row, activity: Activity, times: Mapping[int, float | None]) -> Duration | None:
        found = self.durations.read(with_times(row, times, self._reading.units.unit), activity.id)
        return found[0] if found else None


def _has_shares(row: Row) -> bool:
    return any("%" in text(row[role]) for role in filled_roles(row) if role)


def whole_duration(activity: Activity) -> float:
    """The duration that was planned for an activity's first mode."""
    planned = activity.planned_duration
    return activity.modes[0].duration.likely if planned is None else planned


def time_left(activity: Activity) -> float:
    """The planned time that is left of an activity. Shares are of this."""
    progress = activity.progress
    return progress.remaining.likely if progress and progress.remaining else whole_duration(activity)


def _restates(given: Duration, stated: Duration, names_shape: bool) -> bool:
    """Whether a row is as it was prefilled, so that what the table cannot show is kept."""
    shapes = (given.distribution,) if names_shape else (given.distribution, "fixed", "empirical")
    pairs = zip(_points(given), _points(stated), strict=True)
    is_close = all(isclose(a, b, rel_tol=1e-4, abs_tol=1e-6) for a, b in pairs)
    return stated.distribution in shapes and given.percentiles <= stated.percentiles and is_close


def _points(duration: Duration) -> tuple[float, float, float]:
    return duration.optimistic, duration.likely, duration.pessimistic

"""Work that people share: how many may, and whether those named can do it in the time."""

from collections.abc import Iterable
from contextlib import suppress

from ccbm.errors import InputError
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.entries import Entry
from ccbm.formats.table.tasks.questions import naming, without_column
from ccbm.formats.table.tasks.reading import Reading
from ccbm.model import Activity

_OVERTIME = 1.25  # the most that people may be said to do in a working day


def max_people(row: Row, id: str, is_effort: bool, reading: Reading) -> int | None:
    """How many may share a row's work. More people do not shorten a duration."""
    if row.has("max_people"):
        with row.reading("max_people", reading.faults):
            most = row.table.numbers("max_people").number(row["max_people"])
            if most < 1 or most % 1:
                raise InputError(f"{most:g} is no number of people; give a whole one from 1")
            if is_effort:
                return int(most)
            if most > 1:
                reading.report("tables.people-need-effort", id)
    return None


def doubt_efforts(
    table: Table, work: Iterable[tuple[Entry, Activity]], times: Durations, reading: Reading
) -> None:
    """Ask about shared work that names nobody, and about effort that does not fit into its duration."""
    if (column := table.columns.get("effort")) is None or reading.is_own:
        return
    unnamed, overloaded, unit = [], [], table.unit("effort") or times.unit
    for entry, activity in work:
        for (row, *_), mode in zip(entry.modes, activity.modes, strict=True):
            if (mode.max_people or 1) > 1 and not mode.demands:
                unnamed.append(entry.id)
            most = 0 if mode.is_effort else _OVERTIME * sum(mode.demands.values()) * mode.duration.likely
            with suppress(InputError):
                if 0 < most < times.numbers.length(row[column], reading.units, unit):
                    overloaded.append(entry.id)
    if unnamed:
        answer = ignoring(table.title("max_people"), when="if one person does each")
        reading.ask("tables.people-need-names", answer, items=unnamed)
    if overloaded:
        answers = [without_column("effort", "if the durations hold")]
        answers.append(naming(table, "effort", column, "if the effort holds"))
        reading.ask("tables.effort-exceeds-time", *answers, items=overloaded, title=table.title(column))

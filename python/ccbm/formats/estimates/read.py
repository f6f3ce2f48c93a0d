"""Applying a table of estimates to a project."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.formats.estimates.modes import Modes, with_likely_column
from ccbm.formats.estimates.write import NO_LIMIT, REMARK
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import spread_notes
from ccbm.formats.schedule.capacities import unset_notes
from ccbm.formats.table.cells import Cell, plain, text
from ccbm.formats.table.grid import Sheet, read_table
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks import titles
from ccbm.formats.table.tasks.costs import RiskCosts
from ccbm.formats.table.tasks.durations import Durations
from ccbm.formats.table.tasks.lists import Ids
from ccbm.formats.table.tasks.people import with_roles
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.resources import Resources
from ccbm.formats.table.tasks.risks import shares
from ccbm.formats.table.units import Units
from ccbm.model import Activity, CommonCause, Project, Resource, Risk, Source
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.parts import UNLIMITED
from ccbm.model.team import Team
from ccbm.text import coded

_KINDS = {
    "risks": (titles.RISKS, {"probability", "activities"}),
    "causes": (titles.CAUSES, {"correlation", "activities"}),
    "resources": (titles.RESOURCES, {"name", "capacity"}),
    "leave": (titles.LEAVE, {"who", "from"}),
}
_USED = {
    "id",
    "name",
    "label",
    "mode",
    "resources",
    "distribution",
    "percentiles",
    "unit",
    *titles.DURATION_ROLES,
}


def apply_estimates(project: Project, options: ReadOptions) -> Project:
    """The project with the ranges, modes, capacities, risks and common causes of `options.estimates`."""
    assert options.estimates is not None
    file = str(options.estimates)
    try:
        sheets, notes = read_table(options.estimates, options.encoding, titles.TASKS.is_title)
        reading = Reading(options, units=Units.of(project.unit, project.calendar), calendar=project.calendar)
        for note in notes:
            reading.note(note)
        return _Estimates(project, _tables(sheets, reading), reading).project(Path(file).name)
    except InputError as error:
        raise InputError(error.faults, file) from None


def _is_estimates(roles: Collection[str]) -> bool:
    return "id" in roles and any(role in roles for role in (*titles.DURATION_ROLES, "resources"))


def _tables(sheets: list[Sheet], reading: Reading) -> dict[str, list[Table]]:
    """The tables by kind: a sheet's name tells its kind, or else its header."""
    options = reading.options
    found: dict[str, list[Table]] = {kind: [] for kind in (*_KINDS, "tasks")}
    for sheet in sheets:
        named = (titles.SHEETS.role(sheet.name) or ("",))[0]
        tables = {
            kind: table
            for kind, (vocabulary, needs) in _KINDS.items()
            if (table := vocabulary.find(sheet, None, needs.issubset)) and needs <= table.columns.keys()
        }
        if named == "resources" and (people := titles.RESOURCES.find(sheet)) and "name" in people.columns:
            tables[named] = people  # which need no capacities
        if named != "leave":  # many tables have a name and a date
            tables.pop("leave", None)
        asked = options.sheet is None or plain(options.sheet) == plain(sheet.name)
        own = (
            titles.TASKS.find(sheet, options.columns, _is_estimates)
            if asked and named not in _KINDS
            else None
        )
        if own and _is_estimates(own.columns) and "risks" not in tables:
            reading.faults += titles.TASKS.check_choices(options.columns, own)
            found["tasks"].append(own)
        elif kind := named if named in tables else next(iter(tables), None):
            found[kind].append(tables[kind])
        elif sheet.name and plain(sheet.name) != "guide" and any(map(any, sheet.rows)):
            reading.note("These sheets have no header that is recognised, and are ignored: {}.", sheet.name)
    if not any(found.values()) or (options.sheet and not found["tasks"]):
        raise InputError(
            "no table of estimates is found; head its columns id, optimistic, likely and pessimistic, "
            "or start from the one that this writes: ccbm estimates FILE -o estimates.xlsx"
        )
    return found


def _with_no_limits(table: Table) -> Table:
    """A task table leaves out a resource that is "unlimited". Here it stays, with its demands."""
    table = with_roles(table)
    column = table.columns.get("capacity")
    rows = [
        [UNLIMITED if c == column and plain(cell) == NO_LIMIT else cell for c, cell in enumerate(row)]
        for row in table.sheet.rows
    ]
    return replace(table, sheet=replace(table.sheet, rows=rows))


class _Estimates:
    def __init__(self, project: Project, tables: dict[str, list[Table]], reading: Reading) -> None:
        self.old, self.tables, self.reading = project, tables, reading
        self.ids = Ids(project.index)
        self.table = with_likely_column(next(iter(tables["tasks"]), Table(Sheet("", [[]]), 0, 1, [], {})))
        for extra in tables["tasks"][1:]:
            reading.note("One sheet of estimates is read (--sheet names it). Ignored: {}.", extra.sheet.name)
        rows: list[list[Cell]] = [[r.name, float(r.capacity), r.renewable] for r in project.resources]
        roles = ("name", "capacity", "renewable")
        stated = Table(Sheet("schedule", rows), 0, 0, list(roles), {role: i for i, role in enumerate(roles)})
        self.resources = Resources(
            self.table,
            [stated, *map(_with_no_limits, tables["resources"])],
            set(),
            reading,
            project.resources,
        )
        self.modes = Modes(self.table, self.resources, reading)

    def project(self, file: str) -> Project:
        old, reading = self.old, self.reading
        risks = [risk for table in self.tables["risks"] for risk in self.risks(table)]
        causes = [
            CommonCause(name, share, ids, place=row.place)
            for table in self.tables["causes"]
            for row, name, share, ids in self.groups(table, "correlation")
        ]
        activities = self.activities()
        resources = [
            replace(resource, place="") for resource in self.resources.resources(self.tables["leave"])
        ]
        if reading.faults:
            raise InputError(dict.fromkeys(reading.faults))
        self.note_ignored()
        self.modes.note_spread(set(old.index))
        team = Team(resources)
        known = {
            name for a in activities for mode in a.modes for name in mode.demands if team.candidates(name)
        }
        for i, activity in enumerate(activities):
            if any(name not in known for mode in activity.modes for name in mode.demands):
                kept = ({k: n for k, n in mode.demands.items() if k in known} for mode in activity.modes)
                modes = [replace(m, demands=demands) for m, demands in zip(activity.modes, kept, strict=True)]
                activities[i] = replace(activity, modes=modes)
        changed = {new.id for new, before in zip(activities, old.activities, strict=True) if new != before}
        reading.note(f"It changes {len(changed)} of {len(activities)} activities.")
        source = old.source or Source()
        guessed = self.still_guessed(source, activities)
        return replace(
            old,
            activities=tuple(activities),
            resources=tuple(resources),
            risks=(*(r for r in old.risks if all(r.name != new.name for new in risks)), *risks),
            common_causes=(
                *(c for c in old.common_causes if all(c.name != new.name for new in causes)),
                *causes,
            ),
            notes=(
                *self.earlier_notes(source, guessed, resources),
                *(f"{file}: {note}" for note in reading.notes),
            ),
            source=replace(source, guessed=(*guessed, *self.modes.widened(set(old.index) - {*guessed}))),
        )

    def activities(self) -> list[Activity]:
        old, reading = self.old, self.reading
        rows: dict[str, list[Row]] = {}
        id = None
        for row in self.table.rows:
            if text(row["id"]) or not (id and text(row["mode"])):
                id = self.id_of(text(row["id"]), row)
            if id:
                rows.setdefault(id, []).append(row)
        calendars = {calendar.name: calendar for calendar in old.calendars}
        activities = list(old.activities)
        for id, own in rows.items():
            activity = old.activity(id)
            reading.units = Units.of(old.unit, calendars.get(activity.calendar or "", old.calendar))
            activities[old.index[id]] = self.modes.applied(activity, own)
        return activities

    def id_of(self, written: str, row: Row) -> str | None:
        if (id := self.ids.find(written)) is None:
            hint = suggestion(written, self.old.index) if len(self.reading.faults) < MOST_HINTS else ""
            cure = "use the ids that ccbm estimates writes (summaries and levels of effort have none)"
            self.reading.faults.append(f'{row.place}: the project has no activity "{written}"{hint}; {cure}')
        return id

    def risks(self, table: Table) -> Iterator[Risk]:
        impacts, costs = Durations(table, self.reading, widen=False), RiskCosts(table, self.reading)
        for row, name, probability, ids in self.groups(table, "probability"):
            found = impacts.read(row, name)
            if risk := costs.risk(row, name, probability, found and found[0], ids):
                yield risk
            else:
                self.reading.faults.append(f'{row.place}: risk "{name}" has no impact; give it under likely')

    def groups(self, table: Table, role: str) -> Iterator[tuple[Row, str, float, list[str]]]:
        """Each row of risks or causes, with its name, its share and its activities."""
        for row, name, share in shares(table, role, self.reading):
            with row.reading("activities", self.reading.faults):
                cell = row["activities"]
                everything = plain(cell) in ("all", "*") and not self.ids.find(text(cell))
                named = (found.id + found.lag + (found.type or "") for found in self.ids.references(cell))
                ids = list(self.old.index) if everything else [self.id_of(id, row) or "" for id in named]
                yield row, name, share, ids

    def note_ignored(self) -> None:
        table = self.table
        idle = {
            c
            for role, c in table.columns.items()
            if role not in _USED and any(r.has(role) for r in table.rows)
        }
        ignored = {*table.unused(), *idle} - {
            *self.resources.columns,
            *self.resources.lists,
            *self.resources.costs.columns,
        }
        if names := [table.title(c) for c in sorted(ignored) if plain(table.title(c)) != REMARK]:
            self.reading.note("These columns are ignored: {}.", *names)

    def still_guessed(self, source: Source, activities: list[Activity]) -> list[str]:
        """The ids of the activities whose range the spread gave, and the table leaves as it is."""
        pairs, guessed = zip(activities, self.old.activities, strict=True), set(source.guessed)
        return [
            new.id
            for new, old in pairs
            if new.id in guessed
            and (new.modes[0].duration, new.progress) == (old.modes[0].duration, old.progress)
        ]

    def earlier_notes(self, source: Source, left: list[str], resources: list[Resource]) -> list[str]:
        """The project's notes, with the assumed ranges and the limits that are not set brought up to date."""
        spread = self.reading.options.spread or DEFAULT_SPREAD
        notes = [note for note in self.old.notes if not coded([note], "schedules.assumed-ranges")]
        if len(notes) < len(self.old.notes):
            notes[:0] = spread_notes(len(left), spread)
        before, now = (unset_notes(each, source.details) for each in (self.old.resources, resources))
        return notes if before == now else [*(note for note in notes if note not in before), *now]

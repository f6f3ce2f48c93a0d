"""Applying a table of estimates to a project."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from ccbm.errors import MOST_HINTS, InputError
from ccbm.formats.estimates.modes import Modes, whole_duration
from ccbm.formats.estimates.shares import filled_roles
from ccbm.formats.estimates.sheets import estimates_book, with_settings
from ccbm.formats.estimates.slips import Slips
from ccbm.formats.estimates.write import REMARK
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import spread_notes
from ccbm.formats.schedule.capacities import unset_notes
from ccbm.formats.table.accounting import ignoring
from ccbm.formats.table.cells import Cell, plain, text
from ccbm.formats.table.grid import read_table
from ccbm.formats.table.rows import Row
from ccbm.formats.table.subjects import Known
from ccbm.formats.table.tasks.account import account
from ccbm.formats.table.tasks.book import Book
from ccbm.formats.table.tasks.lists import Ids
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.resources import Resources
from ccbm.formats.table.tasks.risks import Listing, read_causes, read_chances, read_risks, read_weather
from ccbm.formats.table.tasks.titles import DURATION_ROLES, TASKS
from ccbm.formats.table.units import Units
from ccbm.formats.upkeep import marked
from ccbm.model import Activity, CommonCause, Duration, Project, Resource, Risk, Source, Weather
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.text import Finding, coded, located

Group = TypeVar("Group", Risk, CommonCause, Weather)

_MOST_MATCHES = 500_000  # of a row with an activity
_USED = ("id", "name", "label", "mode", "distribution", "percentiles", "unit", "probability", "if")


def apply_estimates(project: Project, options: ReadOptions, replaces_register: bool = False) -> Project:
    """The project with the ranges, modes, capacities, register and settings of `options.estimates`.

    A risk, a cause or a kind of weather replaces the project's own of that name. With `replaces_register`,
    a sheet of them replaces all that the project has.
    """
    assert options.estimates is not None
    file = str(options.estimates)
    try:
        sheets, notes = read_table(options.estimates, options.encoding, TASKS.is_title)
        reading = Reading(options, units=Units.of(project.unit, project.calendar), calendar=project.calendar)
        book = estimates_book(sheets, reading)
        estimates = _Estimates(with_settings(project, book, reading), book, reading, replaces_register)
        changed = estimates.project()
    except InputError as error:
        raise InputError(error.faults, file) from None
    # The table knows only the demands that it states, so it cannot tell which resources are unused.
    said = (note for note in (*notes, *reading.notes) if not coded([note], "tables.unused-resources"))
    return replace(changed, notes=(*changed.notes, *(located(note, Path(file).name) for note in said)))


class _Listing(Listing):
    """It also keeps the upkeep that a selector singles out, which then counts as work."""

    def __init__(self, project: Project) -> None:
        super().__init__(project.activities, Ids(project.index))
        self.upkeep = {activity.id for activity in project.activities if activity.upkeep}
        self.singled_out: set[str] = set()

    def ids(self, cell: Cell) -> list[str]:
        found = super().ids(cell)
        if self.upkeep.issuperset(found):
            self.singled_out.update(found)
        return found


class _Estimates:
    def __init__(self, project: Project, book: Book, reading: Reading, replaces_register: bool) -> None:
        self.old, self.book, self.table, self.reading = project, book, book.tasks, reading
        self.replaces_register, self.listing = replaces_register, _Listing(project)
        self.resources = Resources(self.table, book.tables["resources"], set(), reading, project.resources)
        self.modes = Modes(self.table, self.resources, reading)
        self.naming = {self.table.columns.get(role) for role in ("id", "name", "label")} | self.remarks()

    def project(self) -> Project:
        old, reading, tables, listing = self.old, self.reading, self.book.tables, self.listing
        rows = self.rows_by_activity()
        conditions = {*map(text, self.table.filled("if")), *(a.condition for a in old.activities)}
        risks = list(read_risks(tables["risks"], listing, reading, conditions))
        upkeep = listing.upkeep - listing.singled_out
        causes = list(read_causes(tables["causes"], listing, reading))
        weather = list(read_weather(tables["weather"], listing, reading))
        activities = list(self.activities({id: found for id, found in rows.items() if id not in upkeep}))
        resources = [replace(resource, place="") for resource in self.resources.resources(tables["leave"])]
        register: dict[str, Any] = {
            "risks": self.merged("risks", old.risks, risks, {a.condition for a in activities}),
            "common_causes": self.merged("causes", old.common_causes, causes),
            "weather": self.merged("weather", old.weather, weather),
        }
        self.check_columns()
        if reading.faults:
            raise InputError(dict.fromkeys(map(_with_working_answers, reading.faults)))
        self.modes.durations.note_spread(set(old.index))
        changed = sum(new != before for new, before in zip(activities, old.activities, strict=True))
        reading.report("estimates.changed", count=changed, total=len(activities))
        source = old.source or Source()
        guessed = self.still_guessed(source, activities)
        widened = self.modes.durations.widened(old.index.keys() - guessed)
        project = replace(
            old,
            activities=tuple(activities),
            resources=tuple(resources),
            **register,
            notes=self.earlier_notes(source, len(guessed), resources),
            source=replace(source, guessed=(*guessed, *widened)),
        )
        return marked(project, upkeep)

    def rows_by_activity(self) -> dict[str, list[Row]]:
        """The rows that say something of each activity, in their order."""
        rows: dict[str, list[Row]] = defaultdict(list)
        selector: Cell = ""
        matches = 0
        for row in self.table.rows:
            if text(row["id"]) or not text(row["mode"]):  # a further mode need not repeat the id
                selector = row["id"]
            if not self.is_filled(row):
                continue
            if not text(selector):
                self.reading.ask("estimates.no-id", place=row.where())
            with row.reading("id", self.reading.faults):
                ids = self.known(self.listing.ids(selector))
                left = [id for id in ids if not self.old.activity(id).is_finished]
                if ids and not left:
                    self.reading.report("estimates.finished", text(selector))
                for id in left:
                    rows[id].append(row)
                matches += len(ids)
            if matches > _MOST_MATCHES:
                raise InputError(Finding("estimates.too-many-matches", most=_MOST_MATCHES))
        return rows

    def known(self, ids: Sequence[str]) -> list[str]:
        """The ids that the project has. The others may have been deleted, unless they look like slips."""
        reading = self.reading
        for word in (word for word in ids if word not in self.old.index):
            may_ask = word not in reading.options.ignore and len(reading.faults) < MOST_HINTS
            if may_ask and (hint := self.slips.hint(word, ids)):
                reading.ask("estimates.misspelt", ignoring(word, when="if it is gone"), word=word, hint=hint)
            reading.report("estimates.unmatched", word)
        return [id for id in ids if id in self.old.index]

    @cached_property
    def slips(self) -> Slips:
        rows = self.table.rows
        names = {text(row["id"]): plain(row["name"]) for row in rows}
        return Slips(self.old, names, {text(row["id"]) for row in rows if self.is_filled(row)})

    def is_filled(self, row: Row) -> bool:
        """Whether a row does more than name an activity."""
        return any(text(cell) for column, cell in enumerate(row.cells) if column not in self.naming)

    def activities(self, rows: dict[str, list[Row]]) -> Iterator[Activity]:
        old, reading = self.old, self.reading
        calendars = {calendar.name: calendar for calendar in old.calendars}
        self.check_factors(rows)
        chances = read_chances(self.table, reading)
        for activity in old.activities:
            if activity.id in rows:
                reading.units = Units.of(old.unit, calendars.get(activity.calendar or "", old.calendar))
                activity = self.modes.applied(activity, rows[activity.id])
            for row in rows.get(activity.id, ()):
                if row.has("if") or row.number in chances:
                    condition = text(row["if"]) or None
                    activity = replace(activity, probability=chances.get(row.number), condition=condition)
            yield activity
        reading.units = Units.of(old.unit, old.calendar)

    def check_factors(self, rows: dict[str, list[Row]]) -> None:
        """A frame, or a workbook of an old kind, does not show that its 0.9, 1 and 1.3 are in percent."""
        ranged = {id: row for id, found in rows.items() for row in found if all(filled_roles(row))}
        if ranged and all(text(row["likely"]) == "1" != text(row["optimistic"]) for row in ranged.values()):
            longer = sum(whole_duration(self.old.activity(id)) > 3 for id in ranged)
            if longer > 1 and 2 * longer > len(ranged):
                self.reading.ask("estimates.factors-as-days")

    def merged(
        self, kind: str, old: Iterable[Group], new: Iterable[Group], needed: Iterable[str | None] = ()
    ) -> tuple[Group, ...]:
        """The project's risks, say, with the table's. Those of the names `needed` switch activities on."""
        kept: list[Group] = []
        needed = set(needed)
        for group in new:
            if (ids := self.known(group.activities)) or not group.activities:
                kept.append(replace(group, activities=tuple(ids)))
            elif group.name in needed and isinstance(group, Risk):
                kept.append(replace(group, activities=(), impact=Duration.fixed(0)))
            else:
                self.reading.report("estimates.nothing-left", group.name)
        names = {group.name for group in new}
        is_replaced = self.replaces_register and any(table.rows for table in self.book.tables[kind])
        earlier: list[Group] = [
            x for x in old if x.name not in names and (x.name in needed or not is_replaced)
        ]
        return tuple(earlier + kept)

    def remarks(self) -> set[int]:
        return {column for column, title in enumerate(self.table.titles) if plain(title) == REMARK}

    def check_columns(self) -> None:
        """Ask about the columns and sheets that are not used and may matter."""
        table, resources = self.table, self.resources
        meanings = {
            column: role for role, column in table.columns.items() if role in (*_USED, *DURATION_ROLES)
        }
        used = (*resources.columns, *resources.lists, *resources.costs.columns, *self.remarks())
        meanings |= dict.fromkeys(used, "resources and costs")
        account(self.book, table, meanings, Known.of(self.old), self.reading)

    def still_guessed(self, source: Source, activities: list[Activity]) -> list[str]:
        """The ids of the activities whose range the spread gave, and the table leaves as it is."""
        pairs, guessed = zip(activities, self.old.activities, strict=True), set(source.guessed)
        alike = (
            a for a, b in pairs if (a.modes[0].duration, a.progress) == (b.modes[0].duration, b.progress)
        )
        return [activity.id for activity in alike if activity.id in guessed]

    def earlier_notes(self, source: Source, guessed: int, resources: list[Resource]) -> tuple[str, ...]:
        """The project's notes, with the assumed ranges and the limits that are not set brought up to date."""
        notes = [note for note in self.old.notes if not coded([note], "schedules.assumed-ranges")]
        if len(notes) < len(self.old.notes):
            notes[:0] = spread_notes(guessed, self.reading.options.spread or DEFAULT_SPREAD)
        before, now = (unset_notes(each, source) for each in (self.old.resources, resources))
        return tuple(notes) if before == now else (*(note for note in notes if note not in before), *now)


def _with_working_answers(fault: str) -> str:
    """A task table may use an unread column as links or dates. Here it holds a figure or is ignored."""
    for question in coded([fault], "tables.unread-columns"):
        kept = (a for a in question.answers if set(a.options.get("columns", ())) <= {*DURATION_ROLES})
        return question.changed(answers=list(kept))
    return fault

"""A project as grids of text, and what an edit of a cell does to it.

Cells are written and read as in a task table. The project checks the outcome.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from ccbm.errors import InputError
from ccbm.formats.arguments import read_moment
from ccbm.formats.table.numbers import Numbers
from ccbm.formats.table.tasks.lists import Ids, quoted, split, unquoted
from ccbm.formats.table.units import Units
from ccbm.model import Activity, Duration, Link, Mode, Moment, Period, Project, Resource, Risk
from ccbm.model.default_allowance import has_default_range
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.ids import without
from ccbm.model.parts import UNLIMITED
from ccbm.text import Finding
from ccbm.text.words import moment_text

Cells = Mapping[str, str]
Key = tuple[str, str]
"""Which row: an activity's id with its mode, or a name with ""."""

_POINTS = ("optimistic", "likely", "pessimistic")
_NUMBERS = Numbers()
_NO_LIMIT = "no limit"


@dataclass(frozen=True)
class Edit:
    """New text for some cells of a row, which is added if there is none. Without `cells`, the row goes."""

    grid: str
    key: Key
    cells: tuple[tuple[str, str], ...] | None

    def on(self, project: Project) -> Project:
        """The project after this edit."""
        if not self.key[0].strip():
            raise InputError(Finding("app.no-name"))
        cells = None if self.cells is None else {column: text.strip() for column, text in self.cells}
        return GRIDS[self.grid].edited(project, self.key, cells)

    @property
    def is_of_a_duration(self) -> bool:
        """Whether it changes nothing but how long an activity takes."""
        return self.grid == "tasks" and self.cells is not None and all(c in _POINTS for c, _ in self.cells)


class Column(NamedTuple):
    """`hint` shows what to type, and without one the column cannot be edited. `width` is its share."""

    title: str
    hint: str = ""
    width: float = 1


class Grid(NamedTuple):
    """`thing` is what a row is. The first column names it."""

    title: str
    thing: str
    columns: Mapping[str, Column]
    rows: Callable[[Project], dict[Key, Cells]]
    edited: Callable[[Project, Key, Cells | None], Project]


def moment_cell(moment: Moment | None) -> str:
    """A date, or a time from day 0."""
    return "" if moment is None else moment_text(moment, "") if isinstance(moment, date) else _figure(moment)


def _moment(text: str) -> Moment | None:
    return read_moment(text) if text else None


def _figure(value: float) -> str:
    return f"{round(value, 4):.12g}"


def _percent(share: float) -> str:
    return f"{_figure(100 * share)}%"


def _share(text: str) -> float:
    """A cell that shows 30% is as often given 40 as 40% or 0.4."""
    share = _NUMBERS.share(text)
    return share / 100 if share > 1 and not text.endswith("%") else share


def _names(text: str) -> list[str]:
    return [(unquoted(item) or (item,))[0] for item in split(text, "[;,]")]


def _with(items: Iterable[Any], old: Any, new: Any) -> tuple[Any, ...]:
    """The items with `new` in place of `old`. Without `old` it is added, and without `new` that goes."""
    changed = [*items, new] if old is None else [new if item is old else item for item in items]
    return tuple(item for item in changed if item is not None)


def _estimate(old: Duration, cells: Cells, read: Callable[[str], float]) -> Duration:
    """A new likely figure takes its range along."""
    if "likely" in cells and (likely := read(cells["likely"])) != old.likely:
        new = old.scaled(likely) if old.likely * likely >= 0 else Duration.fixed(likely)
        if likely >= 1 and not (new.is_certain or new.values or has_default_range(old)):
            low, high = min(round(new.optimistic, 1), likely), max(round(new.pessimistic, 1), likely)
            new = replace(new, optimistic=low or new.optimistic, pessimistic=high)
        old = new
    ends = {point: read(cells[point]) for point in ("optimistic", "pessimistic") if point in cells}
    if any(value != getattr(old, point) for point, value in ends.items()):
        shape = "triangular" if old.distribution in ("fixed", "empirical") else old.distribution
        return replace(old, distribution=shape, values=(), **ends)  # type: ignore[arg-type]
    return old


def _work_left(activity: Activity, mode: Mode) -> Duration:
    return (activity.progress and activity.progress.remaining) or mode.duration


class _TaskRows:
    """Gives a row for each mode of each activity. After an edit, it writes only those that have changed."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[object, dict[Key, Cells]]] = {}

    def __call__(self, project: Project) -> dict[Key, Cells]:
        into: dict[str, list[Link]] = {id: [] for id in project.index}
        for link in project.links:
            into[link.successor].append(link)
        last, written = self._last, {}
        for activity in (activity for activity in project.activities if not activity.is_finished):
            parts, known = (activity, into[activity.id], project.unit), last.get(activity.id)
            written[activity.id] = known if known and known[0] == parts else (parts, _task_rows(*parts))
        self._last = written
        return {key: cells for _, rows in written.values() for key, cells in rows.items()}


def _task_rows(activity: Activity, links: list[Link], unit: str) -> dict[Key, Cells]:
    return {
        (activity.id, mode.name): {
            "id": activity.id,
            "name": activity.name,
            "mode": mode.name if len(activity.modes) > 1 else "",
            **{point: _figure(getattr(_work_left(activity, mode), point)) for point in _POINTS},
            "unit": f"person-{unit}s" if mode.is_effort else "",
            "after": "; ".join(map(_link_text, links)),
            "needs": "; ".join(
                quoted(name) if units == 1 else f"{quoted(name)}:{_figure(units)}"
                for name, units in mode.demands.items()
            ),
            "not_before": moment_cell(activity.earliest_start),
            "due": moment_cell(activity.due),
        }
        for mode in (activity.modes[:1] if activity.progress else activity.modes)
    }


def _link_text(link: Link) -> str:
    kind = f":{link.type}" if link.type != "FS" or link.lag else ""
    return quoted(link.predecessor) + kind + (f"{link.lag:+g}" if link.lag else "")


def _edited_task(project: Project, key: Key, cells: Cells | None) -> Project:
    id, source = key[0], project.source
    old = project.activity(id) if id in project.index else None
    if cells is None:
        return without(project, {id}) if old else project
    if old is None and key[1]:
        raise InputError(Finding("app.row-gone", name=id))
    new = old or Activity(id, [Mode(0)])
    mode = next((mode for mode in new.modes if mode.name == key[1]), new.modes[0])
    calendar = next((c for c in project.calendars if c.name == new.calendar), project.calendar)
    units, was = Units.of(project.unit, calendar), _work_left(new, mode)
    if not was.pessimistic and cells.keys() & _POINTS == {"likely"}:  # one figure, as in a table
        spread = source and source.given.get("spread")
        duration = Duration.around(_NUMBERS.length(cells["likely"], units), spread or DEFAULT_SPREAD)
        source = source and replace(source, guessed=(*source.guessed, id))
    else:
        duration = _estimate(was, cells, lambda text: _NUMBERS.length(text, units))
    changed = replace(mode, demands=_demands(cells["needs"], project)) if "needs" in cells else mode
    if new.progress and new.progress.remaining:
        new = replace(new, progress=replace(new.progress, remaining=duration))
    elif duration != was:
        changed, new = replace(changed, duration=duration), replace(new, planned_duration=None)
    new = replace(
        new,
        name=cells.get("name", new.name),
        modes=_with(new.modes, mode, changed),
        earliest_start=_moment(cells["not_before"]) if "not_before" in cells else new.earliest_start,
        due=_moment(cells["due"]) if "due" in cells else new.due,
        place="",
    )
    links = project.links
    if "after" in cells:
        links = (*(link for link in links if link.successor != id), *_links(cells["after"], id, project))
    return replace(project, activities=_with(project.activities, old, new), links=links, source=source)


def _links(text: str, successor: str, project: Project) -> Iterator[Link]:
    """A link that is written as it was keeps its calendar and its exact lag."""
    known = {_link_text(link): link for link in project.links if link.successor == successor}
    ids = Ids(project.index, ((activity.name, activity.id) for activity in project.activities))
    for item in ids.references(text):
        lag = _NUMBERS.length(item.lag, Units.of(project.unit, project.calendar)) if item.lag else 0
        link = Link(item.id, successor, item.type or "FS", lag)
        yield known.get(_link_text(link), link)


def _demands(text: str, project: Project) -> dict[str, float]:
    spelt = {name.casefold(): name for r in project.resources for name in (*r.skills, r.name)}
    demands = {}
    for item in split(text, r";|,(?!\d)"):
        name, units = unquoted(item) or item.partition(":")[::2]
        name, units = name.strip(), units.strip(": ")
        demands[spelt.get(name.casefold(), name)] = _NUMBERS.share(units) if units else 1
    return demands


def _resource_rows(project: Project) -> dict[Key, Cells]:
    return {
        (r.name, ""): {
            "name": r.name,
            "capacity": _figure(r.capacity) if r.is_limited else _NO_LIMIT,
            "skills": "; ".join(map(quoted, r.skills)),
            "availability": _percent(r.availability) if r.renewable else "",
            "from": moment_cell(r.periods[0].start) if r.periods else "",
            "until": moment_cell(r.periods[-1].until) if r.periods else "",
            "leave": "; ".join(map(_period_text, r.leave)),
            "rate": "" if r.rate is None else _figure(r.rate),
        }
        for r in project.resources
    }


def _period_text(period: Period) -> str:
    return f"{moment_cell(period.start)}..{moment_cell(period.until)}"


def _edited_resource(project: Project, key: Key, cells: Cells | None) -> Project:
    old = next((resource for resource in project.resources if resource.name == key[0]), None)
    if cells is None:
        return replace(project, resources=_with(project.resources, old, None))
    new = old or Resource(key[0], 1)
    periods, changes = list(new.periods), dict[str, Any](place="")
    if "capacity" in cells:
        capacity = UNLIMITED if cells["capacity"] == _NO_LIMIT else _NUMBERS.number(cells["capacity"])
        changes["capacity"] = capacity
        periods = [replace(p, units=None if p.units == new.capacity else p.units) for p in periods]
        periods = [replace(p, units=p.units and min(p.units, capacity)) for p in periods]
    if "from" in cells:
        periods[:1] = [replace(periods[0] if periods else Period(), start=_moment(cells["from"]))]
    if "until" in cells:
        periods[-1:] = [replace(periods[-1] if periods else Period(), until=_moment(cells["until"]))]
    if "skills" in cells:
        spelt = {skill.casefold(): skill for skill in project.team.skills}
        changes["skills"] = [spelt.get(name.casefold(), name) for name in _names(cells["skills"])]
    if "availability" in cells:
        changes["availability"] = _share(cells["availability"] or "1")
    if "rate" in cells:
        changes["rate"] = _NUMBERS.number(cells["rate"]) if cells["rate"] else None
    if "leave" in cells:
        known = {_period_text(period): period for period in new.leave}
        changes["leave"] = [known.get(item) or _period(item) for item in split(cells["leave"], ";")]
    new = replace(new, periods=[] if periods == [Period()] else periods, **changes)
    return replace(project, resources=_with(project.resources, old, new))


def _period(text: str) -> Period:
    first, dots, last = text.replace(" to ", "..").partition("..")
    return Period(_moment(first.strip()), _moment((last if dots else first).strip()))


def _risk_rows(project: Project) -> dict[Key, Cells]:
    return {
        (r.name, ""): {
            "name": r.name,
            "probability": _percent(r.probability),
            **{point: (_percent if r.relative else _figure)(getattr(r.impact, point)) for point in _POINTS},
            "activities": "all"
            if len(r.activities) == len(project.activities) > 1
            else "; ".join(map(quoted, r.activities)),
            "status": r.status,
        }
        for r in project.risks
    }


def _edited_risk(project: Project, key: Key, cells: Cells | None) -> Project:
    old = next((risk for risk in project.risks if risk.name == key[0]), None)
    if cells is None:
        return replace(project, risks=_with(project.risks, old, None))
    if old is None and not {"probability", "likely", "activities"} <= cells.keys():
        raise InputError(Finding("app.risk-incomplete"))
    new = old or Risk(key[0], 0, relative=cells["likely"].endswith("%"))
    units = Units.of(project.unit, project.calendar)
    new = replace(
        new,
        probability=_share(cells["probability"]) if "probability" in cells else new.probability,
        impact=_estimate(new.impact, cells, _share if new.relative else lambda x: _NUMBERS.length(x, units)),
        activities=tuple(_names(cells["activities"])) if "activities" in cells else new.activities,
        status=cells.get("status") or new.status,
        place="",
    )
    return replace(project, risks=_with(project.risks, old, new))


_DATE = "A date, as 2027-03-01"
GRIDS = {
    "tasks": Grid(
        "Activities",
        "activity",
        {
            "id": Column("Id", "", 1.2),
            "name": Column("Name", "What people call it", 3),
            "mode": Column("Mode"),
            "optimistic": Column("Best", "The shortest duration", 0.75),
            "likely": Column("Likely", "As 5, or 2 weeks. The best and the worst follow it", 0.75),
            "pessimistic": Column("Worst", "The longest duration", 0.75),
            "unit": Column("In", "", 1.2),
            "after": Column("After", "The ids that it waits for, as A; B:SS+2", 1.7),
            "needs": Column("Needs", "People, skills or machines, as Ann; Fitters:2", 1.4),
            "not_before": Column("Not before", _DATE, 1.2),
            "due": Column("Due", _DATE, 1.45),
        },
        _TaskRows(),
        _edited_task,
    ),
    "resources": Grid(
        "People and resources",
        "person or resource",
        {
            "name": Column("Name", "", 1.2),
            "capacity": Column("How many", "1 for a person, or the size of a crew"),
            "skills": Column("Skills", "As Design; Testing", 2.2),
            "availability": Column("Time", "The share of their time, as 50%", 0.8),
            "from": Column("First day", _DATE, 1.2),
            "until": Column("Last day", _DATE, 1.2),
            "leave": Column("Leave", "As 2027-03-01..2027-03-05; 2027-04-12", 2.4),
            "rate": Column("Day rate", "What one costs for a working day", 0.9),
        },
        _resource_rows,
        _edited_resource,
    ),
    "risks": Grid(
        "Risks",
        "risk",
        {
            "name": Column("Name", "", 3),
            "probability": Column("Chance", "As 30%"),
            "optimistic": Column("Least delay", "The shortest delay, if it happens"),
            "likely": Column("Likely delay", "As 5, or 20% of the duration"),
            "pessimistic": Column("Most delay", "The longest delay, if it happens"),
            "activities": Column("Activities", "The ids that it delays, or all", 2),
            "status": Column("Status", "Open, closed or occurred"),
        },
        _risk_rows,
        _edited_risk,
    ),
}

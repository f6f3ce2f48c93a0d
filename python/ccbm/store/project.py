"""The project file. Its keys are the fields of the model's classes, and the short forms described here."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from datetime import date, time
from functools import cache
from typing import Any

from pydantic_core import CoreSchema, ErrorDetails, SchemaValidator, ValidationError
from pydantic_core import core_schema as core

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.parts import UNLIMITED, Activity, Link, Mode, Risk
from ccbm.model.project import Project
from ccbm.model.source import Source
from ccbm.store import faults, kinds, migrations
from ccbm.store.calendars import WORKDAY_KEYS, calendar_from
from ccbm.store.records import (
    FORMS,
    Form,
    Key,
    Values,
    dump,
    dump_fields,
    instance,
    json_schema,
    keys_of,
    kind_of,
    no_duration,
    record,
    take_duration,
)
from ccbm.store.resources import resource_kind, resources_from, write_resource
from ccbm.text import Finding, located

FORMAT = "ccbm-project"

# A project file states every capacity and link itself, so it need not say how its source was read.
_READING = ("unstated", "stated", "given")
_TYPED_LINK = re.compile(r"(.{1,200}?)[: ]?(FS|SS|FF|SF) ?(?:([+-]) ?(\d+(?:\.\d+)?))?", re.IGNORECASE)
# These stand in for a wrong value that cannot be left out, so that the faults behind it are found too.
_STAND_INS = {"duration": 1, "modes": [{"duration": 1}], "capacity": UNLIMITED}


def project_from_dict(
    content: Any,
    *,
    spread: tuple[float, float] | None = None,
    capacities: Mapping[str, float] | None = None,
    start: date | None = None,
    file: str | None = None,
) -> Project:
    """The project that a file's values describe.

    The options are those of `ccbm.read`, but without a `spread` a lone duration is certain.
    """
    if not isinstance(content, dict):
        raise InputError('this is not a ccbm project; it must be a table with the key "activities"')
    content = migrations.project(content)
    _check_link_count(content)
    found: list[str] = []
    try:
        values = _validator().validate_python(content)
    except ValidationError as error:
        found = faults.worded(error.errors(), content)
        try:
            values = _validator().validate_python(_without_wrong_values(content, error.errors()))
        except (ValidationError, RecursionError):
            raise InputError(found) from None
    try:
        project = _Builder(spread, found).project(values, capacities or {}, start, file)
    except InputError as error:
        found += error.faults
    if found:
        raise InputError(found)
    return project


def project_to_dict(project: Project, with_reading: bool = True) -> Values:
    """The content of a project file, in JSON's types and in the shortest form that loses nothing."""
    special = "activities", "links", "resources", "source"
    values = {"format": FORMAT, "version": migrations.PROJECT_VERSION, **dump_fields(project, True, special)}
    if project.start and project.start.time() == time():
        values["start"] = dump(project.start.date())
    if values["calendar"].keys() <= WORKDAY_KEYS.keys():
        values |= values.pop("calendar")
    if not values.get("findings"):
        values.pop("findings", None)
    if project.resources:
        values["resources"] = {resource.name: write_resource(resource) for resource in project.resources}
    values["activities"] = activities = [_write_activity(activity) for activity in project.activities]
    successors = [project.index[link.successor] for link in project.links]
    if successors == sorted(successors):
        for j, link in zip(successors, project.links, strict=True):
            activities[j].setdefault("predecessors", []).append(_write_predecessor(link))
    else:  # Listing these links under their successors would change their order.
        values["links"] = dump(project.links, True)
    if source := project.source:
        values["source"] = dump_fields(source, True, () if with_reading or source.stored else _READING)
    return values


def project_schema() -> Values:
    """The JSON schema of a project file."""
    return json_schema(project_kind(), f"ccbm project file, version {migrations.PROJECT_VERSION}")


@cache
def project_kind() -> CoreSchema:
    """The values of a project file. Activities and resources stay tables, since options apply to them."""
    link_keys = keys_of(Link, True, without=("predecessor", "successor"))
    predecessor = record({"id": Key(kinds.TEXT, "The predecessor.", True), **link_keys}, dict, True, "id")
    mode = record({**keys_of(Mode, True, without=("is_effort",)), **_mode_keys()}, dict, True)
    activity = {
        **keys_of(Activity, True, without=("modes",)),
        **_mode_keys(),
        "modes": Key(
            kinds.many(mode, most=limits.MODES),
            "The ways to do it. If it has only one, the keys of that may stand in the activity itself.",
        ),
        "predecessors": Key(
            kinds.many(predecessor, lone=True), 'The links that lead to it: "dig", "dig:SS+2", or tables.'
        ),
    }
    keys = {
        "$schema": Key(kinds.TEXT, "For editors: where this schema is."),
        "format": Key(kinds.choice(FORMAT), "Says what the file is."),
        "version": Key(migrations.version_kind(migrations.PROJECT_VERSION), "The version of the format."),
        **keys_of(Project, True),
        **WORKDAY_KEYS,
        "resources": Key(core.dict_schema(kinds.TEXT, resource_kind()), "Capacities and budgets by name."),
        "activities": Key(
            kinds.many(record(activity, dict, True), most=limits.ACTIVITIES), "The work.", required=True
        ),
        "links": Key(kinds.many(kind_of(Link, True)), "Links, beside the activities' predecessors."),
        "source": Key(kinds.or_json_text(kind_of(Source, True)), "The file that it was first read from."),
    }
    return record(keys, dict, True)


@cache
def _validator() -> SchemaValidator:
    return SchemaValidator(project_kind())


@cache
def _mode_keys() -> dict[str, Key]:
    return {
        **keys_of(Mode, True, without=("name", "is_effort")),
        "duration": Key(
            kinds.ESTIMATE, "[optimistic, likely, pessimistic], or one number, which gets a range."
        ),
        "effort": Key(
            kinds.ESTIMATE, "In place of a duration: the work in person-days, which its people share."
        ),
    }


def _check_link_count(content: Values) -> None:
    """Count the links before reading them, since no single list need pass the limit."""
    activities = content.get("activities")
    tables = [a for a in activities if isinstance(a, dict)] if isinstance(activities, list) else []
    lists = [content.get("links"), *(table.get("predecessors") for table in tables)]
    if (count := sum(len(links) for links in lists if isinstance(links, list))) > limits.LINKS:
        raise InputError(f"{count:,} links are more than the limit of {limits.LINKS:,}; split the project")


def _without_wrong_values(content: Values, errors: Sequence[ErrorDetails]) -> Values:
    """A copy without the keys whose values are wrong, in which the project's own checks can find more."""
    content = deepcopy(content)
    for error in errors:
        path = error["loc"]
        table, key = faults.holder_of(path, content)
        if not isinstance(table, dict) or error["type"] in ("missing", "too_long"):
            continue
        if path[-1] in _STAND_INS and error["type"] != "unknown_key":
            table[key] = _STAND_INS[str(path[-1])]
        elif key == path[-1]:
            del table[key]
    return content


class _Builder:
    """Turns checked values into a project, and adds what is wrong with them to `faults`."""

    def __init__(self, spread: tuple[float, float] | None, faults: list[str]) -> None:
        self.spread, self.faults = spread, faults
        self.guessed: dict[str, None] = {}

    def project(
        self, values: Values, capacities: Mapping[str, float], start: date | None, file: str | None
    ) -> Project:
        tables = values["activities"]
        ids = {table["id"] for table in tables}
        links = [_link(p, table["id"], ids) for table in tables for p in table.pop("predecessors", ())]
        activities = [self.activity(table, number) for number, table in enumerate(tables, 1)]
        workdays = self.take(values, WORKDAY_KEYS, instead_of="calendar")
        source = values.get("source")
        if file:
            source = replace(source or Source(format="native"), file=file)
        if source and self.guessed:
            source = replace(source, guessed=tuple(dict.fromkeys((*source.guessed, *self.guessed))))
        values |= {
            "activities": activities,
            "links": [*links, *values.get("links", ())],
            "resources": resources_from(values.get("resources", {}), capacities, activities),
            "start": start or values.get("start"),
            "calendar": values.get("calendar") or calendar_from(workdays),
            "notes": [*values.get("notes", ()), *self.notes()],
            "source": source,
        }
        return Project(**{key: values[key] for key in values.keys() - {"$schema", "format", "version"}})

    def notes(self) -> list[str]:
        if not (self.guessed and self.spread):
            return []
        low, high = self.spread
        return [Finding("store.spread-assumed", low=low, high=high, activities=list(self.guessed))]

    def take(self, values: Values, keys: Mapping[str, Key], instead_of: str, place: str = "") -> Values:
        """Take out the keys that are a short form of another."""
        taken = {name: values.pop(name) for name in list(values) if name in keys}
        if taken and instead_of in values:
            fault = f'"{instead_of}" and "{next(iter(taken))}" say the same thing; keep one'
            self.faults.append(located(fault, place))
        return taken

    def activity(self, values: Values, number: int) -> Activity:
        id = values["id"]
        place = f'activities[{number}] ("{id}")'
        only = self.take(values, _mode_keys(), "modes", place)
        if "modes" in values:
            modes = [self.mode(mode, id, f"{place}, modes[{i}]") for i, mode in enumerate(values["modes"], 1)]
        else:
            modes = [self.mode(only, id, place)]
        return instance(Activity, {**values, "modes": modes}, handwritten=True)

    def mode(self, values: Values, id: str, place: str) -> Mode:
        key = "effort" if "effort" in values and "duration" not in values else "duration"
        is_lone = not isinstance(values.get(key), tuple) and "values" not in values
        try:
            if (duration := take_duration(values, key, self.spread)) is None:
                raise no_duration("duration")
            mode = Mode(duration, is_effort=key == "effort", **values)
        except InputError as error:
            self.faults += [located(fault, place) for fault in error.faults]
            return Mode(1, name=values.get("name", ""))
        if is_lone and self.spread and duration.likely > 0 and duration.distribution != "fixed":
            self.guessed[id] = None
        return mode


def _link(values: Values, successor: str, ids: set[str]) -> Link:
    """Text such as "dig:SS+2" gives a type and a lag, unless it is the id of an activity."""
    id = values.pop("id")
    if not values and id not in ids and (typed := _TYPED_LINK.fullmatch(id)):
        return Link(typed[1], successor, typed[2], float(typed[3] + typed[4]) if typed[4] else 0)
    return Link(id, successor, **values)


def _write_predecessor(link: Link) -> Values | str:
    settings = dump_fields(link, True, without=("predecessor", "successor"))
    return {"id": link.predecessor, **settings} if settings else link.predecessor


def _write_activity(activity: Activity) -> Values:
    values = dump_fields(activity, True, without=("modes",))
    first, *others = activity.modes
    if others or first.name != "1":
        return values | {"modes": [{"name": mode.name, **_write_mode(mode)} for mode in activity.modes]}
    return values | _write_mode(first)


def _write_mode(mode: Mode) -> Values:
    values = dump_fields(mode, True, without=("name", "is_effort"))
    return {"effort": values.pop("duration"), **values} if mode.is_effort else values


def _risk_kind() -> CoreSchema:
    """A risk that has only a cost, or only brings activities about, needs no impact."""
    keys = keys_of(Risk, True)
    keys["cost"] = keys["cost"]._replace(kind=kinds.ESTIMATE)

    def risk(values: Values) -> Risk:
        if values.get("activities") and values.keys().isdisjoint(("impact", "values", "cost")):
            raise no_duration("impact")
        return instance(Risk, values, handwritten=True)

    return record(keys, risk, True)


FORMS[Risk] = Form(_risk_kind, lambda risk: dump_fields(risk, True))

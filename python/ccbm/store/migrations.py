"""Opening the files of earlier versions. Everything that knows what an old file looks like is here.

A migration takes the values of a file of any version, and gives those of the present one, which is the only
one that ccbm writes. It leaves a damaged value as it is, for the checks to name.
"""

import json
import re
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from typing import Any

from pydantic_core import CoreSchema
from pydantic_core import core_schema as core

from ccbm.errors import InputError
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.plan import Plan, PlannedActivity
from ccbm.store import kinds

PROJECT_VERSION = 2
PLAN_VERSION = 3
HISTORY_VERSION = 3

Values = dict[str, Any]

# A project of version 1 has fields of `Source` among its details, some of them under other names.
_SOURCE_DETAILS = {
    "chosen": "chosen_project",
    "finish": "latest_finish",
    "finish_as_of": "latest_finish_as_of",
    "project": "project_id",
    **{name: name for name in ("guessed", "unstated", "stated", "given", "prefixes", "unset_limits")},
    **{name: name for name in ("status_date", "current_date", "hard_constraints", "sha256")},
}
# A plan of version 1 or 2 has these among its details, and they are now these fields.
_PLAN_DETAILS = {
    "tracking": "lineage",
    "objective": "objective",
    "deadline": "deadline",
    "overloaded": "overloaded",
}
# The first release recorded the spread only in its note about it.
_SPREAD_NOTE = re.compile(
    r"(?:taken to last(?: from)?|a spread of) (\d+\.?\d*) to (\d+\.?\d*) times "
    r"(?:that \(|as long|it is assumed)"
)


def version_kind(version: int) -> CoreSchema:
    """The key `version`, once a file has been migrated."""
    return kinds.expecting(f"a version from 1 to {version}", core.literal_schema([*range(1, version + 1)]))


def is_older(values: Values, what: str, present: int) -> bool:
    """Whether a file needs migrating. A newer one is refused, before its new keys are taken for faults."""
    version = values.get("version")
    if isinstance(version, int) and version > present:
        raise InputError(
            f"this {what} file is of version {version}, from a newer ccbm, and this ccbm reads up to "
            f"version {present}; upgrade ccbm"
        )
    return version != present


def project(values: Values) -> Values:
    """The values of a project file, or of the project within another file."""
    if not (is_older(values, "project", PROJECT_VERSION) and (source := _table(values, "source"))):
        return values
    details = source.get("details")
    if isinstance(details, str):  # In TOML they were JSON text.
        with suppress(ValueError, RecursionError):
            details = json.loads(details)
    if not isinstance(details, dict):
        return values
    typed = {_SOURCE_DETAILS[key]: value for key, value in details.items() if key in _SOURCE_DETAILS}
    if isinstance(typed.get("stated"), dict):  # A schedule had its checksums under this key.
        typed["checksums"] = typed.pop("stated")
    rest = {key: value for key, value in details.items() if key not in _SOURCE_DETAILS}
    return {**values, "source": {**source, **typed, "details": rest}}


def plan(values: Values) -> Values:
    """The values of a plan file."""
    values = _with_pay_in_progress(values)
    if not (is_older(values, "plan", PLAN_VERSION) and (stated := _table(values, "project"))):
        return values
    # There was no default allowance: a plan had the one that its project stated, or none.
    allowance = stated.get("allowance")
    stated = _with_spread(project(stated)) | {"allowance": allowance or 0}
    if first := _table(values, "details", "tracking", "project"):
        # The first release put estimates that progress had updated into the project of a revised plan,
        # and kept the planner's own here. The engine updates estimates itself, and must not do it twice.
        unrevised = {**first, "source": stated.get("source"), "allowance": stated["allowance"]}
        values = {**values, "unrevised_project": unrevised}
    if details := _table(values, "details"):
        typed = {field: details[key] for key, field in _PLAN_DETAILS.items() if key in details}
        if values.get("method") == "milp":  # Its "objective" is a figure of the solver.
            typed.pop("objective", None)
        rest = {key: value for key, value in details.items() if _PLAN_DETAILS.get(key) not in typed}
        values = {**values, **typed, "details": rest}
    return {**values, "allowance": allowance, "project": stated}


def with_dated_promise(plan: Plan) -> Plan:
    """The first release kept a promise only as a time and a day. It is the last moment that is both."""
    timeline = plan.project.timeline
    if plan.lineage is None or (promise := plan.lineage.promise).due:
        return plan
    if not (promise.delivery_date and timeline.has_dates):
        return plan
    step = min(timeline.last_step(promise.delivery), timeline.last_step(promise.delivery_date))
    times = (promise.start, promise.baseline_duration)
    began, end = (timeline.date(timeline.steps(time, finish=True), finish=True) for time in times)
    promise = replace(promise, began=began, baseline_end=end, due=timeline.date(step, finish=True))
    return replace(plan, lineage=replace(plan.lineage, promise=promise))


def with_resources(plan: Plan, values: Values) -> Plan:
    """The first release did not name each activity's resources, which are then those of its mode."""
    unnamed = {str(row["id"]) for row in values["activities"] if "resources" not in row}
    if not unnamed:
        return plan

    def named(row: PlannedActivity) -> PlannedActivity:
        if row.id not in unnamed or row.id not in plan.project.index:
            return row
        demands = next((m.demands for m in plan.project.activity(row.id).modes if m.name == row.mode), {})
        return replace(row, resources=plan.project.team.named(demands))

    return replace(plan, activities=tuple(map(named, plan.activities)))


def _with_pay_in_progress(values: Values) -> Values:
    """The pay of work that a plan had handed over stood in the plan's row, and is now in its progress."""
    rows, activities = values.get("activities"), _table(values, "project").get("activities")
    if not (isinstance(rows, list) and isinstance(activities, list)):
        return values
    if not any(isinstance(row, dict) and "paid" in row for row in rows):
        return values
    values = deepcopy(values)
    for row, activity in zip(values["activities"], values["project"]["activities"], strict=False):
        if isinstance(row, dict) and "paid" in row and isinstance(activity, dict):
            _table(activity, "progress").setdefault("paid", row.pop("paid"))
    return values


def _with_spread(values: Values) -> Values:
    """A plan's project that does not record how it was read, with the spread that its note names."""
    source, notes = _table(values, "source"), values.get("notes")
    if not (source and isinstance(notes, list)) or "guessed" in source or "given" in source:
        return values
    for note in notes:
        if isinstance(note, str) and (found := _SPREAD_NOTE.search(note[:1000])):
            if (spread := (float(found[1]), float(found[2]))) != DEFAULT_SPREAD:
                return {**values, "source": {**source, "given": {"spread": list(spread)}}}
            break
    return values


def _table(values: Any, *path: str) -> Values:
    """The table at a path, or an empty one."""
    for key in path:
        values = values.get(key) if isinstance(values, dict) else None
    return values if isinstance(values, dict) else {}

"""A resource in a project file, where it stands under its name."""

from collections.abc import Mapping, Sequence

from pydantic_core import CoreSchema

from ccbm import limits
from ccbm.model.parts import Activity, Period, Resource
from ccbm.store import kinds
from ccbm.store.records import Key, Values, dump_fields, keys_of, record


def resource_kind() -> CoreSchema:
    """A resource's values, without its name. Its capacity alone may stand for them."""

    def absence(values: Values) -> Period:
        return Period(**{"until": values["start"], **values})

    leave_keys = {
        "from": Key(kinds.MOMENT, "The first day away.", required=True, name="start"),
        "until": Key(kinds.MOMENT, "The last day away: by default the first."),
        "units": Key(kinds.NUMBER, "How many of a crew are away: by default all."),
    }
    leave = kinds.many(record(leave_keys, absence, True, short="from"), lone=True, most=limits.PERIODS)
    keys = keys_of(Resource, True, without=("name",))
    keys |= {
        "from": Key(kinds.MOMENT, "Its first day, in place of periods."),
        "until": Key(kinds.MOMENT, "Its last day, in place of periods."),
        "leave": keys["leave"]._replace(kind=leave),
    }
    return record(keys, _with_periods, True, short="capacity")


def _with_periods(values: Values) -> Values:
    if "from" in values or "until" in values:
        stay = Period(values.pop("from", None), values.pop("until", None))
        values["periods"] = (stay, *values.get("periods", ()))
    return values


def resources_from(
    stated: Mapping[str, Values], capacities: Mapping[str, float], activities: Sequence[Activity]
) -> list[Resource]:
    """The file's resources, and those that are demanded and have only a capacity from the user."""
    demanded = (name for activity in activities for mode in activity.modes for name in mode.demands)
    folded = {name.casefold(): units for name, units in capacities.items() if name not in stated}
    resources = []
    for name in dict.fromkeys((*stated, *demanded)):
        values = stated.get(name, {})
        capacity = capacities.get(name, folded.get(name.casefold(), values.get("capacity")))
        if capacity is not None:
            resources.append(Resource(name, **{**values, "capacity": capacity}))
    return resources


def write_resource(resource: Resource) -> Values | float:
    """The shortest form that loses nothing."""
    values = dump_fields(resource, True, without=("name",))
    periods = values.get("periods", ())
    if len(periods) == 1 and periods[0] and periods[0].keys() <= {"from", "until"}:
        values |= values.pop("periods")[0]
    return values if len(values) > 1 else values["capacity"]

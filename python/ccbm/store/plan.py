"""The plan file: the fields of a `Plan`, and the figures that other programs want beside them."""

from dataclasses import replace
from functools import cache
from math import isclose
from typing import Any

from pydantic_core import CoreSchema, SchemaValidator
from pydantic_core import core_schema as core

from ccbm.errors import InputError
from ccbm.files import PathLike
from ccbm.model.allowance import Allowance
from ccbm.model.plan import Plan
from ccbm.model.plan_checks import plan_faults
from ccbm.model.project import Project
from ccbm.model.simulation import Simulation
from ccbm.store import kinds, migrations, paths
from ccbm.store.fingerprint import fingerprint
from ccbm.store.project import project_from_dict, project_kind, project_to_dict
from ccbm.store.records import (
    Key,
    Values,
    checked,
    derived,
    derived_keys,
    dump,
    dump_fields,
    instance,
    json_schema,
    keys_of,
    kind_of,
    record,
)
from ccbm.text import located

FORMAT = "ccbm-plan"

_CURE = "the plan file is damaged, so restore it or plan again"
_NOT_OF_SIMULATION = ("timeline", "allowance", "worst")


def is_plan(content: Any) -> bool:
    """Whether some values are those of a plan file."""
    return isinstance(content, dict) and content.get("format") == FORMAT


def plan_to_dict(plan: Plan, path: PathLike = "plan.json") -> Values:
    """The content of a plan file at this path, in JSON's types."""
    run, values = plan.simulation, dump_fields(plan, without=("project", "simulation"))
    for row in values["activities"]:
        row["held_by"] = dump(plan.held_by.get(row["id"]))
    return {
        "format": FORMAT,
        "version": migrations.PLAN_VERSION,
        "unit": plan.project.unit,
        **{key: values[key] for key in ("beta", *plan._DERIVED)},  # The answer stands at the top.
        "allowance": dump(plan.allowance),
        **values,
        "simulation": {
            "time_step": float(run.timeline.step),
            **dump_fields(run, without=_NOT_OF_SIMULATION),
            "unbounded" if isinstance(run.worst, str) else "worst_step": dump(run.worst),
        },
        "project": paths.portable(project_to_dict(plan.project), path),
    }


def plan_from_dict(content: Any) -> Plan:
    """The plan that a file's values describe, checked against its own project."""
    if not is_plan(content):
        raise InputError("this is not a plan file; make one with: ccbm plan FILE -o plan.json")
    content = migrations.plan(content)
    values = checked(_validator(), content)
    delivery, run = values.pop("delivery"), values["simulation"]
    project = _project(values["project"], run.pop("time_step"))
    run.setdefault("worst", run.pop("unbounded", "the plan file does not give the worst case"))
    simulation = Simulation(project.timeline, allowance=values.pop("allowance", None), **run)
    del values["format"], values["version"]
    values |= {
        "project": project,
        "simulation": simulation,
        "activities": tuple(sorted(values["activities"], key=lambda row: project.index.get(row.id, 0))),
    }
    plan = migrations.with_resources(instance(Plan, values), content)
    plan = migrations.with_dated_promise(plan)
    faults = plan_faults(plan)
    if not faults and not isclose(plan.delivery, delivery, abs_tol=1e-6):
        faults = [f'"delivery" is {delivery:g}, and its simulation gives {plan.delivery:g}']
    if faults:
        raise InputError(f"{fault}; {_CURE}" for fault in faults)
    return _with_project(plan, content["unrevised_project"]) if "unrevised_project" in content else plan


def project_of_plan(content: Values) -> Any:
    """The values of the project within those of a plan file."""
    content = migrations.plan(content)
    return content.get("unrevised_project", content.get("project"))


def plan_schema() -> Values:
    """The JSON schema of a plan file."""
    return json_schema(_kind(), f"ccbm plan file, version {migrations.PLAN_VERSION}")


def _kind() -> CoreSchema:
    simulation = {
        "time_step": Key(kinds.NUMBER, "The length of a step, in the project's unit.", required=True),
        "steps": Key(kinds.many(kinds.COUNT), "The ends that occurred, rising, in steps.", required=True),
        **keys_of(Simulation, without=(*_NOT_OF_SIMULATION, "steps", "stranded_step")),
        "stranded_step": Key(kinds.COUNT, "An end from this step on has work whose people have left."),
        **derived_keys(Simulation),
        "worst_step": Key(kinds.COUNT, "The step that no scenario can pass, if there is one.", name="worst"),
        "unbounded": Key(kinds.TEXT, "Why there is no such step."),
    }
    project = core.no_info_plain_validator_function(lambda v: v, json_schema_input_schema=project_kind())
    return record(
        {
            "format": Key(kinds.choice(FORMAT), "Says what the file is.", required=True),
            "version": Key(
                migrations.version_kind(migrations.PLAN_VERSION), "The version of the format.", True
            ),
            "unit": derived(str, "The unit of all times, which count from day 0."),
            **derived_keys(Plan),
            "delivery": Key(kinds.NUMBER, "The earliest time that is met with probability beta.", True),
            "allowance": Key(kind_of(Allowance), "The allowance that the dates include, or null."),
            **keys_of(Plan, without=("project", "simulation")),
            "simulation": Key(record(simulation), "The ends of the fresh scenarios.", required=True),
            "project": Key(project, "The project, as in a project file.", required=True),
        }
    )


@cache
def _validator() -> SchemaValidator:
    return SchemaValidator(_kind())


def _project(content: Any, step: float) -> Project:
    """The plan's project, with the step that the counts are in, however this version would choose it."""
    try:
        project = project_from_dict(content)
        return project if isclose(project.timeline.step, step) else replace(project, time_step=step)
    except InputError as error:
        raise InputError(located(fault, "project") for fault in error.faults) from None


def _with_project(plan: Plan, content: Values) -> Plan:
    """A revised plan with the project that its migration found. It keeps the fingerprint of its history."""
    project = _project(content, float(plan.project.timeline.step))
    if project.index != plan.project.index or plan.lineage is None:
        raise InputError(f"the plan's record of earlier updates is of another project; {_CURE}")
    simulation = replace(plan.simulation, timeline=project.timeline)
    lineage = replace(plan.lineage, fingerprint=fingerprint(plan))
    return replace(plan, project=project, simulation=simulation, lineage=lineage)

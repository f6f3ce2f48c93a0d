"""The plan file."""

from dataclasses import asdict, fields, replace
from math import isclose
from typing import Any

from ccbm.errors import InputError
from ccbm.model.allowance import Allowance
from ccbm.model.money import Cost
from ccbm.model.plan import Handoff, Phase, Plan, PlannedActivity, Wait
from ccbm.model.project import Project
from ccbm.model.schema.fingerprint import with_own_estimates
from ccbm.model.schema.json_text import json_text
from ccbm.model.schema.kinds import check_version, plain
from ccbm.model.schema.plan_checks import plan_faults
from ccbm.model.schema.plan_keys import FORMAT, PLAN, TARGET, VERSION
from ccbm.model.schema.project import project_from_dict, project_schema, project_to_dict
from ccbm.model.simulation import Simulation
from ccbm.model.targets import PlannedTarget

_ROW_KEYS = tuple(field.name for field in fields(PlannedActivity))
_CURE = "the plan file is damaged, so restore it or plan again"


def version_of(plan: Plan) -> int:
    """The first version whose readers understand a plan. Version 1 has no waits and no allowance."""
    return 2 if plan.waits or plan.allowance else 1


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """The content of a plan file, in JSON's types."""
    run = plan.simulation
    special = {
        "format": FORMAT,
        "version": version_of(plan),
        "allowance": plan.allowance and asdict(plan.allowance),
        "unit": plan.project.unit,
        "cost": plan.cost and asdict(plan.cost),
        "activities": [
            {
                key: value
                for key in _ROW_KEYS
                if (value := getattr(row, key)) is not None and (value or key != "lots")
            }
            for row in plan.activities
        ],
        "handoffs": [
            {"from": h.giver, "to": h.receiver, "resource": h.resource, "units": h.units}
            | ({"lot": h.lot} if h.lot else {})
            for h in plan.handoffs
        ],
        "waits": [{"from": w.awaited, "to": w.waiter, "type": w.type} for w in plan.waits],
        "targets": [{key: getattr(target, key) for key in TARGET.keys} for target in plan.targets],
        "simulation": {
            "scenarios": run.scenarios,
            "time_step": float(run.timeline.step),
            "steps": run.steps,
            "ends": run.ends,
            "counts": run.counts,
            "unbounded" if isinstance(run.worst, str) else "worst_step": run.worst,
            **({} if run.stranded_step is None else {"stranded_step": run.stranded_step}),
        },
        "history": [
            {"name": p.name, "delivery": p.delivery, "evaluations": p.evaluations, "curve": p.curve}
            for p in plan.history
        ],
        "project": None,
    }
    values = {key: plain(special[key] if key in special else getattr(plan, key)) for key in PLAN.keys}
    return {**values, "project": project_to_dict(plan.project)}


def plan_to_json(plan: Plan) -> str:
    """The text of a plan file."""
    return json_text(plan_to_dict(plan))


def plan_from_dict(value: Any) -> Plan:
    """The plan that a file's values describe, checked against its own project."""
    if not (isinstance(value, dict) and value.get("format") == FORMAT):
        raise InputError("this is not a plan file; make one with: ccbm plan FILE -o plan.json")
    check_version(value, "plan", VERSION)
    faults: list[str] = []
    values = PLAN.read(with_allowance_setting(value), "", faults)
    if faults:
        raise InputError(faults)
    plan = _plan(values, _project(values))
    faults = plan_faults(plan)
    if not faults and not isclose(plan.delivery, values["delivery"], abs_tol=1e-6):
        faults = [f'"delivery" is {values["delivery"]:g}, and its simulation gives {plan.delivery:g}']
    if faults:
        raise InputError(f"{fault}; {_CURE}" for fault in faults)
    return with_own_estimates(plan)


def with_allowance_setting(value: dict[str, Any]) -> dict[str, Any]:
    """Before the default rule, a plan had only the allowance that its project stated."""
    if "allowance" in value or not isinstance(project := value.get("project"), dict):
        return value
    stated = project.get("allowance")
    return {**value, "allowance": stated, "project": {**project, "allowance": stated or 0}}


def plan_schema() -> dict[str, Any]:
    """The JSON schema of a plan file."""
    project = project_schema()
    return {
        "$schema": project.pop("$schema"),
        "title": f"ccbm plan file, versions 1 to {VERSION}",
        **PLAN.schema(),
        "$defs": {"project": project},
    }


def _project(values: dict[str, Any]) -> Project:
    """The plan's project, with the step that the counts are in, however this version would choose it."""
    try:
        project, step = project_from_dict(values["project"]), values["simulation"]["time_step"]
        return project if isclose(project.timeline.step, step) else replace(project, time_step=step)
    except InputError as error:
        raise InputError(f"project: {fault}" for fault in error.faults) from None


def _target(values: dict[str, Any]) -> PlannedTarget:
    stored = {key: value for key, value in values.items() if key not in ("@", "buffer", "chain")}
    return PlannedTarget(**stored, chain=tuple(values.get("chain", ())))


def _row(values: dict[str, Any], project: Project) -> PlannedActivity:
    """Older files do not name the resources, which are then those of the mode."""
    modes = project.activity(values["id"]).modes if values["id"] in project.index else ()
    demands = next((mode.demands for mode in modes if mode.name == values["mode"]), {})
    lots = {name: tuple(units) for name, units in values.get("lots", {}).items()}
    own = {"resources": project.team.named(demands), **values, "lots": lots}
    return PlannedActivity(**{key: own[key] for key in _ROW_KEYS if key in own})


def _plan(values: dict[str, Any], project: Project) -> Plan:
    run = values["simulation"]
    worst = run.get("worst_step", run.get("unbounded", "the plan file does not give the worst case"))
    rows = [_row(row, project) for row in values["activities"]]
    return Plan(
        project=project,
        deterministic=values.get("deterministic", False),
        simulation=Simulation(
            project.timeline,
            tuple(run["steps"]),
            tuple(run["counts"]),
            worst,
            Allowance(*(stated[key] for key in ("sigma", "median", "projects") if key in stated))
            if (stated := values.get("allowance"))
            else None,
            run.get("stranded_step"),
        ),
        lower_bound=values.get("lower_bound"),
        activities=tuple(sorted(rows, key=lambda row: project.index.get(row.id, 0))),
        order=tuple(values["order"]),
        cost=_cost(values["cost"]) if "cost" in values else None,
        handoffs=tuple(
            Handoff(h["from"], h["to"], h["resource"], h["units"], h.get("lot", 0))
            for h in values["handoffs"]
        ),
        waits=tuple(Wait(w["from"], w["to"], w["type"]) for w in values.get("waits", ())),
        targets=tuple(map(_target, values.get("targets", ()))),
        **{key: values[key] for key in ("ignore_due", "due_probability", "due_cost") if key in values},
        history=tuple(
            Phase(p["name"], p["delivery"], p["evaluations"], tuple(p.get("curve", ())))
            for p in values.get("history", ())
        ),
        notes=tuple(values.get("notes", ())),
        details=values.get("details", {}),
        ccbm_version=values.get("ccbm_version", ""),
        **{key: values[key] for key in ("beta", "method", "policy", "seed", "status", "in_sample_delivery")},
    )


def _cost(values: dict[str, Any]) -> Cost:
    if len(values["percentiles"]) != 99:
        raise InputError(f"cost: it needs 99 percentiles; {_CURE}")
    figures = (values[key] for key in ("baseline", "mean", "at_beta", "joint_probability"))
    return Cost(*figures, percentiles=tuple(values["percentiles"]))  # type: ignore[misc]

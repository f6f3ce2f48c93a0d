"""What tells one plan from another, and the one migration of plan files, which must keep that."""

import json
from dataclasses import replace
from hashlib import sha256

from ccbm.errors import InputError
from ccbm.model.plan import Plan
from ccbm.model.schema.project import project_from_dict


def fingerprint(plan: Plan) -> str:
    """Stored histories are found by it, so it can never change."""

    def figures(*values: float) -> list[str]:
        return [f"{float(value):.6f}" for value in values]

    project, past = plan.project, plan.details.get("tracking")
    if past and "fingerprint" in past:
        return str(past["fingerprint"])
    activities = [
        [
            row.id,
            row.mode,
            figures(row.start, row.finish),
            [figures(m.duration.optimistic, m.duration.likely, m.duration.pessimistic) for m in own.modes],
        ]
        for row, own in zip(plan.activities, project.activities, strict=True)
    ]
    parts = [
        [project.name, str(project.start), plan.policy, figures(plan.beta, plan.delivery), list(plan.order)],
        activities,
        sorted([h.giver, h.receiver, h.resource, *figures(h.units)] for h in plan.handoffs),
        sorted([k.predecessor, k.successor, k.type, *figures(k.lag)] for k in project.links),
        [] if past is None else [past["revision"], f"{past['promise']['delivery']:.6f}"],
    ]
    if plan.waits:
        parts.append(sorted([w.awaited, w.waiter, w.type] for w in plan.waits))
    return sha256(json.dumps(parts).encode()).hexdigest()[:24]


def with_own_estimates(plan: Plan) -> Plan:
    """A replanned plan whose project has the planner's own estimates.

    Some files have a project whose estimates progress has already updated, and keep the planner's own
    among the details. The engine updates estimates itself, so it would count that progress twice.
    """
    past = plan.details.get("tracking")
    if not isinstance(past, dict) or past.get("project") is None:
        return plan
    try:
        project = replace(project_from_dict(past["project"]), source=plan.project.source)
        if project.index != plan.project.index or project.timeline.step != plan.project.timeline.step:
            raise ValueError("its two projects differ")
        past = {**past, "project": None, "fingerprint": fingerprint(plan)}
    except (KeyError, TypeError, ValueError) as error:
        fault = f"the plan's record of earlier updates is damaged ({error}); restore the file, or replan"
        raise InputError(fault) from None
    simulation = replace(plan.simulation, timeline=project.timeline)
    return replace(plan, project=project, simulation=simulation, details={**plan.details, "tracking": past})

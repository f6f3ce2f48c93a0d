"""What tells one plan from another."""

import json
from hashlib import sha256

from ccbm.model.plan import Plan


def fingerprint(plan: Plan) -> str:
    """Stored histories are found by it, so it can never change."""

    def figures(*values: float) -> list[str]:
        return [f"{float(value):.6f}" for value in values]

    project, past = plan.project, plan.lineage
    if past and past.fingerprint:
        return past.fingerprint
    activities = [
        [
            row.id,
            row.mode,
            figures(row.start, row.finish),
            [
                figures(m.duration.optimistic, m.duration.likely, m.duration.pessimistic)
                for m in activity.modes
            ],
        ]
        for row, activity in zip(plan.activities, project.activities, strict=True)
    ]
    parts = [
        [project.name, str(project.start), plan.policy, figures(plan.beta, plan.delivery), list(plan.order)],
        activities,
        sorted([h.giver, h.receiver, h.resource, *figures(h.units)] for h in plan.handoffs),
        sorted([k.predecessor, k.successor, k.type, *figures(k.lag)] for k in project.links),
        [] if past is None else [past.revision, *figures(past.promise.delivery)],
    ]
    if plan.waits:
        parts.append(sorted([w.awaited, w.waiter, w.type] for w in plan.waits))
    return sha256(json.dumps(parts).encode()).hexdigest()[:24]

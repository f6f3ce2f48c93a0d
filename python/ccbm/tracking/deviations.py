"""Where the work has not followed the plan."""

from dataclasses import dataclass
from datetime import date

from ccbm.model import Plan, Project


@dataclass(frozen=True, slots=True)
class OutOfOrder:
    """Activity `id` went ahead of `before`. `reason` is "link", "handoff" or "wait"."""

    id: str
    before: str
    reason: str


def out_of_order(plan: Plan, project: Project) -> tuple[OutOfOrder, ...]:
    """The links, handoffs and waits broken since the plan was made. Cutting a lag short breaks none."""
    timeline, planned = project.timeline, {a.id: a.progress for a in plan.project.activities}
    actuals = {a.id: timeline.actual_steps(a.progress) for a in project.activities if a.progress}
    waits = [(k.predecessor, k.successor, k.type, "link") for k in project.links if k.lag >= 0]
    kind = "wait" if plan.waits else "handoff"
    added = (k for k in plan.added_links if {k.predecessor, k.successor} <= project.index.keys())
    waits += [(k.predecessor, k.successor, k.type, kind) for k in added]
    found: dict[tuple[str, str], OutOfOrder] = {}
    for before, id, kind, reason in waits:
        end = "start" if kind[1] == "S" else "finish"
        moment = getattr(project.activity(id).progress, end, None)
        if moment is None or getattr(planned.get(id), end, None) is not None:
            continue
        # A day without a time may mean its end, so that one can finish and the next start on one day.
        latest = timeline.steps(moment, finish=type(moment) is date or end == "finish")
        awaited = actuals.get(before, (None, None))[kind[0] == "F"]
        if awaited is None or awaited > latest:
            found.setdefault((id, before), OutOfOrder(id, before, reason))
    return tuple(found.values())

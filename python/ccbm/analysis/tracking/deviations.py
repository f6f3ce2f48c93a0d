"""Where the work has not followed the plan."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from ccbm.engine import Engine, Policy
from ccbm.engine.progress import actuals_of
from ccbm.methods.as_is import overloads
from ccbm.model import Plan, Project
from ccbm.model.wording import abridged


@dataclass(frozen=True, slots=True)
class OutOfOrder:
    """Activity `id` went ahead of `before`. `reason` is "link", or "handoff" where they share a resource."""

    id: str
    before: str
    reason: str


def out_of_order(plan: Plan, project: Project) -> tuple[OutOfOrder, ...]:
    """The links and handoffs broken since the plan was made. Cutting a lag short breaks none."""
    actuals, index, timeline = actuals_of(project), project.index, project.timeline
    waits = [(k.predecessor, k.successor, k.type, "link") for k in project.links if k.lag >= 0]
    waits += [(h.giver, h.receiver, "FS", "handoff") for h in plan.handoffs]
    found: dict[tuple[str, str], OutOfOrder] = {}
    for before, id, kind, reason in waits:
        progress, planned = project.activity(id).progress, plan.project.activity(id).progress
        end = "start" if kind[1] == "S" else "finish"
        moment = getattr(progress, end, None)
        if moment is None or getattr(planned, end, None) is not None:
            continue
        # A day without a time may mean its end, so that one can finish and the next start on one day.
        latest = timeline.steps(moment, finish=type(moment) is date or end == "finish")
        awaited = actuals.get(index[before], (None, None))[kind[0] == "F"]
        if awaited is None or awaited > latest:
            found.setdefault((id, before), OutOfOrder(id, before, reason))
    return tuple(found.values())


def limits_broken(plan: Plan, engine: Engine, policy: Policy) -> list[str]:
    """Notes on capacities and budgets that the work, or the plan from here on, does not keep."""
    project, notes = engine.project, []
    used: Counter[str] = Counter()
    for activity in project.activities:
        if activity.progress and activity.progress.finish is None and activity.modes[0].duration.pessimistic:
            used.update(activity.modes[0].demands)
    if over := [
        f"{r.name} ({used[r.name]:g} of {r.capacity:g})"
        for r in project.resources
        if r.renewable and used[r.name] > r.capacity + 1e-9
    ]:
        notes.append(f"The running work needs more than there is, and is taken to go on: {abridged(over)}.")
    if plan.method == "as-is" and (overloaded := overloads(engine, policy)):
        names = abridged(list(overloaded))
        notes.append(f"The plan is not levelled and overloads {names}, so the forecast may not be kept.")
    if not engine.fits_budgets(policy.modes):
        notes.append("With the modes used so far, the rest of the plan exceeds a budget; replan to keep it.")
    return notes

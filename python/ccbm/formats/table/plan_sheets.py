"""A plan as sheets."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from ccbm.formats.table.project_sheets import demands_text, project_sheets
from ccbm.formats.table.writing import Rows, Value, as_rows
from ccbm.model import Plan, Project, Simulation
from ccbm.model.rotas import rotas_of
from ccbm.text import worded
from ccbm.text.answer import CONFIDENCES
from ccbm.text.assumptions import assumptions
from ccbm.text.decisions import until
from ccbm.text.outline import path_text
from ccbm.text.targets import by_urgency
from ccbm.text.wording import Wording
from ccbm.text.words import confidence

_MOST_IN_CHAIN = 500  # a cell holds 32,767 characters
_PERCENTILES = (10, 50, 80, 90, 95, 99)


def _as_planned(plan: Plan) -> Project:
    """The project with only the chosen modes, and the plan's assumptions as its notes."""
    activities = [
        replace(activity, modes=[mode])
        for activity, mode in zip(plan.project.activities, plan.modes, strict=True)
    ]
    notes = tuple(worded(note, "report") for note in plan.assumptions)
    return replace(plan.project, activities=tuple(activities), notes=notes)


def flat(plan: Plan) -> dict[str, Rows]:
    """The baseline and the tasks as one table, and then the answer and the project's other sheets."""
    project = project_sheets(_as_planned(plan), flat=True, has_rates=False)
    baseline, tasks = _baseline(plan), project.pop("Tasks")
    kept = [c for c, title in enumerate(tasks[0]) if title not in baseline[0]]
    rows = [[*left, *(right[c] for c in kept)] for left, right in zip(baseline, tasks, strict=True)]
    answer = _answer(plan)
    return {"Tasks": rows, "Plan": [list(answer), list(answer.values())], **_priorities(plan), **project}


def book(plan: Plan, more: Mapping[str, Rows]) -> dict[str, Rows]:
    """The baseline, the answer and the handoffs, before the project's own sheets."""
    run, dated = plan.simulation, plan.project.start is not None
    demands = ["resources", *(demands_text(mode.demands.items()) for mode in plan.modes)]
    chances: list[list[Value]] = [[p / 100, run.quantile(p / 100), run.date(p / 100)] for p in _PERCENTILES]
    summary: list[list[Value]] = [[key, value] for key, value in _answer(plan).items()]
    summary += (["assumption", note] for note in assumptions(plan, "report"))
    handoffs: Rows = [[h.giver, h.receiver, h.resource, h.units] for h in plan.handoffs]
    chances.insert(0, ["probability", "delivery", "date"])
    wording = Wording(plan.project, "terminal")  # which names activities by their ids, as the sheet does
    holds = ["waits for", *(wording.hold(plan.held_by.get(row.id)) for row in plan.activities)]
    schedule: Rows = [[*row, *rest] for row, *rest in zip(_baseline(plan), demands, holds, strict=True)]
    return {
        "Schedule": schedule,
        "Summary": [["figure", "value"], *summary],
        **({"Targets": _targets(plan)} if plan.targets else {}),
        "Chances": [row[: 2 + dated] for row in chances],
        "Handoffs": [["from", "to", "resource", "units"], *handoffs],
        **_rotas(plan),
        **_priorities(plan),
        **more,
        **project_sheets(plan.project, flat=False, has_rates=False),
    }


def _rotas(plan: Plan) -> dict[str, Rows]:
    """The work and the absences of each person or crew, in order."""
    rows: Rows = [
        [rota.resource.name, e.id, e.what, e.first, e.last, e.units, e.critical if e.id else None]
        for rota in rotas_of(plan)
        for e in rota.stretches
    ]
    header = ["who", "id", "what", "from", "until", "units", "critical"]
    return {"Who does what": [header, *rows]} if rows else {}


def _priorities(plan: Plan) -> dict[str, Rows]:
    """A priority policy's list, with the waits of each activity."""
    if plan.policy != "priority":
        return {}
    awaits = defaultdict(list)
    for wait in plan.waits:
        awaits[wait.waiter].append(until(wait, wait.awaited))
    rows: Rows = [[rank, id, "; ".join(awaits[id])] for rank, id in enumerate(plan.order, 1)]
    return {"Priorities": [["rank", "activity", "waits until"], *rows]}


def _targets(plan: Plan) -> Rows:
    """Every target, those at risk first."""
    urgent = by_urgency(plan)
    shown = set(map(id, urgent))
    records: list[dict[str, Value]] = [
        {
            "target": t.id,
            "name": t.name,
            "kind": t.kind,
            "due": t.due,
            "on-time probability": t.on_time_probability,
            "delivery": t.delivery,
            "delivery date": t.delivery_date,
            **{f"at {confidence(beta)}": _end(t.simulation, beta) for beta in CONFIDENCES},
            "baseline": t.baseline,
            "baseline date": t.baseline_date,
            "buffer": t.buffer,
            "recommended start": t.start,
            "recommended start date": t.start_date,
            "finished": t.finished or None,
            "chain": "; ".join(t.chain[-_MOST_IN_CHAIN:]),
            "warning": t.warning,
        }
        for t in (*urgent, *(t for t in plan.targets if id(t) not in shown))
    ]
    return as_rows(records)


def _end(ends: Simulation | None, beta: float) -> Value:
    return None if ends is None else ends.date(beta) or ends.quantile(beta)


def _baseline(plan: Plan) -> Rows:
    records: list[dict[str, Value]] = [
        {
            "id": planned.id,
            "name": activity.name,
            "mode": planned.mode,
            "start": planned.start,
            "finish": planned.finish,
            "start date": planned.start_date,
            "finish date": planned.finish_date,
            "critical": planned.critical,
            "total float": planned.total_float,
            "feeding buffer": planned.feeding_buffer,
            "wbs path": path_text(activity.outline),
        }
        for activity, planned in zip(plan.project.activities, plan.activities, strict=True)
    ]
    return as_rows(records, ("name", "mode", "total float", "feeding buffer"))


def _answer(plan: Plan) -> dict[str, Value]:
    cost = plan.cost
    figures: dict[str, Value] = {
        "beta": plan.beta,
        "delivery": plan.delivery,
        "delivery date": plan.delivery_date,
        "on-time probability": plan.on_time_probability,
        "sigma of the allowance": plan.allowance.sigma if plan.allowance else None,
        "baseline duration": plan.baseline_duration,
        "project buffer": plan.project_buffer,
        "baseline cost": cost.baseline if cost else None,
        "mean cost": cost.mean if cost else None,
        "cost at beta": cost.at_beta if cost else None,
        "chance of both date and cost": cost.joint_probability if cost else None,
        "mitigations": "; ".join(plan.mitigations) or None,
        "chance of all due dates": plan.due_probability,
        "cost of due dates": plan.due_cost,
        "unit": plan.project.unit,
        "method": plan.method,
        "policy": plan.policy,
        "status": plan.status,
        "seed": str(plan.seed),
    }
    return {title: value for title, value in figures.items() if value is not None}

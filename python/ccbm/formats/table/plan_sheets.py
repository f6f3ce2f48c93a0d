"""A plan as sheets."""

from collections import defaultdict
from dataclasses import replace

from ccbm.formats.table.project_sheets import demands_text
from ccbm.formats.table.writing import Rows, Value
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


def as_planned(plan: Plan) -> Project:
    """The project with only the chosen modes, and the plan's assumptions as its notes."""
    activities = [
        replace(activity, modes=[mode])
        for activity, mode in zip(plan.project.activities, plan.modes, strict=True)
    ]
    notes = tuple(worded(note, "report") for note in plan.assumptions)
    return replace(plan.project, activities=tuple(activities), notes=notes)


def flat(plan: Plan, project: dict[str, Rows]) -> dict[str, Rows]:
    """The baseline and the tasks as one table, and then the answer and the project's other sheets."""
    baseline, tasks = _baseline(plan), project["Tasks"]
    kept = [c for c, title in enumerate(tasks[0]) if title not in baseline[0]]
    rows = [[*left, *(right[c] for c in kept)] for left, right in zip(baseline, tasks, strict=True)]
    answer = _answer(plan)
    others = {name: sheet for name, sheet in project.items() if name != "Tasks"}
    return {"Tasks": rows, "Plan": [list(answer), list(answer.values())], **_priorities(plan), **others}


def book(plan: Plan, project: dict[str, Rows]) -> dict[str, Rows]:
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
    schedule: Rows = [[*row, *more] for row, *more in zip(_baseline(plan), demands, holds, strict=True)]
    return {
        "Schedule": schedule,
        "Summary": [["figure", "value"], *summary],
        **({"Targets": _targets(plan)} if plan.targets else {}),
        "Chances": [row[: 2 + dated] for row in chances],
        "Handoffs": [["from", "to", "resource", "units"], *handoffs],
        **_rotas(plan),
        **_priorities(plan),
        **project,
    }


def _rotas(plan: Plan) -> dict[str, Rows]:
    """The work and the absences of each person or crew, in order."""
    rows: list[list[Value]] = [
        [rota.resource.name, e.id, e.what, e.first, e.last, e.units, e.critical if e.id else None]
        for rota in rotas_of(plan)
        for e in rota.stretches
    ]
    return (
        {"Who does what": [["who", "id", "what", "from", "until", "units", "critical"], *rows]}
        if rows
        else {}
    )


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
    """Every target, those at risk first. Columns that would be empty are left out."""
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
    titles = [key for key in records[0] if any(record[key] not in (None, "") for record in records)]
    return [titles, *([record[key] for key in titles] for record in records)]


def _end(ends: Simulation | None, beta: float) -> Value:
    return None if ends is None else ends.date(beta) or ends.quantile(beta)


def _baseline(plan: Plan) -> Rows:
    dated = plan.project.start is not None
    dates = ["start date", "finish date"] if dated else []
    rows: list[list[Value]] = [
        ["id", "name", "mode", "start", "finish", *dates, "critical", "total float", "feeding buffer"]
    ]
    for activity, a in zip(plan.project.activities, plan.activities, strict=True):
        moments = [a.start_date, a.finish_date] if dated else []
        rows.append(
            [
                a.id,
                activity.name,
                a.mode,
                a.start,
                a.finish,
                *moments,
                a.critical,
                a.total_float,
                a.feeding_buffer,
            ]
        )
    paths = [path_text(activity.outline) for activity in plan.project.activities]
    return (
        [[*row, path] for row, path in zip(rows, ["wbs path", *paths], strict=True)] if any(paths) else rows
    )


def _answer(plan: Plan) -> dict[str, Value]:
    return {
        "beta": plan.beta,
        "delivery": plan.delivery,
        **({"delivery date": plan.delivery_date} if plan.delivery_date else {}),
        "on-time probability": plan.on_time_probability,
        **({"sigma of the allowance": plan.allowance.sigma} if plan.allowance else {}),
        "baseline duration": plan.baseline_duration,
        "project buffer": plan.project_buffer,
        **_money(plan),
        **({} if plan.due_probability is None else {"chance of all due dates": plan.due_probability}),
        **({} if plan.due_cost is None else {"cost of due dates": plan.due_cost}),
        "unit": plan.project.unit,
        "method": plan.method,
        "policy": plan.policy,
        "status": plan.status,
        "seed": str(plan.seed),
    }


def _money(plan: Plan) -> dict[str, Value]:
    if (cost := plan.cost) is None:
        return {}
    return {
        "baseline cost": cost.baseline,
        "mean cost": cost.mean,
        "cost at beta": cost.at_beta,
        "chance of both date and cost": cost.joint_probability,
        **({"mitigations": "; ".join(plan.mitigations)} if plan.mitigations else {}),
    }

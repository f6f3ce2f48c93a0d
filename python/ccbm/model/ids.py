"""Activities under other ids, or left out, with everything that refers to them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ccbm.model.duration import Duration
from ccbm.model.parts import Activity, CommonCause, Link, Risk, Weather
from ccbm.model.plan import Plan
from ccbm.model.project import Project

Group = TypeVar("Group", Risk, CommonCause, Weather)


def new_ids(old: Project, new: Project) -> dict[str, str]:
    """The id that each of `old` has in `new`, where it differs. A name that occurs once follows its row."""
    same = {a.id for a in old.activities if a.id in new.index and new.activity(a.id).name == a.name}
    here, there = ([a for a in project.activities if a.id not in same and a.name] for project in (old, new))
    uses = Counter(a.name for a in (*here, *there))
    named = {a.name: a.id for a in there if uses[a.name] == 2}
    moved = {a.id: named[a.name] for a in here if a.name in named}
    # A row that is inserted or deleted renumbers others, and an id may then stand for other work.
    taken = set(moved.values())
    is_reused = taken & old.index.keys() and (taken | moved.keys())
    lost = {id for id in old.index if id not in moved and is_reused and id in taken}
    return moved | {id: f"{id} (earlier)" for id in lost}


def renamed(project: Project, ids: Mapping[str, str]) -> Project:
    """The project with some of its ids changed."""
    if not ids:
        return project
    to = {id: ids.get(id, id) for id in project.index}
    return replace(
        project,
        activities=tuple(replace(a, id=to[a.id]) for a in project.activities),
        links=tuple(
            replace(k, predecessor=to[k.predecessor], successor=to[k.successor]) for k in project.links
        ),
        **register_for(project, project.activities, to),
        source=project.source
        and replace(project.source, guessed=tuple(ids.get(id, id) for id in project.source.guessed)),
    )


def renamed_plan(plan: Plan, ids: Mapping[str, str]) -> Plan:
    """The plan with some of its ids changed."""
    to = {id: ids.get(id, id) for id in plan.order}
    return replace(
        plan,
        project=renamed(plan.project, ids),
        activities=tuple(replace(row, id=to[row.id]) for row in plan.activities),
        order=tuple(to[id] for id in plan.order),
        targets=tuple(
            replace(
                t, id=t.id if t.kind == "project" else to[t.id], chain=tuple(map(to.__getitem__, t.chain))
            )
            for t in plan.targets
        ),
        handoffs=tuple(replace(h, giver=to[h.giver], receiver=to[h.receiver]) for h in plan.handoffs),
        waits=tuple(replace(w, awaited=to[w.awaited], waiter=to[w.waiter]) for w in plan.waits),
    )


def aligned(plan: Plan, project: Project) -> Plan:
    """The plan, with the ids that its activities have in another state of its project."""
    ids = new_ids(plan.project, project) if project is not plan.project else {}
    return renamed_plan(plan, ids) if ids else plan


def regrouped(groups: Iterable[Group], ids: Mapping[str, str]) -> tuple[Group, ...]:
    """Risks or the like with the activities that `ids` has, by their new ids. One that is left empty goes."""
    kept = ((group, tuple(ids[id] for id in group.activities if id in ids)) for group in groups)
    return tuple(
        replace(group, activities=members) for group, members in kept if members or not group.activities
    )


def register_for(
    project: Project, activities: Sequence[Activity], ids: Mapping[str, str], others: Iterable[Risk] = ()
) -> dict[str, Any]:
    """Its `risks`, `common_causes`, `weather` and `project_overheads` for other activities, by new `ids`.

    A risk on which one of the activities depends is kept, or is taken from `others`.
    """
    needed = {activity.condition for activity in activities}
    known = {risk.name for risk in project.risks}
    risks: list[Risk] = []
    for risk in (*project.risks, *(risk for risk in others if risk.name in needed - known)):
        kept = regrouped([risk], ids)
        if not kept and risk.name in needed:
            mitigation = risk.mitigation and replace(
                risk.mitigation, impact=None, probability=risk.mitigated.probability
            )
            kept = (replace(risk, impact=Duration.fixed(0), activities=(), mitigation=mitigation),)
        risks += (r for r in kept if r.activities or any(r.costs) or r.name in needed or r.status == "closed")
    causes, weather = regrouped(project.common_causes, ids), regrouped(project.weather, ids)
    labels = {activity.project for activity in activities}
    overheads = {name: amount for name, amount in project.project_overheads.items() if name in labels}
    return {
        "risks": tuple(risks),
        "common_causes": causes,
        "weather": weather,
        "project_overheads": overheads,
    }


def without(project: Project, dropped: set[str]) -> Project:
    """The project without some activities. What followed one of them follows its predecessors instead."""
    if not dropped:
        return project
    links = list(project.links)
    for id in sorted(dropped):
        into, out = [k for k in links if k.successor == id], [k for k in links if k.predecessor == id]
        links = [k for k in links if id not in (k.predecessor, k.successor)]
        passed = (_joined(first, second) for first in into for second in out)
        links = list(dict.fromkeys((*links, *passed)))
    ids = {id: id for id in project.index if id not in dropped}
    activities = tuple(map(project.activity, ids))
    return replace(
        project, activities=activities, links=tuple(links), **register_for(project, activities, ids)
    )


def _joined(first: Link, second: Link) -> Link:
    """One link in place of two that meet at an activity that takes no time."""
    ends, lag = first.type[0] + second.type[1], first.lag + second.lag
    return Link(first.predecessor, second.successor, ends, lag, calendar=first.calendar or second.calendar)

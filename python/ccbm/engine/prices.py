"""A project's costs, for each step and by position."""

from collections.abc import Iterable

from ccbm.engine.data import OfferData, PricesData
from ccbm.engine.uncertainty import impact_of
from ccbm.model import Activity, Mode, Project, money
from ccbm.model.portfolio import start_step
from ccbm.model.risks import risks_in_force
from ccbm.model.upkeep import upkeep_ends


def daily_rate(project: Project, activity: Activity, name: str) -> float:
    """What a unit of a resource costs for a working day of an activity.

    Someone who works part time is paid for that part of it. A dated duty is a share of a full day.
    """
    resource = project.team.resources[name]
    return money.price_of(resource) * (
        1 if activity.id in project.duties.dated else resource.best_availability
    )


def prices_of(project: Project, modes: Iterable[Iterable[Mode]]) -> PricesData | None:
    """The prices of these modes of each activity, or None if nothing costs money."""
    if not money.has_costs(project):
        return None
    once = {r.name: money.price_of(r) for r in project.resources if not r.renewable}

    def price(activity: Activity, mode: Mode) -> tuple[float, float]:
        spent = sum(amount * once.get(name, 0) for name, amount in mode.demands.items())
        rates = sum(n * daily_rate(project, activity, k) for k, n in project.team.named(mode.demands).items())
        a_day = rates if mode.daily_cost is None else mode.daily_cost
        return mode.cost + spent, a_day / project.timeline.steps_a_day(activity.calendar)

    offers, risks, index = [], risks_in_force(project), project.index
    for r in money.open_mitigations(project):
        mitigation, after = risks[r].mitigation, risks[r].mitigated.effective
        assert mitigation
        offers.append(OfferData(r, mitigation.cost, after.probability, impact_of(after, project)))
    payer = money.cost_budget(project)
    overheads, spent = _overheads(project)
    return PricesData(
        [
            price(activity, mode)
            for activity, usable in zip(project.activities, modes, strict=True)
            for mode in usable
        ],
        [risk.costs for risk in project.risks],
        overheads,
        money.committed(project) + spent,
        offers,
        list(once).index(payer.name) if payer else None,
        [(index[id], [index[end] for end in ends]) for id, ends in upkeep_ends(project).items()],
    )


def _overheads(project: Project) -> tuple[list[tuple[float, int, int | None]], float]:
    """Those that still run, as in `PricesData`, and what those of the finished projects have cost."""
    timeline, a_day = project.timeline, project.timeline.steps_a_day(None)
    if not project.project_overheads:
        return [(project.overhead / a_day, 0, None)] if project.overhead else [], 0
    open_targets = (target for target in project.targets if not target.is_finished)
    positions = {target.id: at for at, target in enumerate(open_targets) if target.kind == "project"}
    running, spent = [], 0.0
    for name, amount in project.project_overheads.items():
        work, start = [a for a in project.activities if a.project == name], start_step(project, name)
        if all(activity.is_finished for activity in work):
            finish = max(timeline.actual_steps(a.progress)[1] or 0 for a in work if a.progress)
            first, last = (timeline.working_steps(step, timeline.pattern(None)) for step in (start, finish))
            spent += amount / a_day * max(last - first, 0)
        else:
            running.append((amount / a_day, start, positions.get(name)))
    return running, spent

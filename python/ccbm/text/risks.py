"""The risk register, and what each risk and the mitigations do to the date and the cost."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ccbm.text.answer import CONFIDENCES
from ccbm.text.page import Cell, Table
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, amount, chance, confidence, counted, number

if TYPE_CHECKING:
    from ccbm.analysis.sensitivity import Analysis, RiskEffect
    from ccbm.engine import CostSimulation
    from ccbm.model import Plan, Risk, Simulation


def register_table(analysis: Analysis, wording: Wording) -> Table:
    """Every risk as it is stated, with its effects, the greatest first."""
    project, brought = wording.project, dict[str, list[str]]()
    for activity in project.activities:
        if activity.condition:
            brought.setdefault(activity.condition, []).append(wording.name(activity.id))
    risks, time = {risk.name: risk for risk in project.risks}, f"Adds at {confidence(analysis.beta)}"
    has_costs = any(effect.cost for effect in analysis.risks)
    rows: list[dict[str, Cell]] = []
    for effect in sorted(analysis.risks, key=lambda effect: (-abs(effect.effect), -abs(effect.cost))):
        risk = risks[effect.name]
        rows.append(
            {
                "Risk": (risk.name, _scope(risk, brought.get(risk.name, []), wording)),
                "Chance": _stated(risk, _chance),
                "Time if it happens": _stated(risk, lambda risk: _impact(risk, wording.unit)),
                "Cost if it happens": _range(risk.costs, amount) if any(risk.costs) else "",
                time: _effect(risk, effect, lambda effect: _time(effect.effect, wording.unit)),
                "Adds to mean cost": _effect(risk, effect, lambda e: number(e.cost, 0)) if has_costs else "",
            }
        )
    return Table("The register", rows, numeric=(time, "Adds to mean cost"))


def mitigation_table(plan: Plan, unmitigated: Simulation, wording: Wording) -> Table:
    """The dates of a plan, and of the same plan if it bought no mitigation."""
    confidences = sorted({*CONFIDENCES, plan.beta})
    rows = [
        {"Case": name, **{f"At {confidence(beta)}": wording.at(ends, beta) for beta in confidences}}
        for name, ends in (("Before mitigation", unmitigated), ("After, as planned", plan.simulation))
    ]
    return Table("Before and after mitigation", rows)


def joint_table(plan: Plan, costs: CostSimulation, wording: Wording) -> Table:
    """The chance of keeping both a date and a cost, for those at a few confidences."""
    assert plan.cost
    confidences, ends = sorted({*CONFIDENCES, plan.beta}), plan.simulation
    limits = {beta: plan.cost.at_beta if beta == plan.beta else costs.quantile(beta) for beta in confidences}
    titles = {f"Within {amount(limit)} ({confidence(beta)})": limit for beta, limit in limits.items()}
    rows = [
        {
            "Delivered by": f"{wording.at(ends, beta)} ({confidence(beta)})",
            **{
                title: chance(costs.joint(limit, ends.histogram.quantile(beta)))
                for title, limit in titles.items()
            },
        }
        for beta in confidences
    ]
    return Table("The chance of keeping both a date and a cost", rows, numeric=list(titles))


def _scope(risk: Risk, brought: list[str], wording: Wording) -> str:
    parts = ["Opportunity"] if risk.is_opportunity else []
    if risk.activities:
        work = [id for id in risk.activities if not wording.project.activity(id).is_milestone]
        names = abridged([wording.name(id) for id in work or risk.activities], 2)
        parts.append(f"{'Shared among' if risk.applies == 'shared' else 'On'} {names}")
    if brought:
        parts.append(f"Brings about {abridged(brought, 2)}")
    if risk.mitigation:
        parts.append(f"Mitigation{'' if risk.is_mitigated else ', not bought'}: {risk.mitigation.name}")
    return ". ".join(parts)


def _stated(risk: Risk, said: Callable[[Risk], str]) -> Cell:
    """The figure as it is stated, and below it the one that counts if a mitigation changes that."""
    before, after = said(risk), said(risk.mitigated)
    return (before, f"mitigated: {after}") if risk.is_mitigated and after != before else before


def _chance(risk: Risk) -> str:
    return confidence(risk.probability) if risk.status == "open" else risk.status


def _impact(risk: Risk, unit: str) -> str:
    if not any(risk.change):
        return ""
    if risk.relative:
        return _range(risk.change, lambda share: f"{share:+.0%}")
    times = _range(risk.change, lambda time: number(time, 1))
    return f"{times} {unit}" if risk.change == (1, 1, 1) else f"{times} {unit}s"


def _range(points: tuple[float, float, float], said: Callable[[float], str]) -> str:
    return said(points[1]) if points[0] == points[2] else " / ".join(map(said, points))


def _effect(risk: Risk, effect: RiskEffect, said: Callable[[RiskEffect], str]) -> Cell:
    """A risk's effect in the plan, and below it the effect before its mitigation."""
    if risk.is_mitigated and effect.unmitigated and said(effect.unmitigated) != said(effect):
        return said(effect), f"unmitigated: {said(effect.unmitigated)}"
    return said(effect)


def _time(time: float, unit: str) -> str:
    if rounded := round(time, 1 if unit == "week" else 0):
        return counted(rounded, unit)
    return "nothing" if abs(time) < 0.05 else f"under 1 {unit}" if time > 0 else f"saves under 1 {unit}"

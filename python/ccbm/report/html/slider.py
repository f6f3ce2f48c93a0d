"""The report's slider, which gives the date at any confidence."""

from typing import Any

from ccbm.model import Plan
from ccbm.report.charts.axis import Axis
from ccbm.text.wording import Wording
from ccbm.text.words import confidence

_PRINTED = (0.5, 0.8, 0.9, 0.95, 0.99)


def slider_of(plan: Plan, axis: Axis) -> dict[str, Any]:
    """What each position of the slider reads. The page only looks these up, so it needs no calendar."""
    wording, simulation = Wording(plan.project), plan.simulation

    def reading(beta: float) -> dict[str, Any]:
        time = simulation.quantile(beta)
        early, late = sorted((time, plan.baseline_duration))
        against = f"{wording.between(early, late)} {'after' if time == late else 'before'}"
        return {
            "confidence": confidence(beta),
            "date": wording.at(simulation, beta, weekday=True),
            "buffer": f"{'the same as' if early == late else against} the baseline",
            "x": axis.at(time),
            "y": round(100 * beta, 2),
        }

    parts = 100 if round(plan.beta, 2) == plan.beta else 1_000
    last = parts if plan.beta == 1 else parts - 1
    chosen = min(max(round(plan.beta * parts), 1), last)
    return {
        "step": 100 / parts,
        "max": 100 * last / parts,
        "value": 100 * chosen / parts,
        "chosen": reading(plan.beta),
        "readings": [reading(plan.beta if k == chosen else k / parts) for k in range(1, last + 1)],
        "printed": [reading(beta) for beta in _PRINTED],
    }

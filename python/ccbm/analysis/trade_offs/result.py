"""Plans side by side."""

from dataclasses import dataclass
from typing import Any

from ccbm.model import Plan
from ccbm.model.frames import Tabular


@dataclass(frozen=True)
class Addition:
    """The best plan found with `added` more of a resource or a skill, and how much earlier it delivers."""

    resource: str
    added: float
    plan: Plan
    gain: float


@dataclass(frozen=True, repr=False)
class TradeOffs(Tabular):
    """Plans that differ from `plan` in one thing each.

    Attributes
    ----------
    plan
        The plan for the project as it is, at the beta that was asked for.
    by_beta
        The best plan found for each beta, the lowest first.
    additions
        One for each resource, skill and budget, the largest saving first.
    interrupted
        Whether Ctrl-C left some of them out.
    by_date
        The cheapest plan found for each of some dates, the earliest first, if choices change the cost.
    """

    _MAIN_TABLE = "by_beta"

    plan: Plan
    by_beta: tuple[Plan, ...]
    additions: tuple[Addition, ...]
    interrupted: bool = False
    by_date: tuple[Plan, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `ccbm trade-offs --json` prints them."""
        return {
            "format": "ccbm-trade-offs",
            "version": 1,
            "interrupted": self.interrupted,
            "unit": self.plan.project.unit,
            **_figures(self.plan),
            "by_beta": list(map(_figures, self.by_beta)),
            "additions": [
                {"resource": x.resource, "added": x.added, "gain": x.gain, **_figures(x.plan)}
                for x in self.additions
            ],
            "by_date": list(map(_figures, self.by_date)),
            "assumptions": list(self.plan.assumptions),
        }

    def __repr__(self) -> str:
        return f"<TradeOffs: {len(self.by_beta)} betas, {len(self.additions)} additions>"

    def __str__(self) -> str:
        from ccbm.text.screen import Screen
        from ccbm.text.trade_offs import trade_off_blocks

        return Screen().show(trade_off_blocks(self))


def _figures(plan: Plan) -> dict[str, Any]:
    return {
        "beta": plan.beta,
        "delivery": plan.delivery,
        "delivery_date": plan.delivery_date.isoformat() if plan.delivery_date else None,
        "on_time_probability": plan.on_time_probability,
        "baseline_duration": plan.baseline_duration,
        "targets": [
            {"id": target.id, "on_time_probability": target.on_time_probability}
            for target in plan.targets
            if target.due is not None
        ],
        **({"mean_cost": plan.cost.mean, "mitigations": list(plan.mitigations)} if plan.cost else {}),
    }

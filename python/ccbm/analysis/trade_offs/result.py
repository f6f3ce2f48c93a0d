"""Plans side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ccbm.model import Plan, wording
from ccbm.model.frames import Tabular
from ccbm.model.wording import confidence
from ccbm.printing import plan as plan_text
from ccbm.printing.table import Column, table_lines, wrapped

_WIDTH = 100


@dataclass(frozen=True)
class Addition:
    """The best plan found with `added` more of one resource, and its `gain`: how much earlier it delivers."""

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
        One for each resource and budget, the largest saving first.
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
        number, plan = wording.number, self.plan
        betas = [
            Column("Confidence", [confidence(x.beta) for x in self.by_beta], 0, True),
            *self._dates(self.by_beta),
            Column("Baseline", [number(x.baseline_duration) for x in self.by_beta], 0, True),
        ]
        lines = [
            plan_text.headline(plan),
            "",
            "The best date for each confidence",
            *table_lines(betas, _WIDTH),
        ]
        if self.additions:
            capacity = {resource.name: resource.capacity for resource in plan.project.resources}
            more = [
                Column("Resource", [wording.printable(x.resource) for x in self.additions], 0),
                Column("Now", [number(capacity[x.resource]) for x in self.additions], 0, True),
                Column("Added", [number(x.added) for x in self.additions], 0, True),
                *self._dates([x.plan for x in self.additions]),
                Column("Gain", [number(x.gain) for x in self.additions], 0, True),
            ]
            lines += [
                "",
                f"What more of one resource buys at {confidence(plan.beta)}",
                *table_lines(more, _WIDTH),
            ]
        if self.by_date:
            costs = [x.cost for x in self.by_date if x.cost]
            curve = [
                *self._dates(self.by_date),
                Column("Mean cost", [wording.amount(cost.mean) for cost in costs], 0, True),
                Column("Saving", [wording.amount(costs[0].mean - cost.mean) for cost in costs], 0, True),
            ]
            lines += ["", f"What each date costs at {confidence(plan.beta)}", *table_lines(curve, _WIDTH)]
        lines += ["", f"Times are in working {plan.project.unit}s. Each row has a plan of its own."]
        lines += ["Interrupted: the rows are those that were finished."] * self.interrupted
        lines += ["", "Assumptions"]
        for note in plan_text.assumptions(plan):
            lines.append("- " + "\n  ".join(wrapped(wording.printable(note), _WIDTH - 2)))
        return "\n".join(lines)

    def _dates(self, plans: Sequence[Plan]) -> list[Column]:
        times = Column("Delivery", [wording.number(plan.delivery) for plan in plans], 0, True)
        dates = Column("Date", [str(plan.delivery_date) for plan in plans], 0)
        return [times, dates] if self.plan.project.start else [times]


def _figures(plan: Plan) -> dict[str, Any]:
    return {
        "beta": plan.beta,
        "delivery": plan.delivery,
        "delivery_date": plan.delivery_date.isoformat() if plan.delivery_date else None,
        "on_time_probability": plan.on_time_probability,
        "baseline_duration": plan.baseline_duration,
        **({"mean_cost": plan.cost.mean, "mitigations": list(plan.mitigations)} if plan.cost else {}),
    }

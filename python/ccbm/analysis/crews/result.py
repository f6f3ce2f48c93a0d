"""The capacities that were found, and the plan that keeps the date with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ccbm.model import Moment, Plan, Project
from ccbm.model.stored import plain
from ccbm.text.assumptions import assumptions


@dataclass(frozen=True, repr=False)
class Crews:
    """The result of `crews`.

    Attributes
    ----------
    capacities
        The units of each resource, by its name.
    plan
        A plan with those capacities. Its `project` has them.
    project
        The project as it was given.
    deadline
        The date to keep: the one that was asked for, or else the delivery with no limits.
    free_delivery
        The delivery with no limits.
    status
        "done", or else why there may be more to save: "time limit", "work limit" or "interrupted".
    """

    capacities: Mapping[str, int] = field(hash=False)
    plan: Plan
    project: Project
    deadline: Moment
    free_delivery: float
    status: str
    notes: tuple[str, ...] = ()

    @property
    def delivery(self) -> float:
        """The earliest time that `plan` meets with probability beta."""
        return self.plan.delivery

    @property
    def delivery_date(self) -> date | None:
        """The day on which `delivery` falls, or None if the project has no start date."""
        return self.plan.delivery_date

    @property
    def on_time_probability(self) -> float:
        """The share of fresh scenarios that meet `delivery`."""
        return self.plan.on_time_probability

    @property
    def deadline_probability(self) -> float:
        """The share of them that meet `deadline`."""
        return self.plan.simulation.probability(self.deadline)

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `ccbm crews --json` prints them."""
        keys = ("capacities", "delivery", "delivery_date", "on_time_probability", "deadline")
        figures = {
            key: getattr(self, key) for key in (*keys, "deadline_probability", "free_delivery", "status")
        }
        head = {"format": "ccbm-crews", "version": 1, "unit": self.project.unit, "beta": self.plan.beta}
        notes = [*self.notes, *assumptions(self.plan, "terminal")]
        return dict(plain({**head, **figures, "assumptions": notes}))

    def __repr__(self) -> str:
        return f"<Crews: {sum(self.capacities.values())} units, delivery {self.delivery:g}>"

    def __str__(self) -> str:
        from ccbm.text.screen import Screen
        from ccbm.text.trade_offs import crew_blocks

        return Screen().show(crew_blocks(self))

"""The capacities that were found, and the plan that keeps the date with them."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ccbm.model import Moment, Plan, Project
from ccbm.model.stored import plain
from ccbm.model.wording import chance, deadline_text, number, printable
from ccbm.printing import plan as plan_text
from ccbm.printing.table import Column, table_lines, wrapped

_WIDTH = 100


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
        own = ("capacities", "delivery", "delivery_date", "on_time_probability", "deadline")
        figures = {
            key: getattr(self, key) for key in (*own, "deadline_probability", "free_delivery", "status")
        }
        head = {"format": "ccbm-crews", "version": 1, "unit": self.project.unit, "beta": self.plan.beta}
        return dict(plain({**head, **figures, "assumptions": self._assumptions()}))

    def __repr__(self) -> str:
        return f"<Crews: {sum(self.capacities.values())} units, delivery {self.delivery:g}>"

    def __str__(self) -> str:
        plan, unit = self.plan, self.project.unit
        stated = {r.name: number(r.capacity) if r.is_limited else "no limit" for r in self.project.resources}
        columns = [
            Column("Resource", list(map(printable, self.capacities)), 0),
            Column("Needed", list(map(number, self.capacities.values())), 0, True),
            Column("Now", [stated[name] for name in self.capacities], 0, True),
        ]
        lead = (
            f"With these crews you can promise delivery {plan_text.when(plan.simulation, plan)}, "
            f"{plan_text.sureness(plan)}. The chance of delivering {deadline_text(self.deadline, unit)} "
            f"is {chance(self.deadline_probability)}."
        )
        flags = (f"--capacity {shlex.quote(printable(f'{name}={n}'))}" for name, n in self.capacities.items())
        lines = [*wrapped(lead, _WIDTH), "", *table_lines(columns, _WIDTH), ""]
        lines += ["To plan with them, add this to ccbm plan:", " ".join(flags), "", "Assumptions"]
        lines += ["- " + "\n  ".join(wrapped(printable(note), _WIDTH - 2)) for note in self._assumptions()]
        return "\n".join(lines)

    def _assumptions(self) -> list[str]:
        notes = (*self.notes, *plan_text.assumptions(self.plan))
        return [note for note in notes if note != plan_text.NO_ASSUMPTIONS]

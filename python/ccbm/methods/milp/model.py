"""What the two formulations share. Names and numbers are the paper's, and it counts activities from 1."""

from collections.abc import Iterable, Sequence
from typing import Any

import mip

from ccbm.engine.data import LinkData
from ccbm.methods.milp.job import Job, Solution
from ccbm.methods.milp.network import Network

Variable = Any
"""A variable of python-mip, or a number in place of one whose value is known."""

Terms = list[tuple[Variable, float]]


class NoSolution(Exception):
    """The model is infeasible, and no solver is needed to see it."""


class Formulation:
    """A model under construction. Activities are the engine's positions."""

    def __init__(self, job: Job, model: mip.Model, named: bool) -> None:
        self.job, self.data, self.model, self._named = job, job.data, model, named
        self.network = Network(job.data, job.likely)
        self.count = len(job.data.activities)
        self.durations: list[list[list[int]]] = [modes.T.tolist() for modes in job.durations]
        self.delivery: Variable = None
        self.delta: list[dict[int, Variable]] = []
        self.z: dict[tuple[int, int], Variable] = {}
        self.waits: dict[tuple[int, int], Variable] = {}
        self.rows = 0

    def solution(self) -> Solution:
        """What the solver found."""
        modes = [max(options, key=lambda m: _value(options[m])) for options in self.delta]
        real = range(self.count)
        arcs = [(i, j) for (i, j), z in self.z.items() if i in real and j in real and _value(z) > 0.5]
        return Solution(modes, arcs, round(self.delivery.x))

    def binary(self, name: str) -> Variable:
        return self.model.add_var(name, ub=1, var_type=mip.BINARY)

    def add(self, family: str, terms: Iterable[tuple[Variable, float]], sense: str, bound: float) -> None:
        """Add the constraint: the sum of variable x factor is ">", "<" or "=" `bound`, or equal to it."""
        factors: dict[Variable, float] = {}
        for variable, factor in terms:
            if not isinstance(variable, mip.Var):
                bound -= variable * factor
            elif factor:
                factors[variable] = factors.get(variable, 0) + factor
        if factors:
            self.rows += 1
            name = f"{family}_{self.rows}" if self._named else ""
            self.model.add_constr(mip.LinExpr(expr=factors, const=-bound, sense=sense), name)
        elif (sense != "<" and bound > 1e-9) or (sense != ">" and bound < -1e-9):
            raise NoSolution

    def duration(self, j: int, s: int, sign: int = 1) -> Terms:
        """The time from an activity's start to its finish in a scenario, in the mode that is chosen."""
        by_mode = self.durations[j][s]
        work = [(delta, sign * by_mode[m]) for m, delta in self.delta[j].items()]
        return [*work, (self.waits.get((j, s), 0), sign)]

    def let_finishes_wait(self, s: int) -> None:
        """Not in the paper: work that is quicker than a link or a date allows waits to finish."""
        for j in self.network.held:
            self.waits[j, s] = self.model.add_var(f"wait_{j + 1}_{s + 1}")

    def to_finish(self, j: int, s: int) -> list[Terms]:
        """A bound on a finish holds for the duration in the scenario, and for the likely one."""
        return [self.duration(j, s), [(delta, self.job.likely[j][m]) for m, delta in self.delta[j].items()]]

    def demand(self, j: int, k: int, sign: int = 1) -> Terms:
        """The demand of an activity on a resource, in the mode that is chosen."""
        return [(delta, sign * self.units(j, m, k)) for m, delta in self.delta[j].items()]

    def units(self, j: int, m: int, k: int) -> int:
        return dict(self.data.activities[j].modes[m].demands).get(k, 0)

    def link_gaps(self, link: LinkData, t: Sequence[Variable], s: int) -> list[Terms]:
        """The times from a link's first event to its second, which must each be at least its lag."""
        i, j = link.predecessor, link.successor
        first = [] if link.from_start else self.duration(i, s, -1)
        seconds = self.to_finish(j, s) if link.to_finish else [[]]
        return [[(t[j], 1), *second, (t[i], -1), *first] for second in seconds]

    def choose_one_mode(self, modes: Sequence[Sequence[int]]) -> None:
        """(10), over the given modes of each activity."""
        for j, options in enumerate(modes):
            self.delta.append({m: self.binary(f"delta_{j + 1}_{m + 1}") for m in options})
            self.add("eq10", [(delta, 1) for delta in self.delta[j].values()], "=", 1)

    def keep_budgets(self) -> None:
        """Not in the paper."""
        spent: list[Terms] = [[] for _ in self.data.budgets]
        for activity, options in zip(self.data.activities, self.delta, strict=True):
            for m, delta in options.items():
                for b, cost in activity.modes[m].costs:
                    spent[b].append((delta, cost))
        for terms, budget in zip(spent, self.data.budgets, strict=True):
            self.add("budget", terms, "<", budget)

    def forbid_short_cycles(self) -> None:
        """(4). A pair that is missing from `z` is 0."""
        for (i, j), z in self.z.items():
            if i < j and (j, i) in self.z:
                self.add("eq4", [(z, 1), (self.z[j, i], 1)], "<", 1)

    def keep_transitive(self, nodes: Sequence[int]) -> None:
        """(5), for pairwise distinct i, j and h."""
        for (i, j), first in self.z.items():
            for h in nodes:
                if h != i and (j, h) in self.z:
                    whole = self.z.get((i, h), 0)
                    if isinstance(whole, mip.Var) or whole == 0:
                        self.add("eq5", [(first, 1), (self.z[j, h], 1), (whole, -1)], "<", 1)

    def keep_an_order(self) -> None:
        """Not in the paper: links of any type and handoffs must fit one order, so each raises a rank."""
        rank = [self.model.add_var(f"rank_{j + 1}", ub=self.count - 1) for j in range(self.count)]
        for link in self.data.links:
            self.add("order", [(rank[link.successor], 1), (rank[link.predecessor], -1)], ">", 1)
        real = range(self.count)
        for (i, j), z in self.z.items():
            if i in real and j in real and isinstance(z, mip.Var):
                self.add("order", [(rank[j], 1), (rank[i], -1), (z, -self.count)], ">", 1 - self.count)


def _value(variable: Variable) -> float:
    return float(variable.x if isinstance(variable, mip.Var) else variable)

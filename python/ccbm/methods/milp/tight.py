"""The tightened model. It has the optimum of the printed one, and far fewer and stronger constraints."""

from itertools import combinations, permutations

import mip
import numpy as np

from ccbm.methods.milp.bounds import Bounds
from ccbm.methods.milp.job import Job
from ccbm.methods.milp.model import Formulation, NoSolution, Terms, Variable
from ccbm.methods.milp.network import is_strict
from ccbm.methods.milp.size import MOST_TRANSITIVE


class Tight(Formulation):
    """Only scenarios that are on time need a schedule.

    A late one parks every activity at its earliest start, and each of its constraints gives way by
    just as much as that takes. So time windows and big-Ms follow from the largest D, not from the horizon.
    """

    def __init__(self, job: Job, model: mip.Model, named: bool) -> None:
        super().__init__(job, model, named)
        self.bounds = bounds = Bounds(self.network, job.durations, job.late, job.most)
        self.least = max(job.least, bounds.least)
        if self.least > job.most:
            raise NoSolution
        self.delivery = model.add_var("D", lb=self.least, ub=job.most, obj=1, var_type=mip.INTEGER)  # (1)
        self.choose_one_mode(bounds.modes)
        self.keep_budgets()
        self.order_pairs()
        self.separate_rivals()
        for k in self.network.scarce:
            self.pass_resource(k)
        on_time = self.deliver_often_enough()
        followed = {link.predecessor for link in self.data.links if is_strict(link)}
        self.last = [j for j in range(self.count) if j not in followed]
        for s, tau in on_time.items():
            self.sequence(s, tau)
        for k in self.network.scarce:
            self.fit_work(k, on_time)

    def deliver_often_enough(self) -> dict[int, Variable]:
        """(3), without the scenarios that are late whatever is chosen. Returns tau."""
        lost = self.bounds.ends > self.job.most
        late = self.job.late - int(np.count_nonzero(lost))
        on_time = {s: self.binary(f"tau_{s + 1}") if late else 1 for s in self.job.included if not lost[s]}
        self.add("eq3", [(tau, 1) for tau in on_time.values()], ">", len(on_time) - late)
        return on_time

    def order_pairs(self) -> None:
        """(4) to (6), only among activities that can hold a scarce resource. With many, ranks replace (5).

        z is 1 along strict links, and is left out where links or windows make it 0.
        """
        users = self.network.users
        surely, somehow = self.network.ancestors(strict=True), self.network.ancestors(strict=False)
        for i, j in permutations(users, 2):
            if i in surely[j]:
                self.z[i, j] = 1
            elif j not in somehow[i] and self.bounds.can_precede(i, j):
                self.z[i, j] = self.binary(f"z_{i + 1}_{j + 1}")
        self.open = [(i, j, z) for (i, j), z in self.z.items() if isinstance(z, mip.Var)]
        self.forbid_short_cycles()
        if len(users) <= MOST_TRANSITIVE:
            self.keep_transitive(users)
        if len(users) > MOST_TRANSITIVE or not all(map(is_strict, self.data.links)):
            self.keep_an_order()

    def separate_rivals(self) -> None:
        """Two activities whose modes cannot run together are in sequence, one way or the other."""
        activities, capacities = self.data.activities, self.data.capacities

        def clash(i: int, m: int, j: int, other: int) -> bool:
            demands = activities[i].modes[m].demands
            return any(units + self.units(j, other, k) > capacities[k] for k, units in demands)

        for i, j in combinations(self.network.users, 2):
            apart = [(self.z.get((i, j), 0), 1), (self.z.get((j, i), 0), 1)]
            if any(not isinstance(z, mip.Var) and z for z, _ in apart):
                continue
            rivals = {m: {n for n in self.delta[j] if clash(i, m, j, n)} for m in self.delta[i]}
            for theirs in sorted({tuple(sorted(modes)) for modes in rivals.values() if modes}):
                chosen = [(self.delta[i][m], -1) for m in rivals if rivals[m].issuperset(theirs)]
                self.add("rivals", [*apart, *chosen, *((self.delta[j][n], -1) for n in theirs)], ">", -1)

    def pass_resource(self, k: int) -> None:
        """(11) to (13), and flow <= its bound x z in place of (9). What reaches J + 1 is their slack."""
        most = {j: max(self.units(j, m, k) for m in self.delta[j]) for j in self.network.largest_demands[k]}
        most = {j: units for j, units in most.items() if units}
        pool = {j: self.model.add_var(f"phi_0_{j + 1}_{k + 1}", ub=units) for j, units in most.items()}
        given: dict[int, Terms] = {j: [] for j in most}
        taken: dict[int, Terms] = {j: [(pool[j], 1)] for j in most}
        for i, j in permutations(most, 2):
            if (i, j) in self.z:
                bound = min(most[i], most[j])
                phi = self.model.add_var(f"phi_{i + 1}_{j + 1}_{k + 1}", ub=bound)
                given[i].append((phi, 1))
                taken[j].append((phi, 1))
                if isinstance(self.z[i, j], mip.Var):
                    self.add("eq9", [(phi, 1), (self.z[i, j], -bound)], "<", 0)
        self.add("eq11", [(phi, 1) for phi in pool.values()], "<", self.data.capacities[k])
        for j in most:
            self.add("eq11", [*given[j], *self.demand(j, k, -1)], "<", 0)
            self.add("eq12", [*taken[j], *self.demand(j, k, -1)], "=", 0)

    def sequence(self, s: int, tau: Variable) -> None:
        """(2), (7) and (8) for one scenario, and its links."""
        bounds, most = self.bounds, self.job.most
        start, _, after_start, after_finish = (times[:, s].tolist() for times in bounds.windows)
        longest = bounds.longest[:, s].tolist()
        t = [
            self.model.add_var(f"t_{j + 1}_{s + 1}", lb=start[j], ub=most - after_start[j])
            for j in range(self.count)
        ]
        self.let_finishes_wait(s)

        def require(family: str, terms: Terms, least: float, parked: float) -> None:
            """`terms` >= `least` if on time. `parked` is the least that they come to in a late scenario."""
            give = max(least - parked, 0)
            self.add(family, [*terms, (tau, -give)], ">", least - give)

        for link in self.network.timed_links():
            i, j = link.predecessor, link.successor
            parked = start[j] - start[i] - (0 if link.from_start else longest[i])
            for gap in self.link_gaps(link, t, s):
                require("link", gap, link.lag, parked)
        for j, activity in enumerate(self.data.activities):
            if activity.earliest_finish > start[j]:
                for length in self.to_finish(j, s):
                    require("eq8", [(t[j], 1), *length], activity.earliest_finish, start[j])
        for j in self.last:
            terms = [(self.delivery, 1), (t[j], -1), *self.duration(j, s, -1)]
            require("eq2", terms, 0, self.least - start[j] - longest[j])
        for i, j, z in self.open:
            big = max(most - after_finish[i] - start[j], 0)
            give = max(start[i] + longest[i] - start[j], 0)
            if big:  # else the windows already keep the two in sequence
                terms = [(t[j], 1), (t[i], -1), *self.duration(i, s, -1), (z, -big), (tau, -give)]
                self.add("eq7", terms, ">", -big - give)

    def fit_work(self, k: int, on_time: dict[int, Variable]) -> None:
        """In a scenario that is on time, the work on a resource is at most its capacity x D."""
        work, capacity = self.bounds.work(k), self.data.capacities[k]
        for s, tau in on_time.items():
            give = sum(int(modes[:, s].max()) for modes in work.values()) / capacity - self.least
            if give > 0:
                terms = [
                    (delta, amount / capacity)
                    for j, modes in work.items()
                    for delta, amount in zip(self.delta[j].values(), modes[:, s].tolist(), strict=True)
                ]
                self.add("work", [*terms, (self.delivery, -1), (tau, give)], "<", give)

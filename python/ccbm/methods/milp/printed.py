"""The model as the paper prints it, with only the corrections that it needs to be right."""

from itertools import permutations, product

import mip

from ccbm.methods.milp.job import Job
from ccbm.methods.milp.model import Formulation, Terms, Variable
from ccbm.methods.milp.network import is_strict

_SOURCE = -1  # the paper's activity 0; its J + 1 is `count`


class Printed(Formulation):
    """(1) to (13). M, theta and LS are the horizon of each scenario, and ES is the earliest start given."""

    def __init__(self, job: Job, model: mip.Model, named: bool) -> None:
        super().__init__(job, model, named)
        self.nodes = range(_SOURCE, self.count + 1)
        self.horizon: list[int] = self.network.horizon(job.durations).tolist()
        self.delivery = model.add_var("D", lb=job.least, ub=job.most, obj=1)  # (1)
        self.z = {(i, j): self.binary(f"z_{i + 1}_{j + 1}") for i, j in permutations(self.nodes, 2)}
        self.choose_one_mode([range(len(activity.modes)) for activity in self.data.activities])
        self.keep_budgets()
        self.forbid_short_cycles()
        self.keep_transitive(self.nodes)
        self.keep_precedence()
        self.deliver_often_enough({s: self.sequence(s) for s in job.included})
        for k in range(len(self.data.capacities)):
            self.pass_resource(k)

    def deliver_often_enough(self, ends: dict[int, Variable]) -> None:
        """(2) and (3). With no scenario that may be late, D is simply after the end."""
        on_time = {s: self.binary(f"tau_{s + 1}") if self.job.late else 1 for s in ends}
        for s, end in ends.items():
            theta = self.horizon[s]
            self.add("eq2", [(end, 1), (on_time[s], theta), (self.delivery, -1)], "<", theta)
        self.add("eq3", [(tau, 1) for tau in on_time.values()], ">", len(ends) - self.job.late)

    def keep_precedence(self) -> None:
        """(6), with every activity between the two dummies."""
        arcs = {(link.predecessor, link.successor) for link in self.data.links if is_strict(link)}
        arcs |= {arc for j in range(self.count) for arc in ((_SOURCE, j), (j, self.count))}
        for arc in sorted(arcs):
            self.add("eq6", [(self.z[arc], 1)], "=", 1)
        if not all(map(is_strict, self.data.links)):
            self.keep_an_order()

    def sequence(self, s: int) -> Variable:
        """(7) and (8) for one scenario, and the links that (7) cannot express. Returns the end."""
        big, activities = self.horizon[s], self.data.activities
        earliest = {j: activity.earliest_start for j, activity in enumerate(activities)}
        t = {j: self.model.add_var(f"t_{j + 1}_{s + 1}", lb=earliest.get(j, 0), ub=big) for j in self.nodes}
        self.let_finishes_wait(s)
        for (i, j), z in self.z.items():
            work = self.duration(i, s, -1) if i in earliest else []
            self.add("eq7", [(t[j], 1), (t[i], -1), (z, -big), *work], ">", -big)
        starts = [t[j] for j in range(self.count)]
        for link in self.network.timed_links():
            if link.lag or not is_strict(link):
                for gap in self.link_gaps(link, starts, s):
                    self.add("link", gap, ">", link.lag)
        for j, activity in enumerate(activities):
            if activity.earliest_finish:
                for length in self.to_finish(j, s):
                    self.add("eq8", [(t[j], 1), *length], ">", activity.earliest_finish)
        return t[self.count]

    def pass_resource(self, k: int) -> None:
        """(9) and (11) to (13) for one resource. The dummies hold all of it, and may pass it straight on."""
        needs: dict[int, Terms] = {j: [(1, self.data.capacities[k])] for j in (_SOURCE, self.count)}
        needs |= {j: self.demand(j, k) for j in range(self.count)}
        most = {j: max(units for _, units in terms) for j, terms in needs.items()}
        flow = {
            (i, j): self.model.add_var(f"phi_{i + 1}_{j + 1}_{k + 1}", ub=min(most[i], most[j]))  # (13)
            for i, j in self.z
            if i != self.count and j != _SOURCE
        }
        for (i, j), phi in flow.items():
            for (giver, gives), (receiver, takes) in product(needs[i], needs[j]):
                least = min(gives, takes)
                rest = max(most[i], most[j]) - least
                terms = [(phi, 1), (self.z[i, j], -least), (giver, rest), (receiver, rest)]
                self.add("eq9", terms, "<", 2 * rest)
        for j in self.nodes:
            held = [(delta, -units) for delta, units in needs[j]]
            if j != self.count:
                self.add("eq11", [*((flow[j, h], 1) for h in self.nodes if (j, h) in flow), *held], "=", 0)
            if j != _SOURCE:
                self.add("eq12", [*((flow[h, j], 1) for h in self.nodes if (h, j) in flow), *held], "=", 0)

"""Between a plan, which has ids and names, and a policy, which has positions."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from ccbm.engine.data import Baseline, Policy
from ccbm.engine.simulator import Simulator
from ccbm.engine.staffing import Staffing
from ccbm.model import Handoff, Plan, Wait
from ccbm.model.numbers import tidy


class PlanTerms(Simulator):
    """`staffing` has the people of a project in which who works, or when, makes a difference."""

    staffing: Staffing | None = None

    def people(self, activity: int, mode: int) -> tuple[dict[str, float], dict[str, tuple[float, ...]]]:
        """The `resources` and the `bands` of a planned activity."""
        if self.staffing and self.staffing.is_fixed(activity):
            return self.staffing.people(activity), self.staffing.bands_held(activity)
        stated = self.project.activities[activity].mode(self._stated.activities[activity].modes[mode].name)
        return self.project.team.named(stated.demands), {}

    def first_work(self, activity: int, baseline: Baseline) -> int:
        """The step at which an activity's work begins in a baseline.

        People at less than their best pace fill only some steps, so the engine's start can be a little later.
        """
        start, stated = baseline.starts[activity], self.data.activities[activity]
        if not self.staffing or stated.earliest_finish or activity in self._lagged:
            return start
        awaited = (baseline.finishes[i] for i in baseline.drivers[activity])
        ready = max(self.data.status, stated.earliest_start, *awaited)
        return (
            self.staffing.first_work(activity, ready, start) if start < baseline.finishes[activity] else start
        )

    @cached_property
    def _lagged(self) -> set[int]:
        """The activities that wait for more than the finish or the start of others."""
        return {link.successor for link in self.data.links if link.lag > 0 or link.to_finish}

    def handoff(self, giver: int, receiver: int, resource: int, units: int) -> Handoff:
        """A policy's handoff, as a plan has it."""
        activities, (name, band) = self.project.activities, self._bands[resource]
        amount = tidy(units * self._stated.unit_sizes[resource])
        return Handoff(activities[giver].id, activities[receiver].id, name, amount, band)

    def policy_of(self, plan: Plan) -> Policy:
        """The policy of a plan of this very project, as far as this engine has the plan's people."""
        modes = self._modes(plan)
        rows, duties = enumerate(plan.activities), self.project.duties.dated
        has_its_people = not self.staffing or all(
            self.people(j, modes[j]) == (r.resources, r.bands) for j, r in rows
        )
        # In a plan of an earlier version, dated duties held their people, and needed no calendars.
        is_outdated = any(h.giver in duties or h.receiver in duties for h in plan.handoffs)
        if is_outdated or not has_its_people or (plan.policy == "priority" and self.data.calendars):
            return self.carry_over(plan)
        index = self.project.index
        order, handoffs = [index[id] for id in plan.order], self._handoffs(plan.handoffs)
        return Policy(plan.policy == "priority", modes, order, handoffs, self.waits_of(plan.waits))

    def waits_of(self, waits: Iterable[Wait]) -> list[tuple[int, int, bool]]:
        """Those whose activities the project has, as a policy holds them."""
        index = self.project.index
        known = (wait for wait in waits if wait.awaited in index and wait.waiter in index)
        return [(index[wait.awaited], index[wait.waiter], wait.type == "SS") for wait in known]

    def carry_over(self, plan: Plan) -> Policy:
        """As many decisions as still apply, of a plan that was made for an earlier state of this project."""
        return Policy(*self._loaded.carry_over(*self._carried(plan)))

    def with_other_modes(self, plan: Plan, changes: Iterable[tuple[int, int]]) -> Iterator[Policy]:
        """For each (activity, mode), the plan carried over with that one change."""
        wished, pooled = self._carried(plan)
        for j, mode in changes:
            modes = [*wished.modes[:j], mode, *wished.modes[j + 1 :]]
            yield Policy(*self._loaded.carry_over(wished._replace(modes=modes), pooled))

    def _carried(self, plan: Plan) -> tuple[Policy, list[tuple[int, int, int]]]:
        """The plan's decisions that this project knows, and the units that each activity drew from a pool."""
        project, old = self.project, plan.project
        # Work that has begun since has its units, whoever was to hand them over.
        begun = {a.id for a in project.activities if a.progress} - {
            a.id for a in old.activities if a.progress
        }
        kept = self._handoffs(h for h in plan.handoffs if h.receiver not in begun)
        drawn = Counter[tuple[str, str, int]]()
        for row in plan.activities:
            for name, units in row.resources.items():
                drawn.update({(row.id, name, at): n for at, n in enumerate(row.bands.get(name, [units]))})
        for h in plan.handoffs:
            drawn.subtract({(h.receiver, h.resource, h.band): h.units})
        pooled = self._handoffs(Handoff(id, id, name, n, at) for (id, name, at), n in drawn.items() if n > 0)
        order = [project.index[id] for id in plan.order if id in project.index]
        by_priority = plan.policy == "priority" and not self.data.calendars
        wished = Policy(
            by_priority, self._modes(plan), order, kept, self.waits_of(plan.waits) if by_priority else ()
        )
        return wished, [share[1:] for share in pooled]

    def _modes(self, plan: Plan) -> list[int]:
        """The plan's mode of each activity if it can still be used, and else the first."""
        chosen = {row.id: row.mode for row in plan.activities}
        return [
            next((m for m, mode in enumerate(activity.modes) if mode.name == chosen.get(id)), 0)
            for id, activity in zip(self.project.index, self._stated.activities, strict=True)
        ]

    @cached_property
    def _bands(self) -> list[tuple[str, int]]:
        """The name and the band's number of each of the engine's resources."""
        if self.staffing:
            return [(band.resource.name, band.number) for band in self.staffing.bands.all]
        return [(name, 0) for name in self._stated.resources]

    def _handoffs(self, handoffs: Iterable[Handoff]) -> list[tuple[int, int, int, int]]:
        """Those whose activities and resource the project has, in the engine's units."""
        index, data = self.project.index, self._stated
        positions = {band: k for k, band in enumerate(self._bands)}
        return [
            (
                index[h.giver],
                index[h.receiver],
                k,
                min(round(h.units / data.unit_sizes[k]), data.capacities[k]),
            )
            for h in handoffs
            if (k := positions.get((h.resource, h.band))) is not None
            and h.giver in index
            and h.receiver in index
        ]

"""Each target's own date, buffer, chain and chance, and what drives a due date that is not kept."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import TypeVar

from ccbm.engine import Engine, Outcomes, Policy, Run, Stream
from ccbm.engine.data import ONLY_ORDER
from ccbm.methods.starts import latest_starts
from ccbm.model import Plan, PlannedActivity, PlannedTarget, Project, Simulation
from ccbm.model.targets import Target, TargetTimeline
from ccbm.text import Finding
from ccbm.text.words import abridged, moment_text, whole

Bound = TypeVar("Bound", int, datetime)

_SCENARIOS = 8_192  # of the run without waits for resources
_MOST_NAMED = 3


def with_target_scenarios(plan: Plan) -> Plan:
    """The plan with the `simulation` of each open target, which a plan file does not keep."""
    if all(target.simulation or target.finished for target in plan.targets):
        return plan
    engine, run = Engine.of(plan), Run(plan.seed)
    policy = engine.policy_of(plan)
    outcomes = engine.outcomes(policy, plan.simulation.scenarios, run)
    ends = Targets(engine, policy, plan.beta, plan.activities, run).by_target(outcomes)
    by_id = {(target.kind, target.id): simulation for target, simulation in ends.items()}
    return replace(
        plan, targets=tuple(replace(t, simulation=by_id.get((t.kind, t.id))) for t in plan.targets)
    )


def finish_floors(project: Project, order: Sequence[int]) -> list[datetime]:
    """The stated date before which each activity cannot finish: its own, or that of what it follows."""
    floors = list(map(project.timeline.floor_of, project.activities))
    links = (k for k in project.links if k.type[0] == "F" and k.lag >= 0 and project.start)
    arcs = ((project.index[link.predecessor], project.index[link.successor]) for link in links)
    return _passed_on(floors, ((i, j) for i, j in arcs if not project.activities[j].progress), order)


def _passed_on(bounds: list[Bound], arcs: Iterable[Sequence[int]], order: Sequence[int]) -> list[Bound]:
    """Each activity's bound, raised to those of all the activities that lead to it."""
    position = {j: at for at, j in enumerate(order)}
    for i, j in sorted(arcs, key=lambda arc: position[arc[1]]):
        bounds[j] = max(bounds[j], bounds[i])
    return bounds


def due_probability(outcomes: Outcomes, targets: Sequence[PlannedTarget]) -> float | None:
    """The chance of keeping all the due dates that are still open, or None if there is none."""
    chances = [t.on_time_probability for t in targets if t.due is not None and not t.finished]
    if outcomes.all_due is None:
        return None
    # The engine counts steps, and only a target's own chance knows of a stated date within one.
    return chances[0] if len(chances) == 1 else min(outcomes.all_due, *chances)


class Targets:
    """The targets of a project under a policy, whose baseline is in `rows`."""

    def __init__(
        self, engine: Engine, policy: Policy, beta: float, rows: Sequence[PlannedActivity], run: Run
    ) -> None:
        self.engine, self.policy, self.beta, self.rows, self.run = engine, policy, beta, rows, run
        self.project, self.timeline = engine.project, engine.project.timeline
        self.baseline, self.floors = engine.baseline(policy), finish_floors(engine.project, policy.order)

    def planned(self, outcomes: Outcomes) -> Iterator[PlannedTarget]:
        ends = self.by_target(outcomes)
        starts = latest_starts(self.engine, self.policy, self.beta, outcomes, self.run)
        for target in self.project.targets:
            run = ends.get(target) or self.actual(target)
            step, chain = run.histogram.quantile(self.beta), self.chain(target)
            share = run.histogram.share_by(step) if target.due is None else run.probability(target.due)
            # A project is due when its last activities are, and they have the warning.
            has_warning = target.kind != "project" and not target.is_finished
            is_late = has_warning and target.due is not None and not run.meets(target.due, self.beta)
            dates = filter(None, (self.rows[j].finish_date for j in target.members))
            start = starts.get(target.id) if target.kind == "project" else None
            yield PlannedTarget(
                id=target.id,
                name=target.name,
                kind=target.kind,
                due=target.due,
                weight=target.weight,
                on_time_probability=float(share),
                delivery=self.timeline.time(step),
                delivery_date=run.timeline.day(step),
                delivery_moment=run.timeline.end(step),
                baseline=max(self.rows[j].finish for j in target.members),
                baseline_date=max(dates, default=None),
                start=None if start is None else self.timeline.time(start),
                start_date=None if start is None else self.timeline.date(start, finish=False),
                finished=target.is_finished,
                warning=self.warning(target, run, share, chain) if is_late else "",
                chain=tuple(self.rows[j].id for j in chain),
                simulation=run,
            )

    def timeline_of(self, target: Target) -> TargetTimeline:
        floor, held = max(self.floors[j] for j in target.members), max(self.holds[j] for j in target.members)
        return TargetTimeline(self.timeline, target, floor, held)

    @cached_property
    def holds(self) -> list[int]:
        """The timeline's `holds`, passed on to all the work that waits for each activity."""
        links = (link[:2] for link in self.engine.data.links if link.lag != ONLY_ORDER)
        arcs = (*links, *(arc[:2] for arc in (*self.policy.handoffs, *self.policy.waits)))
        return _passed_on(list(self.timeline.holds), arcs, self.policy.order)

    @cached_property
    def unhindered(self) -> dict[Target, Simulation]:
        """The ends of each target if no work waited for a resource."""
        policy = Policy(False, self.policy.modes, self.policy.order)
        return self.by_target(self.engine.limited_by(()).outcomes(policy, _SCENARIOS, self.run, Stream.FRESH))

    @cached_property
    def linked(self) -> set[tuple[int, int]]:
        return {link[:2] for link in self.engine.data.links}

    def by_target(self, outcomes: Outcomes) -> dict[Target, Simulation]:
        pairs = zip((t for t in self.project.targets if not t.is_finished), outcomes.targets, strict=True)
        return {target: replace(ends, timeline=self.timeline_of(target)) for target, ends in pairs}

    def actual(self, target: Target) -> Simulation:
        """What has happened, as a single scenario."""
        done = filter(None, (self.project.activities[j].progress for j in target.members))
        step = max(self.timeline.actual_steps(progress)[1] or 0 for progress in done)
        return Simulation(self.timeline_of(target), (step,), (1,), step)

    def chain(self, target: Target) -> list[int]:
        """The work that sets the target's finish in the baseline, traced back along whatever made it wait."""
        finishes, activities = self.baseline.finishes, self.project.activities
        last = max(finishes[j] for j in target.members)
        waiting, found = [j for j in target.members if finishes[j] == last], set[int]()
        while waiting:
            if (j := waiting.pop()) not in found and not activities[j].is_finished:
                found.add(j)
                waiting += self.baseline.drivers[j]
        return sorted(found, key=lambda j: (self.baseline.starts[j], finishes[j]))

    def warning(self, target: Target, ends: Simulation, share: float, chain: list[int]) -> str:
        assert target.due is not None
        named = f'"{target.name}" ({target.id})' if target.name not in ("", target.id) else f'"{target.id}"'
        causes = " ".join((*self.causes(chain), self.without_waits(target, ends, chain)))
        due = moment_text(target.due, self.project.unit)
        return Finding(
            "answer.due-at-risk",
            target=named,
            due=due,
            chance=share,
            beta=self.beta,
            date=self.when(ends),
            causes=causes,
        )

    def when(self, ends: Simulation) -> str:
        return moment_text(ends.date(self.beta) or ends.quantile(self.beta), self.project.unit)

    def causes(self, chain: list[int]) -> Iterator[str]:
        """The longest work on a chain, a date that holds it back, and the risks that it bears."""
        rows, unit, now = self.rows, self.project.unit, self.timeline.time(self.timeline.now)
        left = {rows[j].id: rows[j].finish - max(rows[j].start, now) for j in chain}
        longest = [id for id in sorted(left, key=lambda id: -left[id])[:_MOST_NAMED] if left[id] > 0]
        if longest:
            parts = ", ".join(f"{id} ({whole(left[id], unit)})" for id in longest)
            yield f"It is driven by {parts}" + (
                f", in a chain of {len(chain)} activities." if len(chain) > _MOST_NAMED + 1 else "."
            )
        first = self.project.activities[chain[0]]
        if not first.progress and rows[chain[0]].start > now:
            for verb, moment in (("start", first.earliest_start), ("finish", first.earliest_finish)):
                if moment is not None:
                    yield f"{first.id} may not {verb} before {moment_text(moment, unit)}."
        open_risks = [risk for risk in self.project.risks if risk.effective.probability]
        if risks := [risk.name for risk in open_risks if not left.keys().isdisjoint(risk.activities)]:
            yield f"Risks on its chain: {abridged(risks)}."

    def without_waits(self, target: Target, ends: Simulation, chain: list[int]) -> str:
        """What the target could do if it had every resource at once."""
        alone = self.unhindered[target]
        gain = ends.interpolated(self.beta) - alone.interpolated(self.beta)
        if gain < float(self.timeline.step) / 2 or alone.quantile(self.beta) >= ends.quantile(self.beta):
            team, rows = self.project.team, self.rows
            slow = {name: None for j in chain for name in rows[j].resources if not team.is_steady(name)}
            if slow:  # the comparison has kept their days off and their pace
                return f"It waits for no other work, and follows the working time of {abridged(list(slow))}."
            return "More resources would not bring it forward."
        waited = ((i, j) for j in chain for i in self.baseline.drivers[j] if (i, j) not in self.linked)
        names = {name: None for i, j in waited for name in self.held(j) if name in self.held(i)}
        return f"Without waits for {abridged(list(names)) or 'resources'}, it could be {self.when(alone)}."

    def held(self, j: int) -> list[str]:
        data = self.engine.data
        return [data.resources[k] for k, _ in data.activities[j].modes[self.policy.modes[j]].demands]

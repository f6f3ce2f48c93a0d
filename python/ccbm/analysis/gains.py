"""Drivers in days: what the date would gain if one thing went as planned, or one wait were not needed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ccbm.engine import Engine, Policy, Run
from ccbm.engine.uncertainty import weather_names
from ccbm.model import Handoff, Plan
from ccbm.model.numbers import tidy
from ccbm.model.timeline import Timeline

_MOST_TRIED = 16  # of each kind
_LEAST_CRITICALITY = 0.01
_WORK = 8_000_000  # activities x scenarios, for each thing that is tried
_FEWEST_SCENARIOS = 2_048
_LITTLE_WORK = 50_000_000  # activities x scenarios x things, up to which each gets all the scenarios
_PASSES = 2  # over the scenarios, that the things of one kind share beyond that
_SCENARIOS_IN_TAIL = 250
_PRIORITY_COST = 10  # of one scenario, against a flow policy's


@dataclass(frozen=True, slots=True)
class Gain:
    """How much sooner the delivery would be if one thing went as planned.

    Attributes
    ----------
    kind
        "activity" if it took its likely time, "risk" if it did not happen, "cause" if a common cause
        made its activities neither longer nor shorter, or "weather" if it took no days.
    name
        The activity's id, or the name of the risk, the cause or the weather.
    gain
        In the project's unit. Gains overlap, so they do not add up.
    """

    kind: str
    name: str
    gain: float


@dataclass(frozen=True, slots=True)
class CostlyWait:
    """How much sooner the delivery would be if `receiver` did not have to wait for `giver`'s resources."""

    giver: str
    receiver: str
    resources: tuple[str, ...]
    gain: float


@dataclass(frozen=True)
class Trials:
    """Runs a policy on the same scenarios with one thing after another going as planned.

    It measures the date at `beta` of the project's end, or of the engine's `target`, on that `timeline`.
    """

    engine: Engine
    policy: Policy
    beta: float
    scenarios: int
    run: Run
    target: int | None
    timeline: Timeline

    def effects(self, changes: Sequence[tuple[str, int]]) -> list[tuple[float, float, float]]:
        """What each thing adds to the date, to the mean end and to the mean cost."""
        if not changes:
            return []
        # Both sides of an effect meet the same luck, so it needs fewer scenarios than a date does.
        in_tail = round(_SCENARIOS_IN_TAIL / (1 - self.beta))
        if len(changes) * self.scenarios * _cost(self.engine, self.policy) > _LITTLE_WORK:
            count = min(max(self.scenarios * _PASSES // len(changes), in_tail), self.scenarios)
        else:
            count = self.scenarios
        found = self.engine.as_planned(self.policy, count, changes, self.run, self.target)
        simulations = [replace(ends, timeline=self.timeline) for ends, _ in found]
        figures = [
            (ends.interpolated(self.beta), ends.mean, cost)
            for ends, (_, cost) in zip(simulations, found, strict=True)
        ]
        (date, mean, cost), *others = figures
        return [(tidy(date - d), tidy(mean - m), tidy(round(cost - c, 2))) for d, m, c in others]

    def gains(self, promise: Sequence[float]) -> list[Gain]:
        """Those of the weather, the common causes, and the activities with the greatest `promise` above 0."""
        project = self.engine.project
        causes = project.common_causes
        activities = sorted((j for j, p in enumerate(promise) if p > 0), key=lambda j: -promise[j])
        largest = sorted(range(len(causes)), key=lambda c: -len(causes[c].activities))
        names = {
            **{("activity", j): project.activities[j].id for j in activities[:_MOST_TRIED]},
            **{("weather", at): name for at, name in enumerate(weather_names(project)[:_MOST_TRIED])},
            **{("cause", c): causes[c].name for c in largest[:_MOST_TRIED]},
        }
        effects = zip(names.items(), self.effects(list(names)), strict=True)
        return [Gain(kind, name, effect[0]) for ((kind, _), name), effect in effects]


def costly_waits(plan: Plan, criticality: Sequence[float], beta: float) -> list[CostlyWait]:
    """The waits for resources that hold the date most, the greatest gain first."""
    index, passed = plan.project.index, defaultdict(list)
    for handoff in beyond_links(plan, plan.handoffs):
        passed[handoff.giver, handoff.receiver].append(handoff.resource)
    promise = {pair: min(criticality[index[id]] for id in pair) for pair in passed}
    likely = (pair for pair in passed if promise[pair] >= _LEAST_CRITICALITY)
    # Of a chain of handoffs, the ones that hold a start in the baseline come first.
    pairs = sorted(
        likely, key=lambda p: (plan.activity(p[0]).finish < plan.activity(p[1]).start, -promise[p])
    )
    if not pairs:
        return []
    engine, run = Engine.of(plan), Run(plan.seed)
    policy = engine.policy_of(plan)
    scenarios = _scenarios(engine, policy, plan.simulation.scenarios)

    def delivery(without: tuple[int, ...]) -> float:
        kept = [handoff for handoff in policy.handoffs if tuple(handoff[:2]) != without]
        return engine.simulate(policy._replace(handoffs=kept), scenarios, run).interpolated(beta)

    planned = delivery(())
    found = (
        CostlyWait(*pair, tuple(passed[pair]), tidy(planned - delivery(tuple(index[id] for id in pair))))
        for pair in pairs[:_MOST_TRIED]
    )
    return sorted((wait for wait in found if wait.gain > 0), key=lambda wait: -wait.gain)


def beyond_links(plan: Plan, handoffs: Iterable[Handoff]) -> list[Handoff]:
    """The handoffs whose receivers would not have to wait for their givers anyway."""
    handoffs = list(handoffs)
    bit = {giver: 1 << i for i, giver in enumerate({h.giver for h in handoffs})}
    position = {id: i for i, id in enumerate(plan.order)}
    finished = dict.fromkeys(plan.order, 0)  # the givers that must end before each activity starts
    for link in sorted(plan.project.links, key=lambda link: position[link.successor]):
        if link.type == "FS" and link.lag >= 0:
            finished[link.successor] |= finished[link.predecessor] | bit.get(link.predecessor, 0)
    return [h for h in handoffs if not finished[h.receiver] & bit[h.giver]]


def _scenarios(engine: Engine, policy: Policy, most: int) -> int:
    """Both sides of a gain meet the same luck, so it needs fewer scenarios than a date does."""
    return min(max(_WORK // _cost(engine, policy), _FEWEST_SCENARIOS), most)


def _cost(engine: Engine, policy: Policy) -> int:
    return len(engine.project.activities) * (_PRIORITY_COST if policy.priority else 1)

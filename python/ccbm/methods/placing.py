"""Where work that the plan lacks goes among the plan's own: to whom, and at which place in their queue.

The engine gives new work to whoever finishes it first, as soon as its links allow. That may hold up more
urgent work, so a few other places are tried. The people and the order of the planned work stay as they are.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from ccbm.engine import Engine, Goal, Policy, Run, Wishes
from ccbm.engine.data import Standing
from ccbm.errors import InputError
from ccbm.model import Plan

_SCENARIOS = 1_024
_TRIALS = 10_000  # places tried x activities, so that a large project is not slowed down
_MOST_TRIALS = 200
_WORTH_A_MOVE = 0.5  # steps of the delivery: less may be the luck of the scenarios


@dataclass(frozen=True)
class _Placing:
    """`wishes` has the people of the new work, and `after` the activity that each one follows."""

    engine: Engine
    policy: Policy
    standing: Standing
    wishes: Wishes
    after: Mapping[int, int]

    def beats(self, other: "_Placing") -> bool:
        new, old = self.standing, other.standing
        return new.lateness < old.lateness or (
            new.lateness == old.lateness and new.fine < old.fine - _WORTH_A_MOVE
        )


def placed(
    plan: Plan, engine: Engine, policy: Policy, wishes: Wishes, carry: Callable[[Engine], Policy]
) -> tuple[Engine, Policy]:
    """`engine` and `policy`, or a better place for their new work. `carry` gives an engine's own policy."""
    project = engine.project
    new = [
        j
        for j in policy.order
        if not (a := project.activities[j]).progress and a.id not in plan.project.index
    ]
    share = min(_TRIALS // len(project.activities), _MOST_TRIALS) // max(len(new), 1)
    if not (new and share) or policy.priority or plan.method == "as-is" or plan.beta == 1:
        return engine, policy
    goal, run = Goal(plan.beta, ignore_due=plan.ignore_due, steered=True), Run(plan.seed)

    def trials(best: _Placing, j: int) -> Iterator[_Placing]:
        for own, wished in _staffings(best, j):
            base = carry(own)
            for k, before in best.after.items():
                base = _moved(own, base, k, before) if before in _places(own, base, k) else base
            yield _Placing(own, base, own.standing(goal, base, _SCENARIOS, run), wished, best.after)
            for before in _places(own, base, j):
                moved = _moved(own, base, j, before)
                standing = own.standing(goal, moved, _SCENARIOS, run)
                yield _Placing(own, moved, standing, wished, {**best.after, j: before})

    best = _Placing(engine, policy, engine.standing(goal, policy, _SCENARIOS, run), wishes, {})
    for j in new:
        for trial in islice(trials(best, j), share):
            best = trial if trial.beats(best) else best
    return best.engine, best.policy


def _staffings(best: _Placing, j: int) -> Iterator[tuple[Engine, Wishes]]:
    """The people that an activity has, and then each of the others who could do it alone."""
    yield best.engine, best.wishes
    project = best.engine.project
    activity, team = project.activities[j], project.team
    choices = [(name, units) for name, units in activity.modes[0].demands.items() if team.is_choice(name)]
    if len(activity.modes) > 1 or len(choices) != 1:
        return
    (name, units), has = choices[0], best.engine.people(j, 0)[0]
    for other in team.candidates(name):
        if other not in has and team.resources[other].capacity >= units:
            people = {**team.named(activity.modes[0].demands), other: units}
            wishes = replace(best.wishes, people={**best.wishes.people, activity.id: people})
            try:
                yield Engine(project, wishes=wishes), wishes
            except InputError:  # at that person's pace the work is too long
                continue


def _held(engine: Engine, policy: Policy, j: int) -> dict[int, int]:
    return dict(engine.data.activities[j].modes[policy.modes[j]].demands)


def _places(engine: Engine, policy: Policy, j: int) -> list[int]:
    """The later work that an activity could follow, if each of its resources serves one at a time."""
    held, data = _held(engine, policy, j), engine.data
    shared = [handoff for handoff in policy.handoffs if handoff[2] in held]
    if any(units != data.capacities[k] for k, units in (*held.items(), *(h[2:] for h in shared))):
        return []
    users = {end for handoff in shared for end in handoff[:2]}
    successors = {link.successor for link in data.links if link.predecessor == j}
    found = []
    for other in policy.order[list(policy.order).index(j) + 1 :]:
        if other in successors:
            break
        found += [other] * (other in users)
    return found


def _moved(engine: Engine, policy: Policy, j: int, before: int) -> Policy:
    """The policy in which an activity comes straight after another, on all of its resources."""
    held, order = _held(engine, policy, j), [other for other in policy.order if other != j]
    order.insert(order.index(before) + 1, j)
    handoffs = [handoff for handoff in policy.handoffs if handoff[2] not in held]
    for k, units in held.items():
        users = {end for handoff in policy.handoffs if handoff[2] == k for end in handoff[:2]}
        handoffs += ((a, b, k, units) for a, b in pairwise(other for other in order if other in users))
    return policy._replace(order=order, handoffs=handoffs)

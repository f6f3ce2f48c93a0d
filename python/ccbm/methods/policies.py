"""Choosing between the two policies, and telling a user of the default when the other is earlier."""

from collections.abc import Callable, Iterator
from timeit import timeit

from ccbm import limits
from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.methods.proposal import Proposal
from ccbm.model.wording import length

_FLOW_ONLY = {
    "exact": "branch and bound describes flow policies",
    "milp": "the MILP describes flow policies",
    "as-is": "it keeps the schedule's own sequence",
}
_WORTH_SAYING = 0.01  # of the time to the delivery
_COMPARED_ROWS = 1_500_000  # scenarios x activities
_COMPARED = (1_280, 20_000)  # the fewest scenarios and the most
_COMPARING_SHARE = 0.05  # of a time limit
_BLOCK = 128


def why_no_priority(engine: Engine) -> str | None:
    """Why a priority policy cannot serve a project at all, or None if it can."""
    if engine.data.calendars:
        own = ", such as those of people with leave" * bool(engine.roster)
        return f"a priority policy cannot follow several calendars{own}"
    if len(engine.data.activities) > limits.PRIORITY_ACTIVITIES:
        return f"a priority policy takes at most {limits.PRIORITY_ACTIVITIES:,} activities"
    return None


def narrowed(engine: Engine, goal: Goal, method: str) -> tuple[Goal, list[str]]:
    """A goal of either policy becomes one of flow where priority cannot serve, with a note that says so."""
    if goal.either and (reason := _why_only_flow(engine, goal, method)):
        return goal._replace(either=False), [f"Only the flow policy was tried, because {reason}."]
    return goal, []


def _why_only_flow(engine: Engine, goal: Goal, method: str) -> str | None:
    if goal.deterministic:
        return "a deterministic run shortens the baseline, and any baseline can be had with handoffs"
    if goal.beta == 1:
        return "a priority policy has no worst case that can be promised"
    return _FLOW_ONLY.get(method) or why_no_priority(engine)


def better_of(engine: Engine, goal: Goal, run: Run, propose: Callable[[Goal], Proposal]) -> Proposal:
    """What a method that serves one policy at a time proposes. For either, it is asked twice, flow first."""
    if not goal.either:
        return propose(goal)
    flow, ranked = (propose(goal._replace(either=False, priority=kind)) for kind in (False, True))
    return ranked if is_better(engine, goal, ranked.found.policy, flow.found.policy, run) else flow


def is_better(engine: Engine, goal: Goal, ranked: Policy, flow: Policy, run: Run) -> bool:
    """Whether a priority policy beats a flow policy, on scenarios that neither has seen."""
    first, second = (engine.standing(goal, policy, _compared(engine), run) for policy in (ranked, flow))
    return first < second


def reserve_comparison(engine: Engine, goal: Goal, run: Run) -> int:
    """Keep time back to compare a flow policy with plain dispatching, and tell on how many scenarios."""
    has_resources = any(mode.demands for activity in engine.data.activities for mode in activity.modes)
    if goal.priority or goal.either or not has_resources or _why_only_flow(engine, goal, "search"):
        return 0
    scenarios, seconds = _compared(engine), run.seconds_left(_COMPARING_SHARE)
    if seconds is None:
        return scenarios
    plain = engine.by_latest_start([0] * len(engine.data.activities))
    each = timeit(lambda: engine.standing(goal, plain, _BLOCK, run), number=1) / _BLOCK + 1e-9
    scenarios = min(scenarios, int(seconds / each))
    if scenarios < _BLOCK:
        return 0
    run.reserve(each * scenarios)
    return scenarios


def advice(engine: Engine, goal: Goal, flow: Policy, scenarios: int, run: Run) -> Iterator[str]:
    """A note if plain dispatching, in the same modes, is clearly earlier than a flow policy."""
    if not scenarios or run.interrupted:
        return
    own, plain = (
        engine.standing(goal, p, scenarios, run) for p in (flow, engine.by_latest_start(flow.modes))
    )
    gain, left = own.fine - plain.fine, max(own.fine - engine.data.status, 1)
    if plain.lateness <= own.lateness and gain > _WORTH_SAYING * left:
        time = length(round(engine.project.timeline.span(1) * gain, 1), engine.project.unit)
        yield (
            f"Starting whatever fits, in order of latest start, would deliver about {gain / left:.1%} "
            f"({time}) earlier than these fixed handoffs. If resources can be redirected at any time, "
            "use --policy best."
        )


def _compared(engine: Engine) -> int:
    return min(max(_COMPARED_ROWS // len(engine.data.activities), _COMPARED[0]), _COMPARED[1])

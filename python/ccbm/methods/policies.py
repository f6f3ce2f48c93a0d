"""Which of the two policies a project and a method allow."""

from collections.abc import Callable

from ccbm.engine import Engine, Goal, Run, Stream
from ccbm.methods.proposal import Proposal
from ccbm.text import Finding

_FLOW_ONLY = ("exact", "milp", "as-is")
_COMPARED_ROWS = 1_500_000  # scenarios x activities
_COMPARED = (1_280, 20_000)  # the fewest scenarios and the most


def why_no_priority(engine: Engine) -> Finding | None:
    """Why a priority policy cannot serve a project at all, or None if it can."""
    return None if engine.has_one_calendar else Finding("methods.why-calendars")


def narrowed(engine: Engine, goal: Goal, method: str, is_asked: bool) -> tuple[Goal, list[str]]:
    """Either policy becomes flow where priority cannot serve. If that was asked for, a note says so."""
    if not (goal.either and (reason := _why_only_flow(engine, goal, method))):
        return goal, []
    return goal._replace(either=False), [Finding("methods.only-flow", reason=reason)] if is_asked else []


def _why_only_flow(engine: Engine, goal: Goal, method: str) -> Finding | None:
    if goal.deterministic:
        return Finding("methods.why-deterministic")
    if goal.beta == 1:
        return Finding("methods.why-worst-case")
    return Finding("methods.why-method", method=method) if method in _FLOW_ONLY else why_no_priority(engine)


def better_of(engine: Engine, goal: Goal, run: Run, propose: Callable[[Goal], Proposal]) -> Proposal:
    """What a method that serves one policy at a time proposes. For either, it is asked twice, flow first."""
    if not goal.either:
        return propose(goal)
    scenarios = min(max(_COMPARED_ROWS // len(engine.data.activities), _COMPARED[0]), _COMPARED[1])

    def date(proposal: Proposal) -> float:
        return engine.simulate(proposal.found.policy, scenarios, run, Stream.OTHER).interpolated(goal.beta)

    return min((propose(goal._replace(either=False, priority=kind)) for kind in (False, True)), key=date)

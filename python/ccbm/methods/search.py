"""Local search over modes and handoffs, or over modes, a priority list and waits."""

from collections.abc import Sequence

from ccbm.engine import Engine, Goal, Policy, Run
from ccbm.errors import InputError
from ccbm.methods.as_is import own_starts
from ccbm.methods.proposal import Proposal
from ccbm.model.numbers import is_number


def propose(
    engine: Engine, goal: Goal, run: Run, starts: Sequence[Policy] = (), *, effort: float = 1
) -> Proposal:
    """Search until the time limit or, without one, for `effort` times the default work.

    The result is no worse than the rule or any of `starts`, on the search's own scenarios.
    """
    check_effort(effort)
    starts = [*starts, *own_starts(engine)]
    return Proposal([("search", engine.search(goal, starts, run, effort, run.seconds_left()))])


def check_effort(effort: float) -> None:
    """Refuse an effort that is no amount of work."""
    if not (is_number(effort) and 0 < effort <= 1e6):
        raise InputError(f"effort is {effort!r}; give a number above 0, where 1 is the default work")

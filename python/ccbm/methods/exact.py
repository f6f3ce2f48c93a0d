"""Branch and bound over flow policies."""

from ccbm.engine import Engine, Goal, Run
from ccbm.errors import InputError
from ccbm.methods.proposal import Proposal
from ccbm.model.numbers import count_faults

SCENARIOS = 4_096
MOST_ACTIVITIES = 64  # sets of activities are 64-bit words
_DEFAULT_WORK = 2_000_000_000  # rows of scenarios: about a minute
_QUICK_WORK = 5_000_000


def propose(engine: Engine, goal: Goal, run: Run, *, scenarios: int = SCENARIOS) -> Proposal:
    """The best flow policy for these `scenarios` or, when stopped, the best found and a lower bound."""
    if faults := count_faults("scenarios", scenarios, 1, 200_000):
        raise InputError(faults)
    if reason := why_no_proof(engine, goal):
        found = engine.search(goal, (), run, 1, run.seconds_left())
        return Proposal(
            [("search", found)], [f"No proof was tried, because {reason}. The plan is the search's."]
        )
    warm = engine.search(goal, (), run, 0.02, None)
    phases = [
        ("search", warm),
        ("exact", engine.exact(goal, warm.policy, run, scenarios, _QUICK_WORK, run.seconds_left())),
    ]
    if not phases[-1][1].proved:  # a hard project repays a better start
        better = engine.search(goal, [phases[-1][1].policy], run, 1, run.seconds_left(0.1))
        work = _DEFAULT_WORK if run.seconds_left() is None else None
        phases += [
            ("search", better),
            ("exact", engine.exact(goal, better.policy, run, scenarios, work, run.seconds_left())),
        ]
    proved = phases[-1][1].proved
    return Proposal(
        phases, [] if proved else ["The proof was stopped before its end; a longer time limit may finish it."]
    )


def why_no_proof(engine: Engine, goal: Goal) -> str | None:
    """Why branch and bound cannot prove anything here, or None if it can."""
    if goal.priority:
        return "its bound does not hold for priority policies"
    if engine.is_steered(goal):
        return "its bound holds for the last finish alone"
    if len(engine.data.activities) > MOST_ACTIVITIES:
        return f"branch and bound takes at most {MOST_ACTIVITIES} activities"
    return None

"""Branch and bound over flow policies."""

from dataclasses import replace

from ccbm.engine import Engine, Goal, Run, Search
from ccbm.errors import InputError
from ccbm.methods.proposal import Carried, Proposal
from ccbm.methods.search import searched
from ccbm.model.numbers import count_faults
from ccbm.text import Finding

SCENARIOS = 4_096
MOST_ACTIVITIES = 64  # Sets of activities are 64-bit words.
_DEFAULT_WORK = 2_000_000_000  # rows of scenarios: about a minute
_QUICK_EFFORT, _QUICK_WORK = 0.02, 5_000_000


def propose(
    engine: Engine, goal: Goal, run: Run, start: Carried | None = None, *, scenarios: int = SCENARIOS
) -> Proposal:
    """The best flow policy for these `scenarios` or, when stopped, the best found and a lower bound."""
    if faults := count_faults("scenarios", scenarios, 1, 200_000):
        raise InputError(faults)
    if reason := why_no_proof(engine, goal):
        return replace(
            searched(engine, goal, run, Search(), start), notes=[Finding("methods.no-proof", reason=reason)]
        )
    if not (start or engine.has_choices or engine.data.prices or engine.has_due_dates):
        # Most small projects are proved at once. A hard one repays a better start.
        with run.untimed():
            quick = searched(engine, goal, run, Search(_QUICK_EFFORT, proof=(scenarios, _QUICK_WORK)))
        if quick.found.proved:
            return quick
    work = _DEFAULT_WORK if run.time_limit is None else None
    proposal = searched(engine, goal, run, Search(proof=(scenarios, work)), start)
    is_stopped = any(name == "exact" and not found.proved for name, found in proposal.phases)
    return replace(proposal, notes=[Finding("methods.proof-stopped")]) if is_stopped else proposal


def why_no_proof(engine: Engine, goal: Goal) -> Finding | None:
    """Why branch and bound cannot prove anything here, or None if it can.

    Due dates are no reason, since the best plan without them may keep them.
    """
    if goal.priority:
        return Finding("methods.why-priority")
    if goal.objective != "date" or engine.is_steered(goal._replace(ignore_due=True)):
        return Finding("methods.why-targets")
    if engine.data.weather:
        return Finding("methods.why-weather")
    if engine.skips_people:
        return Finding("methods.why-conditional")
    if len(engine.data.activities) > MOST_ACTIVITIES:
        return Finding("methods.why-large", most=MOST_ACTIVITIES)
    return None

"""The core's one search, over the modes, the people, the mitigations and the sequence."""

from ccbm.engine import Engine, Goal, Run, Search
from ccbm.errors import InputError
from ccbm.methods.as_is import planners_sequence
from ccbm.methods.proposal import Carried, Proposal
from ccbm.model.numbers import is_number


def propose(
    engine: Engine, goal: Goal, run: Run, start: Carried | None = None, *, effort: float = 1
) -> Proposal:
    """Search until the time limit or, without one, for `effort` times the default work."""
    check_effort(effort)
    return searched(engine, goal, run, Search(effort), start)


def searched(engine: Engine, goal: Goal, run: Run, search: Search, start: Carried | None = None) -> Proposal:
    """On the search's own scenarios, the result is no worse than the rule or the planner's own sequence."""
    search = search._replace(hint=planners_sequence(engine), is_warm=bool(start and not start.freedoms))
    solved = engine.solve(goal, run, search, *(start[1:] if start else ()))
    *earlier, (name, last) = solved.phases
    phases = [*earlier, (name, last._replace(policy=solved.policy))]
    return Proposal(phases, engine=solved.engine, due_cost=solved.due_cost)


def check_effort(effort: float) -> None:
    """Refuse an effort that is no amount of work."""
    if not (is_number(effort) and 0 < effort <= 1e6):
        raise InputError(f"effort is {effort!r}; give a number above 0, where 1 is the default work")

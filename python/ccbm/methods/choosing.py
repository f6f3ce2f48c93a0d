"""The search for who does what. It comes before a method, which then polishes the staffed project."""

from copy import copy

from ccbm.engine import Engine, Goal, Run
from ccbm.methods.search import check_effort
from ccbm.methods.steering import FREE_SHARE, aiming, aiming_at_the_end, scenarios_to_compare
from ccbm.methods.timing import reserve_time

# The share of a time limit for the choice of people. The polish gains little without crews or other modes.
_SHARE, _SHARE_WITH_CREWS = 0.92, 0.55


def best_staffed(engine: Engine, goal: Goal, run: Run, effort: float, deadline: int | None = None) -> Engine:
    """The engine of the best staffing found, starting from this one's. It leaves time for a method.

    As for the sequence, due dates steer a second search, and only if the first misses one. A third
    follows if that makes the end miss the step `deadline`, or someone's last day.
    """
    if not engine.has_choices:
        return engine
    check_effort(effort)
    reserved = copy(run)
    reserve_time(engine, goal, "as-is", reserved)
    if (left := reserved.seconds_left(1 - _share(engine))) is not None:
        reserved.reserve(left)
    found = _for_due_dates(engine, goal, run, effort, reserved)
    policy, free = found.staffed_policy(), found.unsteered
    assert policy
    if not (aimed := aiming_at_the_end(found, goal, policy, run, deadline)):
        return found
    aimed.staffing = (free or found).staffing  # the search starts from it
    found = aimed.restaffed(goal._replace(ignore_due=False), run, effort, reserved.seconds_left())
    found.unsteered = free
    return found


def _for_due_dates(engine: Engine, goal: Goal, run: Run, effort: float, reserved: Run) -> Engine:
    if not (goal.steered and engine.has_due_dates) or goal.ignore_due:
        return engine.restaffed(goal, run, effort, reserved.seconds_left())
    free = engine.restaffed(goal._replace(ignore_due=True), run, effort, reserved.seconds_left(FREE_SHARE))
    policy = free.staffed_policy()
    assert policy
    aimed, goal = aiming(free, goal, policy, run), goal._replace(priority=False)
    is_late = aimed.standing(goal, policy, scenarios_to_compare(free, goal, run), run).lateness > 0
    if not is_late and run.seconds_left() is None:
        return free
    steered = aimed.restaffed(goal, run, effort, reserved.seconds_left())
    steered.unsteered = free if is_late else None
    return steered


def _share(engine: Engine) -> float:
    is_shared = any(
        len(activity.modes) > 1 or any(n < engine.data.capacities[k] for k, n in activity.modes[0].demands)
        for activity in engine.data.activities
    )
    return _SHARE_WITH_CREWS if is_shared else _SHARE

"""Sharing a time limit between a method and the work that must follow it."""

from time import monotonic
from timeit import repeat

from ccbm.engine import Engine, Goal, Policy, Run, Stream
from ccbm.methods.as_is import links_only
from ccbm.methods.proposal import Proposal
from ccbm.methods.starts import seconds_for_starts
from ccbm.methods.validation import cost_varies, fewest_scenarios, fresh_scenarios

_SIMULATING_SHARE = 0.3  # of the time that is left, beyond which fewer scenarios give the date
_NEGLIGIBLE_SECONDS = 0.2
_SPENT_SECONDS = 0.005
_FEWEST_TRIES = 20
_DATED_IN_TRIAL = 100
_DATINGS_A_TARGET = 20  # its chain and its words take as long as the dates of so many activities
_COSTING = 2  # simulations that take as long as finding the cost of the scenarios that give the date


def reserve_time(engine: Engine, goal: Goal, method: str, run: Run) -> int:
    """Keep time back for validation and its follow-ups, and tell how many scenarios they can afford.

    Without a time limit that is 0, which leaves it to the policy that is found.
    """
    if run.seconds_left() is None:
        return 0
    scenarios, dispatches = fresh_scenarios(engine, goal), goal.priority or goal.either
    policy = links_only(engine) if method == "as-is" else engine.rule()._replace(priority=dispatches)
    fixed = _dating_seconds(engine, policy)
    trial = max(scenarios // 100, 512)
    # The quicker of two, since a hiccup of the machine would be multiplied, and take the search's time.
    seconds = min(repeat(lambda: engine.outcomes(policy, trial, run, Stream.OTHER), repeat=2, number=1))
    costing = _COSTING if cost_varies(engine) else 0
    each = max(seconds, 1e-9) / trial * (1 + run.follow_ups + costing)
    affordable = max(run.seconds_left(_SIMULATING_SHARE) or 0, _NEGLIGIBLE_SECONDS) / each
    scenarios = min(scenarios, max(int(round(affordable, -3)), fewest_scenarios(goal)))
    datings = 3 + run.follow_ups + _DATINGS_A_TARGET * len(engine.data.targets) / len(engine.data.activities)
    run.reserve(0.005 + datings * fixed + each * scenarios + seconds_for_starts(engine, run))
    return scenarios


def _dating_seconds(engine: Engine, policy: Policy) -> float:
    """How long it takes to give every activity of a baseline its times and dates, from a sample of them."""
    timeline, began = engine.project.timeline, monotonic()
    finishes = engine.baseline(policy).finishes
    baseline, sample = monotonic() - began, finishes[:: len(finishes) // _DATED_IN_TRIAL + 1]

    def date_sample() -> None:
        for step in sample:
            timeline.time(step)
            timeline.date(step, finish=True)

    return baseline + 2 * min(repeat(date_sample, repeat=2, number=1)) * len(finishes) / len(sample)


def had_no_room(engine: Engine, goal: Goal, proposal: Proposal, run: Run) -> bool:
    """Whether a time limit ended a search, which had choices to make, before it had tried any to speak of."""
    left = run.seconds_left()
    if left is None or left > _SPENT_SECONDS or not goal.steered or proposal.found.proved:
        return False
    has_choices = any(len(a.modes) > 1 or a.modes[0].demands for a in engine.data.activities)
    return has_choices and sum(found.evaluations for _, found in proposal.phases) < _FEWEST_TRIES

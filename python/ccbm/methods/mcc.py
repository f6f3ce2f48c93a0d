"""The paper's Monte Carlo control, and the polish that follows it by default."""

from ccbm.engine import Engine, Goal, Learning, Run
from ccbm.errors import InputError
from ccbm.methods import exact
from ccbm.methods.as_is import own_starts
from ccbm.methods.policies import better_of, is_better
from ccbm.methods.proposal import Proposal
from ccbm.methods.search import check_effort

_LEARNER_SHARE = 0.04  # of a time limit: the search makes far better use of time
_LEARNER_WORK = 300_000  # episodes x activities, which the paper's stopping rule reaches at about 100
_SMALL = 22  # activities, up to which a proof is tried
_PROOF_SHARE = 0.5
_FLOW_SHARE = 0.5  # where the two policies are sought one after the other
_PROOF_WORK = 20_000_000  # rows of scenarios: under a second


def propose(
    engine: Engine,
    goal: Goal,
    run: Run,
    *,
    polish: bool = True,
    learning: Learning | None = None,
    effort: float = 1,
) -> Proposal:
    """The learner alone, or the learner, then the search, then a try at a proof."""
    check_effort(effort)
    if not isinstance(learning, Learning | None):
        raise InputError(f'learning is {learning!r}; give settings such as Learning(update="rl2")')
    if not polish:

        def learn(own: Goal) -> Proposal:
            seconds = run.seconds_left(_FLOW_SHARE if goal.either and not own.priority else 1)
            return Proposal([("mcc", engine.learn(own, learning or Learning(), run, None, seconds))])

        return better_of(engine, goal, run, learn)
    count = len(engine.data.activities)
    # Its episodes are slow under a priority policy, and no match for the order that came with the people.
    work = _LEARNER_WORK // (10 if goal.priority or engine.has_choices else 1)
    most = None if learning else max(work // count, 1)
    learnt = engine.learn(goal, learning or Learning(), run, most, run.seconds_left(_LEARNER_SHARE))
    starts = [learnt.policy, *own_starts(engine)]
    if count > _SMALL or exact.why_no_proof(engine, goal):
        return Proposal(
            [("mcc", learnt), ("search", engine.search(goal, starts, run, effort, run.seconds_left()))]
        )
    flow, share = goal._replace(either=False), _FLOW_SHARE if goal.either else 1
    searched = engine.search(flow, starts, run, effort, run.seconds_left(share * (1 - _PROOF_SHARE)))
    proof = round(_PROOF_WORK * effort) if run.seconds_left() is None else None
    proved = engine.exact(flow, searched.policy, run, exact.SCENARIOS, proof, run.seconds_left(share))
    phases = [("mcc", learnt), ("search", searched), ("exact", proved)]
    if goal.either:
        ranked = engine.search(
            goal._replace(either=False, priority=True), [proved.policy], run, effort, run.seconds_left()
        )
        if is_better(engine, goal, ranked.policy, proved.policy, run):
            phases.append(("search", ranked))
    return Proposal(phases)

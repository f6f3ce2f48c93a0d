"""The paper's Monte Carlo control, and the polish that follows it by default."""

from ccbm.engine import Engine, Goal, Learning, Run
from ccbm.errors import InputError
from ccbm.methods import exact
from ccbm.methods.as_is import own_starts
from ccbm.methods.proposal import Proposal
from ccbm.methods.search import check_effort

_LEARNER_SHARE = 0.04  # of a time limit: the search makes far better use of time
_LEARNER_WORK = 300_000  # episodes x activities, which the paper's stopping rule reaches at about 100
_SMALL = 22  # activities, up to which a proof is tried
_PROOF_SHARE = 0.5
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
        return Proposal([("mcc", engine.learn(goal, learning or Learning(), run, None, run.seconds_left()))])
    count = len(engine.data.activities)
    most = None if learning else max(_LEARNER_WORK // count // (10 if goal.priority else 1), 1)
    learnt = engine.learn(goal, learning or Learning(), run, most, run.seconds_left(_LEARNER_SHARE))
    prove = count <= _SMALL and not exact.why_no_proof(engine, goal)
    starts = [learnt.policy, *own_starts(engine)]
    searched = engine.search(goal, starts, run, effort, run.seconds_left(1 - _PROOF_SHARE * prove))
    phases = [("mcc", learnt), ("search", searched)]
    if prove:
        work = round(_PROOF_WORK * effort) if run.seconds_left() is None else None
        phases.append(
            ("exact", engine.exact(goal, searched.policy, run, exact.SCENARIOS, work, run.seconds_left()))
        )
    return Proposal(phases)

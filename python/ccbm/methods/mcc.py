"""The paper's Monte Carlo control, and the search that follows it by default."""

from ccbm.engine import Engine, Goal, Learning, Run, Search
from ccbm.errors import InputError
from ccbm.methods import exact
from ccbm.methods.policies import better_of
from ccbm.methods.proposal import Carried, Proposal
from ccbm.methods.search import check_effort, searched

_LEARNER_WORK = 300_000  # episodes x activities, which the paper's stopping rule reaches at about 100
_SMALL = 22  # activities, up to which a proof is tried
_PROOF_WORK = 20_000_000  # rows of scenarios: under a second


def propose(
    engine: Engine,
    goal: Goal,
    run: Run,
    start: Carried | None = None,
    *,
    polish: bool = True,
    learning: Learning | None = None,
    effort: float = 1,
) -> Proposal:
    """The learner alone, or the learner, then the search, then a try at a proof."""
    check_effort(effort)
    if not isinstance(learning, Learning | None):
        raise InputError(f'learning is {learning!r}; give settings such as Learning(update="rl2")')
    settings = learning or Learning()
    if not polish:

        def learn(asked: Goal) -> Proposal:
            seconds = run.seconds_left(0.5 if goal.either and not asked.priority else 1)
            return Proposal([("mcc", engine.learn(asked, settings, run, None, seconds))])

        return better_of(engine, goal, run, learn)
    count = len(engine.data.activities)
    # Its episodes are slow under a priority policy, and no match for the order that came with the people.
    work = _LEARNER_WORK // (10 if goal.priority or engine.has_choices else 1)
    proof = None
    if count <= _SMALL and not (engine.project.applied_allowance or exact.why_no_proof(engine, goal)):
        proof = (exact.SCENARIOS, round(_PROOF_WORK * effort) if run.time_limit is None else None)
    search = Search(
        effort, learning=settings, most_episodes=None if learning else max(work // count, 1), proof=proof
    )
    return searched(engine, goal, run, search, start)

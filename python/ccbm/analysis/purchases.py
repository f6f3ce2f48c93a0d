"""What each thing that a plan pays extra for wins, and what each that it passes over would."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ccbm.engine import Engine, Policy, Run
from ccbm.model import Plan, money
from ccbm.model.numbers import tidy
from ccbm.model.plan import check_plan

_MOST = 40  # of each kind, the dearest first
_WORK = 200_000_000  # activities x scenarios x purchases, beyond which fewer scenarios are run
_FEWEST_SCENARIOS = 10_000
_PRIORITY_COST = 30  # of one scenario, against a flow policy's


@dataclass(frozen=True, slots=True)
class Purchase:
    """A mitigation, or a mode that costs more than its activity's cheapest.

    Attributes
    ----------
    kind, name, subject
        "mitigation" or "mode", its name, and the name of its risk or the id of its activity.
    bought
        Whether the plan pays for it.
    price
        A mitigation's cost, or how much more the mode costs on average than the one `instead_of`.
    gain
        How much earlier the delivery is with it than without, if all else stays as planned.
    """

    kind: str
    name: str
    subject: str
    bought: bool
    price: float
    gain: float
    instead_of: str = ""


def purchases(plan: Plan, *, modes: bool = True, threads: int | None = None) -> tuple[Purchase, ...]:
    """The mitigations of unfinished work and, with `modes`, the dearer modes that a plan chose.

    Of each kind, the 40 dearest are measured.

    Examples
    --------
    >>> import ccbm
    >>> survey = ccbm.Mitigation("Survey first", 5000, probability=0.02)
    >>> asbestos = ccbm.Risk("Asbestos", 0.3, 10, ["strip"], mitigation=survey)
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("strip", [ccbm.Mode(8)])], risks=[asbestos]))
    >>> [(p.name, p.bought, p.price, p.gain) for p in purchases(plan)]
    [('Survey first', True, 5000, 10)]
    """
    check_plan(plan)
    engine, run = Engine.of(plan), Run(plan.seed, threads)
    if engine.data.prices is None:
        return ()
    policy = engine.policy_of(plan)
    mitigations, dearer = list(_mitigations(plan)), list(_modes(plan, engine, policy, run) if modes else ())
    if not (found := [purchase for purchase, _ in (*mitigations, *dearer)]):
        return ()
    work = len(plan.activities) * len(found) * (_PRIORITY_COST if policy.priority else 1)
    scenarios = min(plan.simulation.scenarios, max(_WORK // work, _FEWEST_SCENARIOS))

    def delivery(engine: Engine, policy: Policy) -> float:
        return engine.simulate(policy, scenarios, run).quantile(plan.beta)

    planned = delivery(engine, policy)
    others = [delivery(Engine.of(other), policy) for _, other in mitigations]
    cheaper = engine.with_other_modes(plan, [change for _, change in dearer]) if dearer else ()
    others += (delivery(engine, other) for other in cheaper)
    return tuple(
        replace(purchase, gain=tidy(other - planned if purchase.bought else planned - other))
        for purchase, other in zip(found, others, strict=True)
    )


def _mitigations(plan: Plan) -> Iterator[tuple[Purchase, Plan]]:
    """Each with the plan in which the decision on it is the other one."""
    project = plan.project
    offers = money.open_mitigations(money.with_bought(project, range(len(project.risks)), False))
    known = [(r, risk, risk.mitigation) for r in offers if (risk := project.risks[r]).mitigation]
    for r, risk, offered in sorted(known, key=lambda row: (not row[2].bought, -row[2].cost))[:_MOST]:
        other = replace(plan, project=money.with_bought(project, [r], not offered.bought))
        yield Purchase("mitigation", offered.name, risk.name, offered.bought, offered.cost, 0), other


def _modes(
    plan: Plan, engine: Engine, policy: Policy, run: Run
) -> Iterator[tuple[Purchase, tuple[int, int]]]:
    """Each with the positions of its activity and of that one's cheapest mode."""
    if all(len(activity.modes) == 1 for activity in engine.data.activities):
        return
    dearer = [
        (extra, j, costs.index(min(costs)))
        for j, costs in enumerate(engine.mean_costs(run))
        if (extra := tidy(round(costs[policy.modes[j]] - min(costs), 2))) > 0
    ]
    for extra, j, cheapest in sorted(dearer, key=lambda row: -row[0])[:_MOST]:
        row, instead_of = plan.activities[j], engine.data.activities[j].modes[cheapest].name
        yield Purchase("mode", row.mode, row.id, True, extra, 0, instead_of), (j, cheapest)

"""What a method does about money: which mitigations to buy, no waste, and the cheapest way to a date."""

from collections.abc import Callable
from dataclasses import replace

from ccbm.engine import Engine, Found, Goal, Policy, Run
from ccbm.errors import InfeasibleError, InputError
from ccbm.methods.cheaper_people import cheaper_staffing, has_cheaper_people
from ccbm.methods.findings import progress_notes
from ccbm.methods.keeping import meets
from ccbm.methods.market import Market
from ccbm.methods.proposal import Proposal
from ccbm.methods.staffing import is_stranding_note
from ccbm.methods.targets import late_note
from ccbm.methods.validation import validate
from ccbm.model import Moment, Plan, Project, money
from ccbm.model.moments import checked_moment
from ccbm.model.stored import plain
from ccbm.model.wording import abridged, amount, chance, confidence, deadline_text
from ccbm.text.assumptions import bounded

Planner = Callable[[Project, Run], Plan]

OBJECTIVES = ("date", "cost")

_SAVING_SHARE = 0.15  # of a time limit, for taking the waste out of the earliest plan
_SAVING_EFFORT = 0.4
_STAFFING_SHARE = 0.6  # of the time for savings, where people can be chosen
_EARLIEST_SHARE = 0.2  # of a time limit, for the plan that the search for the cheapest starts from
_NARROWINGS = 4
_NARROWING_TIME = 0.4  # of the time of a round
_ROUNDS = ((0.6, 0), (0.2, 8), (0.2, 5), (0.15, 3), (0.15, 0))  # the heat and the daring of each
_ROUND_EFFORT = 0.4


def with_objective(
    plan_of: Planner, goal: Goal, objective: str, deadline: Moment | str | None, effort: float
) -> Planner:
    """A method for the earliest date, made to heed money. Only a goal that is `steered` does."""
    heeds = goal.steered and not goal.deterministic
    if objective not in OBJECTIVES:
        raise InputError(f'the objective "{objective}" is not known; use "date" or "cost"')
    if objective == "date":
        if deadline is not None:
            raise InputError('a deadline is for the objective "cost"; for its chance, ask plan.simulation')
        if heeds:
            return lambda project, run: earliest(project, goal, run, plan_of, effort)
        return lambda project, run: _unheeded(plan_of(project, run))
    if deadline is None:
        raise InputError('the objective "cost" needs a deadline; give one (--deadline)')
    if not heeds:
        cure = "use the method mcc, search or exact, without --no-polish and --deterministic"
        raise InputError(f'only the search can take the objective "cost"; {cure}')
    due = checked_moment("the deadline", deadline)
    return lambda project, run: cheapest(project, goal, run, plan_of, due, effort)


def has_choices(project: Project) -> bool:
    """Whether a decision can change what a project costs, other than through its end."""
    if not money.has_costs(project):
        return False
    has_modes = any(len(a.modes) > 1 and not a.progress for a in project.activities)
    return has_modes or bool(money.open_mitigations(project)) or has_cheaper_people(project)


def earliest(project: Project, goal: Goal, run: Run, plan_of: Planner, effort: float = 1) -> Plan:
    """The earliest plan that is found, without the spending that its dates do not need."""
    if not has_choices(project):
        return _noted(plan_of(project, run))
    with run.share(1 - _SAVING_SHARE):
        plan = _mitigated(project, goal, run, plan_of, effort)
    return plan if run.interrupted else _noted(_trimmed(plan, project, goal, run, effort))


def cheapest(
    project: Project, goal: Goal, run: Run, plan_of: Planner, deadline: Moment, effort: float = 1
) -> Plan:
    """The plan of least mean cost that is found to meet a deadline with probability beta."""
    if not money.has_costs(project):
        raise InputError(f'{money.NO_COSTS}, or use the objective "date"', project.file)
    step = project.timeline.last_step(deadline)
    with run.share(_EARLIEST_SHARE if has_choices(project) else 1):
        plan = _mitigated(project, goal, run, plan_of, effort)
    if not meets(plan, deadline) and (run.seconds_left() or 0) > 0 and not run.interrupted:
        with run.share(0.7):
            again = _mitigated(project, goal, run, plan_of, effort)
        plan = min(plan, again, key=lambda own: own.interpolated_delivery)
    if not meets(plan, deadline):
        if run.interrupted:
            raise KeyboardInterrupt
        plan = _trimmed(plan, project, goal, run, effort) if has_choices(project) else plan
        raise _too_early(plan, deadline, step)
    plan = cheapest_from(plan, project, goal, run, step, effort)
    return replace(plan, details={**plan.details, "objective": "cost", "deadline": plain(deadline)})


def cheapest_from(plan: Plan, project: Project, goal: Goal, run: Run, step: int, effort: float = 1) -> Plan:
    """The same from a plan of `project` that meets the deadline, which is one of the engine's steps."""
    if has_choices(project) and not run.interrupted:
        plan = _restaffed(plan, goal, run, step, effort)
        market = Market(plan, project, goal, run, step)
        if project.applied_allowance:
            market.shed()
        tries = market.affordable(_NARROWINGS + len(_ROUNDS))
        rounds = max(tries - _NARROWINGS, min(tries, 1))
        with run.share(1 - rounds / (rounds + _NARROWING_TIME * min(tries, _NARROWINGS) or 1)):
            market.narrow(effort * _ROUND_EFFORT, min(tries, _NARROWINGS))
        for done, (heat, daring) in enumerate(_ROUNDS[:rounds]):
            with run.share(1 / (rounds - done)):
                if market.affordable(1):
                    market.improve(effort * _ROUND_EFFORT, heat, daring * (done + 1 < rounds))
        plan = _replaced(plan, market, goal, run)
    return _noted(replace(plan, status="interrupted" if run.interrupted else "feasible"))


def _mitigated(project: Project, goal: Goal, run: Run, plan_of: Planner, effort: float) -> Plan:
    """The earliest plan that is found, with whatever mitigations help it."""
    offers = money.open_mitigations(project)
    if not offers:
        return plan_of(project, run)
    if money.affords_all(project):
        return plan_of(money.with_bought(project, offers), run)
    with run.share(0.35):
        first = plan_of(project, run)
    plans = [first]
    if not run.interrupted:
        market = Market(first, project, goal, run, None)
        with run.share(0.4):
            policy, bought = market.hasten(effort)
        plans.append(_validated(first, market.engine(bought), policy, goal, run))
        if any(bought) and not run.interrupted:
            plans.append(plan_of(plans[-1].project, run))

    def standing(plan: Plan) -> tuple[float, ...]:
        engine = Engine.of(plan)
        return engine.standing(goal, engine.policy_of(plan), plan.simulation.scenarios, run)

    # A proof and a bound hold for one set of purchases. With all of them free, the bound holds for any.
    free = Engine(
        replace(
            project, risks=tuple(r.mitigated for r in project.risks), time_step=float(project.timeline.step)
        )
    )
    step = None if first.lower_bound is None else free.lower_bound(goal, run)
    bound = None if step is None else project.timeline.time(step)
    return replace(
        min(plans, key=standing), status="interrupted" if run.interrupted else "feasible", lower_bound=bound
    )


def _trimmed(plan: Plan, project: Project, goal: Goal, run: Run, effort: float) -> Plan:
    """The plan without the spending that its dates do not need."""
    plan = _restaffed(plan, goal, run, None, effort * _SAVING_EFFORT)
    market = Market(plan, project, goal, run, None)
    market.trim(effort * _SAVING_EFFORT)
    return _replaced(plan, market, goal, run)


def _restaffed(plan: Plan, goal: Goal, run: Run, step: int | None, effort: float) -> Plan:
    with run.share(_STAFFING_SHARE):
        found = cheaper_staffing(plan, goal, run, step, effort)
    return _validated(plan, *found, goal, run) if found else plan


def _replaced(plan: Plan, market: Market, goal: Goal, run: Run) -> Plan:
    """The plan of a market's best choice."""
    if (best := market.best()) is market.trail[0]:
        return plan
    return _validated(plan, market.engine(best.choice.bought), best.choice.policy, goal, run)


def _validated(plan: Plan, engine: Engine, policy: Policy, goal: Goal, run: Run) -> Plan:
    """The plan of another policy, which keeps what `plan` says of the search."""
    outdated = {*progress_notes(Engine.of(plan)), *late_note(plan.targets, plan.beta)}
    proposal = Proposal(
        [("cost", Found(policy, 0))],
        [n for n in plan.notes if n not in outdated and not is_stranding_note(n)],
        plan.details,
    )
    new = validate(engine, goal, plan.method, proposal, run, None, plan.simulation.scenarios)
    is_same = new.delivery == plan.delivery
    return replace(
        new,
        status=plan.status if is_same and not run.interrupted else new.status,
        history=plan.history,
        in_sample_delivery=plan.in_sample_delivery if is_same else new.delivery,
        lower_bound=plan.lower_bound,
        due_cost=plan.due_cost if is_same else None,
    )


def _noted(plan: Plan) -> Plan:
    """The plan, with a note on the mitigations that nothing has decided on."""
    project = plan.project
    risks, can = project.risks, set(money.open_mitigations(project))
    unbought = [r for r, risk in enumerate(risks) if risk.mitigation and not risk.is_mitigated]
    if past := [risks[r].name for r in unbought if r not in can]:
        note = (
            f"The mitigations of these risks are not offered, since their work has begun: {abridged(past)}."
        )
        return replace(plan, notes=(*plan.notes, note))
    return plan


def _unheeded(plan: Plan) -> Plan:
    if money.open_mitigations(plan.project):
        note = "This method buys no mitigations. The default method chooses among them."
        plan = replace(plan, notes=(*plan.notes, note))
    return _noted(plan)


def _too_early(plan: Plan, deadline: Moment, step: int) -> InfeasibleError:
    project = plan.project
    assert plan.cost
    proved = plan.lower_bound is not None and project.timeline.time(max(step, 0)) < plan.lower_bound
    file = f"{project.file}: " if project.file else ""
    asked, reached = (deadline_text(m, project.unit) for m in (deadline, plan.delivery_date or plan.delivery))
    none = f"no {bounded(plan)}" if proved else "no plan was found that"
    return InfeasibleError(
        f"{file}{none} delivers {asked} with "
        f"{confidence(plan.beta)} confidence. The earliest that was found delivers {reached}, at a mean cost "
        f"of {amount(plan.cost.mean)}, and its chance of the deadline is "
        f"{chance(plan.simulation.probability(deadline))}. Give a later deadline, or leave out --objective "
        "for that plan",
        proved,
    )

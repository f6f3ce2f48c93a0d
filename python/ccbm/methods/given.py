"""A user's own modes and order."""

from collections.abc import Iterable, Mapping, Sequence

from ccbm.engine import Decisions, Engine, Goal, Policy, Run
from ccbm.errors import InfeasibleError, InputError, suggestion
from ccbm.methods.as_is import links_only
from ccbm.methods.proposal import Proposal, measured
from ccbm.model import Project, Wait
from ccbm.model.graph import topological_order
from ccbm.model.numbers import is_amount
from ccbm.model.plan_checks import wait_faults


def engine_of(
    project: Project,
    modes: Mapping[str, str] | None,
    order: Sequence[str] | None,
    resources: Mapping[str, Mapping[str, float]] | None,
) -> Engine:
    """The engine of a project with the people that the user names."""
    people = {} if resources is None else resources
    if not isinstance(people, Mapping) or not all(
        isinstance(team, Mapping) and all(map(is_amount, team.values())) for team in people.values()
    ):
        raise InputError('resources: give a mapping such as {"A": {"Ann": 1}}')
    named = {str(id): str(name) for id, name in modes.items()} if isinstance(modes, Mapping) else {}
    listed = list(map(str, order if isinstance(order, Iterable) else project.index))
    people = {str(id): team for id, team in people.items()}
    engine = Engine(project, decisions=Decisions(listed, named, people))
    chosen, faults = _modes(engine, modes), []
    for id, team in people.items():
        if (j := project.index.get(id)) is None:
            faults.append(f'resources: activity "{id}" does not exist{suggestion(id, project.index)}')
        elif not team.items() <= engine.people(j, chosen[j])[0].items():
            faults.append(f'resources: {dict(team)} do not meet the demands of activity "{id}"; name others')
    if faults:
        raise InputError(faults)
    return engine


def propose(
    engine: Engine,
    goal: Goal,
    run: Run,
    modes: Mapping[str, str] | None,
    order: Sequence[str] | None,
    waits: Sequence[Wait] = (),
) -> Proposal:
    """Serial schedule generation on the list, or the list itself as a priority policy."""
    chosen = _modes(engine, modes)
    listed = links_only(engine).order if order is None else _order(engine, [str(id) for id in order])
    if not engine.fits_budgets(chosen):
        raise InfeasibleError("these modes exceed a budget; choose cheaper ones", proved=False)
    if waits and not goal.priority:
        raise InputError('only a priority policy has waits; use policy "priority", or leave them out')
    held = _waits(engine, waits, listed)
    policy = Policy(True, chosen, listed, (), held) if goal.priority else engine.schedule(chosen, listed)
    return Proposal([("given", measured(engine, goal, policy, run))])


def _modes(engine: Engine, names: Mapping[str, str] | None) -> list[int]:
    index, chosen, faults = engine.project.index, [0] * len(engine.data.activities), []
    given = () if names is None else names.items()  # a pandas Series is neither true nor false
    for id, name in ((str(id), str(name)) for id, name in given):
        if id not in index:
            faults.append(f'modes: activity "{id}" does not exist{suggestion(id, index)}')
        elif name in (usable := [mode.name for mode in engine.data.activities[index[id]].modes]):
            chosen[index[id]] = usable.index(name)
        else:
            faults.append(
                f'modes: activity "{id}" has no usable mode "{name}"; use one of {", ".join(usable)}'
            )
    if faults:
        raise InputError(faults)
    return chosen


def _order(engine: Engine, ids: list[str]) -> list[int]:
    project = engine.project
    if sorted(ids) != sorted(project.index):
        raise InputError("order: it must hold the id of every activity exactly once")
    position = {id: at for at, id in enumerate(ids)}
    if faults := [
        f'order: "{link.successor}" stands before its predecessor "{link.predecessor}"; swap them'
        for link in project.links
        if position[link.successor] < position[link.predecessor]
    ]:
        raise InputError(faults)
    # The engine has links of its own, which put running work first.
    at = [position[activity.id] for activity in project.activities]
    arcs = [(at[link.predecessor], at[link.successor]) for link in engine.data.links]
    return [project.index[ids[k]] for k in topological_order(len(ids), arcs)]


def _waits(engine: Engine, waits: Sequence[Wait], order: Sequence[int]) -> list[tuple[int, int, bool]]:
    project = engine.project
    if not (isinstance(waits, Sequence) and all(isinstance(wait, Wait) for wait in waits)):
        raise InputError('waits: give a list such as [ccbm.Wait("A", "B", "SS")]')
    if faults := list(wait_faults(waits, [project.activities[j].id for j in order], project)):
        raise InputError(f"{fault}; change the wait or the order" for fault in faults)
    return engine.waits_of(waits)

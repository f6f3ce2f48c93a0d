"""What people are paid for an activity, where that is not simply their rates for each of its steps."""

from dataclasses import replace

from ccbm.engine.prices import daily_rate
from ccbm.model import Activity, Mode, Project, money
from ccbm.model.past import Past, People


def pay_a_step(project: Project, activity: Activity, people: People) -> float:
    """What some people cost for a working step at their best pace."""
    rates = (units * daily_rate(project, activity, name) for name, units in people.items())
    return sum(rates) / project.timeline.steps_a_day(activity.calendar)


def pay_between(
    project: Project, past: Past, activity: Activity, people: People, first: int, end: int
) -> float:
    """What some people cost for their work on an activity's first mode, from one step to another."""
    team, mode = project.team, activity.modes[0]
    steps = past.work(activity, first, end, people) / project.pace(activity, mode, people)
    by_work = team.pacers(mode, people) if mode.is_effort else {}
    each = (
        money.price_of(team.resources[name]) * past.work(activity, first, end, {name: units})
        for name, units in by_work.items()
    )
    by_time = steps * pay_a_step(project, activity, {k: n for k, n in people.items() if k not in by_work})
    return by_time + sum(each) / project.timeline.steps_a_day(activity.calendar)


def is_uneven(project: Project, mode: Mode, people: People) -> bool:
    """Whether the cost of some effort depends on which of its people are there."""
    team = [project.team.resources[name] for name in project.team.pacers(mode, people)]
    differ = len({money.price_of(resource) for resource in team}) > 1
    return mode.is_effort and differ and any(r.periods or r.leave or r.workweek for r in team)


def as_worked(
    project: Project, activity: Activity, mode: Mode, people: People, first: int, end: int
) -> People:
    """A team of the same pace, in which each person has the part of the effort that they do in some steps."""
    team, past, open_work = project.team, Past(project), replace(activity, modes=[mode], progress=None)
    work = {k: past.work(open_work, first, end, {k: n}) for k, n in team.pacers(mode, people).items()}
    if not (total := sum(work.values())):
        return people
    pace = team.pace(mode, people)
    return {
        **people,
        **{k: pace * part / total / team.resources[k].best_availability for k, part in work.items()},
    }

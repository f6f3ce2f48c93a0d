"""A slow simulator of flow plans in which work is an amount, and people give it a pace.

It shares no code with the engine. Time is continuous, in working days from the start of a project that has no
dates. Links are finish-to-start, and every period and absence begins and ends on a whole day. It is
told which activities are dated duties, and works out itself what they take.
"""

from math import floor


def pace_of(resource, day):
    """The share of a working day that one unit gives the project."""
    holding = [p for p in resource.periods if (p.start or 0) <= day < (p.until or 10**6)]
    if resource.periods and not holding:
        return 0
    latest = max(holding, key=lambda period: period.start or 0, default=None)
    share = resource.availability if latest is None or latest.availability is None else latest.availability
    away = sum(1 if p.units is None else p.units for p in resource.leave if p.start <= day < p.until)
    return share * max(1 - away, 0)


def taken(project, name, day):
    """The share of someone's day that goes to duties, if each lasts as long as it can."""
    share, now = 0, project.status_date or 0
    for duty in map(project.activity, project.duties.dated):
        mode, first = (
            duty.modes[0],
            duty.progress.start if duty.progress else max(now, duty.earliest_start or 0),
        )
        if first <= day < first + mode.duration.pessimistic:
            share += mode.demands.get(name, 0)
    return share


def pace(project, mode, people, day):
    if any(mode is project.activity(id).modes[0] for id in project.duties.dated):
        return 1
    resources = project.team.resources
    paces = {name: max(pace_of(resources[name], day) - taken(project, name, day), 0) for name in people}
    if mode.is_effort:
        return sum(people[name] * own for name, own in paces.items()) if people else 1
    is_duty = any(units < 1 for units in mode.demands.values())
    return min((own * (1 if is_duty else people[name]) for name, own in paces.items()), default=1)


def work_between(project, mode, people, start, finish):
    days = range(floor(start), floor(finish) + 1)
    return sum(
        max(min(day + 1, finish) - max(day, start), 0) * pace(project, mode, people, day) for day in days
    )


def finish_of(project, mode, people, start, work):
    time = start
    while True:
        day = floor(time + 1e-9)
        rate = pace(project, mode, people, day)
        if rate * (day + 1 - time) >= work - 1e-9:
            return time + (work / rate if rate else 0)
        work, time = work - rate * (day + 1 - time), day + 1


def run(project, order, people, awaited):
    """The finish of each activity at its likely work. `awaited` has those that hand each its people."""
    finishes, now = {}, project.status_date or 0
    for id in order:
        activity = project.activity(id)
        mode, progress = activity.modes[0], activity.progress
        before = [link.predecessor for link in project.links if link.successor == id and not progress]
        start = max(
            [
                now,
                activity.earliest_start or 0,
                *(finishes[other] for other in (*before, *awaited.get(id, ()))),
            ]
        )
        work = progress.remaining.likely if progress else mode.duration.likely
        finishes[id] = finish_of(project, mode, people[id], start, work)
    return finishes


def run_plan(plan):
    awaited = {}
    for handoff in plan.handoffs:
        awaited.setdefault(handoff.receiver, []).append(handoff.giver)
    return run(plan.project, plan.order, {row.id: row.resources for row in plan.activities}, awaited)

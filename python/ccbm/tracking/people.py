"""What each person does now and next."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime

from ccbm.methods.validation import as_started
from ccbm.model import Plan, PlannedActivity
from ccbm.model.holds import Hold
from ccbm.model.supply import arrival, supply_of


@dataclass(frozen=True, slots=True)
class Agenda:
    """The work of one person or crew at the status date.

    Attributes
    ----------
    id
        Their name.
    now
        The ids of the activities that they are working on: first the one to finish first, and last any duty.
    next, start, start_date
        The activity that they begin or take up again after that, and when on likely durations.
    waiting_for
        The ids of the open activities that `next` must wait for, other than by their own queue.
    held_by
        What decides the start of `next`. It is None if that can start now.
    back, back_date
        When they are there again, or first come, if they are away at the status date.
    stalled_by
        The others whose absence has brought the first of `now` to a stop.
    """

    id: str
    now: tuple[str, ...] = ()
    next: str | None = None
    waiting_for: tuple[str, ...] = ()
    start: float | None = None
    start_date: datetime | None = None
    held_by: Hold | None = None
    back: float | None = None
    back_date: datetime | None = None
    stalled_by: tuple[str, ...] = ()


def agendas(forecast: Plan) -> tuple[Agenda, ...]:
    """One for each person, even with nothing left to do, and for each crew that has work."""
    project, forecast = forecast.project, as_started(forecast)
    running, coming = defaultdict[str, list[str]](list), defaultdict[str, list[PlannedActivity]](list)
    for activity, row in zip(project.activities, forecast.activities, strict=True):
        for name in () if activity.is_finished or activity.is_milestone else row.resources:
            if activity.progress and not activity.progress.paused:
                running[name].append(row.id)
            else:
                coming[name].append(row)
    awaited, duties, found = _awaited(forecast), project.duties.dated, []
    arrivals = {resource.name: arrival(resource, project.timeline) for resource in project.resources}

    def start_of(row: PlannedActivity) -> tuple[float, datetime | None]:
        if not project.activity(row.id).progress:
            return row.start, row.start_date
        # The row of work on hold has its actual start. It goes on when its people have been handed over.
        timeline, givers = project.timeline, (forecast.activity(id) for id, by in awaited[row.id] if by)
        step = max(
            [
                timeline.now,
                *(timeline.steps(giver.finish_date or giver.finish, finish=True) for giver in givers),
            ]
        )
        return timeline.time(step), timeline.date(step, finish=False)

    for resource in project.resources:
        name = resource.name
        now = tuple(sorted(running[name], key=lambda id: (id in duties, forecast.activity(id).finish)))
        if resource.periods and (last := supply_of(resource, project.timeline)[-1])[1] == 0:
            now = () if last[0] <= project.timeline.now else now  # they have left
        if coming[name]:
            row = min(coming[name], key=lambda row: (start_of(row)[0], row.total_float))
            waiting_for = tuple(dict.fromkeys(id for id, by in awaited[row.id] if by != name))
            agenda = Agenda(name, now, row.id, waiting_for, *start_of(row), forecast.held_by.get(row.id))
        elif now or (resource.renewable and resource.capacity == 1):
            agenda = Agenda(name, now)
        else:
            continue
        if now and not (now[0] in duties or project.activity(now[0]).modes[0].is_effort):
            away = (
                other for other in forecast.activity(now[0]).resources if other != name and arrivals[other]
            )
            agenda = replace(agenda, stalled_by=tuple(away))
        if step := arrivals[name]:
            agenda = replace(
                agenda, back=project.timeline.time(step), back_date=project.timeline.date(step, finish=False)
            )
        found.append(agenda)
    return tuple(found)


def _awaited(plan: Plan) -> dict[str, list[tuple[str, str]]]:
    """By id: each activity that must still start or finish first, and any resource that it hands on."""
    arcs = [(k.predecessor, k.successor, k.type, "") for k in plan.project.links]
    arcs += [(h.giver, h.receiver, "FS", h.resource) for h in plan.handoffs]
    arcs += [(w.awaited, w.waiter, w.type, "") for w in plan.waits]
    awaited: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for before, after, kind, resource in arcs:
        activity = plan.project.activity(before)
        if plan.project.activity(after).progress and not resource and not plan.project.retained_logic:
            continue
        is_open = not (activity.is_finished if kind[0] == "F" else activity.progress)
        if is_open and (kind[1] == "S" or plan.held_by.get(after) == Hold("link", before)):
            awaited[after].append((before, resource))
    return awaited

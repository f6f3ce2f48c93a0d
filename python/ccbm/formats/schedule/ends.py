"""Dates that limit how late work may be: the project's deadline, late milestones and mandatory dates."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.parts import Relation, Schedule, Task
from ccbm.formats.summaries import last_of
from ccbm.model import Plan
from ccbm.text.words import day_of

DEADLINE_ID = "Must Finish By"
_CLOSING = re.compile(r"Delivery, \S+ sure|End of the baseline")
_BUFFER = re.compile(rf"Feeding buffer: .+|Project buffer|{_CLOSING.pattern}")


def leave_out_buffers(schedule: Schedule) -> None:
    """An export that another program has converted may have lost ccbm's marks, but it keeps the names."""
    if any(_CLOSING.fullmatch(task.name) and not task.minutes for task in schedule.tasks):
        ours = {task for task in schedule.tasks if _BUFFER.fullmatch(task.name) and not task.demands}
        schedule.tasks = [task for task in schedule.tasks if task not in ours]
        schedule.relations = [r for r in schedule.relations if ours.isdisjoint((r.before, r.after))]
        schedule.has_buffers = schedule.has_buffers or bool(ours)


def place_late_milestones(schedule: Schedule) -> None:
    """A milestone that is set as late as possible gets the predecessors of the work that first needs it.

    It then falls when that work could begin, and holds nothing back. One that nothing needs ends the project.
    """
    late = [task for task in schedule.tasks if task.is_as_late_as_possible]
    milestones = [task for task in late if not (task.minutes or task.due or task.start_due)]
    for task in late:
        if task not in milestones:
            schedule.approximate(task, "late-activities", "the file starts it as late as possible")
    if not milestones:
        return
    into, out = schedule.links_into(), defaultdict(list)
    for relation in schedule.relations:
        out[relation.before].append(relation)
    ends = [task for task in _last_tasks(schedule) if task not in milestones]
    added = []
    for milestone in sorted(milestones, key=lambda task: task.start or datetime.min, reverse=True):
        schedule.approximate(milestone, "late-milestones", "the file starts it as late as possible")
        needs = [relation for relation in out[milestone] if not relation.after.actual_start]
        if need := min(needs, key=lambda r: r.after.event(r.type[1]) or datetime.max, default=None):
            links = [_moved(r, need) for r in into[need.after] if r.before is not milestone]
            if not need.minutes and need.type[1] == "S":
                milestone.not_before("S", need.after.earliest_start)
        else:
            links = [Relation(end, milestone, "FS", 0, end.calendar) for end in ends if not out[milestone]]
        into[milestone] += links
        added += links
    schedule.add_links(added)


def _moved(link: Relation, need: Relation) -> Relation:
    """A link into the work that needs a milestone, as one that gives the milestone its latest date."""
    work = need.after
    offset = {"SF": work.minutes, "FS": -work.minutes}.get(link.type[1] + need.type[1], 0) - need.minutes
    calendar = link.calendar if link.minutes else need.calendar
    return replace(
        link, after=need.before, type=link.type[0] + "S", minutes=link.minutes + offset, calendar=calendar
    )


def set_deadline(schedule: Schedule) -> None:
    """The project's deadline is due for its last activity or, if several can be last, for an added one."""
    deadline = schedule.deadline
    if deadline is None or deadline <= (schedule.start or datetime.min):
        return
    last = _last_tasks(schedule)
    if len(last) > 1:
        end = Task(id=DEADLINE_ID, name="The end of all work", calendar=schedule.calendar, is_added=True)
        if all(task.actual_finish for task in schedule.tasks):
            end.actual_start = end.actual_finish = max(filter(None, (task.actual_finish for task in last)))
        schedule.tasks.append(end)
        schedule.add_links([Relation(task, end, "FS", 0, task.calendar) for task in last])
        last = [end]
    for task in last:
        task.not_after("F", deadline)
        schedule.note("must-finish-by", task.id, day=day_of(deadline))


def make_starts_due(schedule: Schedule) -> None:
    """As the tools do for its late dates, a task that must start by a date gets that long to finish."""
    for task in schedule.tasks:
        if task.start_due and not task.actual_start:
            task.not_after("F", schedule.clock(task).after(task.start_due, task.minutes))
            if round(task.minutes):
                schedule.note("latest-start", task.id)


def _last_tasks(schedule: Schedule) -> list[Task]:
    """Those whose finish holds up no other work. Work that has begun waits for nothing."""
    arcs = [
        (r.before, r.after)
        for r in schedule.relations
        if (r.type[0] == "F" or not r.before.minutes)
        and (r.minutes >= 0 or r.before.actual_finish)
        and (r.before.actual_finish or not r.after.actual_start)
    ]
    return last_of(schedule.tasks, arcs)


def moved_mandatory(plan: Plan) -> list[str]:
    """The activities that a plan's baseline puts later than their mandatory dates."""
    project, timeline, moved = plan.project, plan.project.timeline, []
    for activity, row in zip(project.activities, plan.activities, strict=True):
        if not activity.mandatory or activity.progress:
            continue
        is_finish = activity.earliest_finish is not None
        stated = activity.earliest_finish if is_finish else activity.earliest_start
        planned = (row.finish_date or row.finish) if is_finish else (row.start_date or row.start)
        pattern = timeline.pattern(activity.calendar)
        allowed = max(timeline.steps(stated, finish=is_finish) if stated is not None else 0, timeline.now)
        late = timeline.working_steps(timeline.steps(planned), pattern) - timeline.working_steps(
            allowed, pattern
        )
        if late > 1:  # one step may be rounding
            moved.append(activity.id)
    return moved

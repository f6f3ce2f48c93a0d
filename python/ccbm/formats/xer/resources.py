"""Labour and equipment, and the three-point estimates that user fields may hold."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from ccbm.formats.schedule.capacities import crew_of
from ccbm.formats.schedule.estimates import named_points, set_estimate
from ccbm.formats.schedule.parts import Assignment, Crew, Schedule, Task
from ccbm.formats.schedule.records import Record
from ccbm.formats.xer.tables import Tables
from ccbm.model import Period


def read_resources(tables: Tables, tasks: Mapping[str, Task], driven: set[str], schedule: Schedule) -> None:
    """Demands and limits. The tasks in `driven` are resource dependent, and follow their calendars."""
    resources = {row.text("rsrc_id"): row for row in tables["RSRC"]}
    rates = defaultdict(list)
    for row in tables["RSRCRATE"]:
        rates[row.text("rsrc_id")].append(row)
    for row in tables["TASKRSRC"]:
        task, key = tasks.get(row.text("task_id")), row.text("rsrc_id")
        if task is None:
            continue
        if (resource := resources.get(key)) is None:
            schedule.note("roles", task.id)
            continue
        name, code = resource.text("rsrc_name"), resource.text("rsrc_short_name")
        if resource.text("rsrc_type") == "RT_Mat":
            schedule.note("materials", name or code)
            continue
        calendar, units = resource.text("clndr_id"), _units(row, task)
        assignment = Assignment(
            crew=key,
            calendar=calendar if calendar in schedule.rules else task.calendar,
            sets_pace=task.key in driven,
            units=units,
            work=(row.number("remain_qty") or 0) * 60,
            start=row.moment("restart_date"),
            finish=row.moment("reend_date"),
            delay=(row.number("relag_drtn_hr_cnt") or 0) * 60,
            gaps=task.gaps,
        )
        task.assignments.append(assignment)
        task.uneven |= assignment.sets_pace
        if units > 0:
            task.demands[key] = task.demands.get(key, 0) + units
            if key not in schedule.crews:
                schedule.crews[key] = _crew(name, code, rates[key], schedule)
    if schedule.crews:
        schedule.say("held-throughout", how="at its units per hour")


def _units(row: Record, task: Task) -> float:
    if task.actual_finish:  # what remains of its rate is a left-over
        return row.number("target_qty_per_hr") or 0
    if task.is_running and row.number("remain_qty", needed=True) == 0:
        return 0
    if rate := row.number("remain_qty_per_hr", needed=True) or row.number("target_qty_per_hr", needed=True):
        return rate
    work = row.number("remain_qty", needed=True) or row.number("target_qty", needed=True)
    return work * 60 / task.left if work and task.left >= 1 else 0


def _crew(name: str, code: str, rates: list[Record], schedule: Schedule) -> Crew:
    """Each limit holds from its date until the next.

    P6 dates a new resource's first rate with the year in which it is made, whenever its work is. So a first
    rate of 1 January also holds before that.
    """
    now = schedule.status or schedule.start or datetime.min
    dated = sorted(
        ((row.moment("start_date") or datetime.min, row) for row in rates), key=lambda pair: pair[0]
    )
    edges: list[datetime | None] = [*(since for since, _ in dated), None]
    if dated and (dated[0][0].month, dated[0][0].day) == (1, 1):
        edges[0] = None
    units = (row.number("max_qty_per_hr", needed=True) or 0 for _, row in dated)
    crew = crew_of(name, code, map(Period, edges, edges[1:], units), schedule)
    for i, (since, row) in enumerate(dated):
        if since <= now or i == 0:  # the price in force, or else the first to come
            crew.hourly_rate = row.number("cost_per_qty") or 0
    return crew


def read_estimates(tables: Tables, tasks: Mapping[str, Task], schedule: Schedule) -> None:
    """Three user fields of activities that are labelled as the points of an estimate, in days."""
    labels = {
        row.text("udf_type_id"): row.text("udf_type_label")
        for row in tables["UDFTYPE"]
        if row.text("table_name") == "TASK" and not re.search("cost|date", row.text("udf_type_label"), re.I)
    }
    if not (fields := named_points(labels)):
        return
    points: dict[str, list[float | None]] = defaultdict(lambda: [None] * 3)
    for row in tables["UDFVALUE"]:
        if row.text("udf_type_id") in fields and (task := tasks.get(row.text("fk_id"))):
            days, day = row.number("udf_number"), (schedule.rules[task.calendar].hours_per_day or 8) * 60
            points[task.key][fields.index(row.text("udf_type_id"))] = days and days * day
    for key, minutes in points.items():
        set_estimate(tasks[key], minutes, schedule)
    if any(task.estimate for task in tasks.values()):
        schedule.say("estimates-from-fields", fields=[labels[id] for id in fields if id])

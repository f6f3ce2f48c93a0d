"""Which of a P6 file's projects is read, and its work breakdown structure."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime
from functools import cache

from ccbm import limits
from ccbm.errors import InputError, suggestion
from ccbm.formats.schedule.parts import Schedule, Task
from ccbm.formats.schedule.records import Faults, Record
from ccbm.formats.xer.tables import Tables
from ccbm.text import Finding

_MOST_CODES = 3  # kinds of activity code that make an outline
LINK_COMMENT, FIRST_LINK_ID = "ccbm", 1_900_000_000
"""The links that an export adds have this comment, and a higher number for files without comments."""
BUFFER_CODE = re.compile(r"CCBM-(FB\d+|PB|END|DUE)")
"""The activity ids of the feeding buffers, the project buffer and the milestones that ccbm writes."""


def choose(tables: Tables, wanted: str | None, faults: Faults) -> tuple[Record, list[str]]:
    """The project that is `wanted`, or else the largest exported one, and what to say about the choice.

    One into which ccbm has written a plan comes first. Projects of one size are mostly updates of each
    other, so the latest data date wins among them.
    """
    sizes, planned = Counter[str](), set()
    for row in tables["TASK"]:
        if BUFFER_CODE.fullmatch(row.text("task_code")):
            planned.add(row.text("proj_id"))
        else:
            sizes[row.text("proj_id")] += 1

    def name(project: Record) -> str:
        return project.text("proj_short_name") or project.text("proj_id")

    def rank(project: Record) -> tuple[bool, bool, bool, int, datetime]:
        key, data_date = project.text("proj_id"), project.moment("last_recalc_date") or datetime.min
        return sizes[key] > 0, project.flag("export_flag", True), key in planned, sizes[key], data_date

    def described(project: Record) -> str:
        day = f", {moment.date()}" if (moment := project.moment("last_recalc_date")) else ""
        return f'"{name(project)}" ({sizes[project.text("proj_id")]}{day})'

    listed = tables["PROJECT"] or [Record({"proj_id": id}, "", faults) for id in sizes]
    fitting = projects = sorted(listed, key=rank, reverse=True)
    held, said = list(map(described, projects)), list[str]()
    if wanted is not None:
        word = str(wanted).strip().casefold()
        by_name = [row for row in projects if word in (name(row).casefold(), row.text("proj_id"))]
        if not (fitting := by_name or [row for row in projects if title(tables, row).casefold() == word]):
            fault = f'there is no project "{wanted}"{suggestion(str(wanted), list(map(name, projects)))}'
            raise InputError(f"{fault}; the file holds {', '.join(held)}", faults.file)
    if len(projects) > 1:
        said.append(
            Finding("schedules.several-projects", count=len(held), projects=held, chosen=name(fitting[0]))
        )
    if not fitting[0].flag("export_flag", True):
        said.append(Finding("schedules.not-exported", name=name(fitting[0])))
    return fitting[0], said


def title(tables: Tables, project: Record) -> str:
    """A project's full name, which the root of its WBS holds, or else its id."""
    rows = (row for row in tables["PROJWBS"] if row.text("proj_id") == project.text("proj_id"))
    names = (row.text("wbs_name") for row in rows if row.flag("proj_node_flag"))
    return next(names, "") or project.text("proj_short_name")


def outlines(tables: Tables, project: Record, schedule: Schedule) -> dict[str, tuple[str, ...]]:
    """The path of each node of a project's WBS, by its key. Nodes that form a loop have none."""
    rows = (row for row in tables["PROJWBS"] if row.text("proj_id") in (project.text("proj_id"), ""))
    nodes = {row.text("wbs_id"): row for row in rows if not row.flag("proj_node_flag")}
    children = defaultdict(list)
    for key, row in nodes.items():
        children[row.text("parent_wbs_id") if row.text("parent_wbs_id") in nodes else None].append(key)
    paths: dict[str, tuple[str, ...]] = {}
    waiting: list[tuple[str | None, tuple[str, ...]]] = [(None, ())]
    while waiting:
        parent, above = waiting.pop()
        for key in children[parent]:
            name = nodes[key].text("wbs_name") or nodes[key].text("wbs_short_name")
            paths[key] = schedule.heading(above, name)
            waiting.append((key, paths[key]))
    return paths


def read_codes(tables: Tables, tasks: Mapping[str, Task]) -> None:
    """Each activity's codes. A value goes by its description, its short name, and those of its parents."""
    kinds = {row.text("actv_code_type_id"): row.text("actv_code_type") for row in tables["ACTVTYPE"]}
    values = {row.text("actv_code_id"): row for row in tables["ACTVCODE"]}

    @cache
    def names(key: str) -> tuple[str, ...]:
        found: list[str] = []
        while key in values and len(found) < limits.OUTLINE_LEVELS:
            found += [values[key].text("actv_code_name"), values[key].text("short_name")]
            key = values[key].text("parent_actv_code_id")
        return tuple(dict.fromkeys(filter(None, found)))

    for row in tables["TASKACTV"]:
        task, kind = tasks.get(row.text("task_id")), kinds.get(row.text("actv_code_type_id"))
        if task and kind and (value := names(row.text("actv_code_id"))):
            task.codes[kind] = value


def outline_by_codes(tables: Tables, tasks: Collection[Task], schedule: Schedule) -> None:
    """Where the WBS tells no activities apart, take their outline from the activity codes that do."""
    if len({task.outline for task in tasks}) > 1:
        return

    def tells_apart(kind: str) -> bool:
        values = [task.codes[kind] for task in tasks if kind in task.codes]
        return 2 * len(values) > len(tasks) and len(set(values)) > 1

    kinds = dict.fromkeys(row.text("actv_code_type") for row in tables["ACTVTYPE"])
    for kind in list(filter(tells_apart, kinds))[:_MOST_CODES]:
        schedule.note("outline-from-codes", kind)
        for task in tasks:
            task.outline = (*task.outline, *task.codes.get(kind, ())[:1])

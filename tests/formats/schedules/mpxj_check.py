"""Hold the readers and the exports against MPXJ. It needs Java and the mpp extra.

    python -m tests.formats.schedules.mpxj_check [FILE ...]
    python -m tests.formats.schedules.mpxj_check --plans PLAN.json ...

For each file: do both read the same activities, durations, links and working days, and do MPXJ's
schedulers find the plan's baseline in the exports? Then, on generated networks: do they compute the same
dates? With --plans, only the exports of these plans are tried. The tests run it so, in a process of its own.
"""

import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import jpype
import mpxj  # noqa: F401  puts its jars on the class path

import ccbm
from ccbm.formats.schedule.ends import DEADLINE_ID
from ccbm.text.words import day_of
from tests.formats.schedules import files
from tests.support import SHARED

NETWORKS, ACTIVITIES = 20, 40


def java(name):
    return jpype.JClass(name if name.startswith("java.") else f"org.mpxj.{name}")


def moment(value):
    return datetime.fromisoformat(str(value))


def in_hours(duration, task, file):
    return duration.convertUnits(java("TimeUnit").HOURS, file.getProjectProperties()).getDuration()


def open_file(path, project=None):
    """The file's project with the activities of ours, and its tasks by our ids."""
    found, key = [], project and project.source.project_id
    for file in java("reader.UniversalProjectReader")().readAll(str(path)):
        tasks = [task for task in file.getTasks() if not task.getSummary() and not task.getNull()]
        if key in (None, str(file.getProjectProperties().getUniqueID())):
            found.append((file, {str(t.getActivityID() or t.getUniqueID()): t for t in tasks}))
    if project and (
        named := [pair for pair in found if pair[0].getProjectProperties().getName() == project.name]
    ):
        found = named
    return max(found, key=lambda pair: len(pair[1].keys() & project.index.keys()) if project else 0)


def reading_differences(path, project):
    file, tasks = open_file(path, project)
    calendars = {calendar.name: calendar for calendar in project.calendars}
    added = {row.id for row in project.source.stored if row.is_added}
    for activity in (activity for activity in project.activities if activity.id not in added):
        if (task := tasks.get(activity.id)) is None:
            yield f"{activity.id} is missing"
            continue
        calendar = calendars.get(activity.calendar, project.calendar)
        ours = (activity.planned_duration or activity.modes[0].duration.likely) * calendar.hours_per_day
        stated = task.getPlannedDuration() or task.getDuration()  # none if P6 XML has decimal commas
        theirs = in_hours(stated, task, file) if stated else ours
        if abs(ours - theirs) > 0.02:
            yield f"{activity.id} lasts {ours} hours, not {theirs}"
        for day in (project.start.date() + timedelta(n) for n in range(0, 700, 1 + len(tasks) // 70)):
            work = task.getEffectiveCalendar().getWork(
                java("java.time.LocalDate").parse(str(day)), java("TimeUnit").MINUTES
            )
            if work.getDuration() != sum(end - begin for begin, end in calendar.periods(day)):
                yield f"{activity.id} works other hours on {day}"
                break
    ids = {int(task.getUniqueID()): id for id, task in tasks.items() if id in project.index}
    ours = {(link.predecessor, link.successor, link.type) for link in project.links}
    for link in file.getRelations():
        ends = [
            ids.get(int(task.getUniqueID())) for task in (link.getPredecessorTask(), link.getSuccessorTask())
        ]
        if all(ends) and (*ends, str(link.getType())) not in ours:
            yield f"the link {ends} is missing"


def export_differences(plan, path):
    """The unfinished activities, and the delivery, that MPXJ does not schedule as the plan has them."""
    ccbm.export(plan, path)
    if path.suffix == ".xer":
        file, tasks = open_file(path, plan.project)
        scheduler, start = "PrimaveraScheduler", file.getProjectProperties().getPlannedStart()
        delivery, tasks[DEADLINE_ID] = tasks["CCBM-END"], tasks.get("CCBM-DUE")
    else:
        file, tasks = open_file(path)
        scheduler, start = "MicrosoftScheduler", file.getProjectProperties().getStartDate()
        delivery = list(tasks.values())[-1]
        tasks = {str(task.getText(1)): task for task in tasks.values()}
    java(f"cpm.{scheduler}")().schedule(file, start)
    for activity, row in zip(plan.project.activities, plan.activities, strict=True):
        task = tasks[row.id]
        if not (activity.progress and activity.progress.finish) and not same_work(
            task, [row.finish_date], [task.getFinish()]
        ):
            yield f"{row.id} ends {task.getFinish()}, not {row.finish_date}"
    is_buffered = plan.delivery_date and plan.delivery > plan.baseline_duration
    if is_buffered and day_of(moment(delivery.getFinish())) != plan.delivery_date:
        yield f"the delivery is {delivery.getFinish()}, not {plan.delivery_date}"


def report_exports(title, plan, folder):
    for suffix in (
        (".xml", ".xer") if plan.project.source and plan.project.source.format == "xer" else (".xml",)
    ):
        report(f"{title}, exported as {suffix}", export_differences(plan, folder / f"plan{suffix}"))


def same_work(task, ours, theirs):
    """Whether no working time lies between our dates and theirs."""
    calendar, parse = task.getEffectiveCalendar(), java("java.time.LocalDateTime").parse
    pairs = (sorted((a, moment(b))) for a, b in zip(ours, theirs, strict=True))
    gaps = (
        calendar.getWork(parse(a.isoformat()), parse(b.isoformat()), java("TimeUnit").MINUTES)
        for a, b in pairs
    )
    return all(abs(gap.getDuration()) <= 1 for gap in gaps)


def scheduling_differences(data, suffix, scheduler, folder):
    (path := folder / f"network{suffix}").write_bytes(data)
    file, tasks = open_file(path)
    java(f"cpm.{scheduler}")().schedule(
        file, file.getProjectProperties().getPlannedStart() or file.getProjectProperties().getStartDate()
    )
    for id, ours in files.dates(ccbm.read(path)).items():
        theirs = tasks[id].getEarlyStart(), tasks[id].getEarlyFinish()
        if not same_work(tasks[id], ours, theirs):
            yield f"{id}: {theirs[0]} to {theirs[1]}, not {ours[0]} to {ours[1]}"


def report(title, differences):
    found = list(differences)
    print(f"{title}: {f'{len(found)} differ, first {found[0]}' if found else 'agree'}")


def main(paths):
    jpype.startJVM("-Xss8m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Dlog4j2.statusLoggerLevel=OFF")
    with tempfile.TemporaryDirectory() as name:
        if paths[0].name == "--plans":
            for path in paths[1:]:
                report_exports(path.name, ccbm.load_plan(path), Path(name))
            return
        for path in paths:
            if not java("reader.UniversalProjectReader")().readAll(str(path)):
                print(f"{path.name}: MPXJ finds no project in it")
                continue
            project = ccbm.read(path)
            report(f"{path.name}, read", reading_differences(path, project))
            report_exports(path.name, ccbm.solve(project, method="rule", threads=1), Path(name))
        for make, suffix, scheduler in (
            (files.p6_network, ".xer", "PrimaveraScheduler"),
            (files.ms_network, ".xml", "MicrosoftScheduler"),
        ):
            for calendars in (1, 3):
                networks = (make(ACTIVITIES, seed, calendars, backward=False) for seed in range(NETWORKS))
                found = (
                    d
                    for data in networks
                    for d in scheduling_differences(data, suffix, scheduler, Path(name))
                )
                report(f"{scheduler}, {NETWORKS * ACTIVITIES} activities on {calendars} calendars", found)


if __name__ == "__main__":
    shared = (path for place in ("cases", "data/*") for path in SHARED.glob(f"{place}/*.[xm][mep][lrp]"))
    main([Path(path) for path in sys.argv[1:]] or sorted(shared))

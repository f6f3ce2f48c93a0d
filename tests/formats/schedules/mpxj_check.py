"""Hold the readers and the export against MPXJ. For development: it needs Java, mpxj and jpype1.

    python -m tests.formats.schedules.mpxj_check [FILE ...]

For each file: do both read the same activities, durations, links and working days, and does MPXJ find
the plan's dates in the export? Then, on generated networks: do MPXJ's schedulers compute the same dates?
"""

import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import jpype
import mpxj  # noqa: F401  puts its jars on the class path

import ccbm
from ccbm.formats.mspdi import write_plan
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
    found = []
    for file in java("reader.UniversalProjectReader")().readAll(str(path)):
        tasks = [task for task in file.getTasks() if not task.getSummary() and not task.getNull()]
        found.append((file, {str(t.getActivityID() or t.getUniqueID()): t for t in tasks}))
    return max(found, key=lambda pair: len(pair[1].keys() & project.index.keys()) if project else 0)


def reading_differences(path, project):
    file, tasks = open_file(path, project)
    calendars = {calendar.name: calendar for calendar in project.calendars}
    for activity in project.activities:
        if (task := tasks.get(activity.id)) is None:
            yield f"{activity.id} is missing"
            continue
        calendar = calendars.get(activity.calendar, project.calendar)
        ours = (activity.planned_duration or activity.modes[0].duration.likely) * calendar.hours_per_day
        theirs = in_hours(task.getPlannedDuration() or task.getDuration(), task, file)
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


def export_differences(project, folder):
    plan = ccbm.solve(project, method="rule", threads=1)
    write_plan(plan, path := folder / "plan.xml")
    file, tasks = open_file(path)
    tasks = {str(task.getText(1)): task for task in tasks.values()}
    for when in ("as stored", "scheduled again"):
        for row in plan.activities:
            task = tasks[row.id]
            if not same_work(task, (row.start_date, row.finish_date), (task.getStart(), task.getFinish())):
                yield f"{row.id}, {when}: ends {task.getFinish()}, not {row.finish_date}"
        java("cpm.MicrosoftScheduler")().schedule(file, file.getProjectProperties().getStartDate())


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
        for path in paths:
            project = ccbm.read(path)
            report(f"{path.name}, read", reading_differences(path, project))
            report(f"{path.name}, exported", export_differences(project, Path(name)))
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
    shared = (*SHARED.glob("cases/*.x[me][lr]"), *SHARED.glob("data/planners/*.x[me][lr]"))
    main([Path(path) for path in sys.argv[1:]] or sorted(shared))

"""The child process in which MPXJ turns a schedule into XML. It imports nothing of ccbm.

It is given a folder with the file `input` in it. It writes `output` there, and then `result`: a JSON
object with the `type` of the file, the `tool` that saved it and the `dialect` of the XML, or with a `fault`.
"""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

NO_MPXJ, NO_JAVA, UNKNOWN, PASSWORD, MEMORY = "no mpxj", "no java", "unknown", "password", "memory"

_P6_TYPES = ("XER", "PMXML")
_GANTT_LINKS = {"1": "START_START", "3": "FINISH_FINISH", "4": "START_FINISH"}
_YEARS_AHEAD = 10
_JAVA_OPTIONS = (
    "-Xmx2g",
    "-Xss8m",
    "-XX:+UseSerialGC",  # this and the next start Java sooner
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-Djava.awt.headless=true",
    "-Dlog4j2.statusLoggerLevel=OFF",
)


def run(folder: Path) -> dict[str, str]:
    """The content of `result`."""
    try:
        import jpype
        import mpxj  # noqa: F401  puts its jars on the class path
    except ImportError:
        return {"fault": NO_MPXJ}
    try:
        jpype.startJVM(*_JAVA_OPTIONS, f"-Djava.io.tmpdir={folder}")
    except Exception as error:
        return {"fault": NO_JAVA, "cause": str(error)}
    try:
        reader = jpype.JClass("org.mpxj.reader.UniversalProjectReader")()
    except TypeError:  # no such class: this MPXJ is too old
        return {"fault": NO_MPXJ}
    try:
        return _convert(jpype, reader.getProjectReaderProxy(str(folder / "input")), folder)
    except jpype.JException as error:
        trace = str(error.stacktrace())
        fault = MEMORY if "OutOfMemory" in trace else PASSWORD if "password protected" in trace else UNKNOWN
        return {"fault": fault, "cause": trace.partition("\n")[0].rpartition("Exception: ")[2]}
    except (ValueError, SyntaxError) as error:  # from reading a GanttProject file's XML
        return {"fault": UNKNOWN, "cause": str(error)}


def _convert(jpype: Any, source: Any, folder: Path) -> dict[str, str]:
    if source is None:
        return {"fault": UNKNOWN}
    output = str(folder / "output")
    with suppress(AttributeError):  # views and tables are not needed, and are what most often fails
        source.getProjectReader().setReadPresentationData(False)
    files = [file for file in source.readAll() if file is not None]
    if not files:
        return {"fault": UNKNOWN}
    file = max(files, key=lambda file: file.getTasks().size())
    header = file.getProjectProperties()
    found = {"type": str(header.getFileType()), "tool": str(header.getFileApplication())}
    if found["type"] in _P6_TYPES or (found["tool"], found["type"]) == ("Primavera", "SQLITE"):
        writer = jpype.JClass("org.mpxj.primavera.PrimaveraPMFileWriter")()
        writer.write(jpype.JClass("java.util.ArrayList")(files), output)
        return {**found, "dialect": "pmxml"}
    if header.getProjectTitle() in (None, "Project1") and header.getName():  # MPXJ's title for none
        header.setProjectTitle(header.getName())
    if found["type"] == "GAN":
        _complete_gantt_project(jpype.JPackage("org.mpxj"), jpype.JPackage("java"), file, folder / "input")
    writer = jpype.JClass("org.mpxj.mspdi.MSPDIWriter")()
    writer.setMicrosoftProjectCompatibleOutput(False)  # which would change names
    writer.setWriteTimephasedData(True)  # which alone shows splits
    try:
        writer.write(file, output)
    except jpype.JException:
        writer.setWriteTimephasedData(False)
        writer.write(file, output)
    return {**found, "dialect": "mspdi", "projects": str(len(files))}


def _complete_gantt_project(mpxj: Any, java: Any, file: Any, path: Path) -> None:
    """MPXJ leaves out the links from subtasks and the yearly holidays, and gives every load full work."""
    from defusedxml.ElementTree import parse

    root = parse(path).getroot()
    assert root is not None
    tasks = {str(int(task.getUniqueID()) - 1): task for task in file.getTasks()}
    for element in root.iter("task"):
        for link in element.findall("depend"):
            before, after = tasks.get(element.get("id", "")), tasks.get(link.get("id", ""))
            if before and after and not after.isPredecessor(before):
                kind = mpxj.RelationType.valueOf(_GANTT_LINKS.get(link.get("type", ""), "FINISH_START"))
                lag = mpxj.Duration.getInstance(float(link.get("difference") or 0), mpxj.TimeUnit.DAYS)
                after.addPredecessor(mpxj.Relation.Builder().predecessorTask(before).type(kind).lag(lag))
    starts = [task.getStart().getYear() for task in tasks.values() if task.getStart()]
    calendar = file.getDefaultCalendar()
    for day in root.iterfind("calendars/date[@year=''][@type='HOLIDAY']") if starts else ():
        for year in range(min(starts), max(starts) + _YEARS_AHEAD):
            with suppress(java.time.DateTimeException):  # 29 February
                date = java.time.LocalDate.of(year, int(day.get("month", 0)), int(day.get("date", 0)))
                if calendar.isWorkingDate(date):
                    calendar.addCalendarException(date)
    for task in tasks.values():
        if task.getStart() and not task.getMilestone():
            task.setFinish(calendar.getDate(task.getStart(), task.getDuration()))
    file.getProjectProperties().setFinishDate(file.getLatestFinishDate())
    for assignment in file.getResourceAssignments():
        assignment.setWork(None)
        assignment.setRemainingWork(None)


if __name__ == "__main__":
    Path(sys.argv[1], "result").write_text(json.dumps(run(Path(sys.argv[1]))))
    os._exit(0)  # Java need not be shut down

"""What runs in the child process in which MPXJ turns a schedule into XML. It imports nothing of ccbm."""

import re
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

NO_MPXJ, NO_JAVA, UNKNOWN, PASSWORD, MEMORY = "no mpxj", "no java", "unknown", "password", "memory"

NO_START = "no start"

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


def run(folder: Path) -> dict[str, Any]:
    """Convert the file `input` of a folder into `output`.

    The result has the `type` of the file, the `tool` that saved it, the `dialect` of the XML and any `leave`,
    or else a `fault`.
    """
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
        gantt = _correct_gantt_project(folder / "input")
        return _convert(jpype, _read(jpype, reader, folder / "input"), gantt, folder)
    except jpype.JException as error:
        trace = str(error.stacktrace())
        fault = MEMORY if "OutOfMemory" in trace else PASSWORD if "password protected" in trace else UNKNOWN
        return {"fault": fault, "cause": trace.partition("\n")[0].rpartition("Exception: ")[2]}
    except (ValueError, SyntaxError) as error:  # from reading a GanttProject file's XML
        return {"fault": UNKNOWN, "cause": str(error)}


def _read(jpype: Any, reader: Any, path: Path) -> list[Any]:
    """The projects of a file."""
    if path.read_bytes().startswith(b"MPX"):
        return [_read_mpx(jpype, path)]
    if (source := reader.getProjectReaderProxy(str(path))) is None:
        return []
    with suppress(AttributeError):  # views and tables are not needed, and are what most often fails
        source.getProjectReader().setReadPresentationData(False)
    return [file for file in source.readAll() if file is not None]


def _read_mpx(jpype: Any, path: Path) -> Any:
    """An MPX file is in the language of the program that saved it, and does not say which that is."""
    reader, files, failures = jpype.JClass("org.mpxj.mpx.MPXReader"), [], []
    numbers_its_fields = re.search(rb"[\r\n]61\W", path.read_bytes()) is not None
    for locale in reader().getSupportedLocales():
        attempt = reader()
        attempt.setLocale(locale)
        attempt.setIgnoreTextModels(numbers_its_fields)
        try:
            files.append(attempt.read(str(path)))
        except jpype.JException as failure:
            failures.append(failure)
    if not files:
        raise failures[0]

    def understood(file: Any) -> int:
        """In the wrong language, MPXJ passes over the fields whose names it does not know."""
        return int(file.getTasks().getPopulatedFields().size() + file.getRelations().size())

    return max(files, key=understood)


def _convert(jpype: Any, files: list[Any], gantt: Element | None, folder: Path) -> dict[str, Any]:
    output = str(folder / "output")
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
    if gantt is not None:
        _complete_gantt_project(jpype.JPackage("org.mpxj"), jpype.JPackage("java"), file, gantt)
    writer = jpype.JClass("org.mpxj.mspdi.MSPDIWriter")()
    writer.setMicrosoftProjectCompatibleOutput(False)  # which would change names
    writer.setWriteTimephasedData(True)  # which alone shows splits
    try:
        writer.write(file, output)
    except jpype.JException:
        writer.setWriteTimephasedData(False)
        writer.write(file, output)
    leave = [] if gantt is None else [_days_off(away) for away in gantt.iterfind("vacations/vacation")]
    return {**found, "dialect": "mspdi", "projects": len(files), "leave": leave}


def _correct_gantt_project(path: Path) -> Element | None:
    """The XML of a GanttProject file, which is saved again without what MPXJ would misread."""
    from defusedxml.ElementTree import fromstring

    if not re.search(rb"<project\s[^>]*webLink", (data := path.read_bytes())[:8192]):
        return None
    root: Element = fromstring(data)
    for task in root.iter("task"):
        if task.get("thirdDate-constraint") != "1":  # the earliest begin is not ticked
            task.attrib.pop("thirdDate", None)
    for calendars in root.iterfind("calendars"):
        for marker in calendars.findall("date[@type='NEUTRAL']"):
            calendars.remove(marker)
        if calendars.find("day-types/only-show-weekends[@value='true']") is not None:
            for week in calendars.iterfind("day-types/default-week"):
                week.attrib |= dict.fromkeys(("sun", "mon", "tue", "wed", "thu", "fri", "sat"), "0")
    # MPXJ tells a file's kind by its first 512 bytes, and refuses one that is shorter.
    path.write_bytes(tostring(root, "UTF-8", xml_declaration=True).ljust(512))
    return root


def _complete_gantt_project(mpxj: Any, java: Any, file: Any, root: Element) -> None:
    """MPXJ leaves out links from subtasks, yearly holidays and costs typed by hand, and ignores loads."""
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
                holiday = java.time.LocalDate.of(year, int(day.get("month", 0)), int(day.get("date", 0)))
                if calendar.isWorkingDate(holiday):
                    calendar.addCalendarException(holiday)
    for task in tasks.values():
        if task.getStart() and not task.getMilestone():
            task.setFinish(calendar.getDate(task.getStart(), task.getDuration()))
    file.getProjectProperties().setFinishDate(file.getLatestFinishDate())
    for assignment in file.getResourceAssignments():
        assignment.setWork(None)
        assignment.setRemainingWork(None)
    for element in root.iterfind(".//task[@cost-calculated='false'][@cost-manual-value]"):
        if (task := tasks.get(element.get("id", ""))) is not None:
            task.setFixedCost(java.lang.Double(float(element.get("cost-manual-value", 0))))
            task.setCost(task.getFixedCost())
            for assignment in task.getResourceAssignments():
                assignment.setCost(java.lang.Double(0))


def _days_off(vacation: Element) -> tuple[str, str, str]:
    """A resource's id as MPXJ has it, and its first and last day off. The file has the day of its return."""
    first, back = (date.fromisoformat(vacation.get(end, "")) for end in ("start", "end"))
    return str(int(vacation.get("resourceid", "")) + 1), str(first), str(max(back - timedelta(1), first))

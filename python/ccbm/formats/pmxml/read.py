"""One project of a P6 XML file."""

from collections import defaultdict

from ccbm.errors import InputError
from ccbm.formats.options import ReadOptions
from ccbm.formats.pmxml.calendars import read_calendar
from ccbm.formats.pmxml.fields import CODES, FIELDS, TABLES
from ccbm.formats.schedule.build import build
from ccbm.formats.schedule.calendars import CalendarRules
from ccbm.formats.schedule.document import Dialect, Node, read_document
from ccbm.formats.schedule.records import Record
from ccbm.formats.xer.read import Reader
from ccbm.model import Project

_DIALECT = Dialect(
    "P6",
    ("APIBusinessObjects", "BusinessObjects"),
    None,  # baselines and other projects have activities too
    "in P6, choose File > Export > Primavera P6 (XML)",
)
_PARTS = [tag for tag in TABLES if tag not in ("Project", "UDF", "Code")]


def read_project(data: bytes, options: ReadOptions, format: str = "pmxml") -> Project:
    """The project that `options` names, or else the one with the most activities."""
    root, notes = read_document(data, _DIALECT, options)
    content = _Content(root)
    if not content.tables["TASK"]:
        raise InputError(f"the file holds no activities; {_DIALECT.cure}", options.file)
    reader = Reader(content.tables, content.calendars, options, root.faults, notes)
    reader.schedule.record(format=format)
    return build(reader.read())


class _Row(Record):
    """An element under the names and codes of an XER table. Its faults name the element's own fields."""

    __slots__ = ("_node", "_titles")

    def __init__(self, tag: str, node: Node, given: dict[str, str]) -> None:
        super().__init__(given, f"{tag} {node.text('Id') or node.text('ObjectId')}".strip(), node.faults)
        self._node, self._titles = node, FIELDS[tag]

    def text(self, name: str) -> str:
        if name in self._titles and (text := self._node.text(self.title(name))):
            return CODES[name].get(text.lower(), text) if name in CODES else text
        return self.fields.get(name, "")

    def title(self, name: str) -> str:
        titles = self._titles.get(name, name)
        return titles if isinstance(titles, str) else next(filter(self._node.text, titles), titles[0])


class _Content:
    """The tables and calendars of a file. P6 puts a project's parts inside it, and others beside it."""

    def __init__(self, root: Node) -> None:
        self.tables: dict[str, list[Record]] = defaultdict(list)
        self.calendars: dict[str, CalendarRules] = {}
        self.baselines = {node.text("ObjectId"): node for node in root.all("BaselineProject")}
        self.promised: dict[str, str] = {}
        self.parts(root, {})
        for project in root.all("Project"):
            self.project(project)
        # A limit on the resource itself counts where it has no table of rates.
        rated = {row.text("rsrc_id") for row in self.tables["RSRCRATE"]}
        self.tables["RSRCRATE"] += [row for row in self.tables["RSRC"] if row.text("rsrc_id") not in rated]

    def project(self, node: Node) -> None:
        row = self.add("Project", node, {"export_flag": "N" if node.flag("External") else "Y"})
        lags = "sched_calendar_on_relationship_lag"
        # The XML seldom has the dates from before levelling, whatever the options say.
        inherited = {"proj_id": row.text("proj_id"), lags: row.text(lags), "level_keep_sched_date_flag": "N"}
        root = {"proj_node_flag": "Y", "wbs_name": node.text("Name")}
        self.tables["PROJWBS"].append(Record({**inherited, **root}, row.place, node.faults))
        baseline = self.baselines.get(node.text("CurrentBaselineProjectObjectId"))
        saved = baseline.all("Activity") if baseline else ()
        self.promised = {
            one.text("Id"): one.text("FinishDate") or one.text("PlannedFinishDate") for one in saved
        }
        self.parts(node, inherited)
        self.tables["SCHEDOPTIONS"].append(Record(inherited, row.place, node.faults))  # after any that it has

    def parts(self, parent: Node, inherited: dict[str, str]) -> None:
        for tag in _PARTS:
            for node in parent.all(tag):
                if tag == "Activity":
                    self.activity(node, inherited)
                elif tag != "WBS" or node.text("ObjectId") != parent.text("WBSObjectId"):
                    self.add(tag, node, inherited)
                if tag == "Calendar":
                    self.calendars[node.text("ObjectId")] = read_calendar(node)

    def activity(self, node: Node, inherited: dict[str, str]) -> None:
        # StartDate is the actual start of work that has begun, and else the only start that some files have.
        given = {**inherited, "baseline_end_date": self.promised.get(node.text("Id"), "")}
        if not node.text("ActualStartDate"):
            given["early_start_date"] = node.text("StartDate") or node.text("PlannedStartDate")
        row = self.add("Activity", node, given)
        for value in node.all("UDF"):
            self.add("UDF", value, {"fk_id": row.text("task_id")})
        for value in node.all("Code"):
            self.add("Code", value, {"task_id": row.text("task_id")})

    def add(self, tag: str, node: Node, given: dict[str, str]) -> Record:
        self.tables[TABLES[tag]].append(row := _Row(tag, node, given))
        return row

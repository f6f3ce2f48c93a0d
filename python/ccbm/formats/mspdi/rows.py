"""The rows of an MS Project file in their order, with those of inserted projects in their place."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ccbm import limits
from ccbm.formats.schedule.document import Node
from ccbm.text import Finding

_CONTENT = ("Name", "Duration", "Start")
_REFERENCES = ("UID", "CalendarUID", "BaseCalendarUID", "PredecessorUID", "TaskUID", "ResourceUID")
_NOTHING = ("", "-1", "-65535")
_MOST_NESTED = 10  # projects within projects; deeper ones count as one activity


class Row(NamedTuple):
    """A task, its level in the outline, and the calendar of the inserted project that it belongs to."""

    node: Node
    level: int
    calendar: str


class Rows:
    """The `rows` and the `projects` that they come from, the file's own first.

    The UIDs of an inserted project get that of its row before them: 7/1 is task 1 of the project in row 7.
    `named` finds a row as a link from another project does, by the name of its file and its ID.
    """

    def __init__(self, root: Node) -> None:
        self.projects = [root]
        self.named: dict[tuple[str, str], str] = {}
        self.notes: list[str] = []
        self.rows = list(self._rows(root, root.text("Name"), 0, "", 0))

    def _rows(self, project: Node, file: str, above: int, calendar: str, depth: int) -> Iterator[Row]:
        for node, level in self._in_order(project):
            level = min(above + level, limits.OUTLINE_LEVELS)
            self.named[_stem(file), node.text("ID")] = node.text("UID")
            yield Row(node, level, calendar)
            for inner in node.all("Project") if depth < _MOST_NESTED else ():
                _renumber(inner.element, f"{node.text('UID')}/")
                self.projects.append(inner := Node(inner.element, "", inner.faults))
                name = node.text("SubprojectName") or inner.text("Name")
                yield from self._rows(inner, name, level, inner.text("CalendarUID"), depth + 1)

    def _in_order(self, project: Node) -> list[tuple[Node, int]]:
        nodes = [node for node in project.all("Tasks", "Task") if not node.flag("IsNull")]
        for number, node in enumerate(nodes, 1):
            node.place = f"task UID {node.text('UID')}" if node.text("UID") else f"task {number}"
        if all(node.text("ID").isdecimal() for node in nodes):
            nodes.sort(key=lambda node: node.integer("ID"))
        whole = [n for n in nodes[:1] if n.text("UID").rpartition("/")[2] == "0"]
        if whole and (whole[0].flag("Summary") or not whole[0].integer("OutlineLevel")):
            del nodes[0]
        rows = [
            (node, node.integer("OutlineLevel", node.text("OutlineNumber").count(".") + 1))
            for node in nodes
            if node.flag("Milestone") or "PredecessorLink" in node.fields or any(map(node.text, _CONTENT))
        ]
        return self._by_numbers(rows)

    def _by_numbers(self, rows: list[tuple[Node, int]]) -> list[tuple[Node, int]]:
        """The order of the rows makes the outline, unless it leaves summaries empty that the numbers fill."""
        numbers = [node.text("OutlineNumber") for node, _ in rows]
        known = set(numbers)
        if len(known) < len(rows) or not all(re.fullmatch(r"\d{1,9}(\.\d{1,9})*", n) for n in numbers):
            return rows
        parents = {number.rpartition(".")[0] for number in numbers} - {""}
        levels = [*(level for _, level in rows), 0]
        empty = [
            node.text("UID")
            for i, (node, level) in enumerate(rows)
            if node.flag("Summary") and numbers[i] in parents and levels[i + 1] <= level
        ]
        if not empty or not parents <= known:
            return rows
        self.notes.append(Finding("schedules.rows-out-of-order", names=empty))
        ordered = sorted(zip(numbers, rows, strict=True), key=lambda pair: [*map(int, pair[0].split("."))])
        return [(node, number.count(".") + 1) for number, (node, _) in ordered]


def split_reference(text: str) -> tuple[str, str]:
    """The key in `Rows.named` of a reference to another project's task: a path, a backslash and an ID."""
    file, _, id = text.rpartition("\\")
    return _stem(file), id


def _stem(path: str) -> str:
    return re.sub(r"\.(mpp|xml)$", "", re.split(r"[\\/]", path)[-1].casefold())


def _renumber(project: Element, prefix: str) -> None:
    """Those of a project within it get their prefix when its turn comes."""
    waiting = list(project)
    while waiting:
        element = waiting.pop()
        tag, text = element.tag.rpartition("}")[2], (element.text or "").strip()
        if tag in _REFERENCES and text not in _NOTHING:
            element.text = prefix + text
        elif tag != "Project":
            waiting += element

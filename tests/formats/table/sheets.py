"""Tables made in memory, and short views of what is read from them."""

import io

from openpyxl import Workbook

import ccbm
from ccbm.formats.arguments import read_options
from ccbm.formats.table import read_project
from tests.support import refusal


def table(content, **options):
    """The project in a CSV's text, or in a file's bytes."""
    data = content.encode() if isinstance(content, str) else content
    return read_project(data, read_options("tasks", **options))


def asked(content, code, **options):
    """The question or fault with this code, which reading must raise."""
    return refusal(f"tables.{code}", table, content, **options)


def answered(content, **options):
    """The project, once each question has got its first answer."""
    try:
        return table(content, **options)
    except ccbm.InputError as error:
        return table(content, **options | error.faults[-1].answers[0].options)


def workbook(**sheets):
    """An xlsx with these rows."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def formatted(rows, change):
    """An xlsx with one sheet, which `change` has formatted."""
    book, stream = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(stream)
    return stream.getvalue()


def ids(project):
    """In their order."""
    return [activity.id for activity in project.activities]


def waits(project):
    """The earliest start of each activity that has one."""
    return {a.id: a.earliest_start for a in project.activities if a.earliest_start is not None}


def links(project):
    """Such as {"A>B", "A>C SS+2"}."""
    return {
        f"{x.predecessor}>{x.successor}" + (f" {x.type}{x.lag:+g}" if x.lag or x.type != "FS" else "")
        for x in project.links
    }


def likely(project):
    """The first mode's likely duration by id."""
    return {activity.id: activity.modes[0].duration.likely for activity in project.activities}


def points(project, id):
    """The three estimates of the first mode."""
    duration = project.activity(id).modes[0].duration
    return duration.optimistic, duration.likely, duration.pessimistic


def demands(project, id):
    """The first mode's."""
    return project.activity(id).modes[0].demands


def capacities(project):
    """By name."""
    return {resource.name: resource.capacity for resource in project.resources}


def says(project, *words):
    """Whether one note has all the words."""
    return any(all(word in note for word in words) for note in project.notes)

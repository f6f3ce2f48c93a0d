"""Writing a project or a plan as a table."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, write_atomically
from ccbm.formats.options import ReadOptions
from ccbm.formats.reported import with_reported
from ccbm.formats.table import plan_sheets
from ccbm.formats.table.project_sheets import CHOICES, GUIDE, guide_sheet, project_sheets
from ccbm.formats.table.tasks import read_project
from ccbm.formats.table.writing import Rows, sheets_as_bytes
from ccbm.model import Plan, Project


def write_project(project: Project, path: PathLike) -> None:
    """Write a project as xlsx or CSV. One that would not read back the same is refused."""
    sheets = project_sheets(project, _is_flat(path))
    data = sheets_as_bytes(
        path, sheets if _is_flat(path) else {**sheets, "Guide": guide_sheet(GUIDE)}, CHOICES
    )
    if lost := _lost(project, data, path):
        raise InputError(f"a table cannot hold {lost}; write the project as .toml or .json", str(path))
    write_atomically(path, data)


def write_plan(plan: Plan, path: PathLike, more: Mapping[str, Rows] | None = None) -> None:
    """Write a plan as xlsx, with its whole project, or as CSV, with each activity in its chosen mode.

    It is made to be sent, so it holds nobody's rate. A workbook gets `more` sheets before the project's.
    """
    sheets = plan_sheets.flat(plan) if _is_flat(path) else plan_sheets.book(plan, more or {})
    write_atomically(path, sheets_as_bytes(path, sheets, CHOICES))


def _is_flat(path: PathLike) -> bool:
    return Path(path).suffix.lower() != ".xlsx"


def _lost(project: Project, data: bytes, path: PathLike) -> str | None:
    """The first part that does not read back. The order of links and space around names do not count."""
    try:
        options = ReadOptions(file=str(path), ignore=("suspensions",))
        again = replace(with_reported(read_project(data, options), options), status_date=project.status_date)
    except InputError as error:
        return f"this project ({error.faults[0]})"
    for old, new in zip(project.activities, again.activities, strict=False):
        if old != new and _essence(old) != _essence(new):
            return f'activity "{old.id}"'
    if set(project.links) != set(again.links) and set(_essence(project.links)) != set(_essence(again.links)):
        return "the links"
    for part in fields(project):
        old, new = getattr(project, part.name), getattr(again, part.name)
        if part.compare and part.name != "links" and old != new and _essence(old) != _essence(new):
            return f"the {part.name.replace('_', ' ')}"
    return None


def _essence(value: Any) -> Any:
    if is_dataclass(value):
        return tuple(_essence(getattr(value, part.name)) for part in fields(value) if part.compare)
    if isinstance(value, dict):
        return frozenset((_essence(key), _essence(item)) for key, item in value.items())
    if isinstance(value, tuple | list):
        return tuple(map(_essence, value))
    if isinstance(value, str):
        return value.strip()
    return value if value is None or isinstance(value, date) else float(f"{float(value):.11g}")

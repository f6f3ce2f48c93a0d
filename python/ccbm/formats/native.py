"""ccbm's own files: the project file, in TOML or JSON, and the plan file."""

import json
import re
import tomllib
import unicodedata
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, history_path, write_atomically
from ccbm.formats.options import ReadOptions
from ccbm.formats.text import decode
from ccbm.model import Plan, Project
from ccbm.model.actuals import check_status
from ccbm.model.duration import DEFAULT_SPREAD
from ccbm.model.stored import json_text
from ccbm.store import paths, plan_from_dict, project_from_dict, project_to_dict
from ccbm.store.history import recorded
from ccbm.store.plan import is_plan, project_of_plan
from ccbm.store.tracked import latest_scope, position, with_progress
from ccbm.text import Finding
from ccbm.text.words import moment_text

_MOST_KEY_PARTS = 100  # tomllib's time and memory grow with the square of a dotted key's parts
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\."""


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project of a project file, or the one inside a plan file."""
    text, notes = decode(data, options.file, options.encoding)
    is_json = re.match(r"\s*(\{|\[\s*[\]{\d])", text) or (
        Path(options.file).suffix.lower() == ".json" and not re.search(r"(?m)^\w+ *=", text)
    )
    values = _from_json(text) if is_json else _from_toml(text)
    if is_plan(values):
        notes.append(Finding("store.project-of-plan"))
        values = _tracked_project(values, options, notes) or project_of_plan(values)
    project = project_from_dict(
        values,
        spread=options.spread or DEFAULT_SPREAD,
        capacities=options.capacities,
        start=options.start,
        file=options.file,
    )
    return replace(project, notes=(*project.notes, *notes)) if notes else project


def _tracked_project(values: dict[str, Any], options: ReadOptions, notes: list[str]) -> dict[str, Any] | None:
    """The project of a plan with all that the history beside it knows, or None if that has no updates."""
    if not history_path(options.file).exists():
        return None
    plan, as_of = plan_from_dict(values), options.as_of
    updates = recorded(plan, options.file)
    if as_of is not None:
        check_status(plan.project, as_of)
        updates = tuple(u for u in updates if position(plan, u.status_date) <= position(plan, as_of))
    scope, last = latest_scope(plan, updates)
    if last is None:
        return None
    notes.append(Finding("progress.from-history", date=moment_text(last.status_date, scope.unit)))
    return project_to_dict(with_progress(plan, scope, last))


def read_plan(data: bytes, file: str) -> Plan:
    """The plan of a plan file."""
    is_json = data[:4096].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"{")
    values: Any = _from_json(decode(data, file)[0]) if is_json else None
    if not is_plan(values):
        raise InputError(
            f'this is not a plan file; if it is a project, first run: ccbm plan "{file}" -o plan.json'
        )
    return plan_from_dict(values | {"project": paths.located(values.get("project"), file)})


def write_project(project: Project, path: PathLike) -> None:
    """Write a project file: JSON for the suffix .json, and else TOML."""
    values = paths.portable(project_to_dict(project, with_reading=False), path)
    if values.get("source", {}).keys() <= {"file", "format"}:  # reading it back replaces both
        values.pop("source", None)
    write_atomically(path, json_text(values) if Path(path).suffix.lower() == ".json" else _to_toml(values))


def _to_toml(values: dict[str, Any]) -> str:
    """What ccbm records for itself comes last. TOML has no null, so a record with one becomes JSON text."""
    import tomli_w

    resources = values.get("resources", {})
    if any(isinstance(resource, dict) for resource in resources.values()):
        # TOML lists numbers before tables, so only as tables do they all keep their order.
        values["resources"] = {k: v if isinstance(v, dict) else {"capacity": v} for k, v in resources.items()}
    for key in ("findings", "source"):
        if recorded := values.pop(key, None):
            values[key] = json.dumps(recorded) if _has_null(recorded) else recorded
    return tomli_w.dumps(values)


def _has_null(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_null, value.values() if isinstance(value, dict) else value))
    return value is None


def _from_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cure = "the file seems cut short, so save it again" if ended else "correct it"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}); {cure}") from None
    except (RecursionError, ValueError):
        raise _monstrous() from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f' of "{table["id"]}"' if isinstance(table.get("id"), str) else ""
        raise InputError(f'the key "{key}"{owner} is given twice; keep one')
    return table


def _from_toml(text: str) -> Any:
    if re.search(rf"(?m)(?:^[ \t]*+\[{{0,2}}|[{{,])(?:{_KEY_PART}){{{_MOST_KEY_PARTS}}}", text):
        raise _monstrous()
    try:
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        what, _, place = str(error).removesuffix(")").rpartition(" (at ")
        if place == "end of document":
            raise InputError(
                f"the file ends too early ({what}); it seems cut short, so save it again"
            ) from None
        cure = _toml_cure(text, *map(int, re.findall(r"\d+", place)))
        raise InputError(f"{place}: this is not valid TOML ({what}); {cure}") from None
    except (RecursionError, ValueError):
        raise _monstrous() from None


def _toml_cure(text: str, line: int, column: int) -> str:
    character = text.split("\n", line)[line - 1][column - 1 : column]
    if character.isascii():
        return "correct it (text stands in quotes, and a decimal mark is a point)"
    name = unicodedata.name(character, "odd character").lower()
    return f"retype the {name} there as plain ASCII, or put the text in straight quotes"


def _monstrous() -> InputError:
    return InputError("the file is nested too deeply or has a number of absurd length; it is no ccbm file")

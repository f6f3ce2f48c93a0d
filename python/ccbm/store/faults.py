"""Pydantic's errors as faults, each with its place in the file and its cure."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic_core import ErrorDetails

from ccbm.errors import MOST_HINTS, suggestion

_EXPECTED = {"dict_type": "a table of keys and values", "list_type": "a list", "tuple_type": "a list"}


def worded(errors: Sequence[ErrorDetails], content: Any) -> list[str]:
    """A fault for each error that was found in a file's `content`."""
    return [_fault(error, content, with_hint=i < MOST_HINTS) for i, error in enumerate(errors)]


def _place_of(path: Sequence[str | int], content: Any) -> str:
    """Such as `activities[3] ("pour"), duration`. Steps that a short form leaves out are skipped."""
    place = ""
    for step in path:
        if not _has(content, step):
            continue
        content = content[step]
        if isinstance(step, str):
            place += f", {step}" if place else step
            continue
        label = content.get("id", content.get("name")) if isinstance(content, dict) else None
        place += f'[{step + 1}] ("{label}")' if isinstance(label, str | int) else f"[{step + 1}]"
    return place


def holder_of(path: Sequence[str | int], content: Any) -> tuple[Any, Any]:
    """The table or list that holds the value at a path, and the value's key there."""
    holder = key = None
    for step in path:
        if _has(content, step):
            holder, key, content = content, step, content[step]
    return holder, key


def _has(content: Any, step: str | int) -> bool:
    if isinstance(content, list | tuple):
        return isinstance(step, int) and step < len(content)
    return isinstance(content, dict) and step in content


def _fault(error: ErrorDetails, content: Any, with_hint: bool) -> str:
    path, kind, value, context = error["loc"], error["type"], error["input"], error.get("ctx", {})
    if kind == "missing" and isinstance(path[-1], int):
        fault = f"{_shown(value)} is too short; correct it"
    elif kind == "missing":
        fault = f'the key "{path[-1]}" is missing; add it'
    elif kind == "unknown_key":
        *path, key = path  # type: ignore[assignment]
        hint = suggestion(str(key), context["keys"]) if with_hint else ""
        fault = (
            f'the key "{str(key)[:60]}" is not known{hint or "; use one of " + ", ".join(context["keys"])}'
        )
    elif kind == "too_long":
        fault = f"{len(value):,} are more than the limit of {context['max_length']:,}; use fewer"
    elif kind == "value_error":
        fault = str(context["error"])
    else:
        is_worded = kind in ("expected", "expected_number")
        expected = error["msg"] if is_worded else _EXPECTED.get(kind, "what belongs here")
        is_quoted = (
            kind == "expected_number" and isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?", value)
        )
        fault = f"{_shown(value)} is not {expected}; {'take away its quotes' if is_quoted else 'correct it'}"
    return f"{place}: {fault}" if (place := _place_of(path, content)) else fault


def _shown(value: Any, depth: int = 0) -> str:
    if isinstance(value, list | tuple):
        items = [_shown(item, depth + 1) for item in value[:5]] if depth < 2 else []
        return f"[{', '.join([*items, '...'] if len(value) > len(items) else items)}]"
    if isinstance(value, Mapping):
        return "{...}" if depth else "a table"
    if isinstance(value, str):
        return f'"{value[:60]}"'
    return "null" if value is None else str(value)[:60].lower()

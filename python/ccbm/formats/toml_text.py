"""TOML laid out as one would type a project: a block for each activity, and a line for each mode."""

import json
import re
from functools import lru_cache
from typing import Any

_WIDTH = 100
_DATE_KEYS = {"start", "finish", "resume", "earliest_start", "earliest_finish", "status_date", "holidays"}
_BLOCKS = ("calendars", "activities", "risks", "common_causes")
_quoted = json.JSONEncoder(ensure_ascii=False).encode


def toml_text(values: dict[str, Any]) -> str:
    """The text of a project file, from its values in JSON's types."""
    tables = {key: value for key, value in values.items() if isinstance(value, dict)}
    blocks = {key: values[key] for key in _BLOCKS if key in values}
    links = {"links": values["links"]} if "links" in values else {}
    top = {key: value for key, value in values.items() if key not in {*tables, *blocks, *links}}
    if "details" in tables.get("source", ()):  # it may hold null, which TOML lacks
        tables["source"] = {**tables["source"], "details": json.dumps(tables["source"]["details"])}
    parts = [_pairs(top | links)]
    parts += [f"[{key}]\n{_pairs(table)}" for key, table in tables.items() if key != "source"]
    parts += [f"[[{key}]]\n{_pairs(table)}" for key, many in blocks.items() for table in many]
    parts += [f"[source]\n{_pairs(table)}" for key, table in tables.items() if key == "source"]
    return "\n".join(parts)


def _pairs(table: dict[str, Any]) -> str:
    lines = []
    for key, value in table.items():
        text = _value(value, key)
        if isinstance(value, list) and (len(text) > _WIDTH or key == "modes"):
            text = "[\n" + "".join(f"  {_value(item, key)},\n" for item in value) + "]"
        lines.append(f"{_key(key)} = {text}\n")
    return "".join(lines)


def _value(value: Any, key: str) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v, k)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(_value(item, key) for item in value) + "]"
    if isinstance(value, str):
        return value if key in _DATE_KEYS else _string(value)
    return str(value).lower()


@lru_cache
def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)


def _string(text: str) -> str:
    # JSON's escapes are TOML's too, but TOML also forbids a bare DEL.
    return _quoted(text).replace("\x7f", "\\u007f")

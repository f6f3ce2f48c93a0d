"""JSON that is short enough to read: a line for each activity, and not for each number."""

import json
from typing import Any

_WIDTH = 110


def json_text(value: Any) -> str:
    """The text of a JSON file, in ASCII, which every tool reads alike."""
    return _text(value, "") + "\n"


def _text(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value and (not indent or len(_line(value)) > _WIDTH):
        lines = (f"{inner}{_line(key)}: {_text(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _line(item) for item in value) + f"\n{indent}]"
    return _line(value)


_line = json.JSONEncoder(allow_nan=False).encode

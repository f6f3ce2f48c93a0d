"""An option as its reader must write it: a flag in the terminal, and a keyword in Python."""

import json
import re
from collections.abc import Mapping
from typing import Any

_FLAGS = {"columns": "column", "capacities": "capacity", "holidays": "holiday", "start_from": "from"}
_KEYWORDS = {flag: keyword for keyword, flag in _FLAGS.items()}


def keyword(flag: str) -> str:
    """The keyword of a flag such as "--date-order"."""
    name = flag.removeprefix("--")
    return _KEYWORDS.get(name, name.replace("-", "_"))


def as_flag(keyword: str, value: Any = None) -> str:
    """Such as `--date-order dmy`, or the flag alone if there is no value."""
    name = _FLAGS.get(keyword, keyword.replace("_", "-"))
    if value is None or value is True:
        return f"--{name}"
    if value is False:
        return f"--no-{name}"
    if isinstance(value, Mapping):
        return " ".join(f"--{name} {_quoted(key)}={_quoted(item)}" for key, item in value.items())
    if isinstance(value, tuple | list) and all(isinstance(item, str) for item in value):
        return " ".join(f"--{name} {_quoted(item)}" for item in value)
    if isinstance(value, tuple | list):
        return f"--{name} {' '.join(map(_quoted, value))}"
    return f"--{name} {_quoted(value)}"


def as_keyword(keyword: str, value: Any = None) -> str:
    """Such as `date_order="dmy"`, or `date_order=...` if there is no value."""
    if value is None or isinstance(value, bool):
        return f"{keyword}={'...' if value is None else value}"
    return f"{keyword}={json.dumps(value, ensure_ascii=False, default=str)}"


def _quoted(value: object) -> str:
    """A value that a shell passes on unchanged. Double quotes are preferred, since Windows takes them too."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    if re.fullmatch(r"[\w.,:/+-]+", text):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'

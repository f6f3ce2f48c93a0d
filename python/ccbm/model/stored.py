"""How the model's values look in a file.

Each field of a dataclass is saved, loaded and checked by `ccbm.store`, according to its annotation. A field
that needs more says so with `field(metadata=stored(...))`.
"""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from numbers import Integral, Real
from typing import Any

from ccbm.model.numbers import is_number

_WIDTH = 110
_line = json.JSONEncoder(allow_nan=False).encode


def stored(
    key: str = "", *, choices: Sequence[str] = (), short: bool = False, sparse: bool = False
) -> dict[str, Any]:
    """The metadata of a field.

    Parameters
    ----------
    key
        Its key in the file, if that is not its name.
    choices
        The words that it may be, which a file may spell in any letter case.
    short
        Its value alone may stand for the whole record, as in `allowance = 0.25`.
    sparse
        It is left out while it has its default. In a project file every field is.
    """
    return {"key": key, "choices": tuple(choices), "short": short, "sparse": sparse}


SPARSE = stored(sparse=True)
UNSAVED = {"unsaved": True}
"""The metadata of a field that no file holds. A field named `place` needs none, since it is never saved."""


def plain(value: Any) -> Any:
    """A value as JSON holds it: NumPy's numbers as Python's, tuples as lists and dates as ISO text."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if is_number(value) else None
    return plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def json_text(value: Any) -> str:
    """The text of a JSON file in ASCII, with a line for each activity and not for each number."""
    return _text(value, "") + "\n"


def _text(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value and (not indent or len(_line(value)) > _WIDTH):
        lines = (f"{inner}{_line(key)}: {_text(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _line(item) for item in value) + f"\n{indent}]"
    return _line(value)

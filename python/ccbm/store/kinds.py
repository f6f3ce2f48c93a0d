"""The kinds of value in a stored file, as pydantic's core schemas.

They are built with `pydantic_core` directly, since pydantic's own front end is far slower to load.
"""

import json
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from pydantic_core import CoreSchema
from pydantic_core import core_schema as core

from ccbm.model.moments import as_moment
from ccbm.model.stored import plain

_LARGEST = 10**100  # the bound of `is_number`


def expecting(expected: str, *kinds: CoreSchema, is_numeric: bool = False) -> CoreSchema:
    """The first of some kinds that fits. A fault says that the value is not what was `expected`."""
    return core.union_schema(
        list(kinds),
        mode="left_to_right",
        auto_collapse=False,
        custom_error_type="expected_number" if is_numeric else "expected",
        custom_error_message=expected,
    )


def then(kind: CoreSchema, convert: Callable[[Any], Any]) -> CoreSchema:
    """A value of a kind, converted. `convert` raises ValueError for one that it refuses."""
    return core.no_info_after_validator_function(convert, kind)


def shorthand(kind: CoreSchema, short: CoreSchema, expand: Callable[[Any], Any]) -> CoreSchema:
    """A kind that may also be written as a `short` one, which `expand` turns into the full form."""
    either = core.union_schema([kind, short])
    return core.no_info_before_validator_function(expand, kind, json_schema_input_schema=either)


def choice(*words: str) -> CoreSchema:
    """One of some words, in any letter case."""
    folded = {word.casefold(): word for word in words}

    def spelled(value: Any) -> Any:
        return folded.get(value.strip().casefold()) if isinstance(value, str) else None

    kind = core.no_info_before_validator_function(spelled, core.literal_schema(list(words)))
    return expecting(f"one of {', '.join(words)}", kind)


def many(item: CoreSchema, *, lone: bool = False, most: int | None = None) -> CoreSchema:
    """A list, which is read as a tuple. With `lone`, one item may stand for a list of it."""
    items = then(core.list_schema(item, max_length=most), tuple)
    return shorthand(items, item, lambda v: v if isinstance(v, list | tuple) else [v]) if lone else items


def or_json_text(kind: CoreSchema) -> CoreSchema:
    """A kind that may also be given as JSON in a text. TOML needs that for values that may be null."""

    def parsed(value: Any) -> Any:
        try:
            return json.loads(value) if isinstance(value, str) else value
        except (ValueError, RecursionError):
            return value

    return shorthand(kind, core.str_schema(), parsed)


def _any_value(value: Any) -> Any:
    try:
        return plain(value)
    except RecursionError:
        raise ValueError("it is nested too deeply; restore the file") from None


def _dated(convert: Callable[[date], date]) -> CoreSchema:
    def read(value: Any) -> date:
        if not isinstance(moment := as_moment(value), date):
            raise ValueError
        # Calendars are in local time.
        return convert(moment.replace(tzinfo=None) if isinstance(moment, datetime) else moment)

    iso = core.str_schema(pattern=r"^\d{4}-\d{2}-\d{2}([T ]\d{2}:\d{2}.*)?$")
    return core.no_info_plain_validator_function(read, json_schema_input_schema=iso)


def _whole(value: float) -> int:
    if value % 1 or not 0 <= value < 2**63:
        raise ValueError
    return int(value)


_INTEGER = core.int_schema(strict=True, gt=-_LARGEST, lt=_LARGEST)
_FLOAT = core.float_schema(strict=True, allow_inf_nan=False, gt=-1e100, lt=1e100)
_COUNT = core.int_schema(strict=True, ge=0, lt=2**63)
# The length makes pydantic look at the text, and so refuse half a surrogate pair, which JSON can spell.
_TEXT = core.str_schema(strict=True, min_length=0)

ANY = then(core.any_schema(), _any_value)
TEXT = expecting("text in quotes", _TEXT, then(_INTEGER, str))
BOOLEAN = expecting("true or false", core.bool_schema(strict=True))
NUMBER = expecting("a number", _INTEGER, _FLOAT, is_numeric=True)
COUNT = expecting("a whole number of 0 or more", _COUNT, then(_FLOAT, _whole), is_numeric=True)
DATE = expecting("a date such as 2027-03-01", _dated(lambda moment: moment))
DAY = expecting("a date such as 2027-03-01", _dated(lambda moment: date.fromordinal(moment.toordinal())))
DATETIME = expecting(
    "a date such as 2027-03-01 or 2027-03-01T08:00", _dated(lambda m: datetime.fromisoformat(m.isoformat()))
)
MOMENT = expecting("a day number, or a date such as 2027-03-01", NUMBER, DATE, is_numeric=True)
ESTIMATE = expecting(
    "one number, or three as [optimistic, likely, pessimistic]",
    NUMBER,
    core.tuple_schema([NUMBER] * 3),
    is_numeric=True,
)

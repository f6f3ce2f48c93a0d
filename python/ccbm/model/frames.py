"""Data frames: what counts as one, and how a result becomes one.

A table of a result is any attribute that is annotated as a tuple of dataclasses. Its columns are their
fields, so a new field or a new attribute needs no code here.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from functools import cache
from importlib import import_module
from inspect import getmembers_static
from types import ModuleType, NoneType, UnionType
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

from ccbm.errors import CcbmError, InputError, suggestion

LIBRARIES = ("pandas", "polars")

Column = tuple[type, list[Any]]
"""The type of a column's values, and the values. Any of them may be None."""

_SCALARS = (bool, int, float, str, date, datetime)
_PANDAS_TYPES = {bool: "boolean", int: "Int64", float: "float64", str: "string"}


def is_frame(value: object) -> bool:
    """Whether this is a pandas or polars frame, or a mapping of sheet names to such frames."""
    parts = list(value.values()) if isinstance(value, Mapping) else [value]
    return bool(parts) and all(hasattr(type(part), "columns") for part in parts)


def frame_rows(frame: Any) -> tuple[Any, Iterator[tuple[Any, ...]]]:
    """The frame, collected if it is lazy and with a named index as a column, and its rows."""
    if hasattr(type(frame), "itertuples"):
        named = any(name is not None and name not in frame.columns for name in frame.index.names)
        frame = frame.reset_index() if named else frame
        return frame, frame.itertuples(index=False, name=None)
    frame = frame.collect() if hasattr(frame, "collect") else frame
    if not hasattr(frame, "iter_rows"):
        raise InputError(f"a {type(frame).__name__} is no table; give a path, or a pandas or polars frame")
    return frame, frame.iter_rows()


class Tabular:
    """A result that gives its tables as data frames."""

    __slots__ = ()
    _MAIN_TABLE: ClassVar[str] = "activities"
    _FIGURES: ClassVar[tuple[str, ...]] = ()  # what stands for it as a row of a table; by default its fields

    def to_frame(self, table: str | None = None, *, library: str | None = None) -> Any:
        """One of its tables as a data frame, with a column for each attribute of a row.

        Parameters
        ----------
        table
            The name of an attribute that lists rows, such as "handoffs". By default the main one.
        library
            "pandas" or "polars". By default pandas if it is installed, and else polars.

        Raises
        ------
        CcbmError
            If the library is not installed.

        Examples
        --------
        >>> import ccbm
        >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))], "Dig")]))
        >>> plan.to_frame(library="polars").select("id", "name", "finish", "critical").row(0)
        ('A', 'Dig', 4.0, True)
        """
        name, tables = self._MAIN_TABLE if table is None else str(table), _tables(self.__class__)
        if name not in tables:
            cure = f'write library="{name}"' if name in LIBRARIES else f"use one of {', '.join(tables)}"
            raise InputError(f'there is no table "{name}"{suggestion(name, tables)}; {cure}')
        module = _library(library)
        columns = dict(_record_columns("", tables[name], getattr(self, name)))
        return _frame(module, _with_names(columns, getattr(self, "project", None)))


def _library(name: str | None) -> ModuleType:
    if name not in (None, *LIBRARIES):
        raise InputError(f'the library is {name!r}; use "pandas" or "polars"')
    wanted = LIBRARIES if name is None else (name,)
    for candidate in wanted:
        with suppress(ImportError):
            return import_module(candidate)
    raise CcbmError(f"to_frame needs {' or '.join(wanted)}. To install it, run: pip install {wanted[0]}")


@cache
def _attributes(kind: Any) -> dict[str, Any]:
    """The annotation of each public field and property."""
    hints = get_type_hints(kind)
    for name, member in getmembers_static(kind):
        if getter := getattr(member, "fget", None) or getattr(member, "func", None):
            hints[name] = get_type_hints(getter).get("return")
    return {name: hint for name, hint in hints.items() if not name.startswith("_")}


def _tables(kind: Any) -> dict[str, Any]:
    """The class of the rows of each table."""
    listed = {name: get_args(hint) for name, hint in _attributes(kind).items() if get_origin(hint) is tuple}
    return {name: args[0] for name, args in listed.items() if args[1:] == (...,) and is_dataclass(args[0])}


def _record_columns(prefix: str, kind: Any, records: Sequence[Any]) -> Iterator[tuple[str, Column]]:
    names = [f.name for f in fields(kind) if f.compare and not f.name.startswith("_")]
    for name in getattr(kind, "_FIGURES", ()) or (*names, *getattr(kind, "_DERIVED", ())):
        if prefix == f"{name}_":  # A record within one of its own kind holds no third.
            continue
        values = [None if record is None else getattr(record, name) for record in records]
        yield from _columns(prefix + name, _attributes(kind)[name], values)


def _columns(name: str, hint: Any, values: list[Any]) -> Iterator[tuple[str, Column]]:
    """The columns of one attribute. What fits in no cell, such as a curve, has none."""
    kinds = [kind for kind in get_args(hint) if kind is not NoneType] if type(hint) is UnionType else [hint]
    kind, arguments = kinds[0], get_args(kinds[0])
    if all(kind in _SCALARS for kind in kinds):
        yield name, (kind, values) if len(kinds) == 1 else _mixed(values)
    elif is_dataclass(kind):
        yield from _record_columns("" if issubclass(kind, Tabular) else f"{name}_", kind, values)  # type: ignore[arg-type]
    elif get_origin(kind) is Mapping and arguments[0] is float:  # by quantile
        for share in dict.fromkeys(share for value in values for share in value or ()):
            yield from _columns(
                f"{name}_p{share * 100:g}", arguments[1], [v and v.get(share) for v in values]
            )
    elif arguments == (str, float):  # units by resource, as a task table writes them
        yield name, (str, ["; ".join(f"{k}:{n:.15g}" for k, n in (v or {}).items()) for v in values])
    elif arguments in ((str, ...), (str,)):
        yield name, (str, ["; ".join(value or ()) for value in values])


def _mixed(values: list[Any]) -> Column:
    """Moments are times or dates. Where rows differ in that, the column is text."""
    kinds = {float if type(value) is int else type(value) for value in values if value is not None} or {float}
    if len(kinds) == 1:
        return kinds.pop(), values
    return str, [None if value is None else str(value) for value in values]


def _with_names(columns: dict[str, Column], project: Any) -> dict[str, Column]:
    """Rows that stand for activities get their names beside their ids."""
    if project is None or "id" not in columns or "name" in columns:
        return columns
    names = {activity.id: activity.name for activity in project.activities}
    return {"id": columns["id"], "name": (str, [names.get(id, "") for id in columns["id"][1]]), **columns}


def _frame(module: ModuleType, columns: Mapping[str, Column]) -> Any:
    def series(kind: type, values: list[Any]) -> Any:
        if module.__name__ == "polars":
            return module.Series(values, dtype=kind, strict=False)
        return module.Series(values, dtype=_PANDAS_TYPES.get(kind, "datetime64[us]"))

    return module.DataFrame({name: series(*column) for name, column in columns.items()})

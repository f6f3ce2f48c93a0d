"""Helpers for data that cannot be changed once it has been checked."""

from collections.abc import Iterable
from typing import Any, NoReturn, TypeVar

K = TypeVar("K")
V = TypeVar("V")

set_field = object.__setattr__
"""Sets a field of a frozen dataclass while it is being built."""


class FrozenDict(dict[K, V]):
    """It is a dict, so that it compares, prints, pickles and goes into JSON as one."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("the parts of a project cannot be changed in place; use dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def as_texts(values: Iterable[object]) -> tuple[str, ...]:
    """Several values, or a single one, as a tuple of texts."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return (str(values),)
    return tuple(map(str, values))


def unique_texts(values: Iterable[object]) -> tuple[str, ...]:
    """As `as_texts`, without the repeats."""
    return tuple(dict.fromkeys(as_texts(values)))

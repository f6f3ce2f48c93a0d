"""Telling activities apart by where they stand in the outline."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccbm.model import Activity

SEPARATOR = " > "


def path_text(outline: Sequence[str]) -> str:
    """Such as "Block A > Floor 2"."""
    return SEPARATOR.join(outline)


def distinct_names(activities: Iterable[Activity], with_ids: bool = True) -> dict[str, str]:
    """Each activity's name by its id. A name that several share gets as much of its outline as sets it apart.

    Where that is not enough it gets the id too, unless the caller shows ids anyway.

    Examples
    --------
    >>> from ccbm import Activity, Mode
    >>> floors = [Activity(n, [Mode(2)], "Plaster", outline=["Tower", f"Floor {n}"]) for n in "12"]
    >>> distinct_names(floors)
    {'1': 'Plaster (Floor 1)', '2': 'Plaster (Floor 2)'}
    """
    namesakes: dict[str, list[Activity]] = defaultdict(list)
    for activity in activities:
        namesakes[activity.name].append(activity)
    names = {}
    for name, group in namesakes.items():
        if len(group) == 1:
            names[group[0].id] = name
            continue
        paths = _differing([tuple(activity.outline) for activity in group])
        uses = Counter(paths)
        for activity, path in zip(group, paths, strict=True):
            marks = [path_text(path)] if path else []
            if with_ids and uses[path] > 1:
                marks.append(activity.id)
            names[activity.id] = f"{name} ({', '.join(marks)})" if marks and name.strip() else name
    return names


def _differing(paths: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Each path without the summaries that all share, cut to as few of its last as tell them apart."""
    common = set.intersection(*map(set, paths))
    rest = [tuple(name for name in path if name not in common) for path in paths]
    kinds = len(set(rest))
    depth = next(d for d in range(1, max(map(len, rest)) + 2) if len({path[-d:] for path in rest}) == kinds)
    return [path[-depth:] for path in rest]

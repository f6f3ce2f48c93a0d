"""Selectors: words that stand for a set of activities, wherever activities are listed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import translate
from functools import cached_property

from ccbm.model.parts import Activity


class Selectors:
    """Finds the activities that a selector stands for. Letter case counts only where ids differ in it.

    These are tried in turn, and the first that matches decides:

    - an id;
    - `all`;
    - a code and its value, as `Trade=Concrete`;
    - a project of a portfolio, or the name or path of a part of the outline, as `Block A > Floor 2`;
    - the name of an activity.

    `*` stands for any characters and `?` for one, so `P*` gives the ids that begin with P.

    Examples
    --------
    >>> from ccbm import Mode
    >>> pier = Activity("P1", [Mode(5)], "Pier", outline=["Bridge", "Civils"], codes={"Trade": "Concrete"})
    >>> selectors = Selectors([pier, Activity("D", [Mode(3)], "Deck", outline=["Bridge"])])
    >>> selectors.find("Bridge"), selectors.find("trade=concrete"), selectors.find("Roads")
    (['P1', 'D'], ['P1'], [])
    """

    def __init__(self, activities: Iterable[Activity]) -> None:
        self._activities = {activity.id: activity for activity in activities}

    def find(self, selector: str) -> list[str]:
        """The ids that it stands for. There are none if it matches nothing."""
        if selector in self._activities:
            return [selector]
        key = _key(selector)
        if key == "all" and key not in self._indexes[0]:
            return list(self._activities)
        for index in self._indexes:
            if key in index:
                return list(index[key])
        if "*" in key or "?" in key:
            matches = re.compile(translate(key.replace("[", "[[]"))).match
            for index in self._indexes:
                if found := {id: None for name in filter(matches, index) for id in index[name]}:
                    return list(found)
        return []

    def expanded(self, selectors: Iterable[str]) -> tuple[str, ...]:
        """The ids that a list stands for. A selector that matches nothing stays, for a check to name."""
        return tuple(dict.fromkeys(id for selector in selectors for id in self.find(selector) or [selector]))

    @cached_property
    def _indexes(self) -> Sequence[Mapping[str, Iterable[str]]]:
        ids, codes, parts, names = (defaultdict[str, dict[str, None]](dict) for _ in range(4))
        outlines = defaultdict(list)
        for id, activity in self._activities.items():
            ids[_key(id)][id] = None
            if activity.name:
                names[_key(activity.name)][id] = None
            for code, values in activity.codes.items():
                for value in values:
                    codes[_key(f"{code}={value}")][id] = None
            outlines[tuple(filter(None, (activity.project, *activity.outline)))].append(id)
        for outline, members in outlines.items():
            for last in range(len(outline)):
                for first in range(last + 1):
                    parts[_key(">".join(outline[first : last + 1]))] |= dict.fromkeys(members)
        return ids, codes, parts, names


def _key(text: str) -> str:
    return re.sub(" ?([=>]) ?", r"\1", " ".join(text.casefold().split()))

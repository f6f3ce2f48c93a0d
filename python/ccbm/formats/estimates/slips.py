"""Telling a mistyped id in a table of estimates from that of an activity that has been deleted."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from ccbm.errors import suggestion
from ccbm.formats.table.cells import plain
from ccbm.model import Project

_LONGEST_ID = 40  # characters that are compared


class Slips:
    """A slip leaves a like activity without its figures. A deletion does not.

    Parameters
    ----------
    names
        The name, if any, beside each selector in the sheet of estimates.
    filled
        The selectors whose rows hold figures.
    """

    def __init__(self, project: Project, names: Mapping[str, str], filled: Collection[str]) -> None:
        self._names, self._filled, work = names, filled, project.activities
        codes = (f"{code}={value}" for a in work for code, values in a.codes.items() for value in values)
        parts = (part for activity in work for part in activity.outline)
        self._selectors = list(dict.fromkeys((*project.index, *parts, *codes)))
        self._shapes = set(map(_shape, self._selectors))
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        for activity in (a for a in work if not a.is_finished):
            self._by_name[plain(activity.name)].append(activity.id)
            for stem in _stems(activity.id):
                self._by_stem[stem].append(activity.id)
        agree = [names[a.id] == plain(a.name) for a in work if names.get(a.id)]
        self._has_true_names = 2 * sum(agree) > len(agree)

    def hint(self, word: str, beside: Collection[str]) -> str:
        """What may be meant by a word that matches nothing, or "". Its list also holds the ids `beside`."""
        if _shape(word) not in self._shapes:
            return suggestion(word, self._selectors)
        near = [id for stem in _stems(word) for id in self._by_stem.get(stem, ())]
        if name := self._names.get(word):
            alike = [*self._by_name.get(name, ()), *(() if self._has_true_names else near)]
            meant = [id for id in alike if id not in self._names]
        else:
            taken = self._filled if word in self._names else beside
            meant = [id for id in near if id not in taken]
        return f' (did you mean "{meant[0]}"?)' if meant else ""


def _shape(word: str) -> str:
    """Such as "a1111" for A1050. The id of a deleted activity has the shape of others."""
    return re.sub(r"\d", "1", re.sub(r"[^\W\d]", "a", word))


def _stems(id: str) -> list[str]:
    """An id, and it less each character. Ids that differ by one key, or by two swapped, share one."""
    id = id[:_LONGEST_ID]
    return [id, *(id[:at] + id[at + 1 :] for at in reversed(range(len(id))))]

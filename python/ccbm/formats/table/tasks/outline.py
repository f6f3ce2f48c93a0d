"""Rows that are not work: summaries, headings and inactive rows."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from ccbm import limits
from ccbm.errors import InputError
from ccbm.formats.table.cells import flag, id_key, plain, shown, text
from ccbm.formats.table.tasks.entries import HEADINGS, Entries, Entry, is_heading, is_milestone
from ccbm.formats.table.tasks.reading import Reading
from ccbm.model import Link

_DEEPEST = 50


class Outline:
    """Which entries are `work`, and the work below each summary.

    An outline level is believed. Parents, dotted numbers and indents only suggest an outline: if any row is
    linked to one below it, or is shorter, then every row with a duration stays an activity.
    """

    def __init__(
        self, entries: Entries, links: list[Link], likely: Mapping[str, float], reading: Reading
    ) -> None:
        self._entries, self._reading = entries, reading
        parents, stated = self._parents()
        below = _descendants(parents)
        if not stated:
            tied = {a for x in links for a, b in _both_ways(x) if a in below and _is_below(b, a, parents)}
            if tied or any(self._is_too_short(id, ids, likely) for id, ids in below.items() if id in likely):
                below = {id: ids for id, ids in below.items() if id not in likely or self._is_flagged(id)}
        linked = {id for link in links for id in (link.predecessor, link.successor)}
        self.idle = {
            id for id, entry in entries.by_id.items() if id not in below and self._is_idle(entry, linked)
        }
        self.work = [e for id, e in entries.by_id.items() if id not in below and id not in self.idle]
        self.summaries = {
            id: [x for x in ids if x not in below and x not in self.idle] for id, ids in below.items()
        }
        for id in below:
            reading.note("Summary rows are not work, and their links pass to the rows below them: {}.", id)
            if entries.by_id[id].row.has("resources"):
                reading.note("The resources of summary rows are ignored: {}.", id)

    def spread(self, links: list[Link]) -> list[Link]:
        """The links between activities. Those of a summary pass to the first or the last work below it."""
        if not self.summaries and not self.idle:
            return links
        after: dict[str, list[str]] = {}
        before: dict[str, list[str]] = {}
        for link in links:
            if link.type == "FS" and link.lag >= 0:
                after.setdefault(link.predecessor, []).append(link.successor)
                before.setdefault(link.successor, []).append(link.predecessor)

        @cache
        def ends(id: str, end: str) -> list[str]:
            if id not in self.summaries:
                return [] if id in self.idle else [id]
            inside, beyond = set(self.summaries[id]), after if end == "F" else before
            return [x for x in self.summaries[id] if inside.isdisjoint(beyond.get(x, ()))]

        spread: list[Link] = []
        for link in links:
            sources, targets = ends(link.predecessor, link.type[0]), ends(link.successor, link.type[1])
            if (link.type[0] == "S" and len(sources) > 1) or (link.type[1] == "F" and len(targets) > 1):
                self._reading.note(
                    "A link from a summary's start, or to its finish, binds all of its first or last "
                    "activities, which may give a later date: {}.",
                    f"{link.predecessor} to {link.successor}",
                )
            if len(spread) + len(sources) * len(targets) > limits.LINKS:
                raise InputError(
                    f"summary rows give more than the limit of {limits.LINKS:,} links; link activities"
                )
            spread += (replace(link, predecessor=a, successor=b) for a in sources for b in targets)
        return list(dict.fromkeys(spread))

    def _is_flagged(self, id: str) -> bool:
        row = self._entries.by_id[id].row
        return flag(row["is_summary"]) or plain(row["type"]) in (
            "summary",
            "phase",
            "group",
            "wbs",
            "heading",
        )

    def _is_too_short(self, id: str, below: list[str], likely: Mapping[str, float]) -> bool:
        return self._reading.is_own or any(likely.get(x, 0) > likely[id] for x in below)

    def _parents(self) -> tuple[dict[str, str], bool]:
        """The parent of each entry that has one, and whether the table states it."""
        entries, table = list(self._entries.by_id.values()), self._entries.table
        if "outline_level" in table.columns:
            levels = [
                int(id_key(e.row["outline_level"])[:9]) if e.row.has("outline_level") else None
                for e in entries
            ]
            stated = plain(table.title(table.columns["outline_level"])) != "level"
            return dict(_by_level(entries, levels)), stated
        found = {
            e.id: id for e in entries if (id := self._entries.ids.find(text(e.row["parent"]))) and id != e.id
        }
        if found:
            return found, False
        for codes in ([text(e.row["wbs"]) for e in entries], [e.id for e in entries]):
            codes = [re.sub(r"(\.0)*\.?$", "", code[:100]) for code in codes]
            counts = Counter(codes)
            owner = {code: e.id for code, e in zip(codes, entries, strict=True) if code and counts[code] == 1}
            pairs = zip((code.rpartition(".")[0] for code in codes), entries, strict=True)
            if found := {e.id: owner[above] for above, e in pairs if above in owner}:
                return found, False
        for column in (self._entries.name_column, self._entries.id_column):
            names = [e.row.at(column) for e in entries]
            indents = [len(x) - len(x.lstrip()) if isinstance(x, str) and x.strip() else 0 for x in names]
            if found := dict(_by_level(entries, [indent // 2 for indent in indents])):
                return found, False
        flags = [flag(e.row["is_summary"]) for e in entries]
        if any(flags):
            self._reading.note("There are no outline levels, so a summary is taken to reach to the next one.")
        return dict(_by_level(entries, [int(not summary) for summary in flags])), True

    def _is_idle(self, entry: Entry, linked: set[str]) -> bool:
        row, note = entry.row, self._reading.note
        if row.has("active") and not flag(row["active"]):
            note("Inactive rows are left out, with their links: {}.", entry.id)
        elif re.search(r"level of effort|tt_loe|^loe$|hammock|wbs summary|tt_wbs", plain(row["type"])):
            note("Level-of-effort rows drive nothing and are left out, with their links: {}.", entry.id)
        elif entry.id in linked:
            return False
        elif self._is_flagged(entry.id):
            note("Summary rows are not work, and their links pass to the rows below them: {}.", entry.id)
        elif self._entries.is_timed(row) or is_milestone(row) or row.has("resources") or len(entry.modes) > 1:
            return False
        elif sum(map(bool, map(text, row.cells))) == 1 or is_heading(entry.name):
            note(HEADINGS, shown(entry.name or entry.id))
        else:
            return False
        return True


def _by_level(entries: list[Entry], levels: list[int | None] | list[int]) -> Iterator[tuple[str, str]]:
    path: list[tuple[int, str]] = []
    for entry, level in zip(entries, levels, strict=True):
        if level is None:
            continue
        while path and path[-1][0] >= level:
            path.pop()
        if path:
            yield entry.id, path[-1][1]
        path.append((level, entry.id))


def _ancestors(id: str, parents: Mapping[str, str]) -> Iterator[str]:
    for _ in range(_DEEPEST):
        if id not in parents:
            return
        yield (id := parents[id])
    raise InputError(f'the outline above "{id}" is a loop or more than {_DEEPEST} levels deep; correct it')


def _descendants(parents: Mapping[str, str]) -> dict[str, list[str]]:
    below: dict[str, list[str]] = {}
    for id in parents:
        for above in _ancestors(id, parents):
            below.setdefault(above, []).append(id)
    return below


def _is_below(id: str, above: str, parents: Mapping[str, str]) -> bool:
    return above in _ancestors(id, parents)


def _both_ways(link: Link) -> tuple[tuple[str, str], ...]:
    return (link.predecessor, link.successor), (link.successor, link.predecessor)

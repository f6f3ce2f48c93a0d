"""Which rows only sum up others: the signs of an outline, held against the durations, dates and links."""

from collections.abc import Iterator, Mapping
from itertools import islice, pairwise
from math import isclose

from ccbm.errors import InputError
from ccbm.formats.table.cells import flag, id_key, is_blank, plain
from ccbm.formats.table.numbers import MOST
from ccbm.formats.table.tasks.entries import Entries, Entry, is_heading, is_milestone
from ccbm.formats.table.tasks.signs import Sign, Trust, other_signs, written_sign
from ccbm.model import Link

Below = dict[str, list[str]]
"""All the rows below each summary."""

_TYPES = ("summary", "phase", "group", "wbs", "heading")
_DEEPEST = 50
_LONGEST_RUN = 200  # of rows that an unmarked summary is compared with, unless it is one of the first


class Summaries:
    """Finds the summaries of a table. `spans` are the start and the finish of each row that has both.

    Attributes
    ----------
    below
        The rows below each summary.
    inferred, doubted
        The summaries that no written outline marks, and the rows that stay work though they look like one.
    columns
        The columns that showed the outline.
    """

    def __init__(
        self,
        entries: Entries,
        links: list[Link],
        likely: Mapping[str, float],
        spans: Mapping[str, tuple[float, float]],
    ) -> None:
        self._entries, self._likely, self._spans = entries, likely, spans
        self._before: dict[str, list[Link]] = {}
        self._neighbours: dict[str, set[str]] = {}
        for link in links:
            self._before.setdefault(link.successor, []).append(link)
            self._neighbours.setdefault(link.successor, set()).add(link.predecessor)
            self._neighbours.setdefault(link.predecessor, set()).add(link.successor)
        self.below: Below = {}
        self.doubted: list[str] = []
        self.columns: set[int | None] = set()
        if sign := written_sign(entries):
            self._add(sign)
        written, reading = set(self.below), entries.reading
        is_told = reading.is_own or is_blank(reading.chosen.get("outline_level", "x"))
        may_infer = not is_told and not (sign and sign.trust is Trust.STATED)
        if may_infer and written.isdisjoint(likely):
            for other in other_signs(entries):
                self._add(other)
            for found in (self._spanning, self._adding_up):
                if self.below.keys().isdisjoint(likely):
                    self.below |= found()
        if may_infer and len(self.below.keys() & likely.keys()) > 1:
            self.below |= self._whole_project()
        self.inferred = [id for id in self.below if id not in written and id in likely]
        self.doubted = [] if is_told else [id for id in self.doubted if id not in self.below]

    def _add(self, sign: Sign) -> None:
        below = _descendants(sign.parents)
        if sign.trust is not Trust.STATED:
            below = {id: below[id] for id in self._confirmed(below, sign)}
        self.below = below | self.below
        self.columns |= {sign.column} if below else set()

    def _confirmed(self, below: Below, sign: Sign) -> list[str]:
        by_id, likely = self._entries.by_id, self._likely
        timed = {id: ids for id, ids in below.items() if id in likely and not is_flagged(by_id[id])}
        if sign.trust is Trust.USUAL and not self._entries.reading.is_own:  # some tools give a summary 0 days
            timed = {id: ids for id, ids in timed.items() if likely[id] or id in self._neighbours}
        bare = [id for id in below if id not in timed]
        if self._entries.reading.is_own and timed:
            return bare
        children: Below = {}
        for id, parent in sign.parents.items():
            children.setdefault(parent, []).append(id)
        tied = {id for id, ids in below.items() if self._is_tied(id, ids)}
        exact = {id for id, ids in timed.items() if self._is_total(id, ids, children[id], below)}
        several = {id for id in exact if len(below[id]) > 1}
        if sign.trust in (Trust.WEAK, Trust.FAINT):
            bare = [id for id in bare if not is_milestone(by_id[id].row) and id not in self._neighbours]
            fewest = 2 if sign.trust is Trust.FAINT else 1
            is_pattern = len(several - tied) >= fewest and 2 * len(exact - tied) > len(timed)
            return bare + [id for id in timed if is_pattern and id in exact - tied]
        against = (tied | {id for id, ids in timed.items() if self._is_too_short(id, ids, sign)}) - several
        roughly = (id for id, ids in timed.items() if len(ids) > 1 and likely[id] <= self._sum(ids, below))
        is_backed = sign.trust is Trust.USUAL or bare or exact or any(roughly)
        if (is_backed and not against) or len(several) > len(against):
            return list(below)
        fair = [id for id in timed if id not in against and id not in tied]
        # Among many rows that are work, a small sum may well be chance.
        is_usual = is_backed and sum(len(below[id]) > 1 for id in fair) > 2 * len(against)
        kept = [id for id in fair if is_usual or (id in several and id in self._spans)]
        self.doubted += [id for id in timed if id not in kept and id not in against]
        return bare + kept

    def _is_tied(self, id: str, below: list[str]) -> bool:
        """Whether a row is linked to one below it, other than to several that lie within its own dates."""
        linked = self._neighbours.get(id, set()).intersection(below)
        if not linked or len(below) < 2 or not self._spans.keys() >= {id, *linked}:
            return bool(linked)
        start, finish = self._spans[id]
        return not all(start <= self._spans[x][0] < finish >= self._spans[x][1] for x in linked)

    def _is_too_short(self, id: str, below: list[str], sign: Sign) -> bool:
        if any(self._likely.get(x, 0) > self._likely[id] for x in below):
            return True
        span = self._spans.get(id) if sign.trust is not Trust.USUAL else None
        return span is not None and any(self._spans[x][0] > span[1] for x in below if x in self._spans)

    def _sum(self, ids: list[str], below: Below) -> float:
        return sum(self._likely.get(id, 0) for id in ids if id not in below)

    def _is_total(self, id: str, ids: list[str], children: list[str], below: Below) -> bool:
        """Whether a row is the span of those below it, their sum, or the longest path through them."""
        spans = [self._spans[x] for x in ids if x in self._spans]
        if spans and self._spans.get(id) == (min(a for a, _ in spans), max(b for _, b in spans)):
            return True
        ends: dict[str, float] = {}
        for x in (x for x in ids if x not in below):
            waits = (ends[k.predecessor] + k.lag for k in self._before.get(x, ()) if k.predecessor in ends)
            ends[x] = max(waits, default=0) + self._likely.get(x, 0)
        is_chained = any(end > self._likely.get(x, 0) for x, end in ends.items())
        totals = (self._sum(ids, below), self._sum(children, {}), max(ends.values()) if is_chained else 0)
        return any(total and isclose(total, self._likely[id]) for total in totals)

    def _whole_project(self) -> Below:
        """A first row that stands above an outline: it is the total of all others, or is number 0."""
        (id, entry), *others = self._entries.by_id.items()
        rest = [other for other, _ in others]
        if id in self.below or id in self._neighbours or not self._likely.get(id) or len(rest) < 3:
            return {}
        inner = {x for ids in self.below.values() for x in ids}
        is_longest = all(self._likely.get(x, 0) <= self._likely[id] for x in rest)
        is_total = self._is_total(id, rest, [x for x in rest if x not in inner], self.below)
        is_zero = id_key(entry.row["wbs"] or id) == "0"
        return {id: rest} if is_longest and id not in inner and (is_total or is_zero) else {}

    def _spanning(self) -> Below:
        """Rows whose dates are just those of the next rows together.

        Parallel work can look like that. So the table must be made of such groups, or the row must stand
        apart: without links, and over the whole table or otherwise unlike the rows below it.
        """
        ids = [id for id in self._entries.by_id if id in self._spans and id not in self.below]
        found = {id: run for at, id in enumerate(ids) if len(run := self._spanned(ids, at)) > 1}
        found = {id: run for id, run in found.items() if self._neighbours.get(id, set()).isdisjoint(run)}
        whole = {id: run for id, run in found.items() if id == ids[0] and self._covers_all(id, ids)}
        groups = {id: run for id, run in found.items() if id not in whole}
        covered = {*groups, *whole, *(x for run in groups.values() for x in run)}
        is_linked = not self._neighbours.keys().isdisjoint(groups)
        if len(groups) > 1 and len(covered) >= (0.9 if is_linked else 0.6) * len(ids):
            pairs = pairwise(ids)
            alone = {a: [b] for a, b in pairs if not {a, b} & covered and self._spans[a] == self._spans[b]}
            return found | alone
        unlinked = {id: run for id, run in found.items() if id not in self._neighbours}
        apart = {
            id: run
            for id, run in unlinked.items()
            if (id in whole and len(run) > 3) or self._stands_apart({id: run})
        }
        self.doubted += [id for id in unlinked if id not in apart]
        return apart

    def _spanned(self, ids: list[str], at: int) -> list[str]:
        """The rows after a position that lie within its dates and reach both of its ends."""
        start, finish = span = self._spans[ids[at]]
        if at + 2 >= len(ids) or self._spans[ids[at + 1]][0] != start:
            return []
        run: list[str] = []
        is_reached = False
        for id in ids[at + 1 : at + 1 + _LONGEST_RUN if at > 2 else None]:
            first, last = whole = self._spans[id]
            if first < start or last > finish or whole == span or (is_reached and last < finish):
                break
            run.append(id)
            is_reached = last == finish
        return run if is_reached else []

    def _covers_all(self, id: str, ids: list[str]) -> bool:
        start, finish = self._spans[id]
        return all(start <= self._spans[x][0] and self._spans[x][1] <= finish for x in ids)

    def _adding_up(self) -> Below:
        """Rows without links that are each the sum of the next rows, if the table is made of such groups."""
        ids = [id for id in self._entries.by_id if id in self._likely and id not in self.below]
        groups: Below = {}
        rows: Iterator[str] = iter(ids)
        for id in rows:
            run, left = groups.setdefault(id, []), self._likely[id]
            while left > 1e-9 and (next_one := next(rows, None)):
                run.append(next_one)
                left -= self._likely[next_one]
            if abs(left) > 1e-9 or len(run) < 2 or id in self._neighbours:
                return {}
        return groups if len(groups) > 1 and self._stands_apart(groups) else {}

    def _stands_apart(self, groups: Below) -> bool:
        """Whether the would-be summaries are named as phases are, or leave blank what their rows fill."""
        by_id = self._entries.by_id
        heads = [by_id[id] for id in groups]
        rows = [by_id[id] for run in groups.values() for id in run]
        are_named = all(is_heading(e.name) for e in heads) and not any(is_heading(e.name) for e in rows)
        if are_named and (len(heads) > 1 or not heads[0].name.isupper()):
            return True
        if len(groups) > 1 and all(e.id in self._neighbours for e in rows):
            return True
        rows = [by_id[id] for id in islice(by_id, _LONGEST_RUN) if id not in groups and id in self._likely]
        return any(
            all(not e.row.has(c) for e in heads) and sum(e.row.has(c) for e in rows) >= MOST * len(rows)
            for c in range(min(len(self._entries.table.titles), 30))
            if c not in self._entries.links
        )


def is_flagged(entry: Entry) -> bool:
    """Whether a column says that the row is a summary."""
    return flag(entry.row["is_summary"]) or plain(entry.row["type"]) in _TYPES


def _descendants(parents: Mapping[str, str]) -> Below:
    below: Below = {}
    for id in parents:
        above, depth = id, 0
        while above in parents:
            if (depth := depth + 1) > _DEEPEST:
                raise InputError(
                    f'the outline above "{id}" is a loop or over {_DEEPEST} levels deep; correct it'
                )
            above = parents[above]
            below.setdefault(above, []).append(id)
    return below

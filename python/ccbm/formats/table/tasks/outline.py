"""Rows that are not work: summaries, headings and inactive rows."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise

from ccbm import limits
from ccbm.formats.summaries import Arc, SummaryLinks
from ccbm.formats.table.cells import flag, is_blank, plain, shown, text
from ccbm.formats.table.rows import Row
from ccbm.formats.table.sheet import Style
from ccbm.formats.table.subjects import is_zero, state_of
from ccbm.formats.table.tasks.entries import Entries, Entry, is_heading, is_milestone
from ccbm.formats.table.tasks.questions import leaving_out_rows, without_column
from ccbm.formats.table.tasks.reading import Reading, check_limit
from ccbm.formats.table.tasks.summaries import Summaries, is_flagged
from ccbm.model import Link
from ccbm.text.outline import SEPARATOR


class Outline:
    """Which entries are `work`, the work below each summary, and the `columns` that show the outline.

    Work that is `cancelled` keeps its links here, which then pass through it.
    """

    def __init__(
        self,
        entries: Entries,
        links: list[Link],
        likely: Mapping[str, float],
        spans: Mapping[str, tuple[float, float]],
        reading: Reading,
    ) -> None:
        self._entries, self._reading, self._likely, self._spans = entries, reading, likely, spans
        found = Summaries(entries, links, likely, spans)
        below, self.columns = found.below, found.columns
        linked = {id for link in links for id in (link.predecessor, link.successor)}
        rest = [entry for id, entry in entries.by_id.items() if id not in below]
        self.idle = {entry.id for entry in rest if self._is_idle(entry, linked)}
        self.work = [entry for entry in rest if entry.id not in self.idle]
        self._path = next((c for c, x in enumerate(entries.table.titles) if plain(x) == "wbs path"), None)
        self.cancelled = {entry.id for entry in self.work if state_of(entry.row["status"]) == "cancelled"}
        reading.report_each("tables.cancelled", [e.id for e in self.work if e.id in self.cancelled])
        self._above: dict[str, list[str]] = {}
        for id in sorted(below, key=lambda id: -len(below[id])):
            for x in below[id]:
                if len(path := self._above.setdefault(x, [])) < limits.OUTLINE_LEVELS:
                    path.append(entries.by_id[id].name or id)
        work, self._below = {entry.id for entry in self.work}, below
        self.summaries = {id: [x for x in ids if x in work] for id, ids in below.items()}
        reading.report_each("tables.summaries", below)
        staffed = [id for id in below if entries.by_id[id].row.has("resources")]
        reading.report_each("tables.summary-resources", staffed)
        reading.report_each("tables.summaries-inferred", found.inferred)
        if doubted := [id for id in found.doubted if id not in self.idle]:
            answers = leaving_out_rows(entries.table, (entries.by_id[id].row.number for id in doubted))
            if not found.inferred:
                answers.append(without_column("outline_level", "if they are work"))
            reading.ask("tables.summaries-doubted", *answers, items=doubted)
        for entry in self.work:
            if entry.lacks_id:
                what = shown(entry.name) if entry.name else "the row"
                reading.ask("tables.no-id", place=entry.row.where(), what=what)

    @property
    def meanings(self) -> dict[int, str]:
        """What the columns that are read here were taken for."""
        columns = (*self.columns, self._path, self._entries.table.columns.get("phase"))
        return {column: "outline" for column in columns if column is not None}

    def path(self, entry: Entry) -> list[str]:
        """The names of the summaries above a row from the top down, or else its phase or its heading."""
        if written := text(entry.row[self._path]):
            return written.split(SEPARATOR)
        if entry.id in self._above:
            return self._above[entry.id]
        if entry.row.has("phase") and text(entry.row["phase"]) != entry.name:
            return [text(entry.row["phase"])]
        at = bisect(self._headings, (entry.row.number, ""))
        return [self._headings[at - 1][1]] if at and not self._reading.is_own else []

    @cached_property
    def _headings(self) -> list[tuple[int, str]]:
        return sorted(self._entries.headings.items())

    def spread(self, links: list[Link]) -> list[Link]:
        """The links between activities. Those of a summary pass to the first or the last work below it."""
        if not self.summaries and not self.idle:
            return links
        links = [*links, *islice(self._over_inactive(links), limits.LINKS + 1)]
        check_limit(len(links), limits.LINKS, "links")
        arcs = [Arc(link.predecessor, link.successor, link.type, link.lag) for link in links]
        beneath = {**{id: [] for id in self.idle}, **self.summaries}
        summaries = SummaryLinks(beneath, arcs, self._likely, self._spans)
        spread: list[Link] = []
        for link, arc in zip(links, arcs, strict=True):
            if summaries.is_inner(arc):
                self._reading.report("tables.inner-links", f"{link.predecessor} to {link.successor}")
                continue
            sources, targets = summaries.ends(arc)
            count = len(spread) + len(sources) * len(targets)
            check_limit(count, limits.LINKS, "links", "link activities, and not their summaries")
            spread += (replace(link, predecessor=a, successor=b) for a in sources for b in targets)
        return list(dict.fromkeys(spread))

    def _over_inactive(self, links: list[Link]) -> Iterator[Link]:
        """Finish-to-start links pass over inactive rows, without their lags, as since MS Project 2013."""
        inactive = {id for id in self.idle if _is_inactive(self._entries.by_id[id].row)}
        if not inactive:
            return
        inactive |= {id for id, work in self.summaries.items() if not work}
        plain_links, before = [link for link in links if link.type == "FS"], defaultdict(list)
        for link in plain_links:
            # What a summary waits for, its rows wait for too.
            for id in inactive.intersection((link.successor, *self._below.get(link.successor, ()))):
                before[id].append(link.predecessor)
        for link in (k for k in plain_links if k.predecessor in inactive and k.successor not in inactive):
            waiting, seen = [link.predecessor], {link.predecessor}
            while waiting:
                for id in (id for id in before[waiting.pop()] if id not in seen):
                    seen.add(id)
                    if id in inactive:
                        waiting.append(id)
                    else:
                        yield Link(id, link.successor, place=link.place)

    def _is_lone_heading(self, entry: Entry) -> bool:
        """Whether a lone name heads a section or is a template's spare row, and is no unestimated work."""
        if not _has_one_cell(entry.row):
            return False
        sheet, name = self._entries.table.sheet, entry.name or entry.id
        is_bold = sheet.look.styles.get((entry.row.number - 1, self._entries.name_column or 0), Style()).bold
        return self._has_sections or is_bold or bool(re.fullmatch(r"(?i)(activity|task) \d+|.*:", name))

    @cached_property
    def _has_sections(self) -> bool:
        """Whether the table begins with a lone name, though most of its rows have more."""
        rows = self._entries.table.rows
        is_filled = any(map(self._entries.is_timed, rows)) or 3 * sum(map(_has_one_cell, rows)) < len(rows)
        return is_filled and _has_one_cell(rows[0])

    @cached_property
    def _section_heads(self) -> set[str]:
        """Rows of a number and a name above work, if there are several and the table begins with one."""
        listed, is_timed = list(self._entries.by_id.values()), self._entries.is_timed
        above = (a for a, b in pairwise(listed) if not is_timed(a.row) and is_timed(b.row))
        heads = {entry.id for entry in above if sum(not is_blank(cell) for cell in entry.row.cells) < 3}
        return heads if len(heads) > 1 and listed[0].id in heads else set()

    def _is_idle(self, entry: Entry, linked: set[str]) -> bool:
        row, report = entry.row, self._reading.report
        if _is_inactive(row):
            report("tables.inactive", entry.id)
        elif re.search(r"level of effort|tt_loe|^loe$|hammock|wbs summary|tt_wbs", plain(row["type"])):
            report("tables.level-of-effort", entry.id)
        elif entry.id in linked:
            return False
        elif is_flagged(entry):
            report("tables.summaries", entry.id)
        elif self._entries.is_timed(row) or is_milestone(row) or row.has("resources") or len(entry.modes) > 1:
            return False
        elif is_heading(entry.name) or entry.id in self._section_heads or self._is_lone_heading(entry):
            report("tables.headings", shown(entry.name or entry.id))
            self._entries.headings[row.number] = entry.name or entry.id
        else:
            return False
        return True


def _is_inactive(row: Row) -> bool:
    return row.has("active") and not flag(row["active"])


def _has_one_cell(row: Row) -> bool:
    return len({text(cell) for cell in row.cells if not (is_blank(cell) or is_zero(cell))}) == 1

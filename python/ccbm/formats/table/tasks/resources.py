"""What each row of a task table asks for of resources and budgets."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from ccbm.errors import MOST_HINTS, InputError, suggestion
from ccbm.formats.table.cells import Cell, flag, id_key, is_blank, plain, shown, text, whole
from ccbm.formats.table.numbers import MONEY, MOST, Numbers, kind, scale_of
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.columns import numbered
from ccbm.formats.table.tasks.costs import DAILY, OWN, Costs, bare_title
from ccbm.formats.table.tasks.head_counts import OUTSIDE, WORKERS, Pool
from ccbm.formats.table.tasks.lists import Ids, split, unbracketed, unquoted
from ccbm.formats.table.tasks.people import EVERYONE
from ccbm.formats.table.tasks.pools import AND, Pools
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import MIDDLE_ROLES
from ccbm.formats.table.units import is_unit_word, words_of
from ccbm.model import Resource
from ccbm.model.money import is_money

_AMOUNT = r"(?P<units>[-+]?[$€£]?\d[\d.,' ]*(?:e[-+]\d+)? ?[%k]?|[.,]\d+)"
_FORMS = [
    re.compile(form, re.DOTALL)
    for form in (
        rf"(?P<name>.*?) ?(?:[:=*×]| x) ?{_AMOUNT}",
        rf"(?P<name>.*?) ?[\[(] ?x? ?{_AMOUNT} ?[\])]",
        r"(?P<name>.+) (?P<units>\d[\d.,]* ?%)",
        r"(?P<units>\d+(?:[.,]\d+)?%?)(?: ?[x×*] | ?[×*]| )(?P<name>[^\W\d].*)",
    )
]
_SEPARATOR = r"[;\r\n|；、，]|,(?!\d+(?:[.,]\d+)* ?%? ?(?:$|[;,\])]))(?![^()\[\]]{0,30}[)\]])"
_PREFIX = re.compile(
    r"(?i)^(?:(?:res|resource|demand|needs?|uses|no\.? of|number of|#)[ _:.]+|(?:crew|req)[_:] ?)(?=\D)"
)
_FIGURE = re.compile(rf"(?:\W{{0,2}}|{MONEY} ?)\d[\d.,' ]*\D{{0,4}}")
_DITTO = re.compile(r"""["'“”〃^]+|ditto|dito|idem|same|(same )?as above""")
_LONGEST_ITEM = 300


class Resources(Pools):
    """Adds the resources that only the rows name. `columns` are the resources' own."""

    def __init__(
        self,
        tasks: Table,
        tables: list[Table],
        taken: set[int | None],
        reading: Reading,
        earlier: Iterable[Resource] | None = None,
    ) -> None:
        super().__init__(tasks, tables, reading, earlier)
        self._items: dict[tuple[str, Cell], list[tuple[Pool, float]]] = {}
        free = [c for c in tasks.spare() if c not in taken]
        self._unbudgeted: list[int] = []
        self.columns = {c: pool for c in free if (pool := self._of_column(tasks, c))}
        self.costs = Costs(tasks, self._unbudgeted, reading)
        if (counted := tasks.columns.get("head_count")) is not None:
            name = tasks.title(counted)
            self.columns[counted] = self._known(name) or self._new(name)
        self.lists = [c for c in numbered(tasks, "resources") if c not in self.columns]
        if self.lists and not tasks.says(self.lists[0], "res+ourc|recurs|risors|ресурс|资源"):
            reading.report("tables.resources-column", title=tasks.title(self.lists[0]))
        amounts = [row[c] for c in self.columns for row in tasks.rows]
        self._skill = tasks.columns.get("skill")
        listed = dict.fromkeys(text(row[c]) for c in self.lists for row in tasks.rows)
        amounts += [x for cell in listed for x in re.findall(r"[:\[(=] ?([\d.,]*\d)", cell)]
        decimal = Numbers.of(amounts).decimal or tasks.numbers("likely", "duration", "optimistic").decimal
        self._numbers = Numbers(decimal)
        self._efforts = self._effort_columns(tasks, free)
        self._scales = {column: self._scale(tasks, column) for column in self.columns}
        self._split = {cell: split(unbracketed(cell), _SEPARATOR) for cell in listed}
        # "Ann & Bob" are two if one of them also stands alone, or with someone else.
        items = {id_key(item) for items in self._split.values() for item in items}
        parts = Counter(part for item in items for part in set(re.split(AND, item)))
        self._single = items | {part for part, count in parts.items() if count > 1 and len(part) > 1}

    def demands(self, rows: Iterable[Row]) -> dict[str, float]:
        """What the rows of one mode ask for. A row that repeats a demand does not add to it."""
        demands: dict[str, float] = {}
        for row in rows:
            asked: dict[str, float] = {}
            for pool, units in self._asked(row):
                if not pool.ignored:
                    asked[pool.name] = whole(round(asked.get(pool.name, 0) + units, 12))
                    pool.ask(asked[pool.name])
            demands.update(asked)
        return demands

    def assignments(self, tables: list[Table], ids: Ids) -> dict[str, list[Row]]:
        """The rows of a sheet of assignments, by the id of their activity."""
        assigned: dict[str, list[Row]] = {}
        for row in (row for table in tables for row in table.rows if row.has("resources")):
            if id := ids.find(written := text(row["activity"])):
                assigned.setdefault(id, []).append(row)
            elif not self.lists:
                hint = suggestion(written, ids.ids) if len(self._reading.faults) < MOST_HINTS else ""
                self._reading.refuse(row, f'no single activity is called "{written}"{hint}', "give its id")
        return assigned

    def unlisted_in(self, row: Row) -> list[str]:
        """The resources that a row names, of which no sheet or option says anything."""
        pools = (pool for pool, _ in self._asked(row) if pool.members is None and not pool.place)
        return [pool.name for pool in pools if id_key(pool.name) not in self._given]

    def _of_column(self, tasks: Table, column: int) -> Pool | None:
        title = tasks.titles[column][:_LONGEST_ITEM]
        bare = bare_title(title)
        short = re.sub(_PREFIX, "", bare)
        if not title or (pool := self._known(title) or self._known(bare) or self._known(short)):
            return pool if title else None
        are_figures = [bool(_FIGURE.fullmatch(plain(cell))) for cell in set(tasks.filled(column))]
        words = plain(bare).replace("_", " ")
        if not any(are_figures) or not (all(are_figures) or is_money(words)):
            return None
        if is_money(words):
            spare = [p for p in self._pools if not p.renewable and not p.is_named and is_money(plain(p.name))]
            if len(spare) == 1 and not self._reading.is_own and words not in (OWN, DAILY):
                self._reading.report("tables.spent-from", title=title, budget=spare[0].name)
                spare[0].is_named = True
                return spare[0]
            self._unbudgeted.append(column)
            return None
        stated = re.search(r"(?i)[(\[](?:max|cap|capacity|available)\W{0,3}(\d{1,9})[)\]]$", title)
        is_time = any(map(is_unit_word, words_of(title))) or re.search(r"\b(rate|id|code)\b|^max", words)
        asks = re.match(r"(demand|needs?|uses|req) |crew:", words)
        if not (stated or asks or WORKERS.fullmatch(words)) or is_time:
            return None
        self._reading.report("tables.demand-columns", title)
        return self._new(short, capacity=int(stated[1]) if stated else None)

    def _scale(self, tasks: Table, column: int) -> int:
        """A column in thousands may be spent from a budget in thousands or in units. Its size tells which."""
        if (scale := scale_of(tasks.title(column))) == 1 or self._reading.is_own:
            return 1
        total = sum(self._effort(row, [column]) for row in tasks.rows)
        return scale if (self.columns[column].capacity or 0) > total * scale**0.5 else 1

    def _effort_columns(self, tasks: Table, free: list[int]) -> list[int]:
        """The columns of roles, if they add up to the duration in most rows: 16 is then hours, not people."""
        roles = [c for c, pool in self.columns.items() if pool.renewable]
        middle = tasks.first_role(*MIDDLE_ROLES)
        if len(roles) < 2 or middle is None or self._reading.is_own:
            return []
        beside = [c for c in free if roles[0] - 2 <= c <= roles[-1] + 2]  # roles that no word marks as one
        for columns in (roles, beside):
            totals = [(self._effort(x, columns), self._numbers.amount(x[middle])) for x in tasks.rows[:200]]
            totals = [(total, duration) for total, duration in totals if total and duration]
            same = [total for total, duration in totals if total == duration]
            if len(same) >= max(3, MOST * len(totals)) and len(set(same)) > 1 and max(same) > 3:
                self._reading.report("tables.effort-columns", *map(tasks.title, roles))
                return columns
        return []

    def _effort(self, row: Row, columns: list[int]) -> float:
        return round(sum(self._numbers.amount(row[c]) or 0 for c in columns), 9)

    def _units(self, row: Row) -> Cell:
        """Under "Allocation" or a title with "%", 50 is 50%."""
        is_percent = row.has("units") and row.table.says("units", "%|alloc")
        is_bare = is_percent and re.fullmatch(r"[1-9]\d+([.,]\d+)?", text(row["units"]))
        return f"{text(row['units'])}%" if is_bare else row["units"]

    def _asked(self, row: Row) -> Iterator[tuple[Pool, float]]:
        units = self._units(row)
        is_task_row = row.table.columns.get("activity") is None  # and else it is a row of assignments
        lists = self.lists if is_task_row else [row.table.columns["resources"]]
        if is_task_row and self._skill is not None and not row.has("resources"):  # nobody is named for it yet
            lists = [*lists, self._skill]
        for column in lists:
            with row.reading(column, self._reading.faults):
                written = text(row[column])
                items = self._split.get(written) or split(written, _SEPARATOR)
                for item in [written] if written in self._exact else items:
                    if (key := (item, units)) not in self._items:
                        self._items[key] = list(self._item(*key))
                    yield from self._items[key]
        for column, pool in self.columns.items() if is_task_row else ():
            if not is_blank(cell := row[column]):
                with row.reading(column, self._reading.faults):
                    ticked = plain(cell) in ("x", "yes", "y", "true", "✓", "no", "false")
                    demand = int(flag(cell)) if ticked else self._numbers.share(cell) * self._scales[column]
                    total = self._effort(row, self._efforts) if column in self._efforts else None
                    yield pool, round(demand / total, 3) if total else demand

    def _everyone(self) -> list[Pool]:
        """Those on the list or, without one, all whom the rows name."""
        items = dict.fromkeys(item for items in self._split.values() for item in items)
        for item in items if not self._has_list else ():
            if not any(map(EVERYONE.fullmatch, re.split(AND, plain(item)))):
                with suppress(InputError):
                    list(self._item(item, ""))
        people = (x for x in self._pools if x.members is None and x.renewable and not x.is_equipment)
        return [x for x in people if x.place or not (self._has_list or OUTSIDE.search(plain(x.name)))]

    def _several(self, item: str) -> list[str]:
        """The names in "Ann & Bob" or in "Ann Bob", if something shows that these are several."""

        def is_name(part: str) -> bool:
            return bool(id_key(part) in self._single or self._known(part))

        if len(parts := re.split(AND, item)) > 1:
            return parts if " + " in item or any(map(is_name, parts)) else []
        return (
            parts if len(parts := item.split()) > 1 and all(x.isalpha() and is_name(x) for x in parts) else []
        )

    def _item(self, item: str, units: Cell) -> Iterator[tuple[Pool, float]]:
        name = item
        if in_quotes := unquoted(item):
            name, units = in_quotes[0], in_quotes[1].lstrip(": ") or units
        elif self._known(item):
            pass
        elif is_blank(item) or plain(item) in ("tbd", "tbc", "tba", "?", "unassigned", "nobody", "0"):
            return
        elif EVERYONE.fullmatch(plain(item)) and (people := self._everyone()):
            self._reading.report("tables.everyone", *(pool.name for pool in people), word=item)
            yield from ((pool, 1 if is_blank(units) else self._numbers.share(units)) for pool in people)
            return
        elif len(item) > _LONGEST_ITEM or item.startswith("#") or _DITTO.fullmatch(plain(item)):
            raise InputError(f"{shown(item)} is not a resource; write one as Crane or Fitters:2")
        elif parts := self._several(item):
            yield from (found for part in parts for found in self._item(part, units))
            return
        elif form := next(filter(None, (form.fullmatch(item) for form in _FORMS)), None):
            name, units = form["name"].strip(), form["units"]
        elif re.search(r"\[\W{0,2}\d.*\]$", item):
            self._reading.report("tables.materials", item.partition("[")[0])
            return
        elif kind(item.rstrip(")").partition("(")[2]) == "length":
            raise InputError(f"{shown(item)} gives a time; write a share of someone's time, as Ann[50%]")
        elif ":" in item:
            raise InputError(f"{shown(item)} has no number after its colon; write it as Fitters:2")
        singular = self._by_key.get(id_key(name) + "s") or self._by_key.get(id_key(name).removesuffix("s"))
        pool = self._known(name) or (singular if item[:1].isdigit() else None)
        pool = pool or self._choice(name) or self._new(name)
        yield pool, 1 if is_blank(units) or pool.ignored else self._numbers.share(units)

"""Resources and budgets: what there is of each, and what each row asks for."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ccbm import limits
from ccbm.errors import InputError, suggestion
from ccbm.formats.table.cells import Cell, flag, id_key, is_blank, plain, shown, text
from ccbm.formats.table.kinds import MOST, amount
from ccbm.formats.table.numbers import MONEY, Numbers, whole
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.columns import numbered
from ccbm.formats.table.tasks.costs import DAILY, OWN, Costs, bare_title, is_spent, read_fees, read_rates
from ccbm.formats.table.tasks.lists import split, unbracketed, unquoted
from ccbm.formats.table.tasks.people import EVERYONE, ROLES, Traits, is_list_of_people, read_leave, time_share
from ccbm.formats.table.tasks.reading import Reading
from ccbm.formats.table.tasks.titles import MIDDLE_ROLES
from ccbm.formats.table.units import is_unit_word, words_of
from ccbm.model import Activity, Mode, Resource
from ccbm.model.money import is_money
from ccbm.model.parts import UNLIMITED
from ccbm.model.team import OR, alternatives
from ccbm.text import Answer, Finding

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
_WORKERS = re.compile(
    r"(r|res|resource) ?\d+|res(ource)?s?\b.*|.*\b(crews?|staff|people|persons|labou?r|manpower|workforce|"
    r"headcount|fte|cranes?|trucks?|machines?|rigs?|devs?|\w*(engineer|technician|worker|developer|designer|"
    r"tester|analyst|electrician|plumber|carpenter|painter|fitter|welder|rigger|joiner|mason|operator|"
    r"labou?rer|excavator|programmer|architect|installer|mechanic|surveyor|inspector|driver|scientist|"
    r"manager|writer)s?)( needed| required)?"
)
_PREFIX = re.compile(
    r"(?i)^(?:(?:res|resource|demand|needs?|uses|no\.? of|number of|#)[ _:.]+|(?:crew|req)[_:] ?)(?=\D)"
)
_AND = r" ?[&+/] ?| and "
_LONGEST_ITEM = 300
_OUTSIDE = re.compile(
    r"\b(vendors?|suppliers?|clients?|customers?|external|third.party|3rd.party|council|authority|lieferant|"
    r"kunde)\b|"
    r"^(sub.?)?contractors?$"
)
_MOST_OF_ONE_NAME = 15  # on a list of people, a larger capacity is more likely hours or a percentage


@dataclass
class _Pool:
    name: str
    capacity: float | None = None
    renewable: bool = True
    place: str = ""
    ignored: bool = False
    largest: float = 0
    total: float = 0
    is_named: bool = False
    is_machine: bool = False
    is_shown: bool = False  # the table's dates show how many there are
    rate: float | None = None
    fees: tuple[float, float] = (0, 0)  # once in all, and for each activity
    traits: Traits = field(default_factory=Traits)
    # Of a skill or of "Ann or Bob", which is no resource: those who can meet it.
    members: "list[_Pool] | None" = None

    def ask(self, units: float) -> None:
        self.largest, self.total = max(self.largest, units), self.total + units
        for member in self.members or ():
            member.ask(min(units, 1))


class Resources:
    """Gathers the resources of the sheets, the options and the rows. `columns` are the resources' own."""

    def __init__(
        self,
        tasks: Table,
        tables: list[Table],
        taken: set[int | None],
        reading: Reading,
        earlier: Iterable[Resource] | None = None,
    ) -> None:
        """What the tables do not say of the `earlier` resources stays as it is."""
        self._reading, self._earlier = reading, {resource.name: resource for resource in earlier or ()}
        self._pools: list[_Pool] = []
        self._exact: dict[str, _Pool] = {}
        self._items: dict[tuple[str, Cell], list[tuple[_Pool, float]]] = {}
        self._by_key: dict[str, _Pool] = {}
        self._given = {id_key(name): (name, units) for name, units in reading.options.capacities.items()}
        # Whether the capacities tell who works part time, even if nobody does any more.
        self.has_part_time = any(plain(t.title(c)) == "fte" for t in tables for c in t.columns.values())
        title = tasks.title(tasks.columns["resources"]) if "resources" in tasks.columns else ""
        self._names_people = bool(re.search("assign|who|owner|respons", plain(title)))
        for table in tables:
            self._declare(table)
        self._gather_skills()
        self._stated = [pool.name for pool in self._pools]
        self._has_list = earlier is None and any(pool.renewable for pool in self._pools)
        free = [c for c in range(len(tasks.titles)) if c not in taken and c not in tasks.columns.values()]
        self._unbudgeted: list[int] = []
        self.columns = {c: pool for c in free if (pool := self._of_column(tasks, c))}
        self.costs = Costs(tasks, self._unbudgeted, reading)
        if (counted := tasks.columns.get("head_count")) is not None:
            name = tasks.title(counted)
            self.columns[counted] = self._known(name) or self._add(_Pool(name, is_named=True), [name])
        self.lists = [c for c in numbered(tasks, "resources") if c not in self.columns]
        if self.lists and not re.search(
            r"res+ourc|recurs|risors|ресурс|资源", plain(title := tasks.title(self.lists[0]))
        ):
            reading.report("tables.resources-column", title=title)
        amounts = [row.at(c) for c in self.columns for row in tasks.rows]
        self._skill = tasks.columns.get("skill")
        listed = dict.fromkeys(text(row.at(c)) for c in self.lists for row in tasks.rows)
        amounts += [x for cell in listed for x in re.findall(r"[:\[(=] ?([\d.,]*\d)", cell)]
        decimal = Numbers.of(amounts).decimal or tasks.numbers("likely", "duration", "optimistic").decimal
        self._numbers = Numbers(decimal)
        self._efforts = self._effort_columns(tasks, free)
        self._split = {cell: split(unbracketed(cell), _SEPARATOR) for cell in listed}
        self._alone = {id_key(item) for items in self._split.values() for item in items}

    @property
    def names(self) -> Collection[str]:
        """The `id_key` of each resource and skill."""
        return {key for key in self._by_key if not key.isdecimal()}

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

    def unlisted_in(self, row: Row) -> list[str]:
        """The resources that a row names, of which no sheet or option says anything."""
        pools = (pool for pool, _ in self._asked(row) if pool.members is None and not pool.place)
        return [pool.name for pool in pools if id_key(pool.name) not in self._given]

    def settle(self, name: str, is_limit: bool) -> None:
        """Take it from the table's dates that a name in the rows is one person, or that it limits nothing."""
        self._exact[name].ignored, self._exact[name].is_shown = not is_limit, True

    def resources(self, leave: Iterable[Table] = ()) -> list[Resource]:
        """Every resource, with the capacity that is given, stated or assumed."""
        self._take_leave(leave)
        found: list[Resource] = []
        reading, assumed = self._reading, []
        for pool in (pool for pool in self._pools if pool.members is None):
            capacity = self._given.get(id_key(pool.name), ("", pool.capacity))[1]
            if capacity is None and not pool.renewable:
                pool.ignored = True
            if pool.ignored or (capacity is None and not pool.largest):
                continue
            if not (pool.largest or reading.is_own or pool.name in self._earlier or is_money(pool.name)):
                reading.report("tables.unused-resources", pool.name)
            if capacity is None:
                capacity = max(pool.largest, 1)
                reading.report("tables.no-capacity", f"{pool.name} {capacity:g}")
                assumed.append(pool)
            if self._is_part_time(pool):
                reading.report("tables.part-time", f"{pool.name} {capacity:.0%}")
                pool.traits.fields["availability"], capacity, self.has_part_time = capacity, 1, True
            earlier = self._earlier.get(pool.name) or Resource(pool.name, capacity)
            rate = earlier.rate if pool.rate is None else pool.rate
            resource = replace(
                earlier, capacity=capacity, renewable=pool.renewable, rate=rate, place=pool.place
            )
            found.append(pool.traits.on(resource, pool.capacity))
        self._ask_about([pool for pool in assumed if not (pool.place or pool.traits.leave)])
        return found

    def _ask_about(self, pools: list[_Pool]) -> None:
        """Ask how many there are of a name that the list lacks, or that is another firm."""
        if not self._has_list:
            firms = (pool for pool in pools if _OUTSIDE.search(plain(pool.name)) and not pool.is_shown)
            pools = [pool for pool in firms if pool.total > pool.largest]
        if not pools:
            return
        names = [pool.name for pool in pools]
        answers = [
            Answer({"capacities": {p.name: max(p.largest, 1) for p in pools}}, "if each does one at a time")
        ]
        if any(pool.total > max(pool.largest, 1) for pool in pools):
            capacities = {pool.name: max(whole(round(pool.total, 9)), 1) for pool in pools}
            answers.append(Answer({"capacities": capacities}, "if that work can all run at once"))
        code, hint = (
            "tables.unlisted" if self._has_list else "tables.outside-party",
            self._meant(names[0], self._stated),
        )
        self._reading.faults.append(Finding(code, names=names, hint=hint, answers=answers))

    def with_fees(self, activities: list[Activity]) -> list[Activity]:
        """The activities with the fixed prices of their resources. One that is paid once is split evenly."""
        fees = {}
        for pool in (pool for pool in self._pools if any(pool.fees)):
            users = sum(any(pool.name in mode.demands for mode in a.modes) for a in activities)
            fees[pool.name] = pool.fees[0] / max(users, 1) + pool.fees[1]

        def charged(mode: Mode) -> Mode:
            return replace(mode, cost=whole(mode.cost + sum(fees.get(name, 0) for name in mode.demands)))

        return [replace(a, modes=list(map(charged, a.modes))) for a in activities] if fees else activities

    def unstated(self) -> list[str]:
        """The names of the resources in use whose capacity no sheet states."""
        return [
            pool.name for pool in self._pools if pool.capacity is None and pool.largest and not pool.members
        ]

    def _is_part_time(self, pool: _Pool) -> bool:
        """Whether a stated capacity is part of one person, whom the tasks name without a share."""
        is_free = pool.renewable and id_key(pool.name) not in self._given and not self._reading.is_own
        is_plain = "availability" not in pool.traits.fields and len(pool.traits.periods) == 1
        return is_free and is_plain and 0.01 <= (pool.capacity or 0) < 1 == pool.largest

    def _gather_skills(self) -> None:
        """A skill goes by its first spelling. One that is the name of its own resource says nothing."""
        for pool in list(self._pools):
            earlier = self._earlier[pool.name].skills if pool.name in self._earlier else ()
            skills = []
            for name in pool.traits.fields.get("skills", earlier):
                skill = self._by_key.get(id_key(name)) or self._add(
                    _Pool(name, is_named=True, members=[]), [name]
                )
                if skill is not pool:
                    skills.append(skill.name)
                if skill.members is not None:
                    skill.members.append(pool)
            pool.traits.fields |= (
                {"skills": list(dict.fromkeys(skills))} if "skills" in pool.traits.fields else {}
            )

    def _take_leave(self, tables: Iterable[Table]) -> None:
        for row, name, period in read_leave(tables, self._reading):
            pool = self._exact.get(name) or self._by_key.get(id_key(name))
            pools = [pool] if pool else [self._by_key.get(id_key(x)) for x in re.split(_AND, name)]
            if len(named := [person for person in pools if person and person.members is None]) == len(pools):
                for person in named:
                    person.traits.leave.append(period)
            elif hint := self._meant(name, [pool.name for pool in self._pools if pool.members is None]):
                self._reading.faults.append(
                    f'{row.place}: no resource is called "{name}"{hint}; correct the name'
                )
            else:
                self._reading.report("tables.leave-of-others", name)

    def _meant(self, name: str, names: list[str]) -> str:
        """A hint at which of the names this is: misspelt, in full, or only the first."""
        words = plain(name).split()
        alike = (known for known in names if plain(known).split()[:1] == words or [plain(known)] == words[:1])
        return suggestion(name, names) or next((f' (did you mean "{known}"?)' for known in alike), "")

    def _choice(self, written: str) -> _Pool | None:
        """Such as "Ann or Bob", where each is a resource or a skill."""
        if len(names := alternatives(written)) < 2 or not all(names):
            return None
        members = [self._known(name) or self._add(_Pool(name, is_named=True), [name]) for name in names]
        name, is_free = OR.join(member.name for member in members), any(member.ignored for member in members)
        return self._add(_Pool(name, ignored=is_free, is_named=True, members=members), [written])

    def _declare(self, table: Table) -> None:
        reading = self._reading
        numbers, earlier = table.numbers("capacity"), dict(self._by_key)
        rates = read_rates(table, reading)
        percent = "capacity" in table.columns and "%" in table.title(table.columns["capacity"])
        is_of_people = "capacity" not in table.columns and not table.columns.keys().isdisjoint(ROLES)
        is_of_people = is_of_people or (is_list_of_people(table.sheet) and "capacity" not in table.columns)
        declared: dict[str, _Pool] = {}
        for row in table.rows:
            names = [name for role in ("name", "id") if (name := text(row[role]))]
            if not names or (plain(names[0]) in ("total", "totals", "sum") and not reading.is_own):
                continue
            pool = _Pool(next((x for x in names if id_key(x) in self._given), names[0]), place=row.place)
            pool.is_named = id_key(pool.name) in self._given or names[-1].isdecimal()
            with row.reading("capacity", reading.faults):
                if plain(row["capacity"]) in ("unlimited", "inf", "infinite", "∞"):
                    pool.ignored = id_key(pool.name) not in self._given
                elif row.has("capacity"):
                    pool.capacity = numbers.share(row["capacity"])
                    if percent and pool.capacity >= 10 and "%" not in text(row["capacity"]):
                        pool.capacity = whole(pool.capacity / 100)
                    self._check_head_count(row, pool)
                elif any(map(row.has, ROLES)) or is_of_people:  # a person
                    pool.capacity = earlier[key].capacity if (key := id_key(pool.name)) in earlier else 1
                pool.renewable = self._is_renewable(row, pool.name)
            if row.has("time") and not row.has("capacity"):
                with row.reading("time", reading.faults):
                    pool.capacity = max(time_share(row, reading), 1)
            pool.ignored |= (
                not pool.renewable and pool.capacity is None and id_key(pool.name) not in self._given
            )
            pool.is_machine = bool(
                re.search("equip|machin|plant|tool|room|vehicle|non.?labou?r", plain(row["kind"]))
            )
            pool.rate, pool.fees = rates.get(row.number), read_fees(row, reading)
            if any(pool.fees) and row.has("skills"):
                cure = "put it in the cost of the activities, or remove the skills"
                reading.faults.append(f"{row.place}: a fixed price cannot go with a choice of people; {cure}")
            if pool.ignored and (pool.rate or any(pool.fees) or (not pool.renewable and is_money(pool.name))):
                pool.capacity, pool.ignored = UNLIMITED, False  # it limits nothing, but it costs money
            if pool.ignored:
                reading.report("tables.unlimited", pool.name)
            stated = next(filter(None, map(earlier.get, map(id_key, names))), None)
            same = declared.get(id_key(pool.name))
            if same and (same.traits.is_dated or row.has("from") or row.has("until")):  # it changes
                same.traits.read(row, pool.capacity, reading)
                same.capacity = max(same.capacity or 0, pool.capacity or 0)
                continue
            pool.traits.read(row, pool.capacity, reading)
            if stated:  # a later table overrules
                stated.fees = pool.fees if any(pool.fees) else stated.fees
                stated.rate = stated.rate if pool.rate is None else pool.rate
                if pool.capacity is not None or pool.ignored:
                    stated.capacity, stated.ignored = pool.capacity, pool.ignored
                stated.traits = stated.traits.overruled_by(pool.traits)
            declared[id_key(pool.name)] = stated or self._add(pool, names)

    def _check_head_count(self, row: Row, pool: _Pool) -> None:
        is_person = (self._names_people or is_list_of_people(row.table.sheet)) and not pool.is_named
        is_crew = (
            pool.name.endswith("s") or _WORKERS.fullmatch(plain(pool.name)) or "team" in plain(pool.name)
        )
        if is_person and not (is_crew or row.has("kind")) and (pool.capacity or 0) > _MOST_OF_ONE_NAME:
            figure = text(row["capacity"])
            cure = f'write "{figure} h/week" or "{figure}%", or name a crew in the plural'
            raise InputError(f"{figure} would be that many people of this name; {cure}")

    def _is_renewable(self, row: Row, name: str) -> bool:
        if row.has("renewable"):
            return flag(row["renewable"])
        if row.has("kind"):
            return not is_spent(row)
        return not self._is_money(name)

    def _is_money(self, name: str) -> bool:
        if found := is_money(plain(name)) and not _WORKERS.fullmatch(plain(name)):
            self._reading.report("tables.budgets-by-name", name)
        return found

    def _add(self, pool: _Pool, names: list[str]) -> _Pool:
        if len(self._pools) > limits.RESOURCES + (limits.ACTIVITIES if pool.members else 0):
            raise InputError(
                f"the table has more than the limit of {limits.RESOURCES:,} resources; merge some"
            )
        self._pools.append(pool)
        for name in names:
            self._exact.setdefault(name, pool)
            self._by_key.setdefault(id_key(name), pool)
        return pool

    def _known(self, name: str) -> _Pool | None:
        """A resource with an id and a name goes by the one that the tasks use."""
        key = id_key(name)
        key = key if key in self._by_key or key in self._given else key.rstrip(".!?* ")
        pool = self._exact.get(name) or self._by_key.get(key)
        if pool is None and key in self._given:
            pool = self._add(_Pool(name, renewable=not self._is_money(name), is_named=True), [name])
        if pool and not pool.is_named:
            pool.name, pool.is_named = pool.name if id_key(pool.name) == key else name, True
        return pool

    def _of_column(self, tasks: Table, column: int) -> _Pool | None:
        title = tasks.titles[column][:_LONGEST_ITEM]
        bare = bare_title(title)
        short = re.sub(_PREFIX, "", bare)
        if not title or (pool := self._known(title) or self._known(bare) or self._known(short)):
            return pool if title else None
        values = {plain(row.at(column)) for row in tasks.rows if not is_blank(row.at(column))}
        are_figures = [
            bool(re.fullmatch(rf"(?:\W{{0,2}}|{MONEY} ?)\d[\d.,' ]*\D{{0,4}}", value)) for value in values
        ]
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
        is_time = any(map(is_unit_word, words_of(title))) or re.search(r"\b(rate|id|code)\b", words)
        asks = re.match(r"(demand|needs?|uses|req) |crew:", words)
        if not (stated or asks or _WORKERS.fullmatch(words)) or is_time:
            return None
        self._reading.report("tables.demand-columns", title)
        return self._add(_Pool(short, int(stated[1]) if stated else None, is_named=True), [short])

    def _effort_columns(self, tasks: Table, free: list[int]) -> list[int]:
        """The columns of roles, if they add up to the duration in most rows: 16 is then hours, not people."""
        roles = [c for c, pool in self.columns.items() if pool.renewable]
        middle = next((role for role in MIDDLE_ROLES if role in tasks.columns), None)
        if len(roles) < 2 or middle is None or self._reading.is_own:
            return []
        beside = [c for c in free if roles[0] - 2 <= c <= roles[-1] + 2]  # roles that no word marks as one
        for columns in (roles, beside):
            totals = [
                (self._effort(row, columns), amount(row[middle], self._numbers)) for row in tasks.rows[:200]
            ]
            totals = [(total, duration) for total, duration in totals if total and duration]
            same = [total for total, duration in totals if total == duration]
            if len(same) >= max(3, MOST * len(totals)) and len(set(same)) > 1 and max(same) > 3:
                self._reading.report("tables.effort-columns", *map(tasks.title, roles))
                return columns
        return []

    def _effort(self, row: Row, columns: list[int]) -> float:
        return round(sum(amount(row.at(c), self._numbers) or 0 for c in columns), 9)

    def _units(self, row: Row) -> Cell:
        """Under "Allocation" or a title with "%", 50 is 50%."""
        if not row.has("units") or not re.search(
            r"%|alloc", plain(row.table.title(row.table.columns["units"]))
        ):
            return row["units"]
        written = text(row["units"])
        return f"{written}%" if re.fullmatch(r"[1-9]\d+([.,]\d+)?", written) else row["units"]

    def _asked(self, row: Row) -> Iterator[tuple[_Pool, float]]:
        units = self._units(row)
        is_task_row = row.table.columns.get("activity") is None  # and else it is a row of assignments
        lists = self.lists if is_task_row else [row.table.columns["resources"]]
        if is_task_row and self._skill is not None and not row.has("resources"):  # nobody is named for it yet
            lists = [*lists, self._skill]
        for column in lists:
            with row.reading(column, self._reading.faults):
                written = text(row.at(column))
                items = (
                    [written]
                    if written in self._exact
                    else self._split.get(written) or split(written, _SEPARATOR)
                )
                for item in items:
                    if (key := (item, units)) not in self._items:
                        self._items[key] = list(self._item(*key))
                    yield from self._items[key]
        for column, pool in self.columns.items() if is_task_row else ():
            if not is_blank(cell := row.at(column)):
                with row.reading(column, self._reading.faults):
                    ticked = plain(cell) in ("x", "yes", "y", "true", "✓", "no", "false")
                    demand = int(flag(cell)) if ticked else self._numbers.share(cell)
                    total = self._effort(row, self._efforts) if column in self._efforts else None
                    yield pool, round(demand / total, 3) if total else demand

    def _everyone(self) -> list[_Pool]:
        """Those on the list or, without one, all whom the rows name."""
        for item in dict.fromkeys(item for items in self._split.values() for item in items):
            if not self._has_list and not any(
                EVERYONE.fullmatch(part) for part in re.split(_AND, plain(item))
            ):
                with suppress(InputError):
                    list(self._item(item, ""))
        pools = (
            pool for pool in self._pools if pool.members is None and pool.renewable and not pool.is_machine
        )
        return [
            pool for pool in pools if pool.place or not (self._has_list or _OUTSIDE.search(plain(pool.name)))
        ]

    def _item(self, item: str, units: Cell) -> Iterator[tuple[_Pool, float]]:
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
        elif len(item) > _LONGEST_ITEM or item.startswith("#"):
            raise InputError(f"{shown(item)} is not a resource; write one as Crane or Fitters:2")
        elif len(parts := re.split(_AND, item)) > 1 and (
            " + " in item or any(id_key(part) in self._alone or self._known(part) for part in parts)
        ):
            yield from (found for part in parts for found in self._item(part, units))
            return
        elif form := next(filter(None, (form.fullmatch(item) for form in _FORMS)), None):
            name, units = form["name"].strip(), form["units"]
        elif re.search(r"\[\W{0,2}\d.*\]$", item):
            self._reading.report("tables.materials", item.partition("[")[0])
            return
        elif ":" in item:
            raise InputError(f"{shown(item)} has no number after its colon; write it as Fitters:2")
        singular = self._by_key.get(id_key(name) + "s") or self._by_key.get(id_key(name).removesuffix("s"))
        pool = self._known(name) or (singular if item[:1].isdigit() else None)
        pool = pool or self._choice(name) or self._add(_Pool(name, is_named=True), [name])
        yield pool, 1 if is_blank(units) or pool.ignored else self._numbers.share(units)

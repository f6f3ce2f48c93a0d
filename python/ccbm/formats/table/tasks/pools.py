"""The resources and budgets that a table lists, and what there is of each."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ccbm import limits
from ccbm.formats.table.cells import flag, id_key, plain, text, whole
from ccbm.formats.table.numbers import from_percent
from ccbm.formats.table.rows import Row, Table
from ccbm.formats.table.tasks.costs import is_spent, read_prices
from ccbm.formats.table.tasks.head_counts import (
    OUTSIDE,
    WORKERS,
    Pool,
    ask_about_hours,
    ask_about_namesakes,
    ask_how_many,
    is_crew,
    meant,
)
from ccbm.formats.table.tasks.leave import read_leave
from ccbm.formats.table.tasks.people import ROLES, is_list_of_people, time_share
from ccbm.formats.table.tasks.reading import Reading, check_limit
from ccbm.model import Activity, Mode, Period, Resource
from ccbm.model.money import is_money
from ccbm.model.parts import UNLIMITED
from ccbm.model.team import OR, alternatives

AND = r" ?[&+/] ?| and "
_EQUIPMENT = re.compile("equip|machin|plant|tool|room|vehicle|non.?labou?r")
_SHEETS_OF_EQUIPMENT = ("equipment", "machines", "machinery", "plant")
_WORKING_DAY, _WORKING_WEEK = 7, 16  # the fewest hours that are usually given as a capacity


class Pools:
    """The resources of the sheets and the options. What the sheets do not say of the `earlier` ones stays."""

    def __init__(
        self, tasks: Table, tables: list[Table], reading: Reading, earlier: Iterable[Resource] | None
    ) -> None:
        self._reading, self._earlier = reading, {resource.name: resource for resource in earlier or ()}
        self._pools: list[Pool] = []
        self._exact: dict[str, Pool] = {}
        self._by_key: dict[str, Pool] = {}
        self._given = {id_key(name): units for name, units in reading.options.capacities.items()}
        # Whether the capacities tell who works part time, even if nobody does any more.
        self.has_part_time = any(plain(t.title(c)) == "fte" for t in tables for c in t.columns.values())
        self._names_people = tasks.says("resources", "assign|who|owner|respons")
        self._keeps_unlimited = earlier is not None  # since the project's demands for them stay
        for known in self._earlier.values():
            pool = Pool(known.name, known.capacity, known.renewable, place="the project", is_named=True)
            self._add(pool, [known.name]).traits.periods.append(Period(units=known.capacity))
        for table in tables:
            self._declare(table)
        self._gather_skills()
        self._stated = [pool.name for pool in self._pools]
        self._has_list = earlier is None and any(pool.renewable for pool in self._pools)

    @property
    def names(self) -> Collection[str]:
        """The `id_key` of each resource and skill."""
        return {key for key in self._by_key if not key.isdecimal()}

    def settle(self, name: str, is_limit: bool) -> None:
        """Take it from the table's dates that a name in the rows is one person, or that it limits nothing."""
        self._exact[name].ignored, self._exact[name].is_shown = not is_limit, True

    def resources(self, leave: Iterable[Table] = ()) -> list[Resource]:
        """Every resource, with the capacity that is given, stated or assumed."""
        self._take_leave(leave)
        found: list[Resource] = []
        reading, assumed = self._reading, []
        for pool in (pool for pool in self._pools if pool.members is None):
            capacity = self._given.get(id_key(pool.name), pool.capacity)
            if pool.ignored or (capacity is None and not (pool.renewable and pool.largest)):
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
            new = Resource(pool.name, capacity, equipment=pool.renewable and pool.is_equipment)
            earlier = self._earlier.get(pool.name, new)
            resource = replace(earlier, capacity=capacity, renewable=pool.renewable, place=pool.place)
            resource = resource if pool.rate is None else replace(resource, rate=pool.rate)
            found.append(pool.traits.on(resource, pool.capacity))
        unknown = [pool for pool in assumed if not (pool.place or pool.traits.leave)]
        if self._has_list:
            ask_how_many("tables.unlisted", unknown, reading, self._stated)
        else:
            firms = (pool for pool in unknown if OUTSIDE.search(plain(pool.name)) and not pool.is_shown)
            ask_how_many("tables.outside-party", [x for x in firms if x.total > x.largest], reading)
            ask_about_namesakes(assumed, reading)
        ask_about_hours([pool for pool in self._pools if pool.largest or self._earlier], reading)
        return found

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
        return [x.name for x in self._pools if x.capacity is None and x.largest and not x.members]

    def _is_part_time(self, pool: Pool) -> bool:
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
                skill = self._by_key.get(id_key(name)) or self._new(name, members=[])
                if skill is not pool:
                    skills.append(skill.name)
                if skill.members is not None:
                    skill.members.append(pool)
            if "skills" in pool.traits.fields:
                pool.traits.fields["skills"] = list(dict.fromkeys(skills))

    def _take_leave(self, tables: Iterable[Table]) -> None:
        for row, name, period in read_leave(tables, self._reading):
            pool = self._exact.get(name) or self._by_key.get(id_key(name))
            pools = [pool] if pool else [self._by_key.get(id_key(x)) for x in re.split(AND, name)]
            if all(pools):
                for person in (x for named in pools if named for x in named.members or [named]):
                    person.traits.leave.append(period)
            elif hint := meant(name, [pool.name for pool in self._pools if pool.members is None]):
                self._reading.refuse(row, f'no resource is called "{name}"{hint}', "correct the name")
            else:
                self._reading.report("tables.leave-of-others", name)

    def _choice(self, written: str) -> Pool | None:
        """Such as "Ann or Bob", where each is a resource or a skill."""
        if len(names := alternatives(written)) < 2 or not all(names):
            return None
        members = [self._known(name) or self._new(name) for name in names]
        name, is_free = OR.join(member.name for member in members), any(member.ignored for member in members)
        return self._add(Pool(name, ignored=is_free, is_named=True, members=members), [written])

    def _declare(self, table: Table) -> None:
        reading, earlier, declared = self._reading, dict(self._by_key), dict[str, Pool]()
        for row in table.rows:
            names = [name for role in ("name", "id") if (name := text(row[role]))]
            if not names or (plain(names[0]) in ("total", "totals", "sum") and not reading.is_own):
                continue
            pool = self._of_row(row, names, earlier)
            same = declared.get(id_key(pool.name))
            if same and (same.traits.is_dated or row.has("from") or row.has("until")):  # it changes
                if pool.rate not in (None, same.rate) or (any(pool.fees) and pool.fees != same.fees):
                    cure = "give all its rows the same, such as the mean"
                    reading.refuse(row, "a rate cannot change by period", cure)
                same.traits.read(row, pool.capacity, reading)
                same.capacity = max(same.capacity or 0, pool.capacity or 0)
                continue
            pool.traits.read(row, pool.capacity, reading)
            if stated := next(filter(None, map(earlier.get, map(id_key, names))), None):  # a later table wins
                stated.fees = pool.fees if any(pool.fees) else stated.fees
                stated.rate = stated.rate if pool.rate is None else pool.rate
                if pool.capacity is not None or pool.ignored:
                    stated.capacity, stated.ignored = pool.capacity, pool.ignored
                    stated.is_doubtful = pool.is_doubtful
                stated.traits = stated.traits.overruled_by(pool.traits)
            declared[id_key(pool.name)] = stated or self._add(pool, names)

    def _of_row(self, row: Row, names: list[str], earlier: Mapping[str, Pool]) -> Pool:
        """The capacity, the kind and the prices in a row. `earlier` are the pools of other tables."""
        reading, table = self._reading, row.table
        pool = Pool(next((x for x in names if id_key(x) in self._given), names[0]), place=row.place)
        key, is_unlimited = id_key(pool.name), plain(row["capacity"]) in ("unlimited", "inf", "infinite", "∞")
        pool.is_named = key in self._given or names[-1].isdecimal()
        is_of_people = not table.has("capacity") and (table.has(*ROLES) or is_list_of_people(table.sheet))
        with row.reading("capacity", reading.faults):
            if row.has("capacity") and not is_unlimited:
                pool.capacity = table.numbers("capacity").share(row["capacity"])
                if table.says("capacity", "%") and pool.capacity >= 10 and "%" not in text(row["capacity"]):
                    pool.capacity = from_percent(pool.capacity)
                pool.is_doubtful = self._may_be_hours(row, pool)
            elif not is_unlimited and (is_of_people or any(map(row.has, ROLES))):
                pool.capacity = earlier[key].capacity if key in earlier else 1
            pool.renewable = self._is_renewable(row, pool.name)
        if row.has("time") and not row.has("capacity"):
            with row.reading("time", reading.faults):
                pool.capacity = max(time_share(row, reading), 1)
        if row.has("kind") or table.sheet.is_among(_SHEETS_OF_EQUIPMENT):
            pool.traits.fields["equipment"] = not row.has("kind") or bool(
                _EQUIPMENT.search(plain(row["kind"]))
            )
        pool.rate, pool.fees = read_prices(row, reading)
        if any(pool.fees) and row.has("skills"):
            cure = "put it in the cost of the activities, or remove the skills"
            reading.refuse(row, "a fixed price cannot go with a choice of people", cure)
        if key not in self._given and (is_unlimited or (not pool.renewable and pool.capacity is None)):
            costs_money = pool.rate or any(pool.fees) or (not pool.renewable and is_money(pool.name))
            if costs_money or self._keeps_unlimited:
                pool.capacity = UNLIMITED
            else:
                pool.ignored = True
                reading.report("tables.unlimited", pool.name)
        return pool

    def _may_be_hours(self, row: Row, pool: Pool) -> bool:
        """Whether a capacity is too large for one name. A project's own resources are mostly crews."""
        is_person = self._names_people or is_list_of_people(row.table.sheet)
        is_told = row.has("kind") or pool.is_named or self._reading.is_own or is_crew(pool.name)
        least = _WORKING_DAY if is_person else UNLIMITED if self._earlier else _WORKING_WEEK
        return not is_told and (pool.capacity or 0) >= least

    def _is_renewable(self, row: Row, name: str) -> bool:
        if row.has("renewable"):
            return flag(row["renewable"])
        if row.has("kind"):
            return not is_spent(row)
        return not self._is_money(name)

    def _is_money(self, name: str) -> bool:
        if found := is_money(plain(name)) and not WORKERS.fullmatch(plain(name)):
            self._reading.report("tables.budgets-by-name", name)
        return found

    def _add(self, pool: Pool, names: list[str]) -> Pool:
        choices = limits.ACTIVITIES if pool.members else 0  # such as "Ann or Bob", which are no resources
        check_limit(len(self._pools) - choices, limits.RESOURCES, "resources", "merge some")
        self._pools.append(pool)
        for name in names:
            self._exact.setdefault(name, pool)
            self._by_key.setdefault(id_key(name), pool)
        return pool

    def _new(self, name: str, **fields: Any) -> Pool:
        """One that no sheet lists."""
        return self._add(Pool(name, is_named=True, **fields), [name])

    def _known(self, name: str) -> Pool | None:
        """A resource with an id and a name goes by the one that the tasks use."""
        key = id_key(name)
        key = key if key in self._by_key or key in self._given else key.rstrip(".!?* ")
        pool = self._exact.get(name) or self._by_key.get(key)
        if pool is None and key in self._given:
            pool = self._new(name, renewable=not self._is_money(name))
        if pool and not pool.is_named:
            pool.name, pool.is_named = pool.name if id_key(pool.name) == key else name, True
        return pool

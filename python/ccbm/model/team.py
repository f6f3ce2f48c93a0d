"""Who can meet a demand, and what makes that impossible.

A demand names a resource, or else it is a choice: a skill, or alternatives such as "Ann or Bob".
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from math import ceil

from ccbm import limits
from ccbm.model.calendar import WEEKDAYS
from ccbm.model.moments import Moment
from ccbm.model.numbers import count_faults, is_amount, tidy
from ccbm.model.parts import Mode, Period, Resource
from ccbm.text import Finding

OR = " or "
_LARGEST_TEAM = 10_000


def alternatives(demand: str) -> list[str]:
    """The names in a demand such as "Ann or Bob"."""
    return [name.strip() for name in re.split(OR, demand, flags=re.IGNORECASE)]


def joint_pace(paces: Iterable[float], is_effort: bool) -> float:
    """For effort, people's paces add up. Otherwise they work together, at the pace of the slowest."""
    return (sum(paces) or 1) if is_effort else min(paces, default=1)


class Team:
    """The resources of a project, by name and by skill.

    Examples
    --------
    >>> team = Team([Resource("Ann", 1, skills=["Welding"]), Resource("Bob", 1)])
    >>> team.candidates("Welding"), team.candidates("Welding or Bob"), team.is_choice("Ann")
    (('Ann',), ('Ann', 'Bob'), False)
    """

    def __init__(self, resources: Iterable[Resource]) -> None:
        self.resources = {resource.name: resource for resource in resources}
        self.skills: dict[str, list[str]] = {}
        for resource in self.resources.values():
            for skill in resource.skills:
                self.skills.setdefault(skill, []).append(resource.name)
        self._has_equipment = any(resource.equipment for resource in self.resources.values())
        self._candidates: dict[str, tuple[str, ...]] = {name: (name,) for name in self.resources}

    def is_choice(self, demand: str) -> bool:
        """Whether the plan says who meets a demand."""
        return demand not in self.resources

    def candidates(self, demand: str) -> tuple[str, ...]:
        """The resources that can meet a demand. None can if it has an unknown name."""
        if (known := self._candidates.get(demand)) is None:
            names = [demand] if demand in self.skills else alternatives(str(demand))
            found = [[name] if name in self.resources else self.skills.get(name, []) for name in names]
            known = tuple(dict.fromkeys(name for group in found for name in group)) if all(found) else ()
            self._candidates[demand] = known
        return known

    def can_do(self, mode: Mode, names: Iterable[str]) -> bool:
        """Whether each of these can meet some demand of a mode."""
        return {name for demand in mode.demands for name in self.candidates(demand)}.issuperset(names)

    def given(self, mode: Mode, planned: Mapping[str, float]) -> dict[str, float]:
        """Those whom a plan gave a mode if they can still do it, and else those whom it names."""
        people = self.named(planned)
        return people if people and self.can_do(mode, people) else self.named(mode.demands)

    def in_full(self, mode: Mode, people: Mapping[str, float]) -> dict[str, float]:
        """Some people, without the room that a plan has left for their shares in other work."""
        is_whole = self.asks_for_whole(mode)
        return {name: 1 if is_whole and self.is_person(name) else units for name, units in people.items()}

    def asks_for_whole(self, mode: Mode) -> bool:
        """Whether a mode asks for no share of anyone."""
        return not any(units % 1 for units in self.workers(mode.demands).values())

    def is_steady(self, demand: str) -> bool:
        """Whether a demand names a resource that is always there, in full."""
        return demand in self.resources and self.resources[demand].is_steady

    def is_person(self, name: str) -> bool:
        """Whether a resource is a single one, which cannot do two things at full pace at once."""
        return self.resources[name].renewable and self.resources[name].capacity == 1

    def pace(self, mode: Mode, people: Mapping[str, float]) -> float:
        """How much of a mode's stated work some people do in a working day, at their best."""
        workers = self.named(self.pacers(mode, people)).items()
        paces = [self.weight(mode, units) * self.resources[name].best_availability for name, units in workers]
        return joint_pace(paces, mode.is_effort)

    def stated_pace(self, mode: Mode) -> float:
        """That of as many people as a mode asks for, if all are there full time."""
        return (mode.is_effort and sum(self.pacers(mode, mode.demands).values())) or 1

    def weight(self, mode: Mode, units: float) -> float:
        """The pace that these units of someone give a mode at full availability.

        A duration is stated for the share that its mode asks for, so only less than that slows it.
        """
        if mode.is_effort:
            return units
        return (self.asks_for_whole(mode) and tidy(units % 1)) or 1

    def workers(self, demands: Mapping[str, float]) -> dict[str, float]:
        """The demands that are no budget."""
        return {k: n for k, n in demands.items() if k not in self.resources or self.resources[k].renewable}

    def pacers(self, mode: Mode, demands: Mapping[str, float]) -> dict[str, float]:
        """The demands that set a mode's pace. Equipment adds nothing to effort, unless it works alone."""
        workers = self.workers(demands)
        if not (mode.is_effort and self._has_equipment) or all(
            map(self.is_equipment, self.workers(mode.demands))
        ):
            return workers
        return {demand: units for demand, units in workers.items() if not self.is_equipment(demand)}

    def equipment(self, mode: Mode, people: Mapping[str, float]) -> dict[str, float]:
        """Those who must be there for some effort, and add no pace."""
        pacers = self.pacers(mode, people)
        return {name: units for name, units in self.named(people).items() if name not in pacers}

    def is_equipment(self, demand: str) -> bool:
        """Whether only equipment can meet a demand."""
        return all(self.resources[name].equipment for name in self.candidates(demand))

    def named(self, demands: Mapping[str, float]) -> dict[str, float]:
        """The demands that name a renewable resource."""
        return {
            k: units for k, units in demands.items() if k in self.resources and self.resources[k].renewable
        }

    def staffed(self, demands: Mapping[str, float], people: Mapping[str, float]) -> dict[str, float]:
        """The demands with `people` in place of the choices and the renewable resources."""
        spent = {k: n for k, n in demands.items() if k in self.resources and not self.resources[k].renewable}
        return {**people, **spent}

    def choice_faults(self, demand: str, units: float, unknown: Callable[[str], str]) -> Iterator[str]:
        """What is wrong with a demand that names no resource."""
        if not (names := self.candidates(demand)):
            known = self.resources.keys() | self.skills.keys()
            yield from (unknown(name) for name in alternatives(str(demand)) if name not in known)
        elif budgets := [name for name in names if not self.resources[name].renewable]:
            yield f'"{demand}" names the budget "{budgets[0]}"; a choice of budgets needs a mode for each'
        elif all(map(is_amount, amounts := [units, *(self.resources[name].capacity for name in names)])) and (
            units > sum(amounts[1:])
        ):
            yield f'it needs {units:g} of "{demand}", and there are {sum(amounts[1:]):g}; ask for fewer'

    def size_faults(self, mode: Mode) -> Iterator[str]:
        """What is wrong with the most people that a mode may have."""
        if mode.max_people is None:
            return
        yield from (faults := count_faults("its max_people", mode.max_people, 1, _LARGEST_TEAM))
        asked = sum(map(ceil, self.pacers(mode, mode.demands).values()))
        if mode.is_effort and not faults and asked > mode.max_people:
            yield (
                f"it asks for {asked} people, and its max_people is {mode.max_people}; raise that or, for a "
                'choice among them, write "Ann or Bob"'
            )

    def faults(
        self, resource: Resource, moment: Callable[[str, object], Iterable[str]], is_dated: bool
    ) -> Iterator[str]:
        """What is wrong with the times and the skills of a resource. `moment` checks a date."""
        if resource.is_steady and not resource.skills:
            return
        if not resource.renewable:
            yield "a budget has no dates, working week, availability or skills; remove them"
        by_period = (p.availability for p in resource.periods if isinstance(p, Period))
        for share in (resource.availability, *(stated for stated in by_period if stated is not None)):
            if not (is_amount(share) and 0.01 <= share <= 1):
                yield f"its availability {share!r} is not from 1% to 100%; write half time as 0.5"
        if resource.workweek is not None:
            if not resource.workweek or not set(resource.workweek) <= set(WEEKDAYS):
                yield f"its working week is {list(resource.workweek)}; give some of {', '.join(WEEKDAYS)}"
            elif not is_dated:
                yield Finding("model.needs-start", what="its working week")
        for skill in resource.skills:
            if skill in self.resources or not skill.strip():
                yield f'its skill "{skill}" is blank, or the name of a resource; give it another name'
        if len(resource.skills) > limits.RESOURCES:
            yield f"it has more than the limit of {limits.RESOURCES:,} skills; give it fewer"
        if len(resource.periods) + len(resource.leave) > limits.PERIODS:
            yield f"it has more than the limit of {limits.PERIODS:,} periods and absences; join some"
            return
        for what, periods in (("period", resource.periods), ("leave", resource.leave)):
            faults = (fault for period in periods for fault in _period_faults(what, period, moment))
            yield from dict.fromkeys(faults)


def _period_faults(
    what: str, period: Period, moment: Callable[[str, object], Iterable[str]]
) -> Iterator[str]:
    if not isinstance(period, Period):
        yield f'its {what} is {period!r}; give a list such as [Period("2027-03-01", "2027-03-05")]'
        return
    first, last = period.start, period.until
    faults = [*moment(f"the start of its {what}", first), *moment(f"the end of its {what}", last)]
    yield from faults[:1]
    if what == "leave" and None in (first, last):
        yield "its leave needs a first and a last day; for someone who joins or leaves, give from or until"
    elif what == "leave" and not faults and isinstance(first, date) != isinstance(last, date):
        yield f"its leave from {first} until {last} has a date and a number; give two dates"
    elif not faults and first is not None and last is not None and is_before(last, first):
        yield f"its {what} from {first} ends before that, on {last}; correct one of them"
    if what == "leave" and period.availability is not None:
        yield "its leave has an availability; for half of each day off, give it 0.5 units"
    if period.units is not None and not is_amount(period.units):
        yield f"the units {period.units!r} of its {what} are not a number of 0 or more; correct them"


def is_before(one: Moment, other: Moment) -> bool:
    """Whether a day or a time surely comes before another of its kind."""
    if isinstance(one, date) and isinstance(other, date):
        return one.toordinal() < other.toordinal()
    return not isinstance(one, date) and not isinstance(other, date) and one < other

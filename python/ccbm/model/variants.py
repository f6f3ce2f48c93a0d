"""The teams with which a mode can be done: with more people, or beside someone's other duties.

A variant is the same mode with other demands. The search chooses among variants as it does among modes,
and `Team.pace` gives the pace of each.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations, islice, product
from math import ceil, floor

from ccbm.model.fields import ProjectFields
from ccbm.model.numbers import tidy
from ccbm.model.parts import Activity, Mode
from ccbm.model.team import Team

_MOST_SIZES = 12  # of one mode's team; beyond that, the sizes that are tried grow in larger steps
_MOST_SHARES = 3  # of one person's time
_MOST_VARIANTS = 36


class Variants:
    """The variants of a project's modes. `dated` has the people of the duties that hold nobody."""

    def __init__(
        self, project: ProjectFields, team: Team, dated: Mapping[str, Mapping[str, float]] | None = None
    ) -> None:
        self._project, self._team, self._dated = project, team, dated or {}

    def of(self, activity: Activity, mode: Mode) -> list[Mode]:
        """The mode itself, and then the other teams that it can have."""
        if activity.id in self._dated:
            return [replace(mode, demands=self._team.staffed(mode.demands, self._dated[activity.id]))]
        if activity.is_finished or activity.upkeep or not mode.duration.pessimistic:
            return [mode]
        if not (self.spare or (mode.is_effort and mode.max_people)):
            return [mode]
        teams = (team for sized in self._sizes(mode) for team in (sized, *self._shared(sized)))
        return [replace(mode, demands=team) for team in islice(teams, _MOST_VARIANTS)]

    @cached_property
    def exist(self) -> bool:
        """Whether any mode has more than one."""
        return any(len(self.of(a, mode)) > 1 for a in self._project.activities for mode in a.modes)

    @cached_property
    def spare(self) -> dict[str, list[float]]:
        """For each person of whom some activities hold a share, the shares that those can leave.

        Finished ones count too, so that work keeps the pace for which it was planned.
        A scheduling tool's file means by a share that the rest of the person is free for other shares only.
        """
        source, duties = self._project.source, defaultdict[str, list[float]](list)
        if source and source.books_shares:
            return {}
        for activity in self._project.activities:
            if activity.upkeep or activity.id in self._dated:
                continue
            parts = {(k, n) for mode in activity.modes for k, n in mode.demands.items() if n < 1}
            for demand, units in sorted(parts):
                for name in filter(self._team.is_person, self._team.candidates(demand)):
                    duties[name].append(units)
        spare = {
            name: sorted({tidy(1 - taken) for taken in (*tasks, sum(tasks)) if tidy(taken) < 1})[
                :_MOST_SHARES
            ]
            for name, tasks in duties.items()
        }
        # An exported plan may have left room for a share that then went to someone else.
        for name, units in (one for row in (source.stored if source else ()) for one in row.people.items()):
            if part := round(units % 1, 6):
                spare[name] = sorted({*spare.get(name, ()), part})
        return spare

    def _sizes(self, mode: Mode) -> Iterator[Mapping[str, float]]:
        """The demands with each number of people up to `max_people`, from the fewest."""
        team, workers = self._team, self._team.pacers(mode, mode.demands)
        extra = (mode.max_people or 0) - sum(map(ceil, workers.values())) if mode.is_effort else 0
        if extra > 0 and len(workers) == 1 and min(workers.values()) < 1:
            yield from self._sizes_at_a_share(mode)
            return
        ranges = []
        for demand, units in workers.items():
            there = sum(team.resources[name].capacity for name in team.candidates(demand))
            most = max(min(extra, floor(there - units)), 0) if units >= 1 else 0
            if most < _MOST_SIZES:
                ranges.append(list(range(most + 1)))
            else:
                ranges.append(
                    sorted({0, *(round(most ** (n / _MOST_SIZES)) for n in range(_MOST_SIZES + 1))})
                )
        growths = islice(product(*ranges), _MOST_VARIANTS**2)
        for growth in sorted((added for added in growths if sum(added) <= max(extra, 0)), key=sum):
            yield {**mode.demands, **{k: workers[k] + n for k, n in zip(workers, growth, strict=True)}}

    def _sizes_at_a_share(self, mode: Mode) -> Iterator[Mapping[str, float]]:
        """The teams of a demand such as half of a developer, in which each person gives that share.

        They name their people, since a larger demand could be met by more of one person.
        """
        team, ((demand, share),) = self._team, self._team.pacers(mode, mode.demands).items()
        most = min(mode.max_people or 1, _MOST_SIZES)
        there = (team.resources[name] for name in team.candidates(demand))
        members = [r.name for r in there for _ in range(min(floor(r.capacity), most))]
        rest = {other: units for other, units in mode.demands.items() if other != demand}
        yield mode.demands
        for size in range(2, min(most, len(members)) + 1):
            teams = dict.fromkeys(islice(combinations(members, size), _MOST_VARIANTS**2))
            for names in list(teams)[:: ceil(len(teams) * most / _MOST_VARIANTS)]:
                yield rest | {name: tidy(share * names.count(name)) for name in names}

    def _shared(self, demands: Mapping[str, float]) -> Iterator[Mapping[str, float]]:
        """The demands with some of the people at only the share that their duties leave."""
        workers = self._team.workers(demands)
        if any(units % 1 for units in workers.values()):
            return
        shares = [
            sorted({1, *(s for name in self._team.candidates(k) for s in self.spare.get(name, ()))})[::-1]
            for k in workers
        ]
        for chosen in islice(product(*shares), 1, None):
            yield {**demands, **{k: tidy(workers[k] - 1 + s) for k, s in zip(workers, chosen, strict=True)}}

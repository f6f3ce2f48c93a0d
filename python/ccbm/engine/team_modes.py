"""Each activity's modes with their people left open, as the search takes them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import ceil, floor

from ccbm.engine.bands import Bands, Calendars
from ccbm.engine.data import ActivityData, Candidate, ModeData, Requirement, TeamMode
from ccbm.engine.prices import daily_rate
from ccbm.engine.translate import Translator
from ccbm.model import Activity, Mode
from ccbm.model.numbers import tidy

_MOST_PACES = 8  # of a team that shares effort; the search reaches those between by a slower calendar


class TeamModes:
    """The team modes of a project.

    Attributes
    ----------
    variants, all
        By activity: each variant of each usable mode, and the same in the engine's terms.
    is_staffed
        By activity, whether its calendar or its pace depends on who does it.
    has_choices
        Whether there is more than one staffing.
    """

    def __init__(
        self, translator: Translator, calendars: Calendars, bands: Bands, flat: Sequence[ActivityData]
    ) -> None:
        self._translator, self._calendars, self._bands, self._flat = translator, calendars, bands, flat
        self._project, self._team = translator.project, translator.project.team
        self.variants = [
            [variant for mode in modes for variant in self._project.variants.of(activity, mode)]
            for activity, modes in zip(self._project.activities, translator.modes_of(flat), strict=True)
        ]
        self._known: dict[Hashable, list[Requirement]] = {}
        self.all = list(map(self._team_modes, range(len(flat))))
        self.is_staffed = [any(mode.requirements for mode in modes) for modes in self.all]
        self.has_choices = any(
            len(modes) > 1 or self.leaves_a_choice(j)
            for j, modes in enumerate(self.all)
            if self.is_staffed[j]
        )

    def leaves_a_choice(self, j: int) -> bool:
        """Whether several people can meet a demand of an activity's first mode."""
        return any(len(needed.candidates) > 1 for needed in self.all[j][0].requirements)

    def paced(self, j: int) -> list[tuple[Mode, float]]:
        """The variant and the pace of each of the engine's modes. Begun work has one, at the best pace."""
        pairs = [
            (variant, pace)
            for variant, mode in zip(self.variants[j], self.all[j], strict=True)
            for pace, _ in mode.paced
        ]
        return pairs[:1] if self._project.activities[j].progress else pairs

    def open(self, j: int) -> tuple[ModeData, ...]:
        """The engine's modes, which demand only what no requirement stands for."""
        activity, team = self._project.activities[j], self._team
        modes = []
        for mode, pace in self.paced(j):
            searched = self._open_demands(j, mode)
            rest = {name: units for name, units in team.named(mode.demands).items() if name not in searched}
            modes.append(self.at_pace(activity, mode, pace, rest))
        return tuple(modes)

    def at_pace(self, activity: Activity, mode: Mode, pace: float, people: Mapping[str, float]) -> ModeData:
        """A mode as some people do it."""
        demands = self._team.staffed(mode.demands, people)
        return self._translator.mode(activity, replace(mode, demands=demands), pace)

    def _open_demands(self, j: int, mode: Mode) -> dict[str, float]:
        """The demands that the search meets, since who is there decides the calendar or the pace."""
        activity, team = self._project.activities[j], self._team
        takes_time = mode.duration.pessimistic > 0 or (activity.progress and activity.progress.remaining)
        if not takes_time or activity.is_finished or activity.id in self._translator.upkeep:
            return {}
        workers, duties = team.workers(mode.demands), self._project.duties
        if activity.id in duties.dated:
            return {}
        unsteady = {
            name for name in workers if not team.is_steady(name) or self._bands.will_change_pace(name)
        }
        is_varied = len(self.variants[j]) > len(self._flat[j].modes)
        if mode.is_effort:
            return workers if unsteady or is_varied else {}
        return {
            k: n for k, n in workers.items() if k in unsteady or (is_varied and team.resources[k].is_limited)
        }

    def _team_modes(self, j: int) -> list[TeamMode]:
        activity, modes, count = self._project.activities[j], [], 0
        for variant in self.variants[j]:
            demands, stated = self._open_demands(j, variant), activity.mode(variant.name)
            required = [r for item in demands.items() for r in self._requirements(activity, stated, *item)]
            required.sort(key=lambda requirement: len(requirement.candidates))
            paces = self._paces(activity, variant, required)
            # People with a week of their own follow that, and not the project's.
            is_led = required and activity.calendar is None
            is_led = is_led and self._team.named(variant.demands).keys() <= demands.keys()
            calendar = self._calendars.always if is_led else self._flat[j].calendar
            for demand in (
                demands.keys() - self._team.pacers(stated, demands).keys()
            ):  # Equipment must be there.
                bands = (self._bands.all[self._bands.of[name][0]] for name in self._team.candidates(demand))
                calendar = self._calendars.shared((calendar, *(band.presence for band in bands)))
            paced = [(pace, count + at) for at, pace in enumerate(paces)]
            modes.append(TeamMode(paced, calendar, required, variant.is_effort))
            count += len(paces)
        if activity.progress:
            best = max(mode.paced[0][0] for mode in modes)
            return [mode._replace(paced=[(best, 0)]) for mode in modes]
        return modes

    def _paces(self, activity: Activity, variant: Mode, required: Sequence[Requirement]) -> list[float]:
        """The paces at which the candidates can do a variant, the highest first."""
        stated = activity.mode(variant.name)
        if not required:
            return [self._project.pace(activity, stated, self._team.named(variant.demands))]
        offered = [{max(pace for _, pace in c.paces) for c in needed.candidates} for needed in required]
        if not stated.is_effort:
            best = min(map(max, offered))
            return sorted({pace for paces in offered for pace in paces if pace <= best}, reverse=True)
        sums = [0.0]
        for needed, paces in zip(required, offered, strict=True):
            grain = needed.grain if len(paces) > 1 else needed.units
            for _ in range(needed.units // grain):
                sums = _thinned({total + grain * pace for total in sums for pace in paces})
        return sums

    def _requirements(self, activity: Activity, mode: Mode, name: str, amount: float) -> list[Requirement]:
        """What one demand requires. Many activities ask for the same, and then share the lists."""
        work = (activity.calendar, bool(activity.progress), mode.is_effort, mode.daily_cost is None)
        key = (name, amount, *work, *mode.demands.items())
        if key not in self._known:
            self._known[key] = self._new_requirements(activity, mode, name, amount)
        return self._known[key]

    def _new_requirements(
        self, activity: Activity, mode: Mode, name: str, amount: float
    ) -> list[Requirement]:
        bands, team, timeline = self._bands, self._team, self._project.timeline
        names = team.candidates(name)
        parts, candidates = bands.parts[names[0]], []
        for k in (k for member in names for k in bands.of[member] if bands.all[k].units):
            resource = bands.all[k].resource
            week = timeline.pattern(activity.calendar)
            week = timeline.pattern_of_week(resource.workweek) if resource.workweek else week
            calendar = self._calendars.shared((week, bands.all[k].presence))
            is_paid = team.is_choice(name) and mode.daily_cost is None
            rate = (
                daily_rate(self._project, activity, resource.name)
                / parts
                / timeline.steps_a_day(activity.calendar)
            )
            candidates.append(
                Candidate(k, calendar, bands.availability[resource.name], rate if is_paid else 0)
            )
        units = ceil(amount * parts - 1e-6)
        if activity.progress:  # it goes on with what there is
            units = min(units, sum(bands.all[candidate.band].units for candidate in candidates))
        # Half of Ann and half of Bob are not one person.
        grain = max(floor(parts), 1) if team.is_choice(name) else 1
        whole, rest = units - units % grain, units % grain

        def requirement(count: int, size: int) -> Requirement:
            weight = 1 / parts if mode.is_effort else team.weight(mode, tidy(count / parts))
            weight = weight if name in team.pacers(mode, {name: amount}) else 0
            paced = [
                c._replace(paces=[(step, weight * share) for step, share in c.paces]) for c in candidates
            ]
            return Requirement(paced, count, size)

        return [requirement(count, size) for count, size in ((whole, grain), (rest, rest)) if count]


def _thinned(paces: Iterable[float]) -> list[float]:
    ordered = sorted({round(pace, 12) for pace in paces}, reverse=True)
    return ordered[:: ceil(len(ordered) / _MOST_PACES)]

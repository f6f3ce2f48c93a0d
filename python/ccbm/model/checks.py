"""Everything that makes a project invalid, each with its place and its cure."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime

from ccbm import limits
from ccbm.errors import MOST_HINTS, suggestion
from ccbm.model.allowance import Allowance
from ccbm.model.calendar import Calendar
from ccbm.model.fields import UNITS, ProjectFields
from ccbm.model.graph import cycles
from ccbm.model.money import amount_faults, overhead_faults
from ccbm.model.numbers import is_amount, is_number
from ccbm.model.parts import LINK_TYPES, UNLIMITED, Activity, CommonCause, Link, Mode, Resource, Risk, Weather
from ccbm.model.risk_checks import risk_faults
from ccbm.model.risks import exposures, workable_share
from ccbm.model.team import Team
from ccbm.text import Finding, Place, located

_LARGEST = 1e12


def find_faults(project: ProjectFields) -> list[str]:
    """All the faults of a project. It is valid if there are none."""
    if faults := list(_shape_faults(project)):
        return faults
    return list(_Checker(project).faults())


def usable_modes(activity: Activity, capacities: Mapping[str, float]) -> list[int]:
    """The modes within the renewable `capacities`. A mode that takes no time holds nothing."""
    return [
        i
        for i, mode in enumerate(activity.modes)
        if mode.duration.pessimistic == 0
        or all(units <= capacities.get(name, units) for name, units in mode.demands.items())
    ]


def _shape_faults(project: ProjectFields) -> Iterator[str]:
    if not project.activities:
        yield "the project has no activities; add at least one"
    for what, parts, kind, most in (
        ("activities", project.activities, Activity, limits.ACTIVITIES),
        ("links", project.links, Link, limits.LINKS),
        ("resources", project.resources, Resource, limits.RESOURCES),
        ("calendars", (project.calendar, *project.calendars), Calendar, limits.CALENDARS),
        ("risks", project.risks, Risk, limits.RISKS),
        ("common causes", project.common_causes, CommonCause, limits.RISKS),
        ("entries of weather", project.weather, Weather, limits.RISKS),
    ):
        if len(parts) > most:
            yield f"{len(parts):,} {what} are more than the limit of {most:,}; split the project"
        elif wrong := [part for part in parts if not isinstance(part, kind)]:
            yield f"the {what} must be {kind.__name__} objects, not {wrong[0]!r}"


class _Checker:
    def __init__(self, project: ProjectFields) -> None:
        self.project = project
        self.ids = {activity.id: i for i, activity in enumerate(project.activities)}
        self.resources = {resource.name: resource for resource in project.resources}
        self.team = Team(project.resources)
        self.capacities = {
            r.name: r.capacity for r in project.resources if r.renewable and is_amount(r.capacity)
        }
        self.calendars = {c.name: c for c in (project.calendar, *project.calendars)}
        self.risk_names = Counter(risk.name for risk in project.risks)
        self.conditions = {activity.condition for activity in project.activities}
        self.hints_left = MOST_HINTS

    def faults(self) -> Iterator[str]:
        project = self.project
        yield from self.settings()
        yield from self.duplicates()
        if (count := len({activity.project for activity in project.activities})) > limits.TARGETS:
            yield f"{count:,} projects are more than the limit of {limits.TARGETS:,}; split the portfolio"
        for resource in project.resources:
            yield from _at(resource.place, self.resource(resource), part=f'resource "{resource.name}"')
        for activity in project.activities:
            yield from self.activity(activity)
        for link in project.links:
            yield from _at(link.place, self.link(link))
        yield from self.loops()
        yield from self.risks()
        yield from self.weather()

    def unknown(self, what: str, name: str, known: Mapping[str, object]) -> str:
        self.hints_left -= 1
        hint = suggestion(str(name), map(str, known)) if self.hints_left >= 0 else ""
        return Finding(
            "model.unknown", what=what, name=str(name), hint=hint or "; add it, or correct the name"
        )

    def nobody(self, name: str) -> str:
        return self.unknown("resource", name, {**self.resources, **self.team.skills})

    def settings(self) -> Iterator[str]:
        project = self.project
        if project.unit not in UNITS:
            yield f'the unit "{project.unit}" is not known; use one of {", ".join(UNITS)}'
        step = project.time_step
        if step is not None and not (is_number(step) and 1e-5 <= step <= 1e6):
            yield f"the time step {step!r} is not possible; give a number from 0.00001 to 1,000,000"
        if project.start is not None and not isinstance(project.start, datetime):
            yield f"the start {project.start!r} is not a date; give one such as 2027-03-01"
        elif project.start and not 1900 <= project.start.year <= 9000:
            yield f"the start {project.start.date()} is outside the years 1900 to 9000; correct it"
        yield from overhead_faults(project)
        yield from self.moment("the status date", project.status_date)
        if isinstance(project.allowance, Allowance):
            yield from project.allowance.faults()
        elif project.allowance is not None:
            yield f"the allowance is {project.allowance!r}; give one such as Allowance(0.25)"
        for calendar in (project.calendar, *project.calendars):
            if fault := calendar.fault():
                yield f'calendar "{calendar.name}": {fault}'
            elif calendar != self.calendars[calendar.name]:
                yield f'two calendars are named "{calendar.name}"; rename one'

    def resource(self, resource: Resource) -> Iterator[str]:
        if not is_amount(resource.capacity) or resource.capacity > UNLIMITED:
            yield f"its capacity {resource.capacity!r} is not a number from 0 to 1e15; correct it"
        yield from amount_faults("its rate", resource.rate)
        yield from self.team.faults(resource, self.moment, self.project.start is not None)

    def duplicates(self) -> Iterator[str]:
        project = self.project
        for what, named in (
            ("the id", [(a.id, a.place) for a in project.activities]),
            ("the resource name", [(r.name, r.place) for r in project.resources]),
        ):
            first: dict[str, str] = {}
            for name, place in named:
                if not isinstance(name, str) or not name.strip():
                    yield from _at(place, [f"{what} is blank or not text; give one"])
                elif name in first:
                    other = f" (also at {first[name]})" if first[name] else ""
                    yield from _at(place, [Finding("model.used-twice", what=what, name=name, other=other)])
                first.setdefault(name, place)

    def moment(self, what: str, value: object) -> Iterator[str]:
        if isinstance(value, date):
            if self.project.start is None:
                yield Finding("model.date-needs-start", what=what)
        elif value is not None and not (is_amount(value) and value <= _LARGEST):  # type: ignore[operator]
            yield f"{what} {value!r} is neither a date nor a number of 0 or more; write a date as 2027-03-01"

    def calendar(self, name: str | None) -> Iterator[str]:
        if name is None:
            return
        if name not in self.calendars:
            yield self.unknown("calendar", name, self.calendars)
        elif self.project.start is None and not self.calendars[name].works_like(self.project.calendar):
            yield Finding("model.needs-start", what=f'calendar "{name}"')

    def activity(self, activity: Activity) -> Iterator[str]:
        faults = [
            *self.moment("its earliest start", activity.earliest_start),
            *self.moment("its earliest finish", activity.earliest_finish),
            *self.moment("its due date", activity.due),
            *self.calendar(activity.calendar),
            *self.progress(activity),
            *self.condition(activity),
        ]
        if activity.planned_duration is not None and not is_amount(activity.planned_duration):
            faults.append(f"its planned duration {activity.planned_duration!r} is not a number of 0 or more")
        if (weight := activity.weight) is not None and not (is_number(weight) and 1e-6 <= weight <= 1e9):
            faults.append(f"its weight {weight!r} is not a number from 0.000001 to 1e9; give one such as 2")
        if not 1 <= len(activity.modes) <= limits.MODES:
            faults.append(f"it has {len(activity.modes)} modes; give it 1 to {limits.MODES}")
        elif len({mode.name for mode in activity.modes}) < len(activity.modes):
            twice = Counter(mode.name for mode in activity.modes).most_common(1)[0][0]
            faults.append(f'two of its modes are named "{twice}"; rename one')
        yield from _at(activity.place, faults, activity.id)
        is_sound = bool(activity.modes)
        for mode in activity.modes:
            if faults := list(self.mode(mode, bool(activity.progress))) or list(self.team.size_faults(mode)):
                which = f'mode "{mode.name}"' if len(activity.modes) > 1 else ""
                yield from _at(mode.place or activity.place, faults, activity.id, which)
                is_sound = False
        if is_sound and not activity.progress and not usable_modes(activity, self.capacities):
            yield from _at(activity.place, [f'activity "{activity.id}" {self.excess(activity)}'])

    def mode(self, mode: Mode, has_begun: bool) -> Iterator[str]:
        if fault := mode.duration.fault():
            yield fault
        if mode.cost != 0 or mode.daily_cost is not None:
            yield from amount_faults("its cost", mode.cost)
            yield from amount_faults("its daily cost", mode.daily_cost)
        for name, units in mode.demands.items():
            if name not in self.resources:
                yield from self.team.choice_faults(name, 0 if has_begun else units, self.nobody)
            if not is_amount(units):
                yield f'its demand {units!r} for "{name}" is not a number of 0 or more; correct it'

    def excess(self, activity: Activity) -> str:
        needs = dict.fromkeys(
            f'{units:g} of "{name}", whose capacity is {self.capacities[name]:g}'
            for mode in activity.modes
            for name, units in mode.demands.items()
            if units > self.capacities.get(name, units)
        )
        lead = "needs" if len(activity.modes) == 1 else "has no mode that fits: they need"
        return f"{lead} {', and '.join(needs)}; lower the demand or raise the capacity"

    def progress(self, activity: Activity) -> Iterator[str]:
        if (progress := activity.progress) is None:
            return
        if progress.start is None:
            yield "its progress has no actual start; give one, or leave the progress out"
        yield from self.moment("its actual start", progress.start)
        yield from self.moment("its actual finish", progress.finish)
        yield from self.moment("its resume date", progress.resume)
        yield from self.moment("the date of its pause", progress.paused_on)
        if progress.remaining and (fault := progress.remaining.fault()):
            yield f"its remaining work: {fault}"
        says_what_is_left = (
            progress.finish is not None or progress.remaining or progress.paused_on is not None
        )
        if progress.paused and not says_what_is_left:
            yield "it is paused, and nothing says how much of it is left; give its remaining work"

    def link(self, link: Link) -> Iterator[str]:
        if link.predecessor not in self.ids:
            yield from _at("", [self.unknown("predecessor", link.predecessor, self.ids)], link.successor)
        if link.successor not in self.ids:
            yield from _at("", [self.unknown("successor", link.successor, self.ids)], link.predecessor)
        if link.type not in LINK_TYPES:
            yield f'{_label(link)}: its type "{link.type}" is not known; use FS, SS, FF or SF'
        if not is_number(link.lag):
            yield f"{_label(link)}: its lag {link.lag!r} is not a number; correct it"
        if link.calendar is not None:
            yield from _at("", self.calendar(link.calendar), part=_label(link))

    def loops(self) -> Iterator[str]:
        activities = self.project.activities
        arcs = [
            (self.ids[link.predecessor], self.ids[link.successor])
            for link in self.project.links
            if link.predecessor in self.ids and link.successor in self.ids
        ]
        for cycle in cycles(len(activities), arcs):
            chain = " -> ".join(activities[i].id for i in (*cycle, cycle[0]))
            yield from _at(
                activities[cycle[0]].place, [f"the links form a cycle: {chain}; remove one of them"]
            )

    def risks(self) -> Iterator[str]:
        for risk in self.project.risks:
            faults = [*self.group("probability", risk.probability, risk), *risk_faults(risk)]
            yield from _at(risk.place, faults, part=f'risk "{risk.name}"')
        shared: dict[str, float] = {}
        for cause in self.project.common_causes:
            faults = list(self.group("correlation", cause.correlation, cause))
            yield from _at(cause.place, faults, part=f'common cause "{cause.name}"')
            for id in () if faults else cause.activities:
                shared[id] = shared.get(id, 0) + cause.correlation
        for id, total in shared.items():
            if total > 1 + 1e-9:
                yield f'activity "{id}": its common causes add up to {total:g}; lower them to 1 in all'

    def condition(self, activity: Activity) -> Iterator[str]:
        chance, name = activity.probability, activity.condition
        if chance is not None and not (is_amount(chance) and chance <= 1):
            yield f"its probability {chance!r} is not between 0 and 1; write 30% as 0.3"
        elif name and chance is not None:
            yield f'it has a probability, and also happens if "{name}" does; keep one of the two'
        elif name and name not in self.risk_names:
            yield self.unknown("risk", name, self.risk_names)
        elif name and self.risk_names[name] > 1:
            yield f'it happens if "{name}" does, and several risks have that name; give each its own'

    def weather(self) -> Iterator[str]:
        project, is_sound = self.project, True
        if project.weather and project.start is None:
            yield Finding("model.needs-start", what="weather")
        for row in project.weather:
            faults = list(self.group("probability", row.probability, row))
            unknown = (month for month in row.months if isinstance(month, str))
            faults += (f'"{month}" is not a month; write months as "Dec; Jan", or "all"' for month in unknown)
            is_sound = is_sound and not faults
            yield from _at(row.place, faults, part=f'weather "{row.name}"')
        if (count := len({row.name for row in project.weather})) > limits.WEATHER_NAMES:
            yield f"{count:,} kinds of weather are more than the limit of {limits.WEATHER_NAMES}; join some"
        elif is_sound:
            shares = {id: workable_share(exposure) for id, exposure in exposures(project).items()}
            if stopped := [id for id, share in shares.items() if share < limits.LEAST_WORKABLE]:
                fault = f"the weather leaves it under {limits.LEAST_WORKABLE:.0%} of a year's working days"
                yield f'activity "{stopped[0]}": {fault}; give the chance that a day is lost, and its months'

    def group(self, what: str, share: float, group: Risk | CommonCause | Weather) -> Iterator[str]:
        if not (is_amount(share) and share <= 1):
            yield f"its {what} {share!r} is not between 0 and 1; write 30% as 0.3"
        if not (group.activities or (isinstance(group, Risk) and self.needs_no_activity(group))):
            yield "it names no activity; name at least one"
        yield from (self.unknown("activity", id, self.ids) for id in group.activities if id not in self.ids)

    def needs_no_activity(self, risk: Risk) -> bool:
        has_impact = risk.impact.optimistic or risk.impact.pessimistic
        has_other_effect = risk.cost or risk.cost_max or risk.name in self.conditions
        return risk.status == "closed" or bool(has_other_effect and not has_impact)


def _label(link: Link) -> str:
    return f'the link from "{link.predecessor}" to "{link.successor}"'


def _at(place: str, faults: Iterable[str], activity: str = "", part: str = "") -> Iterator[str]:
    """Faults as findings. `place` is where in its file the activity or the other `part` stands."""
    for fault in faults:
        finding = fault if isinstance(fault, Finding) else Finding("model.invalid", fault=fault)
        yield located(finding, Place(activity=activity, part=part, within=place))

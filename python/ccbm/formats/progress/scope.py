"""An updated file, joined with what the plan knew of the project and the file cannot say.

A schedule has no ranges, modes or risks, and a table may lack a column that the first one had. Those
stay as they were planned. Everything that the update does state overrules the plan.
"""

from collections.abc import Iterable
from dataclasses import replace
from math import isclose
from typing import Any

from ccbm.errors import InputError
from ccbm.formats.progress.own_finish import with_latest_finish
from ccbm.model import Activity, Link, Mitigation, Mode, Plan, Project, Resource, Risk, Source
from ccbm.model.ids import Group, aligned, new_ids, register_for, regrouped, renamed
from ccbm.model.money import price_of
from ccbm.model.risks import is_within
from ccbm.text import Finding, coded

_ANSWERS = ("ignore", "columns", "default_duration", "capacities")
_OF_TARGETS = ("due", "project", "weight")
_OF_PEOPLE = ("periods", "leave", "workweek", "availability", "skills")
_IN_SCHEDULES = ("links", "resources", "constraints", "calendars", "periods")
_IN_PROJECT_FILES = (*_IN_SCHEDULES, "modes", "risks", "causes", *_OF_TARGETS, *_OF_PEOPLE)
_OF_THE_LATEST_FILE = (
    "file",
    "format",
    "sha256",
    "project_id",
    "chosen_project",
    "checksums",
    "status_date",
    "current_date",
    "hard_constraints",
)
"""The fields of a tracked project's `Source` that follow its updates."""


def updated(known: Project, before: Project, update: Project, plan: Plan) -> tuple[Project | None, list[str]]:
    """`joined`, for an update whose ids may have changed. None if it lacks most of the work `before` it."""
    if _is_partial(renamed(before, new_ids(before, update)), update):
        return None, [Finding("progress.partial")]
    ids = new_ids(known, update)
    project, notes = joined(renamed(known, ids), update, aligned(plan, update))
    return project, [*notes, Finding("progress.renumbered", ids=ids.values())] if ids else notes


def joined(known: Project, update: Project, plan: Plan) -> tuple[Project, list[str]]:
    """The project as `update` has it, and what was assumed. All three use the same ids."""
    if update.unit != known.unit:
        fault = f"the file counts in {update.unit}s and the plan in {known.unit}s; use the plan's unit"
        raise InputError(fault, update.file)
    return _Join(known, update, plan).project()


def is_table(project: Project) -> bool:
    """Whether it was read from a task table, whose progress is read apart from it."""
    return project.source is not None and project.source.format == "table" and bool(project.source.stated)


def planned_figure(activity: Activity) -> float:
    """The one duration that a scheduling tool has for an activity."""
    stated = activity.planned_duration
    return activity.modes[0].duration.likely if stated is None else stated


def _is_partial(before: Project, update: Project) -> bool:
    """Whether most of the unfinished work is missing, with no new work that could have taken its place."""
    if not any(id in before.index for id in update.index):
        raise InputError(
            "the file has none of the plan's activities; give an update of the same project", update.file
        )
    open_work = [a.id for a in before.activities if not a.is_finished]
    missing = sum(id not in update.index for id in open_work)
    return 2 * missing > len(open_work) and 2 * sum(id not in before.index for id in update.index) < missing


class _Join:
    def __init__(self, known: Project, update: Project, plan: Plan) -> None:
        self.known, self.update, self.plan = known, update, plan
        self.was, self.source = known.source or Source(), update.source or Source()
        self.is_table = is_table(update)
        self.stated = (
            self.source.stated
            if self.is_table
            else _IN_SCHEDULES
            if self.source.stored
            else _IN_PROJECT_FILES
        )
        self.guessed, self.were_guessed = set(self.source.guessed), set(self.was.guessed)
        # Resources that came from a flag or a table of estimates, or that are budgets, which no schedule has.
        given, named = self.was.given.get("capacities", {}), {r.name for r in update.resources}
        self.unseen = {
            r.name for r in known.resources if r.name not in named and (r.name in given or not r.renewable)
        }
        self.money = {r.name for p in (known, update) for r in p.resources if not r.renewable and price_of(r)}
        self.unseen_money = self.money & self.unseen
        self.states_costs = bool(self.source.is_schedule and update.overhead) or any(
            m.cost or m.daily_cost is not None for a in update.activities for m in a.modes
        )
        # A limit that nobody set does not come into force when the work that exceeded it is done or gone.
        limits = {r.name: r.capacity for r in update.resources}
        self.still_unset = {
            name: limit
            for name, limit in self.was.unset_limits.items()
            if self.source.is_schedule
            and isinstance(limit, int | float)
            and _is_same(limits.get(name, limit), limit)
        }
        self.notes: list[str] = []

    def project(self) -> tuple[Project, list[str]]:
        known, update = self.known, self.update
        activities = tuple(map(self.activity, update.activities))
        with_calendars = update if "calendars" in self.stated else known
        others = {c.name: c for c in (*known.calendars, *update.calendars, *with_calendars.calendars)}
        used = {a.calendar for a in activities} | {link.calendar for link in update.links}
        ids = {id: id for id in update.index}

        def extended(group: Group) -> Group:
            """What all the work had in common also holds for the work that is added."""
            return (
                replace(group, activities=tuple(ids)) if len(group.activities) == len(known.index) else group
            )

        causes, weather = map(extended, known.common_causes), map(extended, known.weather)
        guessed = (id for id in ids if id in (self.were_guessed if id in known.index else self.guessed))
        project = replace(
            known,
            activities=activities,
            links=self.links(),
            resources=self.resources(activities),
            start=min(filter(None, (known.start, update.start)), default=None),
            calendar=with_calendars.calendar,
            calendars=tuple(
                c
                for c in others.values()
                if c.name != with_calendars.calendar.name
                and (c.name in used or c in with_calendars.calendars)
            ),
            risks=self.risks()
            if "risks" in self.stated
            else register_for(known, activities, ids, update.risks)["risks"],
            weather=update.weather or regrouped(weather, ids),
            **self.overhead(),
            common_causes=update.common_causes if "causes" in self.stated else regrouped(causes, ids),
            status_date=known.status_date if self.is_table else update.status_date,
            retained_logic=update.retained_logic or (self.is_table and known.retained_logic),
            time_step=None,
            source=replace(self.latest_source(), stored=(), reported=(), finish=None, guessed=tuple(guessed)),
        )
        if known.start and project.start and project.start.date() < known.start.date():
            self.notes.append(Finding("progress.earlier-start", date=project.start.date()))
        return project, self.notes

    def latest_source(self) -> Source:
        """A new plan is written back into the schedule as it now is."""
        new = self.source
        answers = {key: new.given[key] for key in _ANSWERS if key in new.given}  # for the next update too
        source = replace(self.was, given={**self.was.given, **answers})
        if not new.is_schedule:
            return source
        latest = {name: getattr(new, name) for name in _OF_THE_LATEST_FILE}
        source = replace(source, **latest, unset_limits={**self.still_unset, **new.unset_limits})
        return with_latest_finish(source, self.update)

    def overhead(self) -> dict[str, Any]:
        """That of a schedule's summaries follows the update, with its note. One that the user gave stays."""
        known, update = self.known, self.update
        if not (self.source.is_schedule and self.states_costs):
            return {"overhead": update.overhead or known.overhead}
        old, new = (coded(project.notes, "schedules.summary-costs") for project in (known, update))
        if known.overhead not in (0, *(note.arguments["overhead"] for note in old)):
            return {"overhead": known.overhead}
        return {"overhead": update.overhead, "notes": (*(n for n in known.notes if n not in old), *new)}

    def activity(self, new: Activity) -> Activity:
        if new.id in self.known.index:
            old = self.known.activity(new.id)
            kept: dict[str, object] = {"progress": old.progress} if self.is_table else {}
            if "constraints" not in self.stated:
                kept |= {"earliest_start": old.earliest_start, "earliest_finish": old.earliest_finish}
            kept |= {key: getattr(old, key) for key in _OF_TARGETS if not self.states(key, new)}
            if "calendars" not in self.stated:
                kept |= {"calendar": new.calendar or old.calendar, "starts_work": old.starts_work}
            kept["upkeep"] = old.upkeep  # which an update no longer shows once the work has slipped
            risks = {risk.name for risk in (self.update if "risks" in self.stated else self.known).risks}
            if new.probability is None and not new.condition and old.condition in (None, *risks):
                kept |= {"probability": old.probability, "condition": old.condition}
            if old.is_conditional and new.is_milestone and not new.progress:  # as an export has it
                new = replace(new, modes=old.modes, planned_duration=None)
            new = replace(self.estimated(old, new), name=new.name or old.name, **kept)  # type: ignore[arg-type]
        return self.held_to_start(new)

    def states(self, key: str, new: Activity) -> bool:
        """Whether the update overrules an activity's due date, project or weight, even by having none."""
        # A schedule's constraint is not read once its work has begun.
        is_dropped = key == "due" and self.source.is_schedule and self.was.is_schedule and not new.progress
        return getattr(new, key) not in (None, "") or key in self.stated or is_dropped

    def held_to_start(self, activity: Activity) -> Activity:
        """Times keep counting from the plan's day 0, so a later start becomes a constraint."""
        start, earliest = self.update.start, activity.earliest_start
        if activity.progress or not (start and self.known.start and start > self.known.start):
            return activity
        if self.update.timeline.now or self.known.timeline.steps(start) == 0:
            return activity
        later = earliest is not None and (step := self.update.timeline.steps(earliest)) > 0
        return replace(
            activity, earliest_start=self.update.timeline.date(step, finish=False) if later else start
        )

    def estimated(self, old: Activity, new: Activity) -> Activity:
        """`new` with the ranges, modes and demands of `old` that it says nothing against."""
        chosen = self.plan.activity(old.id).mode if old.id in self.plan.project.index else ""
        if len(new.modes) > 1 or len(old.modes) == 1 or "modes" in self.stated:
            named = {mode.name: mode for mode in old.modes}
            only = old.modes[0] if len(old.modes) == len(new.modes) == 1 else None
            modes = [self.mode(only or named.get(mode.name), mode, old, new) for mode in new.modes]
        else:  # the file has one of the plan's modes, or a new figure for the chosen one
            figure = planned_figure(new)
            modes = sorted(old.modes, key=lambda mode: mode.name != chosen)
            if not any(
                _is_same(figure, known)
                for known in (planned_figure(old), *(m.duration.likely for m in modes))
            ):
                modes[0] = replace(self.mode(modes[0], new.modes[0], old, new), demands=modes[0].demands)
            if not new.progress:
                modes.sort(key=lambda mode: [m.name for m in old.modes].index(mode.name))
        if self.is_table and old.progress:  # work that has begun stays in its mode
            modes.sort(key=lambda mode: mode.name != old.modes[0].name)
        progress = new.progress
        if progress and progress.remaining and new.id in self.guessed and new.id not in self.were_guessed:
            basis = (old.progress and old.progress.remaining) or modes[0].duration
            if basis.likely > 0:
                progress = replace(progress, remaining=basis.scaled(progress.remaining.likely))
        figure = planned_figure(new)
        planned = None if _is_same(figure, modes[0].duration.likely) else figure
        return replace(new, modes=modes, progress=progress, planned_duration=planned)

    def mode(self, before: Mode | None, mode: Mode, old: Activity, new: Activity) -> Mode:
        if before is None:
            return mode
        duration, progress = mode.duration, None if self.is_table else new.progress
        has_range = new.id not in self.guessed and not (duration.is_certain and self.source.stored)
        # A tool overwrites the duration of work that has begun, and the estimate is what it is judged by.
        is_history = progress and (progress.finish is not None or progress.remaining)
        is_known = any(
            _is_same(duration.likely, known) for known in (before.duration.likely, planned_figure(old))
        )
        if not has_range and (is_known or is_history):
            duration = before.duration
        elif not has_range and before.duration.likely > 0:
            duration = before.duration.scaled(duration.likely)
        demands = {
            name: n
            for name, n in before.demands.items()
            if name in self.unseen or "resources" not in self.stated
        }
        priced = mode if self.states_costs and not self.unseen_money.intersection(demands) else before
        is_moved = priced is before and self.money.intersection(mode.demands)  # to a budget's column
        return replace(
            mode,
            duration=duration,
            demands={**demands, **mode.demands},
            name=before.name,
            cost=0 if is_moved else priced.cost,
            daily_cost=priced.daily_cost,
        )

    def risks(self) -> tuple[Risk, ...]:
        """The update's risks. A mitigation that was bought stays bought, even if the file leaves it out."""
        bought = {risk.name: risk.mitigation for risk in self.known.risks if risk.is_mitigated}
        return tuple(
            replace(risk, mitigation=replace(risk.mitigation or _within(old, risk), bought=True))
            if (old := bought.get(risk.name))
            else risk
            for risk in self.update.risks
        )

    def links(self) -> tuple[Link, ...]:
        """The update's links, less the plan's own handoffs and waits, which an export writes as links."""

        def key(link: Link) -> tuple[str, str, str]:
            return link.predecessor, link.successor, link.type

        added = set(map(key, self.plan.added_links)) if self.source.stored else set()
        written = {key(k) for k in self.update.links if k.lag == 0} & added
        if not written:
            return self.update.links
        unwritten = (k for k in self.update.links if key(k) not in written or k.lag != 0)
        # What was written may have taken the place of a weaker link between the same two activities.
        pairs = {link[:2] for link in written}
        return tuple(dict.fromkeys((*unwritten, *(k for k in self.known.links if key(k)[:2] in pairs))))

    def resource(self, old: Resource, new: Resource, has_capacity: bool) -> Resource:
        """What the update does not say of someone stays as it was."""
        rate = old.rate if new.rate is None else new.rate
        if not has_capacity:
            return replace(old, rate=rate, leave=new.leave if "leave" in self.stated else old.leave)
        kept: dict[str, Any] = {key: getattr(old, key) for key in _OF_PEOPLE if key not in self.stated}
        # An export has part time as a smaller limit and longer durations.
        is_exported = self.source.stored and _is_same(new.capacity, old.capacity * old.availability)
        if is_exported:
            kept["availability"] = 1
        return replace(new, rate=rate, **kept)

    def resources(self, activities: Iterable[Activity]) -> tuple[Resource, ...]:
        """The update's capacities where it states them. None is less than one activity needs."""
        resources = {r.name: r for r in self.known.resources}
        unstated = {*self.source.unstated, *self.still_unset} & resources.keys()
        for new in self.update.resources:
            if new.name in resources:
                resources[new.name] = self.resource(resources[new.name], new, new.name not in unstated)
            elif new.name not in self.known.team.skills or "skills" in self.stated:
                resources[new.name] = new
        raised = {}
        for activity in (
            a for a in activities if not a.progress and any(m.duration.pessimistic for m in a.modes)
        ):
            lacking = (
                {
                    name: n
                    for name, n in mode.demands.items()
                    if name in resources and resources[name].renewable and n > resources[name].capacity
                }
                for mode in activity.modes
            )
            for name, units in min(lacking, key=lambda short: sum(short.values())).items():
                resources[name] = replace(resources[name], capacity=units)
                raised[name] = f"{name} to {units:g}"
        if raised:
            self.notes.append(Finding("progress.raised-capacities", capacities=raised.values()))
        return tuple(resources.values())


def _within(mitigation: Mitigation, risk: Risk) -> Mitigation:
    """A mitigation that leaves no more of a risk than it has been estimated at since."""
    impact = mitigation.impact
    impact = impact if impact is None or is_within(impact, risk) else risk.impact
    better = max if risk.is_opportunity else min
    probability = mitigation.probability and better(mitigation.probability, risk.probability)
    return replace(mitigation, probability=probability, impact=impact)


def _is_same(one: float, other: float) -> bool:
    """A schedule file rounds to the minute."""
    return isclose(one, other, abs_tol=2e-3)

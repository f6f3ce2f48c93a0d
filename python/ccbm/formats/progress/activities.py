"""The activities of an update, with what the plan knew of them and the file cannot say."""

from dataclasses import replace
from datetime import date
from math import isclose

from ccbm.model import Activity, Duration, Mode, Plan, Project, Source
from ccbm.model.money import price_of

_OF_TARGETS = ("due", "project", "weight")
OF_PEOPLE = ("periods", "leave", "workweek", "availability", "skills")
_IN_SCHEDULES = ("links", "resources", "constraints", "calendars", "periods")
_IN_TEAM_EXPORTS = (*_IN_SCHEDULES, "leave", "workweek", "availability")
_IN_PROJECT_FILES = (*_IN_SCHEDULES, "modes", "risks", "causes", *_OF_TARGETS, *OF_PEOPLE)


def is_table(project: Project) -> bool:
    """Whether it was read from a task table, whose progress is read apart from it."""
    return project.source is not None and project.source.format == "table" and bool(project.source.stated)


def stated_by(update: Project) -> tuple[str, ...]:
    """What its file can say, as in `Source.stated`."""
    source = update.source or Source()
    if source.is_team and source.stored:
        return _IN_TEAM_EXPORTS
    return source.stated if is_table(update) else _IN_SCHEDULES if source.stored else _IN_PROJECT_FILES


def states_costs(update: Project) -> bool:
    """Whether its file has any cost of work, so that a missing one means 0."""
    modes = (mode for activity in update.activities for mode in activity.modes)
    has_overhead = bool(
        (update.overhead or update.project_overheads) and update.source and update.source.is_schedule
    )
    return has_overhead or any(mode.cost or mode.daily_cost is not None for mode in modes)


def is_same(figure: float, *others: float) -> bool:
    """Whether a figure is any of some others. A schedule file rounds to the minute."""
    return any(isclose(figure, other, abs_tol=2e-3) for other in others)


def _points(duration: Duration) -> tuple[float, float, float]:
    return duration.optimistic, duration.likely, duration.pessimistic


class ActivityJoin:
    """Joins each activity of `update` with the one of its id in `known`."""

    def __init__(self, known: Project, update: Project, plan: Plan) -> None:
        self.known, self.update, self.plan = known, update, plan
        self.was, self.source = known.source or Source(), update.source or Source()
        self.is_table, self.stated, self.states_costs = (
            is_table(update),
            stated_by(update),
            states_costs(update),
        )
        self.risks = {risk.name for risk in (update if "risks" in self.stated else known).risks}
        self.guessed, self.were_guessed = set(self.source.guessed), set(self.was.guessed)
        # Resources that came from a flag or a table of estimates, or that are budgets, which no schedule has.
        given, named = self.was.given.get("capacities", {}), {r.name for r in update.resources}
        self.unseen = {
            r.name for r in known.resources if r.name not in named and (r.name in given or not r.renewable)
        }
        self.money = {r.name for p in (known, update) for r in p.resources if not r.renewable and price_of(r)}
        self.unseen_money = self.money & self.unseen

    def activity(self, new: Activity) -> Activity:
        """An activity of the update, as the tracked project is to have it."""
        if new.id not in self.known.index:
            return self.held_to_start(new)
        old = self.known.activity(new.id)
        kept = ["upkeep"]  # which an update no longer shows once the work has slipped
        kept += (key for key in _OF_TARGETS if not self.states(key, new))
        if self.is_table:
            kept.append("progress")
        if "constraints" not in self.stated or self.has_exported_start(new):
            kept += ["earliest_start", "earliest_finish"]
        if "calendars" not in self.stated:
            kept += ["starts_work"] if new.calendar else ["starts_work", "calendar"]
        if new.probability is None and not new.condition and old.condition in (None, *self.risks):
            kept += ["probability", "condition"]
        if old.is_conditional and new.is_milestone and not new.progress:  # as an export has it
            new = replace(new, modes=old.modes, planned_duration=None)
        new = replace(
            self.estimated(old, new), name=new.name or old.name, **{k: getattr(old, k) for k in kept}
        )
        return self.held_to_start(new)

    def has_exported_start(self, new: Activity) -> bool:
        """Whether its constraint only pins a start of a priority policy, as an export does."""
        if not (self.source.is_schedule and self.source.stored and self.plan.policy == "priority"):
            return False
        if not (isinstance(new.earliest_start, date) and new.id in self.plan.project.index):
            return False
        start, steps = self.plan.activity(new.id).start_date, self.plan.project.timeline.steps
        return start is not None and steps(new.earliest_start) == steps(start)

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
        figure = new.tool_duration
        chosen = self.plan.activity(old.id).mode if old.id in self.plan.project.index else ""
        if len(new.modes) > 1 or len(old.modes) == 1 or "modes" in self.stated:
            named = {mode.name: mode for mode in old.modes}
            only = old.modes[0] if len(old.modes) == len(new.modes) == 1 else None
            modes = [self.mode(only or named.get(mode.name), mode, old, new) for mode in new.modes]
        else:  # the file has one of the plan's modes, or a new figure for the chosen one
            modes = sorted(old.modes, key=lambda mode: mode.name != chosen)
            if not is_same(figure, old.tool_duration, *(mode.duration.likely for mode in modes)):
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
        planned = None if is_same(figure, modes[0].duration.likely) else figure
        return replace(new, modes=modes, progress=progress, planned_duration=planned)

    def mode(self, before: Mode | None, mode: Mode, old: Activity, new: Activity) -> Mode:
        if before is None:
            return mode
        duration, progress = mode.duration, None if self.is_table else new.progress
        has_range = new.id not in self.guessed and not (duration.is_certain and self.source.stored)
        # A tool overwrites the duration of work that has begun, and the estimate is what it is judged by.
        is_history = progress and (progress.finish is not None or progress.remaining)
        is_known = is_same(duration.likely, before.duration.likely, old.tool_duration)
        is_rounded = self.source.is_schedule and all(
            map(is_same, _points(duration), _points(before.duration))
        )
        if is_rounded or (not has_range and (is_known or is_history)):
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

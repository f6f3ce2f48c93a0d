"""Links as the tool applied them, which its stored dates show."""

from collections.abc import Callable, Container
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.calendars import ELAPSED, Calendars
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Relation, Schedule, Task


def fit_lag_calendar(schedule: Schedule, calendars: Calendars) -> None:
    """Where a file does not say in which calendar its lags count, take the rule that its dates bear out."""
    lagged = [r for r in schedule.relations if r.minutes and not r.after.actual_start]
    if schedule.states_lag_calendar or not lagged:
        return
    rules: dict[str, Callable[[Relation], str]] = {
        "the predecessor's calendar": lambda r: r.before.calendar,
        "the successor's calendar": lambda r: r.after.calendar,
        "the project's calendar": lambda _: schedule.calendar,
        "elapsed time": lambda _: ELAPSED,
    }

    dated = [(r, target) for r in lagged if (target := _target(r))]

    def links_met_exactly(rule: str) -> int:
        tried = [(r, bound_of(replace(r, calendar=rules[rule](r)), calendars), t) for r, t in dated]
        gaps = [calendars.clock(r.after.calendar).between(b, t) for r, b, t in tried if b]
        return sum(abs(gap) <= SLACK for gap in gaps) - sum(gap < -SLACK for gap in gaps)

    best = max(rules, key=links_met_exactly)
    for relation in schedule.relations:
        relation.calendar = rules[best](relation)
    if best == "elapsed time" or len({calendars.kind(task.calendar) for task in schedule.tasks}) > 1:
        schedule.say("lag-calendar", calendar=best)


def fit_relations(schedule: Schedule, calendars: Calendars) -> None:
    """Turn links from outside into dates, and loosen those that the tool itself does not keep."""
    for relation in schedule.outside:
        if not relation.after.actual_start:
            _as_date(relation, calendars)
    if schedule.splits_work:
        _retain_logic(schedule, calendars)
    held = passed_on(schedule, calendars)
    _bridge_future_actuals(schedule, held)
    kept = []
    for relation in schedule.relations:
        before, after = relation.before, relation.after
        free = after.actual_finish or (
            after.actual_start and not schedule.retained_logic and relation.type[1] == "S"
        )
        suspect = not free and (relation.doubtful or after.held or after.actual_start or before.actual_finish)
        broken = suspect and (
            _breaks(relation, bound_of(relation, calendars), calendars)
            or _breaks(relation, held.get(before), calendars)
        )
        label = f"{before.id} -> {after.id}"
        if free and not schedule.retained_logic and not after.actual_finish and not _has_happened(relation):
            schedule.note("progress-override", label)
        if not broken:
            kept.append(relation)
        elif before.actual_finish or after.actual_start or not after.held:
            _as_date(relation, calendars, only_if_past=True)
            schedule.note("void-links", label)
        else:
            if relation.minutes >= 0:
                schedule.shortened_links.append((before.id, after.id))
            _shorten(relation, calendars)
            kept.append(relation)
            schedule.note("shortened-lags", label)
    schedule.relations = kept


def _retain_logic(schedule: Schedule, calendars: Calendars) -> None:
    """If the rest of some begun work lies after its unfinished predecessor, it goes on waiting for it."""
    open_links = [r for r in schedule.relations if not _has_happened(r)]
    for r in open_links:
        if r.after.is_running and r.type[1] == "S" and not _breaks(r, bound_of(r, calendars), calendars):
            schedule.retained_logic = True
            schedule.note("retained-logic", r.after.id)
    if schedule.retained_logic:  # unlike P6, MS Project passes no delay through finished work
        void = {r for r in open_links if r.after.actual_finish}
        schedule.relations = [r for r in schedule.relations if r not in void]


def _bridge_future_actuals(schedule: Schedule, held_back: Container[Task]) -> None:
    """Through finished work P6 passes on its predecessors' delay, but no finish after the data date."""
    status = schedule.status or datetime.max
    future = {t for t in schedule.tasks if t.actual_finish and t.actual_finish > status and t in held_back}
    if not future:
        return
    into: dict[Task, dict[tuple[Task, str], Relation]] = {task: {} for task in future}
    rank = {task: at for at, task in enumerate(schedule.in_link_order())}
    bridges: dict[Relation, list[Relation]] = {}
    for relation in sorted(schedule.relations, key=lambda r: rank.get(r.after, 0)):
        if relation.before in future and relation.after.actual_finish:
            bridges[relation] = [replace(r, after=relation.after) for r in into[relation.before].values()]
        for r in bridges.get(relation, [relation]) if relation.after in future else ():
            if r.before in held_back or not _has_happened(r):
                into[r.after][r.before, r.type] = r
    schedule.relations = [r for relation in schedule.relations for r in bridges.get(relation, [relation])]


def _has_happened(relation: Relation) -> bool:
    return bool(relation.before.actual_start if relation.type[0] == "S" else relation.before.actual_finish)


def bound_of(relation: Relation, calendars: Calendars) -> datetime | None:
    """The earliest that a link allows, by its predecessor's stored dates."""
    event = relation.before.event(relation.type[0])
    if event is None or not relation.minutes:
        return event
    return calendars.clock(relation.calendar).after(event, relation.minutes)


def _target(relation: Relation) -> datetime | None:
    return relation.after.start if relation.type[1] == "S" else relation.after.finish


def _breaks(relation: Relation, bound: datetime | None, calendars: Calendars) -> bool:
    """Whether the stored dates put the successor before `bound`."""
    target = _target(relation)
    if bound is None or target is None or target >= bound:
        return False
    return not relation.after.left or calendars.clock(relation.after.calendar).between(target, bound) > SLACK


def _as_date(relation: Relation, calendars: Calendars, only_if_past: bool = False) -> None:
    if only_if_past and not relation.before.actual_finish:
        return
    bound = bound_of(relation, calendars)
    if not _breaks(relation, bound, calendars):
        relation.after.not_before(relation.type[1], bound)


def _shorten(relation: Relation, calendars: Calendars) -> None:
    event, target = relation.before.event(relation.type[0]), _target(relation)
    assert event is not None and target is not None
    relation.minutes = min(calendars.clock(relation.calendar).between(event, target), relation.minutes)


def passed_on(schedule: Schedule, calendars: Calendars) -> dict[Task, datetime]:
    """Until when retained logic holds each activity that was finished out of order."""
    held: dict[Task, datetime] = {}
    if not (schedule.retained_logic and any(task.actual_finish for task in schedule.tasks)):
        return held
    into = schedule.links_into()
    for task in (task for task in schedule.in_link_order() if task.actual_finish):
        bounds = (
            held.get(r.before) if r.before.actual_finish else bound_of(r, calendars) for r in into[task]
        )
        if latest := max(filter(None, bounds), default=None):
            held[task] = latest
    return held

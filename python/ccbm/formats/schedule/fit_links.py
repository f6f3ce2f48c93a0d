"""Links as the tool applied them, which its stored dates show."""

from collections.abc import Callable, Container
from dataclasses import replace
from datetime import datetime

from ccbm.formats.schedule.calendars import ELAPSED
from ccbm.formats.schedule.clock import SLACK
from ccbm.formats.schedule.parts import Relation, Schedule, Task


def fit_lag_calendar(schedule: Schedule) -> None:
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

    def links_met_exactly(rule: str) -> int:
        bounds = ((r, schedule.bound(replace(r, calendar=rules[rule](r)))) for r in lagged if r.target)
        gaps = [schedule.clock(r.after).between(bound, r.target) for r, bound in bounds if bound and r.target]
        return sum(abs(gap) <= SLACK for gap in gaps) - sum(gap < -SLACK for gap in gaps)

    best = max(rules, key=links_met_exactly)
    for relation in schedule.relations:
        relation.calendar = rules[best](relation)
    if best == "elapsed time" or len({schedule.calendars.kind(task.calendar) for task in schedule.tasks}) > 1:
        schedule.say("lag-calendar", calendar=best)


def fit_relations(schedule: Schedule) -> None:
    """Turn links from outside into dates, and loosen those that the tool itself does not keep."""
    for relation in schedule.outside:
        if not relation.after.actual_start:
            _as_date(relation, schedule)
    if schedule.splits_work:
        _retain_logic(schedule)
    held = passed_on(schedule)
    _bridge_future_actuals(schedule, held)
    schedule.relations = [
        link for link in schedule.relations if _is_kept(link, held.get(link.before), schedule)
    ]


def _is_kept(link: Relation, held: datetime | None, schedule: Schedule) -> bool:
    """Whether a link still counts, perhaps with a shorter lag. Its predecessor may be `held` until then."""
    before, after = link.before, link.after
    if after.actual_finish:
        return True
    if after.actual_start and not schedule.retained_logic and link.type[1] == "S":
        if not link.has_happened:
            schedule.note("progress-override", link.label)
        return True
    is_suspect = link.doubtful or after.held or after.actual_start or before.actual_finish
    if not (is_suspect and any(_breaks(link, bound, schedule) for bound in (schedule.bound(link), held))):
        return True
    if after.held and not (before.actual_finish or after.actual_start):
        _shorten(link, schedule)
        return True
    if before.actual_finish:
        _as_date(link, schedule)
    schedule.note("void-links", link.label)
    return False


def _retain_logic(schedule: Schedule) -> None:
    """If the rest of some begun work lies after its unfinished predecessor, it goes on waiting for it."""
    open_links = [r for r in schedule.relations if not r.has_happened]
    for r in open_links:
        if r.after.is_running and r.type[1] == "S" and not _breaks(r, schedule.bound(r), schedule):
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
            if r.before in held_back or not r.has_happened:
                into[r.after][r.before, r.type] = r
    schedule.relations = [r for relation in schedule.relations for r in bridges.get(relation, [relation])]


def _breaks(relation: Relation, bound: datetime | None, schedule: Schedule) -> bool:
    """Whether the stored dates put the successor before `bound`."""
    target = relation.target
    if bound is None or target is None or target >= bound:
        return False
    return not relation.after.left or schedule.clock(relation.after).between(target, bound) > SLACK


def _as_date(relation: Relation, schedule: Schedule) -> None:
    bound = schedule.bound(relation)
    if not _breaks(relation, bound, schedule):
        relation.after.not_before(relation.type[1], bound)


def _shorten(relation: Relation, schedule: Schedule) -> None:
    """Cut a lag to what the stored dates show."""
    event, target = relation.before.event(relation.type[0]), relation.target
    assert event is not None and target is not None
    schedule.note("shortened-lags", relation.label)
    if relation.minutes >= 0:
        schedule.shortened_links.append((relation.before.id, relation.after.id))
    relation.minutes = min(schedule.clock(relation).between(event, target), relation.minutes)


def passed_on(schedule: Schedule) -> dict[Task, datetime]:
    """Until when retained logic holds each activity that was finished out of order."""
    held: dict[Task, datetime] = {}
    if not (schedule.retained_logic and any(task.actual_finish for task in schedule.tasks)):
        return held
    into = schedule.links_into()
    for task in (task for task in schedule.in_link_order() if task.actual_finish):
        bounds = (held.get(r.before) if r.before.actual_finish else schedule.bound(r) for r in into[task])
        if latest := max(filter(None, bounds), default=None):
            held[task] = latest
    return held

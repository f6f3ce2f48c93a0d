"""What has been paid for work that was on hold or changed hands, which its dates no longer tell."""

from dataclasses import replace

from ccbm.engine.pay import pay_between
from ccbm.model import Activity, Plan, Project, money
from ccbm.model.actuals import entry_of
from ccbm.model.entry import Entry
from ccbm.model.inference import Earlier, Inference
from ccbm.model.numbers import tidy
from ccbm.model.past import Past


def with_pay(
    plan: Plan, before: Project, now: Project, entries: tuple[Entry, ...]
) -> tuple[Project, tuple[Entry, ...]]:
    """The project and its entries with `paid`, carried on from the project of the last update."""
    if not money.has_costs(now):
        return now, entries
    ledger, rows, activities = _Ledger(plan, before, now), {e.id: e for e in entries}, list(now.activities)
    for j, activity in enumerate(now.activities):
        if activity.progress and (paid := ledger.paid(activity)) is not None:
            activities[j] = replace(activity, progress=replace(activity.progress, paid=paid))
            rows[activity.id] = replace(
                rows.get(activity.id) or entry_of(activity, now) or Entry(activity.id), paid=paid
            )
    if all(new is old for new, old in zip(activities, now.activities, strict=True)):
        return now, entries
    return replace(now, activities=tuple(activities)), tuple(rows.values())


class _Ledger:
    def __init__(self, plan: Plan, before: Project, now: Project) -> None:
        self.plan, self.before, self.now, self.timeline = plan, before, now, now.timeline
        self.inference, self.past = Inference(now, plan, now.status_date or 0, Earlier()), Past(now)
        self.previous = self.timeline.status_step(before.status_date or 0)

    def paid(self, activity: Activity) -> float | None:
        """None for work that the same people have done without a pause."""
        progress = activity.progress
        assert progress
        old = self.before.activity(activity.id) if activity.id in self.before.index else activity
        was = old.progress if old is not activity else None
        if was and old.is_finished:
            return was.paid
        former = old if was else activity  # a handover counts from the update that reports it
        people = [self.inference.people(activity, a.modes[0]).keys() for a in (former, activity)]
        was_paused = bool(was and was.paused)
        if not (progress.paused or was_paused or (was and was.paid is not None) or people[0] != people[1]):
            return None
        start, finish = self.timeline.actual_steps(progress)
        first, end = (
            max(start, self.previous) if was else start,
            self.timeline.now if finish is None else finish,
        )
        paid = self.paid_before(old) if was else 0
        if was_paused and not (progress.paused or activity.is_finished) and progress.resume is not None:
            return tidy(paid + self.pay(activity, self.timeline.steps(progress.resume), end))
        share = 1.0
        if progress.paused or was_paused:  # only as much of the time was worked as the work left has shrunk
            left = was.remaining.likely if was and was.remaining else None
            if left is None:
                left = former.modes[0].duration.likely - self.work(
                    former, start, self.end_of_work(old) if was else start
                )
            rest = 0 if activity.is_finished else progress.remaining.likely if progress.remaining else left
            most = self.work(former, first, end)
            share = min(max(left - rest, 0) / most, 1) if most else 0
        return tidy(paid + share * self.pay(former, first, end))

    def paid_before(self, old: Activity) -> float:
        """By the last update. A plan has its own figure for work that it has handed over."""
        assert old.progress
        if old.progress.paid is not None:
            return old.progress.paid
        first, paid = self.timeline.steps(old.progress.start), 0.0
        row = self.plan.activity(old.id) if old.id in self.plan.project.index else None
        if row and row.work_done is not None:
            first, paid = self.timeline.status_step(self.plan.project.status_date or 0), row.paid
        return paid + self.pay(old, first, self.end_of_work(old))

    def end_of_work(self, old: Activity) -> int:
        paused_on = old.progress.paused_on if old.progress else None
        return self.previous if paused_on is None else self.timeline.status_step(paused_on)

    def work(self, activity: Activity, first: int, end: int) -> float:
        return self.inference.work_between(activity, activity.modes[0], first, end)

    def pay(self, activity: Activity, first: int, end: int) -> float:
        people = self.inference.people(activity, activity.modes[0])
        return pay_between(self.now, self.past, replace(activity, progress=None), people, first, end)

"""The pay that an update must record, since the next one cannot work it out from the dates."""

from dataclasses import replace

from ccbm.engine.pay import Ledger, with_paid
from ccbm.model import Plan, Project
from ccbm.model.actuals import entry_of
from ccbm.model.entry import Entry


def with_pay(
    plan: Plan, before: Project, now: Project, entries: tuple[Entry, ...]
) -> tuple[Project, tuple[Entry, ...]]:
    """The project and its entries with `paid`, carried on from the project of the last update."""
    found = _paid(plan, before, now)
    rows = {entry.id: entry for entry in entries}
    for id, paid in found.items():
        rows[id] = replace(rows.get(id) or entry_of(now.activity(id), now) or Entry(id), paid=paid)
    return with_paid(now, found), tuple(rows.values())


def unstated_pay(plan: Plan, before: Project, now: Project) -> dict[str, float]:
    """By id, the `paid` that a project file with progress lacks, or has only from the last update."""
    earlier = {a.id: a.progress.paid for a in before.activities if a.progress}
    stated = {a.id: a.progress.paid for a in now.activities if a.progress}
    return {
        id: paid for id, paid in _paid(plan, before, now).items() if stated[id] in (None, earlier.get(id))
    }


def _paid(plan: Plan, before: Project, now: Project) -> dict[str, float]:
    ledger = Ledger(now, before, {row.id: row.resources for row in plan.activities})
    return ledger.paid() | ledger.paid_for_duties_handed_on()

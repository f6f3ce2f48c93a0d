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
    found = Ledger(now, before, {row.id: row.resources for row in plan.activities}).paid()
    rows = {entry.id: entry for entry in entries}
    for id, paid in found.items():
        rows[id] = replace(rows.get(id) or entry_of(now.activity(id), now) or Entry(id), paid=paid)
    return with_paid(now, found), tuple(rows.values())

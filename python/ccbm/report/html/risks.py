"""What a client asks of a risk analysis: the register, the mitigations, and the drivers of each target."""

from collections.abc import Sequence
from typing import NamedTuple

from ccbm.analysis.sensitivity import Analysis
from ccbm.model import Plan
from ccbm.report.charts.analysis import quick_analysis
from ccbm.text.drivers import Driver, drivers_of
from ccbm.text.page import Table
from ccbm.text.risks import mitigation_table, register_table
from ccbm.text.targets import by_urgency, target_name
from ccbm.text.wording import Wording

_MOST_TARGETS = 3  # each takes an analysis of its own
_MOST_DRIVERS = 5


class Risks(NamedTuple):
    """The register, the dates before and after mitigation, and some targets with their drivers."""

    register: Table
    mitigation: Table | None
    targets: list[tuple[str, list[Driver]]]


def risks_of(plan: Plan, analysis: Analysis, wording: Wording, ids: Sequence[str] | None) -> Risks:
    """`ids` are the targets whose drivers are wanted: by default the most urgent that are not the end."""
    if ids is None:
        urgent = (t for t in by_urgency(plan) if not t.finished and t.buffer and t.delivery != plan.delivery)
        # A project and its last milestone are one date, which needs its drivers once.
        distinct: dict[tuple[float, float], str] = {}
        for target in urgent:
            distinct.setdefault((target.baseline, target.delivery), target.id)
        ids = [] if plan.status == "interrupted" else list(distinct.values())[:_MOST_TARGETS]
    drivers = {id: drivers_of(quick_analysis(plan, id), wording)[:_MOST_DRIVERS] for id in ids}
    return Risks(
        register_table(analysis, wording),
        mitigation_table(plan, analysis.unmitigated, wording) if analysis.unmitigated else None,
        [(target_name(plan.target(id), wording), rows) for id, rows in drivers.items()],
    )

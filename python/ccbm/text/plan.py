"""A plan as Python shows it. `ccbm.report.summary` adds what takes more simulation."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ccbm.text.answer import cost_facts, date_facts, headline
from ccbm.text.assumptions import assumptions, method_facts
from ccbm.text.decisions import activities_table
from ccbm.text.page import Block, Facts, Heading, Items
from ccbm.text.targets import due_facts, targets_table
from ccbm.text.wording import Wording

if TYPE_CHECKING:
    from ccbm.model import Plan

_MOST_TARGETS = 15


def plan_blocks(plan: Plan) -> list[Block]:
    """The answer, the targets, the baseline and the assumptions."""
    wording = Wording(plan.project, "python")
    return [
        Heading(headline(plan, wording)),
        Facts([*date_facts(plan, wording), *due_facts(plan, wording), *cost_facts(plan)]),
        targets_table(plan, wording).first(_MOST_TARGETS),
        Items("Needs attention", [t.warning for t in plan.targets if t.warning]).first(_MOST_TARGETS),
        activities_table(plan, wording),
        Facts(list(method_facts(plan, wording))),
        Items("Assumptions", assumptions(plan, "python")),
    ]

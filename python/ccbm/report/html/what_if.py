"""A plan and its alternatives as a page, or as a part of one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ccbm.files import PathLike, write_atomically
from ccbm.report.html.templating import rendered
from ccbm.text import what_if as text
from ccbm.text.wording import Wording

if TYPE_CHECKING:
    from ccbm.analysis.what_if import WhatIf

_MOST_REASSIGNED = 200


def write_comparison(result: WhatIf, path: PathLike) -> None:
    """Write the result of `ccbm.what_if` as one HTML file, which works offline."""
    write_atomically(path, rendered("what_if.html.j2", **_content(result, _MOST_REASSIGNED)))


def comparison_section(result: WhatIf, most_reassigned: int) -> str:
    """The table and what differs, as HTML for a page that has the report's style."""
    return rendered("alternatives.html.j2", **_content(result, most_reassigned))


def _content(result: WhatIf, most_reassigned: int) -> dict[str, Any]:
    return {
        "wording": Wording(result.plan.project),
        "plan": result.plan,
        "figures": text.side_by_side(result, "report"),
        "notices": text.attention(result, "report"),
        "details": [
            (
                text.differences_items(result, alternative, "report"),
                text.reassigned_table(result, alternative, "report").first(most_reassigned),
            )
            for alternative in result.alternatives
        ],
    }

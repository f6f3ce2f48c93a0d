"""A plan in words, for a terminal and a notebook."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ccbm.model.plan import Plan


def as_text(plan: Plan) -> str:
    return repr(plan)


def as_html(plan: Plan) -> str:
    return escape(repr(plan))


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)

"""Blocks as HTML with no style sheet, which takes its colours from the notebook or the page around it."""

from collections.abc import Iterable
from html import escape

from ccbm.text.page import Block, Cell, Facts, Heading, Items, Table, parts
from ccbm.text.words import printable


def as_html(blocks: Iterable[Block]) -> str:
    """The blocks, in which a user's text stays text."""
    # The classes keep MathJax away from dollar signs in names.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_drawn, blocks))}</div>'


def _drawn(block: Block) -> str:
    match block:
        case Heading(text):
            return _title(text)
        case Facts(facts) if facts:
            return _table(_element("th", fact.label) + _element("td", fact.phrase) for fact in facts)
        case Items(title, items) if items:
            return f"{_title(title)}<ul>{''.join(_element('li', item) for item in items)}</ul>"
        case Table(title, rows, remark, numeric) if rows:
            titles = block.columns
            head = "".join(_element("th", name, name in numeric) for name in titles)
            body = ("".join(_element("td", row[name], name in numeric) for name in titles) for row in rows)
            return _title(title) + _table((head, *body)) + _drawn(remark)
        case str() if block:
            return _element("p", block)
    return ""


def _title(text: str) -> str:
    return f"<p>{_element('strong', text)}</p>" if text else ""


def _table(rows: Iterable[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _element(tag: str, cell: Cell, numeric: bool = False) -> str:
    text, aside = (escape(printable(part)) for part in parts(cell))
    small = f"<br/><small>{aside}</small>" if aside else ""
    return f'<{tag} style="text-align:{"right" if numeric else "left"}">{text}{small}</{tag}>'

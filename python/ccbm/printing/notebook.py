"""A plan as a notebook shows it."""

from html import escape

from ccbm.model import Plan, PlannedActivity
from ccbm.model.wording import printable
from ccbm.printing import targets
from ccbm.printing.plan import assumptions, columns, facts, headline, shown_rows


def as_html(plan: Plan) -> str:
    """The plan in a notebook. It takes its colours from the notebook's theme."""

    def cell(tag: str, text: str, numeric: bool = False) -> str:
        return f'<{tag} style="text-align:{"right" if numeric else "left"}">{escape(printable(text))}</{tag}>'

    rows, remark = shown_rows(plan)
    table = columns(plan, rows)
    figures = "".join(f"<tr>{cell('th', label)}{cell('td', text)}</tr>" for label, text in facts(plan))
    head = "".join(cell("th", column.title, column.numeric) for column in table)
    body = "".join(
        f"<tr>{''.join(cell('td', c.cells[i], c.numeric) for c in table)}{_bar(plan, row)}</tr>"
        for i, row in enumerate(rows)
    )
    promises = ""
    if urgent := targets.by_urgency(plan):
        own = targets.columns(plan, urgent[: targets.MOST_ROWS])
        lines = enumerate(zip(*((c.title, *c.cells) for c in own), strict=True))
        cells = ("".join(cell("td" if i else "th", text) for text in line) for i, line in lines)
        said = (*targets.left_out(len(urgent)), *targets.remarks(plan), *targets.warnings(plan))
        promises = f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>{''.join(cell('p', s) for s in said)}"
    notes = "".join(cell("li", text) for text in assumptions(plan))
    return (
        # The classes keep MathJax away from dollar signs in names.
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(headline(plan))}</strong></p>'
        f"<table>{figures}</table>{promises}"
        f"<table><thead><tr>{head}<th></th></tr></thead><tbody>{body}</tbody></table>"
        f"{cell('p', remark) if remark else ''}<p><strong>Assumptions</strong></p><ul>{notes}</ul></div>"
    )


def _bar(plan: Plan, row: PlannedActivity) -> str:
    scale = 240 / (max(plan.delivery, plan.baseline_duration) or 1)
    colour = "#d55e00" if row.critical else "#56b4e9"
    place = f"margin-left:{row.start * scale:.0f}px;width:{max((row.finish - row.start) * scale, 2):.0f}px"
    return (
        f'<td><div style="width:244px"><div style="{place};height:10px;background:{colour}"></div></div></td>'
    )

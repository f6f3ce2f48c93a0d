"""Tracking's part of the HTML report, and its charts as a file."""

from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from ccbm.files import PathLike, write_atomically
from ccbm.model import Plan
from ccbm.model.wording import confidence
from ccbm.report.content.words import Words, short_date
from ccbm.report.figures import style
from ccbm.report.terminal import status as text
from ccbm.report.tracking.fever import plot_fever
from ccbm.report.tracking.forecast import plot_forecast
from ccbm.tracking import History, Update
from ccbm.tracking.promise import Promise

_HALF = (4.6, 3.6)  # inches
_BOTH = (10, 4.2)


def section(plan: Plan, history: History) -> str:
    """Where the project stands, the two charts and every update, as HTML. Empty without updates."""
    if not history.updates:
        return ""
    project, promise, last = plan.project, history.promise, history.updates[-1]
    words = Words(project)
    lead = (
        f"As of {words.deadline(last.status_date)}, the chance of finishing by the promised "
        f"{_end(words, promise)} is "
        f"{text.chance(last)} ({last.zone}). What can be promised today with "
        f"{confidence(promise.beta)} confidence is {_end(words, last)}. "
        f"{last.chain_done:.0%} of the critical chain is done. "
        f"Project buffer used: {text.buffer_use(project, promise, last)}."
    )
    fever = style.inline_svg(lambda figure: plot_fever(plan, history, figure.add_subplot()), _HALF)
    forecast = style.inline_svg(lambda figure: plot_forecast(plan, history, figure.add_subplot()), _HALF)
    figures = ("On time", "Chain done", "Buffer used")
    head = f"<th>As of</th><th>Zone</th><th>Delivery at {confidence(promise.beta)}</th>"
    head += "".join(f'<th class="n">{title}</th>' for title in figures)
    revisions = [0, *(update.revision for update in history.updates)]
    rows = (
        _row(words, u, u.revision > before) for u, before in zip(history.updates, revisions, strict=False)
    )
    notice = ' class="notice"' if last.zone != "green" else ""
    return f"""<section id="tracking">
<h2>Progress against the promise</h2>
<p{notice}>{escape(lead)}</p>
<div class="pair">
<figure>{fever}<figcaption>Each point is an update, with its chance of being on time. The zones come from
simulating this plan from each stage of its chain.</figcaption></figure>
<figure>{forecast}<figcaption>The date that could be promised at each update, and the finish if the work
left takes its likely durations.</figcaption></figure>
</div>
<table>
<thead><tr>{head}</tr></thead>
<tbody>
{"".join(rows)}</tbody>
</table>
{_changes(plan, history)}</section>"""


def write_charts(plan: Plan, history: History, path: PathLike) -> None:
    """Write the fever chart beside the forecast's history, as PNG, SVG or PDF by the suffix."""

    def draw(figure: Figure) -> None:
        plot_fever(plan, history, figure.add_subplot(1, 2, 1))
        plot_forecast(plan, history, figure.add_subplot(1, 2, 2))

    write_atomically(path, style.render(draw, Path(path).suffix.lower()[1:], _BOTH))


def _changes(plan: Plan, history: History) -> str:
    """A table of what has changed in the project itself, the latest update first."""
    words = Words(plan.project)
    rows = (
        (words.deadline(update.status_date), *text.change_text(change, plan.project))
        for update in reversed(history.updates)
        for change in update.changes
    )
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>\n" for row in rows)
    head = "<tr><th>As of</th><th>What changed</th><th>Effect on the delivery</th></tr>"
    table = f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table>\n"
    return f"<h3>Changes to the project</h3>\n{table}" if body else ""


def _end(words: Words, forecast: Promise | Update) -> str:
    return short_date(forecast.delivery_date) if forecast.delivery_date else words.time(forecast.delivery)


def _row(words: Words, update: Update, replanned: bool) -> str:
    phrases = (
        words.deadline(update.status_date) + (", replanned" if replanned else ""),
        update.zone,
        _end(words, update),
    )
    used = "" if update.buffer_used is None else f"{update.buffer_used:.0%}"
    figures = (text.chance(update), f"{update.chain_done:.0%}", used)
    cells = [f"<td>{escape(phrase)}</td>" for phrase in phrases] + [
        f'<td class="n">{f}</td>' for f in figures
    ]
    return f"<tr>{''.join(cells)}</tr>\n"

"""Open: choose a file, see how it was read, and answer the reader's questions."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

from nicegui import run, ui

import ccbm
from ccbm.app.widgets import Alerts, Page, button, drop_zone, field, heading, notice, sentence
from ccbm.app.workspace import EXAMPLES
from ccbm.errors import InputError
from ccbm.model import Project
from ccbm.model.layout import IGNORED, ReadColumn
from ccbm.text import Answer, Finding, warnings_among, worded
from ccbm.text.check import first_rows
from ccbm.text.notebook import as_html
from ccbm.text.page import Table
from ccbm.text.wording import Wording
from ccbm.text.words import abridged, capitalised, listed

_MOST_FAULTS, _MOST_RECENT = 20, 5
_TYPED = {
    "default_duration": "Days for each",
    "duration_unit": "Unit",
    "start": "Start date",
    "as_of": "Known up to",
}
_ORDERS = {"dmy": "The day comes first", "mdy": "The month comes first"}

Act = Callable[..., Any]
"""Does something to the workspace, and then shows the step afresh."""


async def show(page: Page) -> None:
    """The ways to open a project, beside the one that is open."""
    work = page.work

    async def act(action: Callable[..., None], *arguments: Any) -> None:
        if await alerts.attempt(action, *arguments):
            await page.go("open")

    with ui.column().classes("panel choices"):
        heading("Open a project")
        ui.label("A spreadsheet of tasks, an MS Project or P6 schedule, or a plan.").classes("muted")
        alerts = Alerts()
        drop_zone("Drop its file here", alerts, work.open_upload, lambda: page.go("open"))
        heading("Or try an example", 3)
        for name, title in (await run.io_bound(_examples)).items():
            button(title, partial(act, work.open_example, name))
        if others := list(work.recent().items())[1 : _MOST_RECENT + 1]:
            heading("Or go on with", 3)
            for key, name in others:
                button(name, partial(act, work.resume, key))
    with ui.column().classes("panel reading"):
        if not work.state.file:
            _welcome()
            return
        try:
            project: Project | None = await run.io_bound(work.project)
        except InputError as error:
            project = None
            _questions(error.faults, page, act)
        if project:
            _project(project, page, act)
        if work.state.options:
            with ui.row().classes("line"):
                ui.label(f"Your answers: {'. '.join(_phrases(work.state.options))}.").classes("muted")
                button("Forget my answers", partial(act, work.read_with, {}))
        _columns(await run.io_bound(work.columns), partial(act, work.take_column_for))
        if project:
            _table(Table("The first activities, as understood", first_rows(project)))


@cache
def _examples() -> dict[str, str]:
    projects = {file.stem: ccbm.read(file) for file in sorted(EXAMPLES.glob("*.toml"), reverse=True)}
    return {name: f"{p.name} ({len(p.activities)} activities)" for name, p in projects.items()}


def _welcome() -> None:
    heading("What is the earliest date you can promise?")
    for text in (
        "ccbm finds the date that you can keep with 95% confidence, and the plan that gets you there.",
        "It needs a row for each task, with its duration and the tasks that it waits for. People, leave, due "
        "dates and risks count too, if your file has them.",
        "Your files stay on this computer, and the one that you open is never changed.",
    ):
        ui.label(text).classes("lead-text")


def _project(project: Project, page: Page, act: Act) -> None:
    wording = Wording(project)
    start = f" It starts on {wording.moment(project.start.date())}." if project.start else ""
    with ui.row().classes("line spread"):
        with ui.column().classes("tight"):
            heading(wording.title)
            ui.label(f"It has {listed(wording.sizes)}.{start}").classes("muted")
        button("Go on to plan", lambda: page.go("plan"), is_main=True)
    if not project.start:
        with ui.row().classes("line"):
            ui.label("Without a start date, the answer is a number of days.")
            day = field("Start date").props("type=date")
            button("Use this date", lambda: act(page.work.answer, {"start": day.value}))
    warnings = warnings_among(project.assumptions)
    for warning in warnings:
        notice(warning.text("report"))
    if notes := [worded(note, "report") for note in project.assumptions if note not in warnings]:
        heading("What was assumed", 3)
        for note in notes:
            ui.label(note).classes("item")


def _questions(faults: tuple[str, ...], page: Page, act: Act) -> None:
    def give(answer: Answer, typed: Mapping[str, ui.input]) -> Any:
        return act(page.work.answer, {**answer.options, **{k: _value(x.value) for k, x in typed.items()}})

    is_asked = any(isinstance(fault, Finding) and fault.answers for fault in faults)
    heading("Before planning, ccbm has to ask" if is_asked else "Correct the file, and open it again")
    for fault in faults[:_MOST_FAULTS]:
        with ui.column().classes("question"):
            ui.label(sentence(fault))
            for answer in fault.answers if isinstance(fault, Finding) else ():
                with ui.row().classes("line"):
                    typed = {k: field(_TYPED[k], str(x)) for k, x in answer.options.items() if k in _TYPED}
                    rest = {key: value for key, value in answer.options.items() if key not in typed}
                    button(". ".join(_phrases(rest)) or "Use this", partial(give, answer, typed))
                    ui.label(answer.when).classes("muted")
    if len(faults) > _MOST_FAULTS:
        ui.label(f"There are {len(faults) - _MOST_FAULTS:,} more.")


def _value(text: str) -> str | float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def _phrases(options: Mapping[str, Any]) -> Iterator[str]:
    """Options of `ccbm.read`, for someone who knows no keywords."""
    for key, value in options.items():
        if key == "columns":
            for role, title in value.items():
                name = role.replace("_", " ")
                yield f"No column is the {name}" if title == "none" else f'Read "{title}" as {name}'
        elif key == "ignore":
            yield "Ignore " + abridged([f'"{name.rpartition(":")[2] or name[:-1]}"' for name in value], 3)
        elif key == "capacities":
            yield "Count " + abridged([f"{units:g} of {name}" for name, units in value.items()], 3)
        elif key == "date_order":
            yield _ORDERS[value]
        else:
            yield f"{_TYPED.get(key) or capitalised(key.replace('_', ' '))}: {value}"


def _columns(columns: tuple[ReadColumn, ...], take_for: Act) -> None:
    """A list to choose from for each column of the task table, and a table of the others."""
    if chosen := [column for column in columns if column.choices or column.role]:
        heading("What each column is taken for", 3)
        with ui.element("div").classes("columns"):
            for column in chosen:
                role = column.role or column.meaning
                choices = {key: key.replace("_", " ") for key in (*column.choices, IGNORED)}
                select = ui.select({**choices, role: column.meaning}, label=column.title, value=role)
                select.props("outlined dense options-dense")
                select.on_value_change(lambda event, column=column: take_for(column, event.value))
    if others := [column for column in columns if column not in chosen]:
        rows = [
            {"Sheet": c.sheet, "Column": c.title or "(all of it)", "Taken for": c.meaning} for c in others
        ]
        with ui.expansion("The other columns and sheets").props("dense dense-toggle switch-toggle-side"):
            _table(Table("", rows))


def _table(table: Table) -> None:
    ui.html(as_html([table]), sanitize=False).classes("report wide")  # as_html escapes every text

"""Try things: edit the project, and watch the date follow."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import background_tasks, run, ui

from ccbm.analysis.what_if import WhatIf
from ccbm.app.grids import GRIDS, Edit, Key
from ccbm.app.widgets import Alerts, Page, Sheet, button, field, heading, sentences
from ccbm.errors import CcbmError
from ccbm.report.html.what_if import comparison_section
from ccbm.text.what_if import gain_text
from ccbm.text.wording import Wording
from ccbm.text.words import capitalised, confidence

_PAUSE_SECONDS = 0.5  # before the search, so that it does not slow the next edit
_MOST_REASSIGNED = 30
_IDEAS = (
    "something takes longer? Type over its Likely.",
    "a vendor is late? Give a date under Not before.",
    "you drop a feature? Click its row, and then Remove.",
    "you hire someone, or someone is away? See People and resources.",
)
_SEARCHING = "A first look. Searching for a better way…"


async def show(page: Page) -> None:
    """The grids beside the outcome."""
    await run.io_bound(page.work.edited)
    await _Trial(page).follow()


class _Trial:
    sheet: Sheet

    def __init__(self, page: Page) -> None:
        self.page, self.work, self.edits_seen = page, page.work, 0
        with ui.column().classes("panel grids"):
            with ui.row().classes("line"):
                titles = {key: grid.title for key, grid in GRIDS.items()}
                self.kind = ui.toggle(titles, value="tasks", on_change=self.show_grid)
                self.kind.props("no-caps unelevated")
                ui.space()
                self.filter = field("Find").on_value_change(lambda event: self.sheet.find(event.value or ""))
                button("Add", self.ask_for_row)
                button("Remove", self.remove_row)
                self.undo = button("Undo", self.take_back)
            self.alerts = Alerts()
            self.holder = ui.element("div").classes("holder")
            ui.label(
                "Type over a cell and press Enter. Point at a column's title to see what it takes."
            ).classes("muted")
        with ui.column().classes("panel outcome"):
            with ui.column().classes("answer tight").props("role=status"):
                self.lead, self.date, self.gain = (ui.label().classes(x) for x in ("lead", "date", "gain"))
                self.state = ui.label().classes("state")
            self.figures = ui.html(sanitize=False).classes("report")  # the report's templates escape it
            self.actions = ui.column().classes("actions")
        self.show_grid()

    def show_grid(self) -> None:
        kind, work = self.kind.value, self.work
        grid = GRIDS[kind]

        def edit(key: Key, column: str, text: str) -> None:
            work.edit(Edit(kind, key, ((column, text),)))

        planned = grid.rows(work.reference().project)
        with self.holder.clear():
            self.sheet = Sheet(grid.columns, lambda: grid.rows(work.edited()), edit, self.follow, planned)
        self.filter.value = ""

    async def act(self, action: Callable[..., object], *arguments: Any) -> None:
        if await self.alerts.attempt(action, *arguments) and await self.alerts.attempt(self.work.edited):
            self.sheet.refresh()
            await self.follow()

    async def take_back(self) -> None:
        plan = self.work.state.plan
        self.work.undo()
        if self.work.state.plan == plan:
            await self.act(self.work.edited)
        else:
            await self.page.go("try")

    async def follow(self) -> None:
        """A first look at once, and then the search's answer."""
        self.edits_seen += 1
        self.undo.enabled = self.work.can_undo
        self.show_actions()
        if await self.compare(self.edits_seen, at_a_glance=True) and not self.work.is_searched:
            background_tasks.create(self.search_later(self.edits_seen))

    async def search_later(self, number: int) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        if number == self.edits_seen and not self.date.is_deleted:
            await self.compare(number, at_a_glance=False)

    async def compare(self, number: int, at_a_glance: bool) -> bool:
        """Show the comparison, unless a later edit has overtaken it. Tell whether it is still of interest."""
        try:
            result, faults = await run.io_bound(self.work.compare, at_a_glance), []
        except CcbmError as error:
            result, faults = None, sentences(error)
        if number != self.edits_seen or self.date.is_deleted:
            return False
        has_edits = bool(self.work.state.edits)
        self.lead.text = (
            "With your changes" if has_edits else "The forecast" if self.work.status() else "The plan"
        )
        self.state.text = _SEARCHING if at_a_glance and not self.work.is_searched else ""
        if result is None:
            self.date.text, self.gain.text, self.figures.content = "No date", " ".join(faults), ""
            return True
        new = result.alternatives[0].plan
        self.lead.text += f", at {confidence(new.beta)} confidence"
        self.date.text = capitalised(Wording(new.project).at(new.simulation, new.beta, weekday=True))
        gain = gain_text(result.plan, result.alternatives[0])
        self.gain.text = capitalised(gain) if has_edits else "Change a cell, and this date follows."
        self.figures.content = comparison_section(result, _MOST_REASSIGNED) if has_edits else ""
        return True

    def show_actions(self) -> None:
        work, has_edits = self.work, bool(self.work.state.edits)
        with self.actions.clear():
            if not has_edits:
                heading("What if…", 3)
                for idea in _IDEAS:
                    ui.label(idea).classes("item")
            with ui.row().classes("line"):
                button("Make this the plan" if has_edits else "Look for a better plan", self.adopt, has_edits)
                if has_edits:
                    button("Discard", partial(self.act, work.try_out, None))
            if has_edits:
                with ui.row().classes("line"):
                    name = field("A name for these changes").classes("grow")
                    name.on("keydown.enter", lambda: self.act(work.keep, name.value))
                    button("Keep", lambda: self.act(work.keep, name.value))
            if work.state.alternatives:
                with ui.row().classes("line spread"):
                    heading("Kept alternatives", 3)
                    button("Compare all", self.compare_all)
            for kept in work.state.alternatives:
                with ui.row().classes("line"):
                    ui.label(kept).classes("grow")
                    button("Show", partial(self.act, work.try_out, kept)).props("flat dense")
                    button("Forget", partial(self.act, work.forget, kept)).props("flat dense")

    async def adopt(self) -> None:
        self.edits_seen += 1
        if await self.alerts.search(self.work, self.work.adopt):
            with self.holder:
                ui.notify("This is now the plan. Undo brings back the one before.")
            await self.page.go("try")
        else:
            await self.follow()

    async def compare_all(self) -> None:
        found: list[WhatIf] = []
        self.edits_seen += 1
        if await self.alerts.search(self.work, lambda report: found.append(self.work.compare_all(report))):
            with self.holder, ui.dialog(value=True) as dialog, ui.card().classes("comparison"):
                with ui.row().classes("line spread"):
                    heading("The alternatives, side by side")
                    button("Close", dialog.close)
                ui.html(comparison_section(found[0], _MOST_REASSIGNED), sanitize=False).classes("report")
            dialog.on("hide", dialog.delete)
        await self.follow()

    async def remove_row(self) -> None:
        if key := await self.sheet.selected():
            await self.act(self.work.edit, Edit(self.kind.value, key, None))
        else:
            self.alerts.tell(["First click the row that is to go."])

    def ask_for_row(self) -> None:
        kind, grid = self.kind.value, GRIDS[self.kind.value]

        async def add() -> None:
            cells = {key: entry.value for key, entry in entries.items()}
            if await alerts.attempt(self.work.add, kind, name.value, cells):
                dialog.close()
                await self.act(self.work.edited)

        with self.holder, ui.dialog(value=True) as dialog, ui.card().classes("form"):
            heading(f"A new {grid.thing}")
            name = field(next(iter(grid.columns.values())).title).props("autofocus")
            entries = {key: field(column.title) for key, column in grid.columns.items() if column.hint}
            for key, entry in entries.items():
                entry.props["placeholder"] = grid.columns[key].hint
            for entry in (name, *entries.values()):
                entry.on("keydown.enter", add)
            alerts = Alerts()
            with ui.row().classes("line"):
                button("Add it", add, is_main=True)
                button("Cancel", dialog.close)
        dialog.on("hide", dialog.delete)

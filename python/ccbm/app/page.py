"""The frame of the page: its header, and the way from one step to another."""

import asyncio
from importlib.resources import files

from nicegui import run, ui

from ccbm.app.steps import opening, planning, saving, tracking, trying
from ccbm.app.widgets import Page, busy, button, notice, sentences
from ccbm.app.workspace import Workspace
from ccbm.errors import CcbmError

_STEPS = {
    "open": ("Open", opening.show),
    "plan": ("Plan", planning.show),
    "try": ("Try things", trying.show),
    "track": ("Track", tracking.show),
    "save": ("Save", saving.show),
}


def show(work: Workspace) -> None:
    """Build the page for one visit."""
    report = (files("ccbm.report.html") / "templates/report.css").read_text("utf-8")
    ui.add_css(f".report {{ {report.replace(':root', '&')} }}")
    ui.add_css((files("ccbm.app") / "app.css").read_text("utf-8"))
    ui.colors(primary="#14406b")

    turn = asyncio.Lock()

    async def go(step: str) -> None:
        async with turn:  # a step that is still being built must not lose its place
            await build(step)

    async def build(step: str) -> None:
        work.step = step
        has_file, has_plan = bool(work.state.file), bool(work.state.plan)
        for key, tab in tabs.items():
            tab.enabled = key == "open" or has_plan or (has_file and key == "plan")
            tab.props["aria-current"] = "step" if key == step else "false"
        name.text = work.file.name if has_file else ""
        main.client.run_javascript("document.querySelector('.main').focus()")  # Tab then enters the step
        with main.clear(), busy(), ui.column().classes(f"step step-{step}"):
            try:
                await _STEPS[step][1](Page(work, go))
            except CcbmError as error:
                for text in sentences(error):
                    notice(text)
                if work.can_undo:
                    button("Undo the last change", undo)

    async def undo() -> None:
        await run.io_bound(work.undo)
        await go(work.step if work.state.plan else "open")

    with ui.element("header").classes("bar"):
        ui.label("ccbm").classes("brand")
        with ui.element("nav").props("aria-label=Steps"):
            tabs = {
                key: ui.button(f"{number}. {title}", on_click=lambda key=key: go(key), color=None)
                for number, (key, (title, _)) in enumerate(_STEPS.items(), 1)
            }
        for tab in tabs.values():
            tab.props("flat no-caps")
        name = ui.label().classes("file-name")
    main = ui.element("div").classes("main").props("role=main tabindex=-1")
    ui.timer(0, lambda: go(work.step or ("plan" if work.state.plan else "open")), once=True)

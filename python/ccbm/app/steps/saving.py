"""Save: write the files that the command line uses."""

from nicegui import run, ui

from ccbm.app.widgets import Alerts, Page, button, field, heading, notice

_OUTPUTS = {
    ".html": ("The report", "One page for a sponsor, which opens in any browser.", "report"),
    ".xlsx": (
        "The workbook",
        "The project with all your changes, to go on with in a spreadsheet.",
        "changed",
    ),
    ".json": ("The plan file", "The plan, its promise and its updates, for tracking.", "plan"),
    ".xml": ("The MS Project file", "The schedule, with its buffers.", "planned"),
    ".xer": ("The P6 file", "A copy of your file, with the plan written into it.", "planned"),
}


async def show(page: Page) -> None:
    """A row for each kind of file."""
    work = page.work
    source = (await run.io_bound(work.reference)).project.source
    with ui.column().classes("panel alone"):
        heading("Save")
        ui.label(f"Files go to {work.folder}. One that holds someone's work is never replaced.").classes(
            "muted"
        )
        if work.state.edits:
            notice(
                "The changes that you are trying are only in the workbook. For the other files, first choose "
                '"Make this the plan" under Try things.'
            )
        for suffix in _OUTPUTS:
            if suffix != ".xer" or (source and source.format == "xer"):
                _output(page, suffix)


def _output(page: Page, suffix: str) -> None:
    title, about, ending = _OUTPUTS[suffix]

    async def save() -> None:
        done.text, saving.enabled = "Saving…", False
        is_saved = await alerts.attempt(page.work.save, name.value, suffix)
        done.text = f"Saved as {name.value.strip().removesuffix(suffix)}{suffix}." if is_saved else ""
        saving.enabled = True

    with ui.column().classes("output tight"):
        with ui.row().classes("line"):
            with ui.column().classes("tight grow"):
                heading(title, 3)
                ui.label(about).classes("muted")
            name = field("File name", f"{page.work.file.stem}-{ending}").props(f"suffix={suffix}")
            name.on("keydown.enter", save)
            saving = button("Save", save)
            saving.props["aria-label"] = f"Save t{title[1:]}"
        done = ui.label().classes("done").props("role=status")
        alerts = Alerts()

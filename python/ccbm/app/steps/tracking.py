"""Track: enter progress, and read the latest forecast."""

from nicegui import run, ui

from ccbm.app.progress import COLUMNS
from ccbm.app.widgets import Alerts, Page, Sheet, button, drop_zone, field, heading, report_frame


async def show(page: Page) -> None:
    """The form for an update, beside the report of the last one."""
    work = page.work
    status, plan = await run.io_bound(lambda: (work.status(), work.reference()))

    def date_entered() -> None:
        work.enter_as_of(as_of.value or "")
        sheet.refresh()

    async def record() -> None:
        if await alerts.attempt(work.record):
            await page.go("track")

    async def replan() -> None:
        if await alerts.search(work, work.adopt):
            await page.go("track")

    with ui.column().classes("panel entry"):
        heading("What has happened so far?")
        with ui.row().classes("line"):
            as_of = field("Known up to" if plan.project.start else "Known up to day", work.state.as_of)
            as_of.props(f"type={'date' if plan.project.start else 'number'}").on_value_change(date_entered)
            ui.space()
            if status and not work.state.edits:
                button("Replan the rest", replan)
            button("Update the forecast", record, is_main=True)
        alerts = Alerts()
        with ui.element("div").classes("holder"):
            sheet = Sheet(COLUMNS, work.progress, lambda key, column, text: work.enter(key[0], column, text))
        drop_zone(
            "Or drop an updated table or schedule", alerts, work.record_upload, lambda: page.go("track")
        )
    if status:
        report_frame(tracked=True)
        return
    with ui.column().classes("panel reading"):
        heading("Is the promise still safe?")
        for text in (
            "Give the day up to which you know the progress. Type when each activity started and finished, "
            "and how much is left of those that are running.",
            "You then see the chance of keeping the promise, how much of the buffer is used, and what each "
            "person does next.",
        ):
            ui.label(text).classes("lead-text")

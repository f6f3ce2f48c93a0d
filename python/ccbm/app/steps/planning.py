"""Plan: choose the confidence, search, and read the report."""

from functools import partial

from nicegui import run, ui

from ccbm.app.widgets import Alerts, Page, button, heading, notice, report_frame
from ccbm.text.answer import headline
from ccbm.text.wording import Wording
from ccbm.text.words import confidence, counted

_CONFIDENCES = (0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99)


async def show(page: Page) -> None:
    """The button, and the report once there is a plan."""
    work = page.work
    plan, status = await run.io_bound(lambda: (work.plan(), work.status()))

    async def make_plan() -> None:
        if await alerts.search(work, partial(work.make_plan, choice.value, keeps.value)):
            await page.go("plan")

    with ui.column().classes("panel" if plan else "panel alone"):
        if not plan:
            heading("How sure do you need to be?")
            ui.label(
                "At 95%, the project ends by the date in 19 cases of 20. More confidence means a later date."
            ).classes("muted")
        with ui.row().classes("line"):
            if plan:
                ui.label(headline(plan, Wording(plan.project))).classes("heading-3 grow").props("role=status")
            keeps = ui.checkbox(f"With my {counted(len(work.state.adopted), 'change')}", value=True)
            keeps.visible = bool(work.state.adopted)
            beta = plan.beta if plan else 0.95
            choices = {share: confidence(share) for share in sorted({*_CONFIDENCES, beta})}
            choice = ui.select(choices, label="Confidence", value=beta).props("outlined dense options-dense")
            button("Plan again" if plan else "Find the earliest date", make_plan, is_main=not plan)
            if plan:
                button("Go on to try things", lambda: page.go("try"), is_main=True)
        if plan and work.is_outdated:
            notice("The file, or the way to read it, has changed since this plan was made. Plan again.")
        if status:
            notice(
                "This is the plan as it was made, and Track has the latest forecast. A new plan makes a new "
                "promise and starts without the updates, so save the plan file first to keep them."
            )
        alerts = Alerts()
    if plan:
        report_frame(tracked=False)

"""The parts that several steps share."""

import json
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from nicegui import events, run, ui

from ccbm import limits
from ccbm.app.grids import Cells, Column, Key
from ccbm.app.workspace import Workspace
from ccbm.engine import ProgressCallback
from ccbm.errors import CcbmError, InputError
from ccbm.text import Finding
from ccbm.text.words import PHASES, capitalised

_MOST_FAULTS = 10
# The message is put in as text, below its cell or, further down the grid, above it.
_CELL = """p => {
  const cell = document.createElement("span"), fault = p.data.fault;
  cell.textContent = p.value;
  if (fault?.column === p.colDef.field) {
    const message = Object.assign(document.createElement("div"), {textContent: fault.text, role: "alert"});
    const isRight = p.api.getAllDisplayedColumns().indexOf(p.column) > 2;
    message.className = `fault ${p.node.rowIndex > 3 ? "above" : ""} ${isRight ? "leftward" : ""}`;
    cell.append(message);
  }
  return cell;
}"""


class Page(NamedTuple):
    """What a step works with. `go` shows a step afresh."""

    work: Workspace
    go: Callable[[str], Awaitable[None]]


def sentence(fault: str) -> str:
    """A fault with its cure, unless the cure is a flag."""
    names_flag = isinstance(fault, Finding) and fault.text("python") != fault
    text = fault.text("report") if isinstance(fault, Finding) and names_flag else str(fault)
    if isinstance(fault, Finding) and fault.code.startswith("files.") and names_flag:
        text += "; give another name"
    return capitalised(text if text.endswith((".", "?", "?)")) else f"{text}.")


def sentences(error: CcbmError) -> list[str]:
    """The first faults of an error."""
    faults = error.faults if isinstance(error, InputError) else error.args[:1]
    more = [f"There are {len(faults) - _MOST_FAULTS:,} more."] if len(faults) > _MOST_FAULTS else []
    return [*map(sentence, faults[:_MOST_FAULTS]), *more]


def heading(text: str, level: int = 2) -> None:
    """A heading that a screen reader knows as one."""
    ui.label(text).classes(f"heading-{level}").props(f"role=heading aria-level={level}")


def button(text: str, on_click: Callable[..., Any], is_main: bool = False) -> ui.button:
    """A step has one main button."""
    return ui.button(text, on_click=on_click).props(f"no-caps {'unelevated' if is_main else 'outline'}")


def field(label: str, value: str = "") -> ui.input:
    """A line of text to fill in."""
    return ui.input(label, value=value).props("outlined dense stack-label")


def notice(text: str) -> None:
    """Something to know before going on."""
    ui.label(text).classes("notice")


def report_frame(tracked: bool) -> None:
    """The report itself, in a frame from which nothing can reach the page."""
    frame = ui.element("iframe").classes("report-frame").props('title="The report" sandbox=allow-scripts')
    frame.props["src"] = f"report?tracked={tracked}"


@contextmanager
def busy() -> Iterator[None]:
    """A moving line along the top of the page, if the work takes more than a moment."""
    with ui.context.client.content:
        line = ui.linear_progress(show_value=False, color="amber").props("indeterminate").classes("busy")
    try:
        yield
    finally:
        line.delete()


class Alerts(ui.column):
    """A place for the faults of what was tried."""

    def __init__(self) -> None:
        super().__init__()
        self.classes("alerts").props("role=alert")

    def tell(self, texts: Iterable[str]) -> None:
        """Show these in place of the last."""
        if self.is_deleted:  # the user has gone on to another step
            return
        with self.clear():
            for text in texts:
                notice(text)

    async def attempt(self, action: Callable[..., object], *arguments: Any) -> bool:
        """Do something on another thread, and tell whether it worked."""
        try:
            with busy():
                await run.io_bound(action, *arguments)
        except CcbmError as error:
            self.tell(sentences(error))
            return False
        self.tell(())
        return True

    async def search(self, work: Workspace, action: Callable[[ProgressCallback], object]) -> bool:
        """`attempt` a search, with a progress bar and a button to stop it."""
        latest = "", 0.0

        def report(phase: str, done: float) -> None:
            nonlocal latest
            latest = phase, done

        def refresh() -> None:
            label.text, bar.value = PHASES.get(latest[0], "Preparing"), latest[1]

        with ui.context.client.content, ui.dialog(value=True).props("persistent") as dialog, ui.card():
            label = ui.label("Preparing").classes("heading-3")
            bar = ui.linear_progress(show_value=False, size="10px").props("rounded instant-feedback")
            ui.label("If you stop, you get the best plan so far.").classes("muted")
            button("Stop", work.stop)
            ui.timer(0.2, refresh)
        try:
            return await self.attempt(action, report)
        finally:
            dialog.delete()


def drop_zone(
    label: str, alerts: Alerts, take: Callable[[str, bytes], None], then: Callable[[], Any]
) -> None:
    """A place to drop a file, with a button to choose one."""

    async def arrived(event: events.UploadEventArguments) -> None:
        upload.reset()
        if await alerts.attempt(take, event.file.name, await event.file.read()):
            await then()

    too_large = f"The file is larger than {limits.UPLOAD_BYTES // 2**20} MiB. Start ccbm app with its name."
    upload = ui.upload(label=label, auto_upload=True, max_file_size=limits.UPLOAD_BYTES, on_upload=arrived)
    upload.on_rejected(lambda: alerts.tell([too_large])).props("flat").classes("drop-zone")
    upload.add_slot("list", "<span></span>")
    upload.add_slot(
        "header",
        f"""<div class="drop-text"><span>{label}</span>
        <q-btn no-caps outline color="primary" label="Choose a file" @click="props.pickFiles" />
        <span hidden><q-uploader-add-trigger /></span></div>""",
    )


class _Fault(NamedTuple):
    key: Key
    column: str
    typed: str
    reason: str


class Sheet:
    """An editable grid. A cell that is refused keeps its text, and shows the reason.

    `on_edit` makes an edit, and `then` follows each that has worked.
    """

    def __init__(
        self,
        columns: Mapping[str, Column],
        rows: Callable[[], Mapping[Key, Cells]],
        on_edit: Callable[[Key, str, str], None],
        then: Callable[[], Awaitable[None]] | None = None,
        planned: Mapping[Key, Cells] | None = None,
    ) -> None:
        self._rows, self._on_edit, self._then, self._planned = rows, on_edit, then, planned
        self._shown = dict(rows())
        self._fault: _Fault | None = None
        self.grid = ui.aggrid(
            {
                "columnDefs": [
                    {
                        "field": key,
                        "headerName": column.title,
                        "headerTooltip": column.hint,
                        "editable": bool(column.hint),
                        "flex": column.width,
                        "minWidth": 74 * column.width,
                        "hide": not column.hint and bool(self._shown) and not self._has(key),
                    }
                    for key, column in columns.items()
                ],
                "defaultColDef": {
                    "sortable": False,
                    "cellDataType": False,
                    "suppressMovable": True,
                    ":cellRenderer": _CELL,
                    ":tooltipValueGetter": "p => p.value?.length > 16 ? p.value : null",
                    "cellClassRules": {
                        ":changed": "p => p.data.changed.includes(p.colDef.field)",
                        ":faulty": "p => p.data.fault?.column === p.colDef.field",
                        ":fixed-cell": "p => !p.colDef.editable",
                    },
                },
                "rowData": list(map(self._record, self._shown)),
                "rowSelection": {"mode": "singleRow", "checkboxes": False},
                "stopEditingWhenCellsLoseFocus": True,
                "animateRows": False,
                "tooltipShowDelay": 500,
                "localeText": {"noRowsToShow": "There are none yet."},
                ":getRowId": "p => p.data.key",
                ":onCellFocused": "e => e.api.getDisplayedRowAtIndex(e.rowIndex)?.setSelected(true)",
                # The arrows move within the grid, so Tab can leave it.
                ":tabToNextCell": "p => p.editing && p.nextCellPosition || false",
                ":tabToNextHeader": "p => false",
            }
        ).classes("sheet")
        self.grid.on("cellValueChanged", self._edited, ["rowId", "colId", "newValue"])

    def refresh(self, fault: _Fault | None = None) -> None:
        """Send the rows that have changed, and those that show a fault or did."""
        old, self._shown = self._shown, dict(self._rows())
        faulty = {one.key for one in (self._fault, fault) if one}
        self._fault = fault
        if old.keys() != self._shown.keys():
            self.grid.run_grid_method("setGridOption", "rowData", list(map(self._record, self._shown)))
        else:
            changed = (key for key, cells in self._shown.items() if cells != old[key] or key in faulty)
            self.grid.run_grid_method("applyTransaction", {"update": list(map(self._record, changed))})
        self.grid.run_grid_method("refreshCells", {"force": True})

    async def selected(self) -> Key | None:
        """The row that had the cursor last."""
        rows = await self.grid.run_grid_method("getSelectedRows", timeout=30)
        return tuple(json.loads(rows[0]["key"])) if rows else None

    def find(self, text: str) -> None:
        """Show only the rows that hold this text."""
        self.grid.run_grid_method("setGridOption", "quickFilterText", text)

    def _has(self, column: str) -> bool:
        return any(record[column] for record in self._shown.values())

    def _record(self, key: Key) -> dict[str, Any]:
        cells, fault = self._shown[key], self._fault
        planned = cells if self._planned is None else self._planned.get(key, {})
        changed = [column for column, text in cells.items() if text != planned.get(column, "")]
        record: dict[str, Any] = {**cells, "key": json.dumps(key), "changed": changed}
        if fault and fault.key == key:
            record |= {fault.column: fault.typed, "fault": {"column": fault.column, "text": fault.reason}}
        return record

    async def _edited(self, event: events.GenericEventArguments) -> None:
        key, column = tuple(json.loads(event.args["rowId"])), event.args["colId"]
        text = str(event.args.get("newValue") or "")
        self._shown[key] = {**self._shown.get(key, {}), column: text}
        try:
            self._on_edit(key, column, text)  # not on another thread, so that quick edits keep their order
        except CcbmError as error:
            self.refresh(_Fault(key, column, text, " ".join(sentences(error)[:2])))
            return
        self.refresh()
        if self._then:
            await self._then()

"""All that a user does in the app, with no page in it."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar, cast

import ccbm
from ccbm.analysis.what_if import EFFORT, WhatIf
from ccbm.app.grids import GRIDS, Cells, Edit, Key
from ccbm.app.progress import check_cell, progress_rows, update_rows
from ccbm.app.states import HOME, Edits, State, States
from ccbm.engine import ProgressCallback, Run
from ccbm.errors import InputError
from ccbm.files import check_writable, history_path, read_bytes
from ccbm.formats.arguments import read_options
from ccbm.formats.detect import detect
from ccbm.formats.table.tasks import columns_of
from ccbm.model import Plan, Project
from ccbm.model.history import Update
from ccbm.model.layout import IGNORED, ReadColumn
from ccbm.report.html.page import report_page
from ccbm.store.history import record_update, recorded
from ccbm.text import Finding
from ccbm.tracking import Status
from ccbm.tracking.replan import replanned

EXAMPLES = Path(str(files("ccbm"))) / "examples"
CURRENT = "Your changes"
_MOST_SEARCHED = 10
_NAME = re.compile(r"""[^\s./\\:*?"<>|\x00-\x1f][^/\\:*?"<>|\x00-\x1f]{0,99}""")

T = TypeVar("T")


class Workspace(States):
    """The project that is open in a folder. It starts with `file` or, without one, where it was left."""

    def __init__(self, folder: Path, file: Path | None = None) -> None:
        super().__init__(folder)
        self.step = ""  # the one that the page shows
        self._known: dict[str, tuple[object, Any]] = {}
        self._searches = 0
        if file:
            read_bytes(file)
            self._enter(file.name, self.folder / file.name)
        elif recent := self.recent():
            self.resume(next(iter(recent)))

    # Opening

    def resume(self, key: str, first: State | None = None) -> None:
        """Go on with a project that was opened before, or else begin one with the state `first`."""
        self.stop()
        self._known = {}
        self._switch_to(key, first)

    def open_upload(self, name: str, content: bytes) -> None:
        """Open a file that was dropped on the page. The same file again brings back its work."""
        name = _file_name(name)
        key = f"{sha256(content).hexdigest()[:8]} {name}"
        self._enter(key, self._kept(self.folder / HOME / key / "file", name, content))

    def open_example(self, name: str) -> None:
        """Open an example as the workbook that `ccbm example` writes."""
        key = f"example {name}"
        if not (file := self.folder / HOME / key / f"{name}.xlsx").exists():
            self._make(file.parent)
            ccbm.write_project(ccbm.read(EXAMPLES / f"{name}.toml"), file)
        self._enter(key, file)

    def project(self) -> Project:
        """The project as it is read. Its InputError has the questions."""
        key = (self.state.file, self._checksum(), self.state.options)
        return self._cached("project", key, lambda: ccbm.read(self.file, **self.state.options))

    def columns(self) -> tuple[ReadColumn, ...]:
        """What each column of a table is taken for, also while a question is open."""
        with suppress(InputError):
            source = self.project().source
            return source.layout.columns if source and source.layout else ()
        with suppress(InputError):
            if detect(data := read_bytes(self.file), str(self.file)) == "table":
                return columns_of(data, read_options(str(self.file), **self.state.options))
        return ()

    def answer(self, given: Mapping[str, Any]) -> None:
        """Read with these options too. Lists and mappings add to the earlier ones."""
        options = dict(self.state.options)
        for key, value in given.items():
            if isinstance(value, Mapping):
                value = {**options.get(key, {}), **value}
            options[key] = [*options.get(key, ()), *value] if isinstance(value, list | tuple) else value
        self.read_with(options)

    def take_column_for(self, column: ReadColumn, role: str) -> None:
        """Give a column of the task table one of its `choices`, or have it `IGNORED`."""
        options, ignored = self.state.options, f"{column.sheet}:{column.reference}".removeprefix(":")
        columns = {key: name for key, name in options.get("columns", {}).items() if name != column.reference}
        ignore = [name for name in options.get("ignore", ()) if name not in (ignored, column.reference)]
        if role == IGNORED:
            ignore.append(ignored)
        else:
            columns[role] = column.reference
        self.read_with({**options, "columns": columns, "ignore": ignore})

    def read_with(self, options: Mapping[str, Any]) -> None:
        """Read with just these options. The plan stays until the next is made."""
        options = {key: value for key, value in options.items() if value}
        read_options(str(self.file), **options)
        self._change(options=options, checksum="")

    # Planning

    def plan(self) -> Plan | None:
        """The plan, once there is one."""
        if not self.state.plan or not (file := self.folder / self.state.plan).is_file():
            return None
        return self._cached("plan", _version(file), lambda: ccbm.load_plan(file))

    @property
    def is_outdated(self) -> bool:
        """Whether the file, or the way to read it, has changed since the plan was made."""
        return self.state.plan not in ("", self.state.file) and self.state.checksum != self._checksum()

    def make_plan(
        self, beta: float, keeps_adopted: bool = True, on_progress: ProgressCallback | None = None
    ) -> None:
        """Plan the file as `ccbm plan` does, perhaps with the edits that were adopted."""
        state, checksum = self.state, self._checksum()
        adopted = state.adopted if keeps_adopted else ()
        plan = ccbm.train(_after(self.project(), adopted), beta, on_progress=self._stoppable(on_progress))
        self._follow(plan, state, checksum=checksum, adopted=adopted)

    def adopt(self, on_progress: ProgressCallback | None = None) -> None:
        """Search in full from the plan, with the edits, and make the outcome the plan.

        A plan that is tracked keeps its promise and its history.
        """
        state, old, status = self.state, self.reference(), self.status()
        if status:
            kept = self.compare(at_a_glance=not state.edits).alternatives[0].plan
            run = Run(old.seed, on_progress=self._stoppable(on_progress))
            plan = replanned(status.plan, kept, status.update, status.history, run, 1).plan
        else:
            goal: dict[str, Any] = {key: getattr(old, key) for key in ("ignore_due", "objective", "deadline")}
            on_progress = self._stoppable(on_progress)
            plan = ccbm.train(self.edited(), old.beta, start_from=old, on_progress=on_progress, **goal)
        self._follow(plan, state, adopted=state.adopted + state.edits, edits=())

    def stop(self) -> None:
        """End the search that is running. It gives its best so far."""
        self._searches += 1

    def report(self, tracked: bool) -> str:
        """The plan's report, perhaps with its updates."""
        plan, status = self._the_plan(), self.status() if tracked else None
        return self._cached(f"report {tracked}", (plan, status), lambda: report_page(plan, status))

    # Trying things

    def reference(self) -> Plan:
        """What edits are compared with: the plan or, once it is tracked, its latest forecast."""
        status = self.status()
        return status.forecast if status else self._the_plan()

    def edited(self) -> Project:
        """The reference's project with the edits that are being tried."""
        return self._edited(self.state.edits)

    def edit(self, edit: Edit) -> None:
        """Make an edit. One that is refused changes nothing."""
        with self._lock:
            if (project := edit.on(self.edited())) == self.edited():
                return
            self._change(edits=(*self.state.edits, edit))
            self._known["edited"] = ((self.reference().project, self.state.edits), project)

    def add(self, grid: str, name: str, cells: Cells) -> None:
        """Add a row with the cells that are filled in."""
        if any(key[0] == name.strip() for key in GRIDS[grid].rows(self.edited())):
            raise InputError(Finding("app.name-taken", name=name))
        self.edit(Edit(grid, (name.strip(), ""), tuple(item for item in cells.items() if item[1].strip())))

    def try_out(self, name: str | None) -> None:
        """Go on from a named alternative or, without a name, from the plan."""
        self._change(edits=() if name is None else self.state.alternatives[name])

    def keep(self, name: str) -> None:
        """Keep the edits under a name."""
        if not (name := name.strip()):
            raise InputError(Finding("app.no-name"))
        self._change(alternatives={**self.state.alternatives, name: self.state.edits})

    def forget(self, name: str) -> None:
        """Drop a named alternative."""
        self._change(alternatives={key: x for key, x in self.state.alternatives.items() if key != name})

    def compare(self, at_a_glance: bool = False) -> WhatIf:
        """The edits beside the plan. It ends the comparison that is still running, if there is one."""
        plan, edits, on_progress = self.reference(), self.state.edits, self._stoppable(None)
        if known := self._searched().get(edits):
            return known
        effort = 0 if at_a_glance else EFFORT
        result = ccbm.what_if(plan, {CURRENT: self._edited(edits)}, effort=effort, on_progress=on_progress)
        if effort and result.alternatives[0].plan.status != "interrupted" and plan is self.reference():
            for old in list(self._searched())[:-_MOST_SEARCHED]:
                del self._searched()[old]
            self._searched()[edits] = result
        return result

    @property
    def is_searched(self) -> bool:
        """Whether `compare` has its final answer for the edits."""
        return not self.state.edits or self.state.edits in self._searched()

    def compare_all(self, on_progress: ProgressCallback | None = None) -> WhatIf:
        """The named alternatives beside the plan, with the edits if they have no name."""
        plan, named = self.reference(), dict(self.state.alternatives)
        if self.state.edits and self.state.edits not in named.values():
            named[CURRENT] = self.state.edits
        projects = {name: _after(plan.project, edits) for name, edits in named.items()}
        return ccbm.what_if(plan, projects, on_progress=self._stoppable(on_progress))

    # Tracking

    def status(self) -> Status | None:
        """Where the project stood at its last update, if it has had one."""
        if (plan := self.plan()) is None:
            return None
        file = self.folder / self.state.plan
        if not (key := _version(history_path(file))) and not plan.lineage:
            return None
        return self._cached(
            "status", (plan, key), lambda: ccbm.track(file) if ccbm.load_history(file) else None
        )

    def progress(self) -> dict[Key, Cells]:
        """The progress that is known, with what has been typed since."""
        rows = progress_rows(self._the_plan(), self.status(), self.state.as_of)
        return {key: {**cells, **self.state.progress.get(key[0], {})} for key, cells in rows.items()}

    def enter(self, id: str, column: str, text: str) -> None:
        """Note one cell of the next update."""
        check_cell(column, text := text.strip())
        with self._lock:
            typed = self.state.progress
            self._note(progress={**typed, id: {**typed.get(id, {}), column: text}})

    def enter_as_of(self, text: str) -> None:
        """Note the status date of the next update."""
        self._note(as_of=text.strip())

    def record(self) -> None:
        """Add what has been typed to the plan's history."""
        if not self.state.as_of:
            raise InputError(Finding("app.no-status-date"))
        self._record(update_rows(self.progress(), self.status(), self.state.as_of))

    def record_upload(self, name: str, content: bytes) -> None:
        """Add an update from a file to the plan's history. A schedule has its own status date."""
        self._record(self._kept(self._home / sha256(content).hexdigest()[:8], _file_name(name), content))

    # Saving

    def save(self, stem: str, suffix: str) -> Path:
        """Write the workbook (.xlsx) or an output of the plan into the user's folder, and tell where."""
        if not _NAME.fullmatch(stem := stem.strip().removesuffix(suffix)):
            raise InputError(Finding("app.file-name"))
        path, state = self.folder / f"{stem}{suffix}", self.state
        check_writable(path, [self.file])
        if suffix == ".xlsx":
            ccbm.write_project(_after(self.project(), state.adopted + state.edits), path)
            return path
        plan, status = self._the_plan(), self.status()
        if suffix == ".xer" and not all(edit.is_of_a_duration for edit in state.adopted):
            raise InputError(Finding("app.xer-edits"))
        if suffix == ".html":
            ccbm.export(plan, path, history=status.history if status else None)
        elif suffix == ".json":
            self._save_plan(plan, path)
        else:
            ccbm.export(self.reference(), path)
        return path

    def _enter(self, key: str, file: Path) -> None:
        first = State(self._relative(file))
        with suppress(InputError):
            if file.suffix.lower() == ".json" and ccbm.load_plan(file):
                first = replace(first, plan=first.file)
        self.resume(key, first)

    def _record(self, progress: object) -> None:
        ccbm.track(self.folder / self.state.plan, progress, self.state.as_of or None)
        self._note(as_of="", progress={})
        # An earlier plan lacks this update, so undoing must no longer lead to one.
        self._store([state for state in self._states if state.plan == self.state.plan])

    def _save_plan(self, plan: Plan, path: Path) -> None:
        """From now on, the page and `ccbm track` share this file and its history."""
        updates, earlier = recorded(plan, self.folder / self.state.plan), None
        if path.name != self.state.plan and path.exists() and any(x.plan == path.name for x in self._states):
            earlier = ccbm.load_plan(path), recorded(ccbm.load_plan(path), path)
        _write_plan(plan, updates, path)
        if earlier:  # undoing still leads to the plan that is replaced
            _write_plan(*earlier, copy := self._next_plan_file())
            self._move_plan(path.name, copy)
        self._move_plan(self.state.plan, path)

    def _follow(self, plan: Plan, begun: State, **changes: Any) -> None:
        """Every plan gets a file of its own, so that no history is lost and the step can be undone."""
        with self._lock:
            if any(getattr(self.state, key) != getattr(begun, key) for key in ("file", "options", "edits")):
                raise InputError(Finding("app.changed-meanwhile"))
            plan.save(file := self._next_plan_file())
            self._change(plan=self._relative(file), **changes)

    def _stoppable(self, on_progress: ProgressCallback | None) -> ProgressCallback:
        """The callback for a new search, which ends the last one."""
        self.stop()
        number = self._searches

        def report(phase: str, done: float) -> None:
            if number != self._searches:
                raise StopIteration
            if on_progress:
                on_progress(phase, done)

        return report

    def _edited(self, edits: Edits) -> Project:
        base = self.reference().project
        return self._cached("edited", (base, edits), lambda: _after(base, edits))

    def _searched(self) -> dict[Edits, WhatIf]:
        return self._cached("searched", (self.reference(),), dict)

    def _the_plan(self) -> Plan:
        if (plan := self.plan()) is None:
            raise InputError(Finding("app.no-plan"))
        return plan

    def _checksum(self) -> str:
        return sha256(read_bytes(self.file)).hexdigest()

    def _cached(self, name: str, key: object, make: Callable[[], T]) -> T:
        if (known := self._known.get(name)) is None or known[0] != key:
            known = self._known[name] = (key, make())
        return cast("T", known[1])


def _after(project: Project, edits: Edits) -> Project:
    for edit in edits:
        project = edit.on(project)
    return project


def _write_plan(plan: Plan, updates: tuple[Update, ...], path: Path) -> None:
    plan.save(path)
    for update in updates:
        record_update(plan, path, update)


def _version(file: Path) -> tuple[Path, int, int] | None:
    return (file, file.stat().st_mtime_ns, file.stat().st_size) if file.exists() else None


def _file_name(given: str) -> str:
    """A name from a browser, without its folders and without what a file system would refuse."""
    return re.sub(r"[^\w.,()&+ -]", "_", re.split(r"[/\\]", given)[-1])[-60:].strip(". ") or "project"

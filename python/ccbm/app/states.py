"""Where the app keeps its user's work, so that it can be undone and survives a restart.

The folder `.ccbm-app` has a folder for each project that was opened: its states, the plans that were made,
and a copy of each file that was dropped on the page.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from threading import RLock
from typing import Any

from pydantic import TypeAdapter

from ccbm.app.grids import Cells, Edit
from ccbm.errors import InputError
from ccbm.files import check_folder, read_bytes, replace_file
from ccbm.text import Finding

HOME = ".ccbm-app"
_STATES = "states.json"
_MOST_UNDONE = 100

Edits = tuple[Edit, ...]


@dataclass(frozen=True)
class State:
    """One moment of the work on a project. Paths count from the user's folder.

    Attributes
    ----------
    options
        The answers about reading the file, as keywords of `ccbm.read`.
    plan, checksum
        The plan's file, and the checksum that the project's file had when it was made.
    adopted, edits, alternatives
        The edits that are part of the plan, those that are being tried, and others that are kept by name.
    as_of, progress
        The update that is being typed: its status date, and the cells of each activity.
    """

    file: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    plan: str = ""
    checksum: str = ""
    adopted: Edits = ()
    edits: Edits = ()
    alternatives: Mapping[str, Edits] = field(default_factory=dict)
    as_of: str = ""
    progress: Mapping[str, Cells] = field(default_factory=dict)


_STORED = TypeAdapter(list[State])


class States:
    """The states of the project that is open in a folder. Each change is written at once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self._home, self._states, self._lock = self.folder / HOME, [State()], RLock()
        check_folder(self.folder / _STATES)

    @property
    def state(self) -> State:
        """The present state."""
        return self._states[-1]

    @property
    def file(self) -> Path:
        """The project's file."""
        return self.folder / self.state.file

    @property
    def can_undo(self) -> bool:
        """Whether there is an earlier state. The first plan is not undone."""
        return len(self._states) > 1 and bool(self._states[-2].plan or not self.state.plan)

    def undo(self) -> None:
        """Go back by one change. The update that is being typed stays."""
        with self._lock:
            if self.can_undo:
                *earlier, last, undone = self._states
                self._store([*earlier, replace(last, as_of=undone.as_of, progress=undone.progress)])

    def recent(self) -> dict[str, str]:
        """The name of each project's file by its key for `resume`, the latest first."""
        stored = sorted((self.folder / HOME).glob(f"*/{_STATES}"), key=lambda path: -path.stat().st_mtime_ns)
        found = ((path.parent.name, self._load(path)) for path in stored)
        return {key: Path(states[-1].file).name for key, states in found if states}

    def _load(self, file: Path) -> list[State]:
        """The stored states, unless they are damaged or name a file that the user has not given."""
        try:
            states = _STORED.validate_json(read_bytes(file))
        except (InputError, ValueError):
            return []
        paths = [Path(name) for state in states for name in (state.file, state.plan)]
        is_outside = any(path.is_absolute() or ".." in path.parts for path in paths)
        names_files = any(state.options.keys() & {"resources", "estimates"} for state in states)
        return [] if is_outside or names_files else states

    def _store(self, states: list[State]) -> None:
        replace_file(self._home / _STATES, _STORED.dump_json(states))
        self._states = states

    def _change(self, **changes: Any) -> None:
        with self._lock:
            if (new := replace(self.state, **changes)) != self.state:
                self._store([*self._states[-_MOST_UNDONE:], new])

    def _note(self, **changes: Any) -> None:
        """A change that is no step to undo."""
        with self._lock:
            self._store([*self._states[:-1], replace(self.state, **changes)])

    def _move_plan(self, old: str, new: Path) -> None:
        with self._lock:
            self._store([replace(x, plan=self._relative(new)) if x.plan == old else x for x in self._states])

    def _next_plan_file(self) -> Path:
        return next(path for n in count(1) if not (path := self._home / f"plan-{n}.json").exists())

    def _relative(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def _kept(self, folder: Path, name: str, content: bytes) -> Path:
        replace_file(file := self._make(folder) / name, content)
        return file

    def _make(self, folder: Path) -> Path:
        try:
            (self.folder / HOME).mkdir(0o700, exist_ok=True)
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(Finding("app.no-home", cause=error.strerror), str(folder)) from None
        return folder

    def _switch_to(self, key: str, first: State | None) -> None:
        """Go on with the project of this key. One that has no stored states begins with `first`."""
        with self._lock:
            if states := self._load(self.folder / HOME / key / _STATES) or (first and [first]):
                self._home = self._make(self.folder / HOME / key)
                self._store(states)

"""The projects of an experiment, each with the name that its rows carry."""

import json
import os
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from ccbm.errors import InputError
from ccbm.files import PathLike, read_bytes
from ccbm.formats import read
from ccbm.formats.adjust import without_budgets
from ccbm.formats.detect import SUFFIXES
from ccbm.model import Project
from ccbm.model.frames import is_frame
from ccbm.store import project_to_dict
from ccbm.text.words import printable

Projects = Project | PathLike | Iterable[Project | PathLike]

_SUFFIXES = [suffix for suffixes in SUFFIXES.values() for suffix in suffixes]


class Input(NamedTuple):
    """A project, or a file that is read only when its runs come up."""

    collection: str
    name: str
    source: Project | Path

    def load(self, budgets: bool) -> Project:
        project = self.source if isinstance(self.source, Project) else read(self.source)
        return project if budgets else without_budgets(project)

    def digest(self) -> str:
        """A fingerprint, by which a resumed experiment sees that the project has changed."""
        if isinstance(self.source, Project):
            content = json.dumps(project_to_dict(self.source, with_reading=False), default=str).encode()
        else:
            try:
                content = read_bytes(self.source)
            except InputError:  # its runs will fail, and say why
                return ""
        return "h" + sha256(content).hexdigest()[:11]  # the letter keeps spreadsheets from seeing a number


def inputs(projects: Projects, sample: int | None, output: PathLike | None) -> list[Input]:
    """Every project given and every project file in the folders given, or a `sample` of each folder."""
    single = (
        isinstance(projects, str | os.PathLike) or is_frame(projects) or not isinstance(projects, Iterable)
    )
    found: dict[tuple[str, str], Input] = {}
    faults = []
    for number, given in enumerate([projects] if single else projects, 1):  # type: ignore[arg-type]
        try:
            new = _expand(given, number, sample, output)
        except InputError as error:
            faults.append(str(error))
            continue
        for item in new:
            if found.setdefault((item.collection, item.name), item).source != item.source:
                faults.append(f'two projects are called "{item.collection}/{item.name}"; rename one')
    if faults or not found:
        raise InputError(faults or "there is no project to run; name a file or a folder")
    return list(found.values())


def _expand(given: object, number: int, sample: int | None, output: PathLike | None) -> list[Input]:
    if is_frame(given):
        given = read(given)
    if isinstance(given, Project):
        return [Input("projects", printable(given.name) or str(number), given)]
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a project is a file, a folder, a frame or a Project, not {type(given).__name__}")
    path = Path(os.path.abspath(given))
    if not os.path.exists(path):
        read_bytes(given)  # raises, with a hint at the name
    files = _files_in(path, output) if path.is_dir() else [path]
    if not files:
        raise InputError(
            f"the folder holds no project file ({', '.join(_SUFFIXES)}); name another", str(given)
        )
    # By a hash of the name, so that a sample is the same everywhere and lies within every larger one.
    chosen = sorted(files, key=lambda file: sha256(os.fsencode(file.name)).digest())[:sample]
    return [Input(printable(file.parent.name), printable(file.name), file) for file in sorted(chosen)]


def _files_in(folder: Path, output: PathLike | None) -> list[Path]:
    results = output and os.path.realpath(output)
    return [
        file
        for file in folder.glob("*")
        if file.suffix.lower() in _SUFFIXES
        and not file.name.startswith((".", "~$"))
        and file.is_file()
        and os.path.realpath(file) != results
    ]

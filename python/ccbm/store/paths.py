"""No saved file holds an absolute path: a project's source is named from that file's folder."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ccbm.files import PathLike


def portable(project: Mapping[str, Any], holder: PathLike) -> dict[str, Any]:
    """A project's values, to be saved in the file `holder`."""
    if not (file := _file(project)):
        return dict(project)
    source, folder = Path(os.path.abspath(file)), Path(os.path.abspath(holder)).parent
    # A path that leads through the root tells as much as an absolute one.
    is_near = os.path.lexists(source) and source.parts[:2] == folder.parts[:2]
    return _with_file(project, Path(os.path.relpath(source, folder)).as_posix() if is_near else source.name)


def located(project: Any, holder: PathLike) -> Any:
    """The reverse. Earlier versions named a source from the working folder, where it is otherwise sought."""
    if not (file := _file(project)):
        return project
    beside = os.path.normpath(Path(holder).parent / file)
    return _with_file(project, beside) if os.path.isfile(beside) else project


def _file(project: Any) -> str | None:
    source = project.get("source") if isinstance(project, Mapping) else None
    return file if isinstance(source, Mapping) and isinstance(file := source.get("file"), str) else None


def _with_file(project: Mapping[str, Any], file: str) -> dict[str, Any]:
    return {**project, "source": {**project["source"], "file": file}}

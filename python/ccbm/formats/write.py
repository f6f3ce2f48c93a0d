"""Writing a project in the format that a suffix names."""

from importlib import import_module
from pathlib import Path

from ccbm.errors import InputError
from ccbm.files import PathLike, replacing
from ccbm.model import Project

_WRITERS = {".toml": "native", ".json": "native", ".xlsx": "table.export", ".csv": "table.export"}


def write_project(project: Project, path: PathLike, *, force: bool = False) -> None:
    """Write a project as a project file (.toml, .json) or a task table (.xlsx, .csv).

    A project file keeps everything. `ccbm.read` reads all four. `force` is as in `ccbm.export`.

    Examples
    --------
    >>> import ccbm, pathlib, tempfile
    >>> project = ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_project(project, file := pathlib.Path(folder, "shed.toml"))
    ...     ccbm.read(file) == project
    True
    """
    if not isinstance(project, Project):
        raise InputError(f"write_project takes a project, not {type(project).__name__}; get one from read")
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        cure = f"end the name with one of {', '.join(_WRITERS)}"
        raise InputError(f"a project cannot be written in this format; {cure}", str(path))
    with replacing(force):
        import_module(f"ccbm.formats.{writer}").write_project(project, path)

"""Reading and writing whole files, with errors that a user can act on.

Every output goes through `write_atomically`, which holds the rule for files that exist: one is replaced only
if ccbm wrote it, nobody has changed it since, and no history depends on it. To know that, ccbm lists the
checksum of each output in the file `.ccbm-outputs` of its folder.
"""

import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from hashlib import file_digest, sha256
from pathlib import Path

from ccbm import limits
from ccbm.errors import InputError, suggestion
from ccbm.text import Finding

PathLike = str | os.PathLike[str]

OUTPUTS = ".ccbm-outputs"
_HISTORY = ".history.json"
# How a plan or a status begins. They name their maker, so they are known in a folder that does not list them.
_OWN_JSON = re.compile(rb'\{\s*"format": "ccbm-(plan|status)"')
_forced = ContextVar("forced", default=False)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file that exists, is not blank and is within the size limit."""
    file = Path(path)
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder; name a file in it", str(path))
        data = b""
        if status.st_size <= limits.FILE_BYTES:
            with file.open("rb") as stream:
                data = stream.read(status.st_size or limits.FILE_BYTES + 1)  # a pipe has no size
    except FileNotFoundError:
        beside = (other.name for other in file.parent.glob("*"))
        raise InputError(f"there is no such file{suggestion(file.name, beside)}", str(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {_cause(error)}", str(path)) from None
    if max(status.st_size, len(data)) > limits.FILE_BYTES:
        most = limits.FILE_BYTES // 2**20
        raise InputError(f"the file is larger than the limit of {most} MiB; split the project", str(path))
    if not data or data.isspace():
        raise InputError("the file is empty; save it again", str(path))
    return data


def history_path(plan_path: PathLike) -> Path:
    """plan.history.json for plan.json."""
    file = Path(plan_path)
    return file.with_name(f"{file.stem if file.suffix.lower() == '.json' else file.name}{_HISTORY}")


@contextmanager
def replacing(force: bool) -> Iterator[None]:
    """With `force`, the outputs that are written within this block replace any file."""
    token = _forced.set(force or _forced.get())
    try:
        yield
    finally:
        _forced.reset(token)


def check_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse an output that cannot be written or would destroy a file, before long work is spent on it."""
    check_folder(path)
    if Path(path).name.lower().endswith(_HISTORY):
        raise InputError(Finding("files.history-name"), str(path))
    if _forced.get() or not os.path.isfile(path):
        return
    if any(source and os.path.exists(source) and os.path.samefile(path, source) for source in inputs):
        raise InputError(Finding("files.is-input"), str(path))
    if not _is_own_output(Path(os.path.realpath(path))):
        raise InputError(Finding("files.not-ours"), str(path))


def write_atomically(path: PathLike, content: str | bytes, loses_history: bool | None = None) -> None:
    """Write an output, unless that would destroy a file. Text is UTF-8.

    By default, any other content `loses_history` if the file has one. A plan may know better.
    """
    check_writable(path)
    file, data = Path(os.path.realpath(path)), _encoded(content)
    if loses_history is None:
        loses_history = file.is_file() and any(history_path(name).exists() for name in (path, file))
    if loses_history and not (_forced.get() or file.read_bytes() == data):
        raise InputError(Finding("files.has-history"), str(path))
    replace_file(path, data)
    if file.is_file() and (checksum := sha256(data).hexdigest()) not in _checksums(file):
        # Without its line the output is only the better protected, so a failure here is no error.
        with suppress(OSError), file.with_name(OUTPUTS).open("ab") as stream:
            stream.write(b"%s  %s\n" % (checksum.encode(), os.fsencode(file.name)))


def _is_own_output(file: Path) -> bool:
    """Whether nothing would be lost with a file: it is empty, or as ccbm wrote it."""
    try:
        with file.open("rb") as stream:
            if not (beginning := stream.read(100)):
                return True
            if not (checksums := _checksums(file)):
                return bool(_OWN_JSON.match(beginning))
            stream.seek(0)
            return file_digest(stream, "sha256").hexdigest() in checksums
    except OSError:
        return False


def _checksums(file: Path) -> set[str]:
    """Those of all that ccbm has written under this name."""
    try:
        lines = os.fsdecode(file.with_name(OUTPUTS).read_bytes()).splitlines()
    except OSError:
        return set()
    return {checksum for checksum, _, name in (line.partition("  ") for line in lines) if name == file.name}


def _encoded(content: str | bytes) -> bytes:
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def check_folder(path: PathLike) -> None:
    """Refuse a path at which no file can be written."""
    file = Path(path)
    if os.path.isdir(file):
        raise InputError("this is a folder; name a file in it", str(path))
    if not os.path.isdir(file.parent):
        raise InputError(f'the folder "{file.parent}" does not exist; create it first', str(path))
    if not os.access(file.parent, os.W_OK):
        raise InputError(f'the folder "{file.parent}" is read-only; choose another', str(path))


def replace_file(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that a crash leaves the old content or the new.

    It asks nothing, so it is for files whose old content the caller carries on, such as a history.
    """
    check_folder(path)
    file, data = Path(os.path.realpath(path)), _encoded(content)
    scratch = file.with_name(f".{os.urandom(6).hex()}.part")
    try:
        if file.exists() and not file.is_file():  # a device or a pipe must not be replaced
            file.write_bytes(data)
            return
        with scratch.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            scratch.chmod(stat.S_IMODE(file.stat().st_mode))
        scratch.replace(file)
    except OSError as error:
        raise InputError(
            f"the file cannot be written: {_cause(error)}; close it if it is open, or choose another",
            str(path),
        ) from None
    finally:
        scratch.unlink(missing_ok=True)


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)

"""Reading and writing whole files, with errors that a user can act on."""

import os
import stat
from pathlib import Path

from ccbm import limits
from ccbm.errors import InputError, suggestion

PathLike = str | os.PathLike[str]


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


def check_writable(path: PathLike) -> None:
    """Refuse a path that cannot be written, before long work is spent on its content."""
    file = Path(path)
    if os.path.isdir(file):
        raise InputError("this is a folder; name a file in it", str(path))
    if not os.path.isdir(file.parent):
        raise InputError(f'the folder "{file.parent}" does not exist; create it first', str(path))
    if not os.access(file.parent, os.W_OK):
        raise InputError(f'the folder "{file.parent}" is read-only; choose another', str(path))


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that a crash leaves the old content or the new. Text is UTF-8."""
    check_writable(path)
    file = Path(os.path.realpath(path))
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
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

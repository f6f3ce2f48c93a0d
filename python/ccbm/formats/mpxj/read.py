"""A schedule that MPXJ has turned into MS Project's or P6's XML."""

import io
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ccbm import limits
from ccbm.child import ChildDied, call_apart
from ccbm.errors import CcbmError, InputError
from ccbm.files import read_bytes
from ccbm.formats import pmxml
from ccbm.formats.mpxj import child
from ccbm.formats.mspdi.read import read_schedule
from ccbm.formats.options import ReadOptions
from ccbm.formats.schedule.build import build
from ccbm.model import Period, Project

_SECONDS = 120
_SCHEDULED_AS_MS_PROJECT = ("MPP", "MPT", "MPD", "MPX", "MSPDI", "POD")
_SAVE = "save it as MS Project XML in its own tool (in MS Project: File > Save As > XML Format)"
_EXTRA = 'the "mpp" extra (in a clone of ccbm, run: pip install ".[mpp]")'
_JAVA = "Java 11 or later (set JAVA_HOME if it is in an unusual place)"
_FAULTS = {
    child.NO_MPXJ: f"this kind of schedule needs the library MPXJ. Install {_EXTRA} and {_JAVA}, or",
    child.NO_JAVA: f"this kind of schedule needs Java as well as the mpp extra. Install {_JAVA}, or",
    child.NO_START: "Java did not start, as happens when memory is capped (ulimit -v). Lift the cap, or",
    child.UNKNOWN: "the file is damaged, or is no schedule that MPXJ reads;",
    child.PASSWORD: "the file has a password; save a copy without one, or",
    child.MEMORY: "the file needs more than the limit of 2 GiB of memory; split the project, or",
}


def read_project(data: bytes, options: ReadOptions) -> Project:
    """The project of a file in another tool's own format."""
    xml, result = _converted(data, options.file)
    options = replace(options, encoding=None)
    if result["dialect"] == "pmxml":
        return pmxml.read_project(xml, options, "mpxj")
    schedule = read_schedule(xml, options)
    schedule.record(format="mpxj")
    if result["projects"] > 1:
        schedule.say("largest-project", count=result["projects"])
    if result["type"] not in _SCHEDULED_AS_MS_PROJECT:
        schedule.placed_by_hand = True
        schedule.say("foreign-tool", tool=result["tool"])
    for key, first, last in result.get("leave", ()):
        if crew := schedule.crews.get(key):
            crew.leave += (Period(first, last),)
    return build(schedule)


def _converted(data: bytes, file: str) -> tuple[bytes, dict[str, Any]]:
    """Java runs in a child process, which can be stopped, and cannot take ccbm down with it."""
    _check_unpacked(data, file)
    with TemporaryDirectory(prefix="ccbm-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        try:
            (folder / "input").write_bytes(data)
            result = call_apart(child.run, folder, seconds=_SECONDS)
        except TimeoutError:
            raise InputError(
                f"reading took longer than the limit of {_SECONDS} seconds; {_SAVE}", file
            ) from None
        except OSError as error:
            raise InputError(f"its reader did not start ({error}); {_SAVE}", file) from None
        except ChildDied:  # A Java that cannot start ends the process.
            result = {"fault": child.NO_START}
        except CcbmError as error:
            result = {"fault": child.UNKNOWN, "cause": str(error)}
        if "fault" in result:
            cause = f". The cause: {result['cause'][:200]}" if result.get("cause") else ""
            raise InputError(f"{_FAULTS[result['fault']]} {_SAVE}{cause}", file)
        try:
            return read_bytes(folder / "output"), result
        except InputError as error:
            raise InputError([f"as XML, {fault}" for fault in error.faults], file) from None


def _check_unpacked(data: bytes, file: str) -> None:
    with (
        suppress(zipfile.BadZipFile, ValueError, NotImplementedError),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
    ):
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES // 2**20
            raise InputError(
                f"the file unpacks to more than the limit of {most} MiB; split the project", file
            )

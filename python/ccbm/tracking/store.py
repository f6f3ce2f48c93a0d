"""The history file beside a plan.

It keeps the updates of every plan that has had this name apart, under the plan's fingerprint.
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, history_path, read_bytes, replace_file
from ccbm.formats import load_plan
from ccbm.model import Plan
from ccbm.model.stored import json_text
from ccbm.store.fingerprint import fingerprint
from ccbm.tracking.history import History, Update
from ccbm.tracking.lineage import lineage_of

_FORMAT = "ccbm-history"
_VERSIONS = (1, 2)  # 2 has updates that change the project, which a reader of 1 would pass over


def load_history(plan_path: PathLike) -> History | None:
    """The updates of the plan in this file, or None if it has had none.

    Examples
    --------
    >>> import ccbm, pathlib, tempfile
    >>> plan = ccbm.train(ccbm.Project([ccbm.Activity("A", [ccbm.Mode((2, 4, 9))])]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plan.save(file := pathlib.Path(folder, "plan.json"))
    ...     _ = ccbm.track(file, [("A", 0, 3)], as_of=3)
    ...     load_history(file).updates[0].on_time_probability
    1
    """
    plan = load_plan(plan_path)
    history = history_of(plan, plan_path, lineage_of(plan).history)
    return history if history.recorded else None


def history_of(plan: Plan, plan_path: PathLike, inherited: History) -> History:
    """What the plan inherited, and then its own updates."""
    file = history_path(plan_path)
    return _history(_read(file), plan, inherited, file)


def record_update(plan: Plan, plan_path: PathLike, update: Update) -> None:
    """Add an update to the file, unless it is a repeat."""
    file, inherited = history_path(plan_path), lineage_of(plan).history
    with _locked(file.parent):
        content = _read(file)
        before = _history(content, plan, inherited, file)
        if (after := before.including(update)) is before:
            return
        earlier = set(map(id, inherited.recorded))
        own = [u.to_dict() for u in after.recorded if id(u) not in earlier]
        about = {"name": plan.project.name, "promise": after.promise.to_dict()}
        content["plans"][fingerprint(plan)] = about | {"updates": own}
        if update.scope or update.changes:
            content["version"] = 2
        replace_file(file, json_text(content))


def _read(file: Path) -> dict[str, Any]:
    if not os.path.lexists(file):
        return {"format": _FORMAT, "version": 1, "plans": {}}
    try:
        content = json.loads(read_bytes(file))
    except InputError as error:
        raise _damaged(file, error.faults[0].partition(";")[0]) from None
    except (ValueError, RecursionError):
        raise _damaged(file, "it is not JSON") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise _damaged(file, "it is not a ccbm history")
    if isinstance(version := content.get("version"), int) and version > _VERSIONS[-1]:
        raise InputError(f"this history has version {version}, from a newer ccbm; upgrade ccbm", str(file))
    if version not in _VERSIONS or not isinstance(content.get("plans"), dict):
        raise _damaged(file, "it has no version or no plans")
    return content


def _history(content: dict[str, Any], plan: Plan, inherited: History, file: Path) -> History:
    try:
        stored = content["plans"].get(fingerprint(plan), {"updates": ()})
        own = tuple(map(Update.from_dict, stored["updates"]))
    except KeyError as error:
        raise _damaged(file, f"{error} is missing") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise _damaged(file, str(error)) from None
    return replace(inherited, recorded=inherited.recorded + own)


def _damaged(file: Path, cause: str) -> InputError:
    cure = "restore it, or move it away to begin a new history"
    return InputError(f"the plan's history cannot be used ({cause}); {cure}", str(file))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep two updates at once from losing each other, where the system can lock a folder."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield

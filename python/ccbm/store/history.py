"""The history file beside a plan.

It keeps the updates of every plan that has had this name apart, under the plan's fingerprint.
"""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccbm.errors import InputError
from ccbm.files import PathLike, history_path, read_bytes, replace_file, write_atomically
from ccbm.model.history import History, Update
from ccbm.model.plan import Plan, lineage_of
from ccbm.model.stored import json_text
from ccbm.store import migrations, paths
from ccbm.store.fingerprint import fingerprint
from ccbm.store.plan import plan_from_dict, plan_to_dict
from ccbm.store.records import dump, load

_FORMAT = "ccbm-history"


def history_of(plan: Plan, plan_path: PathLike | None = None) -> History:
    """The updates that a plan has inherited, and then those that are recorded beside its file."""
    lineage = lineage_of(plan)
    return History(lineage.promise, lineage.updates + (recorded(plan, plan_path) if plan_path else ()))


def recorded(plan: Plan, plan_path: PathLike) -> tuple[Update, ...]:
    """The updates of this very plan, in the order in which they were made."""
    file = history_path(plan_path)
    stored = _read(file).get(fingerprint(plan), {"updates": []})
    try:
        updates = load(tuple[Update, ...], stored.get("updates") if isinstance(stored, dict) else None)
    except InputError as error:
        raise _damaged(file, error) from None
    return tuple(replace(update, scope=paths.located(update.scope, file)) for update in updates)


def record_update(plan: Plan, plan_path: PathLike, update: Update) -> None:
    """Add an update to the file, unless it is a repeat."""
    from filelock import FileLock

    file = history_path(plan_path)
    with FileLock(file.with_name(".ccbm-lock")):  # or two updates at once would lose each other
        before = history_of(plan, plan_path)
        if (after := before.including(update)) is before:
            return
        inherited = set(map(id, lineage_of(plan).updates))
        updates = [
            replace(u, scope=u.scope and paths.portable(u.scope, file))
            for u in after.recorded
            if id(u) not in inherited
        ]
        about = {"name": plan.project.name, "promise": dump(after.promise), "updates": dump(updates)}
        plans = _read(file) | {fingerprint(plan): about}
        replace_file(
            file, json_text({"format": _FORMAT, "version": migrations.HISTORY_VERSION, "plans": plans})
        )


def save_plan(plan: Plan, path: PathLike) -> None:
    """Write a plan file. A plan that is being tracked gives way only to one that carries on its history."""
    write_atomically(path, json_text(plan_to_dict(plan, path)), loses_history=_loses_history(plan, path))


def _loses_history(new: Plan, path: PathLike) -> bool | None:
    """None if the files do not tell."""
    if not os.path.isfile(path):
        return False
    try:
        old = plan_from_dict(json.loads(read_bytes(path)))
        history = history_of(old, os.path.realpath(path) if not history_path(path).exists() else path)
    except (InputError, ValueError, RecursionError):
        return None
    if not history.recorded or fingerprint(old) == fingerprint(new):
        return False
    if new.lineage is None or new.lineage.promise != history.promise:
        return True
    since = history.recorded[len(lineage_of(old).updates) :]
    return not {update.as_of for update in since} <= {update.as_of for update in new.lineage.updates}


def _read(file: Path) -> dict[str, Any]:
    """The plans of a history file, by their fingerprints."""
    if not os.path.lexists(file):
        return {}
    try:
        content = json.loads(read_bytes(file))
    except InputError as error:
        raise _damaged(file, error) from None
    except (ValueError, RecursionError):
        raise _damaged(file, InputError("it is not JSON")) from None
    if not (isinstance(content, dict) and content.get("format") == _FORMAT):
        raise _damaged(file, InputError("it is not a ccbm history"))
    try:
        migrations.is_older(content, "history", migrations.HISTORY_VERSION)  # later versions only added keys
    except InputError as error:
        raise InputError(error.faults, str(file)) from None
    if not (isinstance(content.get("version"), int) and isinstance(plans := content.get("plans"), dict)):
        raise _damaged(file, InputError("it has no version or no plans"))
    return plans


def _damaged(file: Path, cause: InputError) -> InputError:
    cure = "the plan's history cannot be used, so restore it, or move it away to begin a new history"
    return InputError([*cause.faults[:1], cure], str(file))

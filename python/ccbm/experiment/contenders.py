"""The methods that an experiment can compare: ccbm's under the paper's names, and a user's own."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ccbm.engine import Learning
from ccbm.errors import InputError, missing_extra, suggestion
from ccbm.model import Plan, Project
from ccbm.text.words import printable

UserMethod = Callable[[Project, float, int], Plan]
"""Takes the project, beta and the seed."""

Methods = str | UserMethod | Iterable[str | UserMethod] | Mapping[str, str | UserMethod]

_RL1 = {"method": "mcc", "polish": False, "learning": Learning(update="rl1")}
_RL2 = {**_RL1, "learning": Learning(update="rl2")}
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "CRL1": _RL1,
    "CRL2": _RL2,
    "CS": {"method": "milp"},
    "DRL1": {**_RL1, "deterministic": True},
    "DRL2": {**_RL2, "deterministic": True},
    "DS": {"method": "milp", "deterministic": True},
    "DPR": {"method": "rule", "deterministic": True},
    "train": {"method": "mcc"},
    "search": {"method": "search"},
    "exact": {"method": "exact"},
    "priority": {"method": "mcc", "policy": "priority"},
    "best": {"method": "mcc", "policy": "best"},
}

METHODS = tuple(_ARGUMENTS)
PAPER_METHODS = METHODS[:7]


class Contender(NamedTuple):
    """A method under its name: the arguments of `solve`, or else a user's function, pickled."""

    name: str
    arguments: Mapping[str, Any]
    function: bytes = b""

    @property
    def uses_solver(self) -> bool:
        return self.arguments.get("method") == "milp"


def contenders(methods: Methods, is_remote: bool = False) -> list[Contender]:
    """Check and name what a user asked for. Remote workers cannot import the user's own modules."""
    listed = [methods] if isinstance(methods, str) or not isinstance(methods, Iterable) else methods
    pairs = listed.items() if isinstance(listed, Mapping) else [(None, method) for method in listed]
    known = {name.casefold(): name for name in METHODS}
    found: list[Contender] = []
    faults = []
    for label, method in pairs:
        if isinstance(method, str) and (name := known.get(method.casefold())):
            found.append(Contender(printable(str(label or name)), _ARGUMENTS[name]))
        elif callable(method):
            name = printable(str(label or getattr(method, "__name__", type(method).__name__)))
            found.append(Contender(name, {}, _pickled(name, method, _user_modules() if is_remote else [])))
        else:
            cure = f"use a function or one of {', '.join(METHODS)}"
            faults.append(f'the method "{method}" is not known{suggestion(str(method), METHODS)}; {cure}')
    names = [contender.name for contender in found]
    faults += [
        f'two methods are called "{name}"; give each once, or name them in a dict'
        for name in dict.fromkeys(names)
        if names.count(name) > 1
    ]
    if faults or not found:
        raise InputError(faults or "there is no method to run; name at least one")
    return found


def _pickled(name: str, function: UserMethod, modules: Sequence[ModuleType]) -> bytes:
    """By value where it is from a notebook, a script or one of `modules`, so that it reaches the workers."""
    try:
        import cloudpickle
    except ImportError:
        raise missing_extra("experiment", "A method of your own") from None
    registered = cloudpickle.list_registry_pickle_by_value()
    # If a module holds what cannot be sent, such as a lock, the workers may still have it themselves.
    with suppress(Exception), ExitStack() as stack:
        for module in (module for module in modules if module.__name__ not in registered):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(function))
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        cure = "open files and connections inside it"
        raise InputError(f'the method "{name}" cannot be sent to a worker ({error}); {cure}') from None


def _user_modules() -> list[ModuleType]:
    """The Python modules in use that belong neither to Python, nor to ccbm, nor to an installed library."""

    def is_users(name: str, module: ModuleType) -> bool:
        file = Path(vars(module).get("__file__") or "")
        is_installed = name.partition(".")[0] in {*sys.stdlib_module_names, "ccbm"} or bool(
            {"site-packages", "dist-packages"} & set(file.parts)
        )
        return file.suffix == ".py" and module.__name__ == name != "__main__" and not is_installed

    loaded = list(sys.modules.items())
    return [module for name, module in loaded if type(module) is ModuleType and is_users(name, module)]

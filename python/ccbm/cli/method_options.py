"""The flags of `ccbm plan` that only some methods take."""

from pathlib import Path
from typing import Any

from ccbm.cli.options import Flag, flag_group
from ccbm.engine import Learning
from ccbm.errors import InputError
from ccbm.methods.request import check_method

_LEARNER = {
    "update": Flag(str, "rl1|rl2", "how action values are updated (rl1)."),
    "epsilon": Flag(float, "SHARE", "the chance of a random action (0.1)."),
    "alpha": Flag(float, "SHARE", "the step size of rl2 (0.1)."),
    "start_actions": Flag(int, "N", "start-time actions a mode (10)."),
    "runs": Flag(int, "N", "scenarios for each reward (1000)."),
    "episodes": Flag(int, "N", "episodes after all actions have been tried."),
}
_BY_METHODS = {
    ("mcc", "search"): {"effort": Flag(float, "FACTOR", "more or less than the default work (1).")},
    ("mcc",): {"no_polish": Flag(bool, None, "the paper's learner, and nothing after it."), **_LEARNER},
    ("exact", "milp"): {"scenarios": Flag(int, "N", "the scenarios that it optimises for.")},
    ("milp",): {
        "solver": Flag(str, "NAME", "highs (the default), cbc or gurobi."),
        "formulation": Flag(str, "NAME", "tight, or printed as in the paper."),
        "no_warm_start": Flag(bool, None, "give the solver no plan to start from."),
        "export_model": Flag(Path, "FILE", "also write it, as .lp or .mps."),
    },
}
_TAKEN_BY = {name: methods for methods, flags in _BY_METHODS.items() for name in flags}
_FLAGS = {
    name: flag._replace(help=f"{', '.join(methods)}: {flag.help}")
    for methods, flags in _BY_METHODS.items()
    for name, flag in flags.items()
}
method_flags = flag_group("for_method", _FLAGS, "For some methods")


def method_options(method: str, time_limit: float | None, given: dict[str, Any]) -> dict[str, Any]:
    """The options of `solve` that the flags stand for. A flag that would change nothing is a fault."""
    check_method(method)
    faults = [
        f"--{name.replace('_', '-')} is for the method {' or '.join(_TAKEN_BY[name])}, not {method}; "
        "leave it out, or change --method"
        for name in given
        if method not in _TAKEN_BY[name]
    ]
    if not faults and "effort" in given and (time_limit is not None or "no_polish" in given):
        other = "--no-polish" if time_limit is None else "--time-limit"
        faults.append(f"--effort has no effect with {other}; keep one of them")
    if faults:
        raise InputError(faults)
    if settings := {name: given.pop(name) for name in _LEARNER if name in given}:
        given["learning"] = Learning(**settings)
    for name in ("polish", "warm_start"):
        if given.pop(f"no_{name}", False):
            given[name] = False
    if "export_model" in given:
        given["export"] = given.pop("export_model")
    return given

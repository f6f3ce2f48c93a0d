"""The flags of `ccbm plan` that only some methods take."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ccbm.engine import Learning
from ccbm.errors import InputError
from ccbm.methods.request import check_method

_LEARNER = ("update", "epsilon", "alpha", "start_actions", "runs", "episodes")
_TAKEN_BY = {
    "no_polish": ("mcc",),
    **dict.fromkeys(_LEARNER, ("mcc",)),
    "effort": ("mcc", "search"),
    "scenarios": ("exact", "milp"),
    **dict.fromkeys(("solver", "formulation", "no_warm_start", "export_model"), ("milp",)),
}


def _option(flag: str, metavar: str | None, help: str) -> Any:
    methods = ", ".join(_TAKEN_BY[flag[2:].replace("-", "_")])
    return Option(flag, metavar=metavar, help=f"{methods}: {help}", rich_help_panel="For some methods")


NoPolish = Annotated[bool, _option("--no-polish", None, "the paper's learner, and nothing after it.")]
Update = Annotated[str | None, _option("--update", "rl1|rl2", "how action values are updated (rl1).")]
Epsilon = Annotated[float | None, _option("--epsilon", "SHARE", "the chance of a random action (0.1).")]
Alpha = Annotated[float | None, _option("--alpha", "SHARE", "the step size of rl2 (0.1).")]
StartActions = Annotated[int | None, _option("--start-actions", "N", "start-time actions a mode (10).")]
Runs = Annotated[int | None, _option("--runs", "N", "scenarios for each reward (1000).")]
Episodes = Annotated[int | None, _option("--episodes", "N", "episodes after all actions have been tried.")]
Effort = Annotated[float | None, _option("--effort", "FACTOR", "more or less than the default work (1).")]
Scenarios = Annotated[int | None, _option("--scenarios", "N", "the scenarios that it optimises for.")]
Solver = Annotated[str | None, _option("--solver", "NAME", "highs (the default), cbc or gurobi.")]
Formulation = Annotated[str | None, _option("--formulation", "NAME", "tight, or printed as in the paper.")]
NoWarmStart = Annotated[bool, _option("--no-warm-start", None, "give the solver no plan to start from.")]
ExportModel = Annotated[Path | None, _option("--export-model", "FILE", "also write it, as .lp or .mps.")]


def method_options(method: str, time_limit: float | None, **flags: Any) -> dict[str, Any]:
    """The options of `solve` that the flags stand for. A flag that would change nothing is a fault."""
    check_method(method)
    given = {name: value for name, value in flags.items() if value is not None and value is not False}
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

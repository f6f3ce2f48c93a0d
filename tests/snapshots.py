"""What is released, as data. `make snapshots` writes it to the files that the tests compare it with."""

import dataclasses
import inspect
import json
from functools import cached_property

import ccbm
import ccbm.analysis.tracking
import ccbm.experiment
import ccbm.report.figures
import ccbm.report.html
from ccbm.analysis.buffers import ClassicBuffer
from ccbm.analysis.calibration import Calibration, PastProject
from ccbm.analysis.check.result import Check, Difference
from ccbm.analysis.comparison import Comparison
from ccbm.analysis.crews import Crews
from ccbm.analysis.gains import Gain
from ccbm.analysis.purchases import Purchase
from ccbm.analysis.sensitivity import ActivityAnalysis, Analysis, RiskEffect
from ccbm.analysis.trade_offs import Addition, TradeOffs
from ccbm.cli.app import build
from ccbm.engine import CostSimulation
from ccbm.model.frames import Tabular
from ccbm.model.outside import OutsideView
from ccbm.model.schema.plan import plan_schema
from ccbm.model.schema.project import project_schema
from ccbm.model.simulation import Percentile
from ccbm.tracking.replan import Change
from ccbm.tracking.status import FeedingBuffer, TrackedActivity
from tests.support import FIXTURES, ROOT

MODULES = (ccbm, ccbm.analysis.tracking, ccbm.experiment, ccbm.report.figures, ccbm.report.html)
# What public functions give. Programs read these, and never import or build them.
RESULTS = (
    ActivityAnalysis,
    Addition,
    Analysis,
    Calibration,
    Change,
    Check,
    ClassicBuffer,
    Comparison,
    CostSimulation,
    Crews,
    Difference,
    FeedingBuffer,
    Gain,
    OutsideView,
    PastProject,
    Purchase,
    RiskEffect,
    Percentile,
    Tabular,
    TrackedActivity,
    TradeOffs,
)
INTERFACE = FIXTURES / "interface.json"
SCHEMAS = {
    ROOT / "schemas" / "project-1.json": project_schema,
    ROOT / "schemas" / "plan-1.json": plan_schema,
}


def parameters(function):
    """Each parameter as `name`, `name=default` or `*name=default` (keyword only)."""
    found = []
    for p in inspect.signature(function).parameters.values():
        prefix = {p.KEYWORD_ONLY: "*", p.VAR_KEYWORD: "**", p.VAR_POSITIONAL: "..."}.get(p.kind, "")
        if p.name not in ("self", "cls"):
            found.append(prefix + p.name + ("" if p.default is p.empty else f"={p.default!r}"))
    return found


def members(name, value):
    """A public object and its public members, each with its parameters if it can be called."""
    found = {name: parameters(value) if inspect.isfunction(value) else []}
    if inspect.isclass(value):
        if inspect.isfunction(value.__init__):
            found[name] = parameters(value.__init__)
        if dataclasses.is_dataclass(value):
            found |= {f"{name}.{f.name}": [] for f in dataclasses.fields(value) if f.name[0] != "_"}
        for key, member in vars(value).items():
            if key[0] != "_" and isinstance(member, property | cached_property):
                found[f"{name}.{key}"] = []
            elif key[0] != "_" and (inspect.isfunction(member) or isinstance(member, classmethod)):
                found[f"{name}.{key}"] = parameters(getattr(value, key))
    return found


def python_interface():
    found = {}
    for module in MODULES:
        for name in module.__all__:
            found |= members(f"{module.__name__}.{name}", getattr(module, name))
    for result in RESULTS:
        found |= members(result.__name__, result) | {result.__name__: []}
    return dict(sorted(found.items()))


def command_interface():
    """Each command's arguments in order, and each flag with the number of its values and its default."""
    root, found = build(), {}
    for name, command in {"": root, **root.commands}.items():
        found[f"ccbm {name}".strip()] = [
            (f"*{flag}/{0 if p.is_flag else p.nargs}" if flag[0] == "-" else p.metavar or flag)
            + ("" if p.required else f"={p.default!r}")
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
        ]
    return found


def interface():
    return python_interface() | command_interface()


if __name__ == "__main__":
    for path, schema in SCHEMAS.items():
        path.write_text(json.dumps(schema(), indent=1) + "\n")
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    INTERFACE.write_text("{\n" + ",\n".join(lines) + "\n}\n")

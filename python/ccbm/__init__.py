"""The earliest date you can promise with confidence, and the plan that gets you there.

Examples
--------
>>> import ccbm
>>> build = ccbm.Activity("build", [ccbm.Mode((2, 3, 12), name="quick"), ccbm.Mode((4, 5, 6), name="steady")])
>>> plan = ccbm.train(ccbm.Project([build]), beta=0.95)
>>> plan.delivery, plan.activity("build").mode
(6, 'steady')
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

__all__ = [
    "Activity",
    "Allowance",
    "Calendar",
    "CcbmError",
    "CommonCause",
    "Cost",
    "Duration",
    "Handoff",
    "InfeasibleError",
    "InputError",
    "Learning",
    "Link",
    "Mitigation",
    "Mode",
    "Period",
    "Phase",
    "Plan",
    "PlannedActivity",
    "PlannedTarget",
    "Progress",
    "Project",
    "Resource",
    "Risk",
    "Simulation",
    "Wait",
    "Weather",
    "analyse",
    "calibrate",
    "check",
    "classic_buffers",
    "combine",
    "compare",
    "crews",
    "evaluate",
    "export",
    "load_history",
    "load_plan",
    "purchases",
    "read",
    "simulate",
    "simulate_cost",
    "solve",
    "track",
    "trade_offs",
    "train",
    "what_if",
    "write_project",
]

if TYPE_CHECKING:
    from ccbm.analysis.buffers import classic_buffers
    from ccbm.analysis.calibration import calibrate
    from ccbm.analysis.check import check
    from ccbm.analysis.comparison import compare
    from ccbm.analysis.costs import simulate_cost
    from ccbm.analysis.crews import crews
    from ccbm.analysis.purchases import purchases
    from ccbm.analysis.sensitivity import analyse
    from ccbm.analysis.simulation import simulate
    from ccbm.analysis.trade_offs import trade_offs
    from ccbm.analysis.what_if import what_if
    from ccbm.engine import Learning
    from ccbm.errors import CcbmError, InfeasibleError, InputError
    from ccbm.formats import write_project
    from ccbm.formats.read import load_plan, read
    from ccbm.methods import evaluate
    from ccbm.methods.solve import solve, train
    from ccbm.model import (
        Activity,
        Allowance,
        Calendar,
        CommonCause,
        Cost,
        Duration,
        Handoff,
        Link,
        Mitigation,
        Mode,
        Period,
        Phase,
        Plan,
        PlannedActivity,
        PlannedTarget,
        Progress,
        Project,
        Resource,
        Risk,
        Simulation,
        Wait,
        Weather,
    )
    from ccbm.model.portfolio import combine
    from ccbm.report.export import export
    from ccbm.tracking import load_history, track

    __version__: str
else:
    # Each name is imported at its first use, so a command starts quickly, and catches Ctrl-C from its start.
    # Those that are not listed here are in `model`.
    _HOMES = {
        **dict.fromkeys(["CcbmError", "InfeasibleError", "InputError"], "errors"),
        **dict.fromkeys(["load_plan", "read", "write_project"], "formats"),
        **dict.fromkeys(["evaluate", "solve", "train"], "methods"),
        "Learning": "engine",
        "combine": "model.portfolio",
        "simulate": "analysis.simulation",
        "analyse": "analysis.sensitivity",
        "calibrate": "analysis.calibration",
        "check": "analysis.check",
        "classic_buffers": "analysis.buffers",
        "compare": "analysis.comparison",
        "crews": "analysis.crews",
        "export": "report",
        "load_history": "tracking",
        "purchases": "analysis.purchases",
        "simulate_cost": "analysis.costs",
        "track": "tracking",
        "trade_offs": "analysis.trade_offs",
        "what_if": "analysis.what_if",
    }

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module(f"ccbm.{_HOMES.get(name, 'model')}"), name)
        if name == "__version__":
            return import_module("ccbm.engine").VERSION
        if name.isidentifier() and find_spec(f"ccbm.{name}"):
            return import_module(f"ccbm.{name}")
        raise AttributeError(f"module 'ccbm' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

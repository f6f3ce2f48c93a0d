"""The earliest date you can promise with confidence, and the plan that gets you there."""

from importlib import import_module
from typing import Any

from ccbm.errors import CcbmError, InfeasibleError, InputError
from ccbm.model import *

_LATE = {
    "read": "formats",
    "load_plan": "formats",
    "train": "methods",
    "solve": "methods",
    "simulate": "analysis.simulation",
    "evaluate": "methods",
    "Learning": "engine",
    "analyse": "analysis.sensitivity",
    "export": "report",
    "track": "analysis.tracking",
    "trade_offs": "analysis.trade_offs",
    "classic_buffers": "analysis.buffers",
    "check": "analysis.check",
    "write_project": "formats",
    "compare": "analysis.comparison",
}
__version__ = "1.0.0"


def __getattr__(name: str) -> Any:
    if name in _LATE:
        return getattr(import_module(f"ccbm.{_LATE[name]}"), name)
    raise AttributeError(name)

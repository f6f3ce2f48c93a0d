"""The Rust core, as Python sees it."""

from ccbm.engine.costs import CostSimulation
from ccbm.engine.data import Found, Goal, Policy, Stream
from ccbm.engine.engine import VERSION, Engine, Outcomes, vector_level
from ccbm.engine.learning import Learning
from ccbm.engine.run import ProgressCallback, Run
from ccbm.engine.staffing import Wishes

__all__ = [
    "VERSION",
    "CostSimulation",
    "Engine",
    "Found",
    "Goal",
    "Learning",
    "Outcomes",
    "Policy",
    "ProgressCallback",
    "Run",
    "Stream",
    "Wishes",
    "vector_level",
]

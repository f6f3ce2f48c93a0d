"""The Rust core, as Python sees it."""

from ccbm.engine.costs import CostSimulation
from ccbm.engine.data import Found, Goal, Policy, Stream
from ccbm.engine.engine import VERSION, Engine, vector_level
from ccbm.engine.learning import Learning
from ccbm.engine.run import ProgressCallback, Run

__all__ = [
    "VERSION",
    "CostSimulation",
    "Engine",
    "Found",
    "Goal",
    "Learning",
    "Policy",
    "ProgressCallback",
    "Run",
    "Stream",
    "vector_level",
]

"""The Rust core, as Python sees it."""

from ccbm.engine.costs import CostSimulation
from ccbm.engine.data import Found, Freedom, Goal, Policy, Search, Stream
from ccbm.engine.engine import VERSION, Engine, Outcomes, Solved, vector_level
from ccbm.engine.learning import Learning
from ccbm.engine.run import ProgressCallback, Run
from ccbm.engine.staffing import Decisions

__all__ = [
    "VERSION",
    "CostSimulation",
    "Decisions",
    "Engine",
    "Found",
    "Freedom",
    "Goal",
    "Learning",
    "Outcomes",
    "Policy",
    "ProgressCallback",
    "Run",
    "Search",
    "Solved",
    "Stream",
    "vector_level",
]

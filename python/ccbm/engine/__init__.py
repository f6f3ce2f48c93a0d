"""The Rust core, as Python sees it."""

from ccbm.engine.compiled import VERSION, vector_level
from ccbm.engine.costs import CostSimulation
from ccbm.engine.data import Found, Freedom, Goal, Policy, Search, Stream
from ccbm.engine.decisions import Decisions
from ccbm.engine.engine import Engine, Solved
from ccbm.engine.learning import Learning
from ccbm.engine.run import ProgressCallback, Run
from ccbm.engine.simulator import Outcomes, Tallies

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
    "Tallies",
    "vector_level",
]

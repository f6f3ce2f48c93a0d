"""The methods. Each proposes modes and a sequencing, and `validation` makes the plan."""

from ccbm.methods.request import METHODS, POLICIES
from ccbm.methods.solve import evaluate, solve, train

__all__ = ["METHODS", "POLICIES", "evaluate", "solve", "train"]

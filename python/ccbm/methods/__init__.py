"""The methods. Each proposes modes and a sequencing, and `validation` makes the plan."""

from ccbm.methods.solve import METHODS, POLICIES, evaluate, solve, train

__all__ = ["METHODS", "POLICIES", "evaluate", "solve", "train"]

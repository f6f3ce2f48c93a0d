"""The paper's mixed-integer model, (1) to (13)."""

from ccbm.methods.milp.method import FORMULATIONS, SCENARIOS, SOLVERS, propose

__all__ = ["FORMULATIONS", "SCENARIOS", "SOLVERS", "propose"]

"""The paper's mixed-integer model, (1) to (13)."""

from ccbm.methods.milp.method import propose

__all__ = ["propose"]

"""The least capacities that keep a date."""

from ccbm.analysis.crews.result import Crews
from ccbm.analysis.crews.sizing import crews

__all__ = ["Crews", "crews"]

"""A side table, keyed by activity id, of what schedule files lack: ranges, modes, risks and capacities."""

from ccbm.formats.estimates.read import apply_estimates
from ccbm.formats.estimates.write import write_estimates

__all__ = ["apply_estimates", "write_estimates"]

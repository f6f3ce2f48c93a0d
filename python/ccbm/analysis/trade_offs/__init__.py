"""What more confidence costs, and what more of each resource buys."""

from ccbm.analysis.trade_offs.result import Addition, TradeOffs
from ccbm.analysis.trade_offs.searches import trade_offs

__all__ = ["Addition", "TradeOffs", "trade_offs"]

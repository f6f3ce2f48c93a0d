"""The documented home of tracking's public names. The code is in `ccbm.tracking`."""

from ccbm.tracking import History, Replan, ScopeChange, Status, Update, load_history, track

__all__ = ["History", "Replan", "ScopeChange", "Status", "Update", "load_history", "track"]

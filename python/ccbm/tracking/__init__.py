"""Buffer management while the project runs: the forecast, its history, and replanning."""

from ccbm.tracking.history import History, ScopeChange, Update
from ccbm.tracking.replan import Replan
from ccbm.tracking.status import Status
from ccbm.tracking.store import load_history
from ccbm.tracking.tracker import track

__all__ = ["History", "Replan", "ScopeChange", "Status", "Update", "load_history", "track"]

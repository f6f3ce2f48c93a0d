"""Buffer management while the project runs: the forecast, its history, and replanning."""

from ccbm.analysis.tracking.history import History, Update
from ccbm.analysis.tracking.replan import Replan
from ccbm.analysis.tracking.status import Status
from ccbm.analysis.tracking.store import load_history
from ccbm.analysis.tracking.tracker import track

__all__ = ["History", "Replan", "Status", "Update", "load_history", "track"]

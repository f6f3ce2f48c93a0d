"""Buffer management while the project runs: the forecast, its history, and replanning."""

from ccbm.model.history import History, ScopeChange, TrackedTarget, Update
from ccbm.tracking.people import Agenda
from ccbm.tracking.replan import Replan
from ccbm.tracking.status import Status
from ccbm.tracking.tracker import load_history, track

__all__ = [
    "Agenda",
    "History",
    "Replan",
    "ScopeChange",
    "Status",
    "TrackedTarget",
    "Update",
    "load_history",
    "track",
]

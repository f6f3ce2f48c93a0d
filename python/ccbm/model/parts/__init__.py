"""The parts of a project. `Project` checks them, so that all faults are listed at once.

A part's `place` ("row 14") says where a reader found it, and serves only to word its faults.
"""

from ccbm.model.parts.activities import LINK_TYPES, Activity, Link, Mode, Progress
from ccbm.model.parts.resources import UNLIMITED, Period, Resource
from ccbm.model.parts.risks import (
    MONTHS,
    RISK_APPLIES,
    RISK_STATUSES,
    RISK_TYPES,
    CommonCause,
    Mitigation,
    Risk,
    Weather,
)

__all__ = [
    "LINK_TYPES",
    "MONTHS",
    "RISK_APPLIES",
    "RISK_STATUSES",
    "RISK_TYPES",
    "UNLIMITED",
    "Activity",
    "CommonCause",
    "Link",
    "Mitigation",
    "Mode",
    "Period",
    "Progress",
    "Resource",
    "Risk",
    "Weather",
]

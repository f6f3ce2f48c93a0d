"""Frozen data: projects, plans and simulations."""

from ccbm.model.allowance import Allowance
from ccbm.model.calendar import Calendar
from ccbm.model.duration import Duration
from ccbm.model.moments import Moment
from ccbm.model.money import Cost
from ccbm.model.parts import (
    Activity,
    CommonCause,
    Link,
    Mitigation,
    Mode,
    Period,
    Progress,
    Resource,
    Risk,
    Weather,
)
from ccbm.model.plan import Handoff, Phase, Plan, PlannedActivity, Wait
from ccbm.model.project import Project
from ccbm.model.simulation import Simulation
from ccbm.model.source import Source, StoredActivity
from ccbm.model.targets import PlannedTarget

__all__ = [
    "Activity",
    "Allowance",
    "Calendar",
    "CommonCause",
    "Cost",
    "Duration",
    "Handoff",
    "Link",
    "Mitigation",
    "Mode",
    "Moment",
    "Period",
    "Phase",
    "Plan",
    "PlannedActivity",
    "PlannedTarget",
    "Progress",
    "Project",
    "Resource",
    "Risk",
    "Simulation",
    "Source",
    "StoredActivity",
    "Wait",
    "Weather",
]

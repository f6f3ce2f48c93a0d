"""Several projects as one portfolio, which shares the resources of one name."""

from ccbm.model.portfolio.combining import activities_at, combine, is_combined
from ccbm.model.portfolio.frame import Frame
from ccbm.model.portfolio.members import member_project, owners, recombined, start_step

__all__ = [
    "Frame",
    "activities_at",
    "combine",
    "is_combined",
    "member_project",
    "owners",
    "recombined",
    "start_step",
]

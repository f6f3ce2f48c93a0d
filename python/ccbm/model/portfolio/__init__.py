"""Several projects as one portfolio, which shares the resources of one name."""

from ccbm.model.portfolio.combining import combine, is_combined
from ccbm.model.portfolio.frame import Frame
from ccbm.model.portfolio.members import member_project, owners, recombined

__all__ = ["Frame", "combine", "is_combined", "member_project", "owners", "recombined"]

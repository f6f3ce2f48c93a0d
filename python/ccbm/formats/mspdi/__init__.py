"""MS Project XML (MSPDI)."""

from ccbm.formats.mspdi.read import read_project
from ccbm.formats.mspdi.write import write_plan

__all__ = ["read_project", "write_plan"]

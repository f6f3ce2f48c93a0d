"""Primavera P6 exports (XER)."""

from ccbm.formats.xer.read import read_project
from ccbm.formats.xer.write import write_plan

__all__ = ["read_project", "write_plan"]

"""MS Project XML (MSPDI)."""

from ccbm.formats.mspdi.read import read_project

__all__ = ["read_project"]

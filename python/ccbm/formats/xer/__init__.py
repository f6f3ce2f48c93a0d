"""Primavera P6 exports (XER)."""

from ccbm.formats.xer.read import read_project

__all__ = ["read_project"]

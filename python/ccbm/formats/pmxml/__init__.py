"""Primavera P6 XML. It holds the tables of an XER file under other names, and is read as those."""

from ccbm.formats.pmxml.read import read_project

__all__ = ["read_project"]

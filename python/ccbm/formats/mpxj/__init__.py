"""MS Project's own files, GanttProject's, and whatever else the Java library MPXJ reads."""

from ccbm.formats.mpxj.read import read_project

__all__ = ["read_project"]

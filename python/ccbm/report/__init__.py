"""A plan for people: its summary in the terminal, its figures, its report, and its exports."""

from ccbm.report.export import export
from ccbm.report.summary import summary

__all__ = ["export", "summary"]

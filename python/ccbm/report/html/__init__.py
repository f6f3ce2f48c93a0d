"""The report for a sponsor: one HTML file that needs nothing else."""

from ccbm.report.html.page import write_report
from ccbm.report.html.what_if import write_comparison

__all__ = ["write_comparison", "write_report"]

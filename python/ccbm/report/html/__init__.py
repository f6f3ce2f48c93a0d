"""The report for a sponsor: one HTML file that needs nothing else."""

from ccbm.report.html.page import write_report

__all__ = ["write_report"]

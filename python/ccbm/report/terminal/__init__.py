"""A plan in the terminal."""

from ccbm.report.terminal.page import deadline_fact, plan_report
from ccbm.report.terminal.screen import Screen

__all__ = ["Screen", "deadline_fact", "plan_report"]

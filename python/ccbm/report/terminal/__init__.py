"""A plan in the terminal."""

from ccbm.report.terminal.page import as_is_fact, deadline_fact, plan_report
from ccbm.report.terminal.screen import Screen

__all__ = ["Screen", "as_is_fact", "deadline_fact", "plan_report"]

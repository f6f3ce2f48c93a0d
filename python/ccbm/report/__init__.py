"""What people read: the terminal, figures and HTML."""

from ccbm.report.export import export

__all__ = ["export"]

"""The fever chart and the history of the forecast, as figures and as a part of the report."""

from ccbm.report.html.page import tracking_section as section
from ccbm.report.tracking.fever import plot_fever
from ccbm.report.tracking.files import write_charts
from ccbm.report.tracking.forecast import plot_forecast
from ccbm.report.tracking.projects import plot_projects

__all__ = ["plot_fever", "plot_forecast", "plot_projects", "section", "write_charts"]

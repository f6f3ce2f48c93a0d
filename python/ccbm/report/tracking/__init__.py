"""The fever chart and the history of the forecast, as figures and as a part of the report."""

from ccbm.report.tracking.fever import plot_fever
from ccbm.report.tracking.forecast import plot_forecast
from ccbm.report.tracking.page import section, write_charts

__all__ = ["plot_fever", "plot_forecast", "section", "write_charts"]

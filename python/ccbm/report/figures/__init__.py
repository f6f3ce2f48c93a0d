"""Figures of a plan. Each `plot_` function draws on `ax`, or on a new pyplot figure, and returns the axes."""

from ccbm.report.figures.drivers import plot_drivers
from ccbm.report.figures.files import write_figure
from ccbm.report.figures.gantt import plot_gantt
from ccbm.report.figures.plots import plot_confidence, plot_cost, plot_finish, plot_learning
from ccbm.report.figures.resources import plot_resources

__all__ = [
    "plot_confidence",
    "plot_cost",
    "plot_drivers",
    "plot_finish",
    "plot_gantt",
    "plot_learning",
    "plot_resources",
    "write_figure",
]

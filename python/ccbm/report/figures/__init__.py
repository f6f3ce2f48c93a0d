"""Figures of a plan. Each `plot_` function draws on `ax`, or on a new pyplot figure, and returns the axes."""

from ccbm.report.figures.confidence import plot_confidence
from ccbm.report.figures.cost import plot_cost
from ccbm.report.figures.drivers import plot_drivers
from ccbm.report.figures.files import write_figure
from ccbm.report.figures.finish import plot_finish
from ccbm.report.figures.gantt import plot_gantt
from ccbm.report.figures.learning import plot_learning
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

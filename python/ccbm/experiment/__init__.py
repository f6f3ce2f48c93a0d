"""Comparing methods on many projects: `run` an experiment, `load` its results, `generate` projects."""

from ccbm.experiment.contenders import METHODS, PAPER_METHODS
from ccbm.experiment.generator import generate
from ccbm.experiment.results import Results, load
from ccbm.experiment.row import Row
from ccbm.experiment.runner import run

__all__ = ["METHODS", "PAPER_METHODS", "Results", "Row", "generate", "load", "run"]

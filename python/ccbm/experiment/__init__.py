"""Comparing methods on many projects."""

from ccbm.experiment.generator import generate

__all__ = ["generate"]

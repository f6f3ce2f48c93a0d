"""Calibration's way to the actuals."""

from ccbm.model.actuals import with_actuals as with_actuals

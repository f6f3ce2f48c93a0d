"""What your own finished projects say of ccbm's dates, and which spread and allowance fit them."""

from ccbm.analysis.calibration.calibrator import calibrate
from ccbm.analysis.calibration.result import Calibration, PastProject

__all__ = ["Calibration", "PastProject", "calibrate"]

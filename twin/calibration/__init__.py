"""The twin learns: times, setups, noise and failure rates, fitted to what the floor did."""

from twin.calibration.fitting import calibrate, calibrate_log
from twin.calibration.result import Calibration

__all__ = ["Calibration", "calibrate", "calibrate_log"]

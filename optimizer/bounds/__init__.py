"""Figures that no schedule of a problem can beat."""

from optimizer.bounds.estimate import lower_bounds

__all__ = ["lower_bounds"]

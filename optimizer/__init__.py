"""A scheduling problem in, a front of schedules out."""

from optimizer.errors import CycleError, NoScheduleError, ProblemError, ShortageError, UnsupportedError
from optimizer.problem import (
    Alternative,
    Budget,
    Flow,
    Job,
    Operation,
    Operator,
    Part,
    Placement,
    Problem,
    Station,
    Unit,
)
from optimizer.result import Bounds, Result, Schedule
from optimizer.solve import ALGORITHMS, keep_order, solve

__all__ = [
    "ALGORITHMS",
    "Alternative",
    "Bounds",
    "Budget",
    "CycleError",
    "Flow",
    "Job",
    "NoScheduleError",
    "Operation",
    "Operator",
    "Part",
    "Placement",
    "Problem",
    "ProblemError",
    "Result",
    "Schedule",
    "ShortageError",
    "Station",
    "Unit",
    "UnsupportedError",
    "keep_order",
    "solve",
]

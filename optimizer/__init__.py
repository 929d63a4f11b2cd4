"""A scheduling problem in, a front of schedules out."""

from optimizer.errors import CycleError, NoScheduleError, ProblemError, UnsupportedError
from optimizer.problem import (
    Alternative,
    Budget,
    Flow,
    Job,
    Operation,
    Operator,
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
    "Placement",
    "Problem",
    "ProblemError",
    "Result",
    "Schedule",
    "Station",
    "Unit",
    "UnsupportedError",
    "keep_order",
    "solve",
]

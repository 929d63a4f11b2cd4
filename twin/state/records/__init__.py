"""What a state holds. Only `fold` changes it."""

from twin.state.records.job import ExtraStep, Fixed, JobState, Remainder
from twin.state.records.resources import OperatorState, Outage, Resource, UnitState
from twin.state.records.shop import Deviation, State
from twin.state.records.visit import Staffing, Visit

__all__ = [
    "Deviation",
    "ExtraStep",
    "Fixed",
    "JobState",
    "OperatorState",
    "Outage",
    "Remainder",
    "Resource",
    "Staffing",
    "State",
    "UnitState",
    "Visit",
]

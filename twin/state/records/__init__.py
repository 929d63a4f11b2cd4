"""What a state holds. Only `fold` changes it."""

from twin.scenario.routing import ExtraStep
from twin.state.records.job import Fixed, JobState, Remainder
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

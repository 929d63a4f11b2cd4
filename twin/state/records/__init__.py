"""What a state holds. Only `fold` changes it."""

from twin.scenario.routing import ExtraStep
from twin.state.records.job import Fixed, JobState
from twin.state.records.pieces import Remainder
from twin.state.records.resources import OperatorState, Outage, Resource, UnitState
from twin.state.records.shop import Deviation, State
from twin.state.records.stock import Expected, Movement, PartStock, Resting
from twin.state.records.visit import Lot, Staffing, Visit

__all__ = [
    "Deviation",
    "Expected",
    "ExtraStep",
    "Fixed",
    "JobState",
    "Lot",
    "Movement",
    "OperatorState",
    "Outage",
    "PartStock",
    "Remainder",
    "Resource",
    "Resting",
    "Staffing",
    "State",
    "UnitState",
    "Visit",
]

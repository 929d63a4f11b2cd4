"""The state of a shop, folded from its events. Replays, what-ifs and live shops all use this one."""

from twin.state.fold import apply, fold, opening_state
from twin.state.records import Deviation, JobState, OperatorState, Outage, PartStock, State, UnitState, Visit

__all__ = [
    "Deviation",
    "JobState",
    "OperatorState",
    "Outage",
    "PartStock",
    "State",
    "UnitState",
    "Visit",
    "apply",
    "fold",
    "opening_state",
]

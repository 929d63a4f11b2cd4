"""The state of what work needs: units and operators."""

from dataclasses import dataclass, field

from twin.model.plans import (
    UnitId,
)
from twin.model.setup_rule import SetupHistory
from twin.scenario.setup_state import SetupState
from twin.state.records.visit import Visit
from twin.time.calendar import Calendar


@dataclass(slots=True)
class Outage:
    """A unit's breakdown or an operator's absence. It has no `end` until it is over."""

    begin: int
    expected_end: int
    end: int | None = None


@dataclass(slots=True, eq=False)
class UnitState:
    """One unit of a station: what it is set up for, what holds it, and when it was down."""

    station: str
    number: int
    calendar: Calendar
    history: SetupHistory
    busy: Visit | None = None
    free_at: int = 0
    outages: list[Outage] = field(default_factory=list)

    @property
    def id(self) -> UnitId:
        return self.station, self.number

    @property
    def setup_state(self) -> SetupState | None:
        return self.history[-1] if self.history else None

    @property
    def is_down(self) -> bool:
        return any(outage.end is None for outage in self.outages)


@dataclass(slots=True, eq=False)
class OperatorState:
    """One person: what holds them, the `station` where they last worked, and their reported absences."""

    id: str
    calendar: Calendar
    busy: Visit | None = None
    free_at: int = 0
    station: str = ""
    outages: list[Outage] = field(default_factory=list)

    @property
    def is_down(self) -> bool:
        """Whether they are reported absent."""
        return any(outage.end is None for outage in self.outages)


# What has hours and outages.
Resource = UnitState | OperatorState

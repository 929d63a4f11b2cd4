"""What the simulated floor asks of whatever controls it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from twin.simulation.view import FloorView
from twin.state import JobState, OperatorState, UnitState, Visit

# A unit, the job and step that it is to begin, and the operator if that needs one.
Assignment = tuple[UnitState, JobState, str, OperatorState | None]


class Reassignment(NamedTuple):
    """The work under way on a unit is to go to a free operator, or to be left with nobody."""

    unit: UnitState
    operator: OperatorState | None


class Withdrawal(NamedTuple):
    """A unit gives up the operation that it is set up for and has not started."""

    unit: UnitState


class PurchaseOrder(NamedTuple):
    """So many of a part are ordered now, and come after its lead time."""

    part: str
    quantity: int


Decision = Assignment | Reassignment | Withdrawal | PurchaseOrder


class Controller(Protocol):
    """Decides what each unit of the floor does next."""

    def take_charge(self, floor: FloorView) -> None: ...

    def review(self, now: int, triggers: Sequence[str]) -> None:
        """React to this instant's disturbances, named by their event types."""

    def assignments(self, now: int) -> Iterator[Decision]:
        """What to begin, hand over, give up or buy now. Each is carried out before the next is asked for."""

    def may_process(self, job: JobState, step: str, now: int) -> bool:
        """Whether an operation that is set up may start."""

    def finished(self, visit: Visit) -> str | None:
        """Take note of a finished operation, and give a trigger if it calls for a review."""

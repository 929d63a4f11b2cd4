"""What the simulated floor and whatever controls it ask of each other."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from twin.state import JobState, UnitState, Visit

# A unit, and the job and step that it is to begin.
Assignment = tuple[UnitState, JobState, str]


class FloorView(Protocol):
    """What a controller may ask of the floor."""

    def can_begin(self, unit: UnitState, now: int) -> bool:
        """Whether the unit is idle, open and in order. If closed, the floor asks again when it opens."""

    def is_free(self, job: JobState) -> bool:
        """Whether no unit holds the job."""

    def wake_at(self, time: int) -> None:
        """Ask the controller again at `time`."""

    def has_come(self, time: int, now: int) -> bool:
        """Whether `time` has been reached. If not, the controller is asked again then."""


class Controller(Protocol):
    """Decides what each unit of the floor does next."""

    def take_charge(self, floor: FloorView) -> None: ...

    def review(self, now: int, triggers: Sequence[str]) -> None:
        """React to this instant's disturbances, named by their event types."""

    def assignments(self, now: int) -> Iterator[Assignment]:
        """The work to begin now. Each one has begun before the next is asked for."""

    def may_process(self, job: JobState, step: str, now: int) -> bool:
        """Whether an operation that is set up may start."""

    def finished(self, visit: Visit) -> str | None:
        """Take note of a finished operation, and give a trigger if it calls for a review."""

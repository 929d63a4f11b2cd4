"""What a policy and the floor ask of each other."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from twin.planning import Changes
from twin.plans import Plan
from twin.state import JobState, UnitState, Visit


class PlanVersion(NamedTuple):
    """A plan that came into force at `at`. In a replay it lists the jobs that were open then."""

    version: int
    at: int
    trigger: str
    plan: Plan
    changes: Changes


class FloorView(Protocol):
    def can_begin(self, unit: UnitState, now: int) -> bool:
        """Whether the unit is idle, open and in order. If closed, the policy is asked again when it opens."""

    def is_free(self, job: JobState) -> bool:
        """Whether no unit holds the job."""

    def wake_at(self, time: int) -> None:
        """Ask the policy again at `time`."""


class Policy(Protocol):
    """A policy sees the state and nothing else, so it cannot know the future."""

    versions: list[PlanVersion]

    def take_charge(self, floor: FloorView) -> None: ...

    def review(self, now: int, triggers: Sequence[str]) -> None:
        """React to this instant's disturbances, named by their event types."""

    def assignments(self, now: int) -> Iterator[tuple[UnitState, JobState]]:
        """The work to begin now. Each one has begun before the next is asked for."""

    def may_process(self, job: JobState, station: str, now: int) -> bool:
        """Whether an operation that is set up may start."""

    def finished(self, visit: Visit) -> str | None:
        """Take note of a finished operation, and give a trigger if it calls for a review."""

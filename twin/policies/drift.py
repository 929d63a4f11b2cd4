"""Noticing that the floor has come away from its plan."""

from collections.abc import Mapping

from twin.model.plans import Operation, OperationId
from twin.simulation.follower import Pending
from twin.state import State

# How far an operation may end from its plan, in mean operations (with their setups).
TOLERANCE = 0.3
# Replanning a large shop costs more, so there it waits for one mean operation in this many left.
OPERATIONS_PER_TOLERANCE = 1000


class DriftWatch:
    """Work has drifted if it ends too early, or has not ended by its deadline. Closed hours do not count."""

    def __init__(self, state: State, pending: Mapping[OperationId, Pending]) -> None:
        self._state, self._pending = state, pending
        self._by_end = sorted((each.planned for each in pending.values()), key=lambda planned: -planned.end)
        mean = sum(each.setup + each.processing for each in self._by_end) / max(1, len(pending))
        self._tolerance = 1 + int(mean * max(TOLERANCE, len(pending) / OPERATIONS_PER_TOLERANCE))

    def ended_early(self, planned: Operation, end: int) -> bool:
        return self._later_by_tolerance(planned, end) <= planned.end

    def deadline(self) -> int | None:
        """When the unfinished operation that should end first will be too late."""
        while self._by_end and self._by_end[-1].id not in self._pending:
            self._by_end.pop()
        return self._later_by_tolerance(self._by_end[-1], self._by_end[-1].end) if self._by_end else None

    def _later_by_tolerance(self, planned: Operation, time: int) -> int:
        return self._state.unit_of(planned).calendar.advance(time, self._tolerance)

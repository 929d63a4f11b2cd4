"""The policy `reschedule`."""

from collections.abc import Iterator, Sequence

from twin.model.plans import Plan
from twin.policies.drift import DriftWatch
from twin.policies.hold import Hold, operations_left, searched_plan
from twin.simulation.control import Assignment
from twin.state import Visit

# Search iterations for each operation left, and the most for one plan.
REPLAN_ITERATIONS, MOST_REPLAN_ITERATIONS = 0.25, 150


class Reschedule(Hold):
    """Searches again, from the plan in force, on each disturbance and whenever the floor drifts from it.

    Many short searches beat a few long ones, because noise soon undoes a plan's fine timing.
    """

    def assignments(self, now: int) -> Iterator[Assignment]:
        if self._watch and (deadline := self._watch.deadline()) is not None and deadline <= now:
            self.review(now, ["drift"])
        if self._watch and (deadline := self._watch.deadline()) is not None:
            self._floor.wake_at(max(deadline, now + 1))
        return super().assignments(now)

    def finished(self, visit: Visit) -> str | None:
        pending = self._follower.pending.get(visit.id)
        self._follower.finished(visit)
        assert visit.end is not None
        return (
            "drift"
            if pending and self._watch and self._watch.ended_early(pending.planned, visit.end)
            else None
        )

    def _react(self, plan: Plan, now: int, causes: Sequence[str]) -> Plan | None:
        if not self._follower.pending and not self._state.open_jobs:
            return None
        iterations = min(2 + REPLAN_ITERATIONS * operations_left(self._state), MOST_REPLAN_ITERATIONS)
        return searched_plan(
            self._state, now, plan, self._settings.for_search(iterations, len(self.versions))
        )

    def _follow(self, plan: Plan, keeps_idle_time: bool = False) -> None:
        super()._follow(plan, keeps_idle_time)
        can_replan = not self._state.shop.setup_rule.trails
        self._watch = DriftWatch(self._state, self._follower.pending) if can_replan else None

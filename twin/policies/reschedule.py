"""The policy `reschedule`."""

from collections.abc import Iterator, Sequence

from twin.model.plans import Plan
from twin.policies.handovers import handover_deadline
from twin.policies.hold import Hold
from twin.policies.policy import OUTCOME
from twin.simulation.control import Decision
from twin.state import Visit


class Reschedule(Hold):
    """Follows a plan on the simulated floor, and makes a new one whenever the `ReplanPolicy` has cause to."""

    _STANDS_IN = False

    def assignments(self, now: int) -> Iterator[Decision]:
        if self._watch.is_overdue(now):
            self.review(now, ["drift"])
        elif self._floor.attended and self._is_handover_due(now):
            self.review(now, ["handover"])
        if (deadline := self._watch.deadline()) is not None:
            self._floor.wake_at(max(deadline, now + 1))
        yield from super().assignments(now)
        if self._floor.attended:
            self._floor.watch_operators(self._state, now)

    def finished(self, visit: Visit) -> str | None:
        outcome = super().finished(visit)
        assert visit.end is not None
        return "drift" if self._watch.ends_off_plan(visit, visit.end) else outcome

    def _is_handover_due(self, now: int) -> bool:
        is_waiting = self._floor.watch_operators(self._state, now)
        return (
            is_waiting and self._plan is not None and handover_deadline(self._state, self._plan, now) == now
        )

    def _react(self, plan: Plan, now: int, triggers: Sequence[str]) -> None:
        disturbances = [trigger for trigger in triggers if trigger not in ("drift", "handover", OUTCOME)]
        if causes := self._policy.causes(self._state, self._left_to_buy(plan), now, disturbances):
            self._adopt(self._policy.plan(self._state, now, plan, len(self.versions)), now, causes)

    def _follow(self, plan: Plan, keeps_idle_time: bool = False) -> None:
        super()._follow(plan, keeps_idle_time)
        self._watch = self._policy.drift_watch(self._state, plan)

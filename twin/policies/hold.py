"""The policy `hold`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from twin.model.events import PART_EVENTS
from twin.model.plans import Plan
from twin.planning import Changes, compare_plans, keep_plan
from twin.policies.parts_watch import PartsWatch
from twin.policies.policy import OUTCOME, PlanVersion, outcome_of
from twin.policies.replanning import ReplanPolicy
from twin.policies.settings import PolicySettings
from twin.simulation.control import Decision
from twin.simulation.follower import Follower
from twin.simulation.view import FloorView
from twin.state import JobState, State, Visit

_NO_PLAN = Plan(0, 0, ())
_CHANGES_THE_WORK = frozenset({"job_added", "job_changed", "job_cancelled", "pinned", "unpinned"})
_CHANGES_THE_PARTS = PART_EVENTS | {OUTCOME}
# A floor whose times vary may run ahead of its plan, so it buys sooner by this share of the time to the need.
BUYS_AHEAD = 0.5


class Hold:
    """Plans once. Later arrivals go behind the planned work, except where the flow rule puts them first.

    Work whose operator is away goes to another who can spare the time. Rework, scrap and missing parts
    change the order no more than they must.
    """

    _STANDS_IN = True

    def __init__(
        self, state: State, settings: PolicySettings, plan: Plan | None, keeps_idle_time: bool
    ) -> None:
        self.versions: list[PlanVersion] = []
        self._state, self._policy = state, ReplanPolicy(settings)
        # Where work can fail, a plan's idle time is room for rework.
        can_fail = keeps_idle_time and any(job.routing.failures for job in state.open_jobs.values())
        self._plan, self._keeps_idle_time = plan, keeps_idle_time and not can_fail
        self._buys_ahead = BUYS_AHEAD if state.stock and not state.shop.scenario.is_deterministic else 0

    def take_charge(self, floor: FloorView) -> None:
        self._floor = floor
        self._follow(self._plan or _NO_PLAN, self._keeps_idle_time)

    def review(self, now: int, triggers: Sequence[str]) -> None:
        if "start" in triggers and self._plan:
            self.versions.append(PlanVersion(1, now, "start", self._plan, Changes()))
        if self._plan is None:
            if causes := self._policy.causes(self._state, None, now):
                self._adopt(self._policy.plan(self._state, now, None, 0), now, causes)
        elif others := [trigger for trigger in dict.fromkeys(triggers) if trigger != "start"]:
            self._react(self._plan, now, others)

    def assignments(self, now: int) -> Iterator[Decision]:
        return self._follower.assignments(now)

    def may_process(self, job: JobState, step: str, now: int) -> bool:
        return self._plan is not None and self._follower.may_process(job, step, now)

    def finished(self, visit: Visit) -> str | None:
        self._follower.finished(visit)
        return outcome_of(self._state, visit) if visit.lot else None

    def _react(self, plan: Plan, now: int, triggers: Sequence[str]) -> None:
        causes = [trigger for trigger in triggers if trigger not in _CHANGES_THE_PARTS]
        obstacles = []
        if len(causes) < len(triggers):
            obstacles = PartsWatch(self._state, self._left_to_buy(plan), 0).obstacles(now)
        if obstacles or not _CHANGES_THE_WORK.isdisjoint(triggers):
            has_room = self._policy.settings.rework_allowance
            kept = keep_plan(self._state, now, plan, history=False, rework_allowance=has_room)
            self._adopt(kept, now, [*causes, *obstacles])

    def _left_to_buy(self, plan: Plan) -> Plan:
        """The plan without the purchases that have been placed, which the books now expect."""
        return replace(plan, purchases=tuple(self._follower.to_buy)) if plan.purchases else plan

    def _adopt(self, plan: Plan, now: int, causes: Sequence[str]) -> None:
        changes = compare_plans(self._state, self._plan, plan)
        self.versions.append(PlanVersion(len(self.versions) + 1, now, ", ".join(causes), plan, changes))
        self._plan = plan
        self._follow(plan)

    def _follow(self, plan: Plan, keeps_idle_time: bool = False) -> None:
        self._follower = Follower(self._state, plan, keeps_idle_time, self._STANDS_IN, self._buys_ahead)
        self._follower.take_charge(self._floor)

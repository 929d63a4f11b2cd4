"""The policy `hold`, and the first plan of a run."""

from collections.abc import Iterator, Sequence

from twin.model.plans import Plan
from twin.planning import Changes, PlanSettings, compare_plans, keep_plan, plan_with_due_margin
from twin.policies.policy import PlanVersion
from twin.policies.settings import PolicySettings
from twin.simulation.control import Assignment, FloorView
from twin.simulation.follower import Follower
from twin.state import JobState, State, Visit

# Search iterations for each operation left, and the most for one plan.
OPENING_ITERATIONS, MOST_OPENING_ITERATIONS = 2.0, 1000
# Where times are uncertain, plans aim to finish a job early by this share of its remaining work.
DUE_MARGIN = 0.2

_NO_PLAN = Plan(0, 0, ())
_CHANGES_THE_WORK = frozenset({"job_added", "job_changed", "job_cancelled", "pinned", "unpinned"})


def operations_left(state: State) -> int:
    return sum(job.unfinished for job in state.open_jobs.values())


def opening_plan(state: State, now: int, settings: PolicySettings, previous: Plan | None = None) -> Plan:
    iterations = min(OPENING_ITERATIONS * operations_left(state), MOST_OPENING_ITERATIONS)
    return searched_plan(state, now, previous, settings.for_search(iterations, 0))


def searched_plan(state: State, now: int, previous: Plan | None, search: PlanSettings) -> Plan:
    margin = 0 if state.shop.scenario.is_deterministic else DUE_MARGIN
    return plan_with_due_margin(state, now, previous, search, margin)


class Hold:
    """Plans once. Later arrivals go behind the planned work, except where the flow rule puts them first."""

    def __init__(
        self, state: State, settings: PolicySettings, plan: Plan | None, keeps_idle_time: bool
    ) -> None:
        self.versions: list[PlanVersion] = []
        self._state, self._settings = state, settings
        self._plan, self._keeps_idle_time = plan, keeps_idle_time

    def take_charge(self, floor: FloorView) -> None:
        self._floor = floor
        self._follow(self._plan or _NO_PLAN, self._keeps_idle_time)

    def review(self, now: int, triggers: Sequence[str]) -> None:
        if "start" in triggers and self._plan:
            self.versions.append(PlanVersion(1, now, "start", self._plan, Changes()))
        causes = [trigger for trigger in dict.fromkeys(triggers) if trigger != "start"]
        if self._plan is None:
            if self._state.open_jobs:
                self._adopt(opening_plan(self._state, now, self._settings), now, "start")
        elif causes and (plan := self._react(self._plan, now, causes)):
            self._adopt(plan, now, ", ".join(causes))

    def assignments(self, now: int) -> Iterator[Assignment]:
        return self._follower.assignments(now)

    def may_process(self, job: JobState, step: str, now: int) -> bool:
        return self._plan is not None and self._follower.may_process(job, step, now)

    def finished(self, visit: Visit) -> str | None:
        self._follower.finished(visit)
        return None

    def _react(self, plan: Plan, now: int, causes: Sequence[str]) -> Plan | None:
        if _CHANGES_THE_WORK.isdisjoint(causes):
            return None
        return keep_plan(self._state, now, plan, history=False)

    def _adopt(self, plan: Plan, now: int, trigger: str) -> None:
        changes = compare_plans(self._state, self._plan, plan)
        self.versions.append(PlanVersion(len(self.versions) + 1, now, trigger, plan, changes))
        self._plan = plan
        self._follow(plan)

    def _follow(self, plan: Plan, keeps_idle_time: bool = False) -> None:
        self._follower = Follower(self._state, plan, keeps_idle_time)
        self._follower.take_charge(self._floor)

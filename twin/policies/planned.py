"""The policies that follow a plan: `hold` keeps its order, `reschedule` searches for a better one."""

from collections.abc import Iterator, Sequence

from twin.planning import Changes, compare_plans, keep_plan, replan
from twin.plans import Plan
from twin.policies.follower import Follower
from twin.policies.policy import FloorView, PlanVersion
from twin.policies.settings import PolicySettings
from twin.state import JobState, State, UnitState, Visit

# Search iterations for each operation left, and the most for one plan.
OPENING_ITERATIONS, MOST_OPENING_ITERATIONS = 4.0, 1500
REPLAN_ITERATIONS, MOST_REPLAN_ITERATIONS = 0.4, 150
# The floor has drifted when an operation ends this many mean operations (with setup) off its plan.
DRIFT_TOLERANCE = 1.0

_NO_PLAN = Plan(0, 0, ())
_CHANGES_THE_WORK = frozenset({"job_added", "job_cancelled", "pinned", "unpinned"})


def _operations_left(state: State) -> int:
    return sum(job.unfinished for job in state.open_jobs.values())


def opening_plan(state: State, now: int, settings: PolicySettings, previous: Plan | None = None) -> Plan:
    iterations = min(OPENING_ITERATIONS * _operations_left(state), MOST_OPENING_ITERATIONS)
    search = settings.for_search(iterations, 0)
    return replan(state, now, previous, search, history=False, whole_front=False).best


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
        self._follower = Follower(self._state, floor, self._plan or _NO_PLAN, self._keeps_idle_time)

    def review(self, now: int, triggers: Sequence[str]) -> None:
        if "start" in triggers and self._plan:
            self.versions.append(PlanVersion(1, now, "start", self._plan, Changes()))
        causes = [trigger for trigger in dict.fromkeys(triggers) if trigger != "start"]
        if self._plan is None:
            if self._state.open_jobs:
                self._adopt(opening_plan(self._state, now, self._settings), now, "start")
        elif causes and (plan := self._react(self._plan, now, causes)):
            self._adopt(plan, now, ", ".join(causes))

    def assignments(self, now: int) -> Iterator[tuple[UnitState, JobState]]:
        return self._follower.assignments(now)

    def may_process(self, job: JobState, station: str, now: int) -> bool:
        return self._plan is not None and self._follower.may_process(job, station, now)

    def finished(self, visit: Visit) -> str | None:
        self._follower.finished(visit)
        return None

    def _react(self, plan: Plan, now: int, causes: Sequence[str]) -> Plan | None:
        return (
            None if _CHANGES_THE_WORK.isdisjoint(causes) else keep_plan(self._state, now, plan, history=False)
        )

    def _adopt(self, plan: Plan, now: int, trigger: str) -> None:
        changes = compare_plans(self._state, self._plan, plan)
        self.versions.append(PlanVersion(len(self.versions) + 1, now, trigger, plan, changes))
        self._plan, self._follower = plan, Follower(self._state, self._floor, plan)


class Reschedule(Hold):
    """Searches again, from the plan in force, on each disturbance and whenever the floor drifts from it."""

    def take_charge(self, floor: FloorView) -> None:
        super().take_charge(floor)
        self._tolerance = _drift_tolerance(self._plan or _NO_PLAN)

    def finished(self, visit: Visit) -> str | None:
        step = self._follower.finished(visit)
        assert visit.end is not None
        if step is None or visit.end == step.planned.end or self._state.shop.setup_rule == "cumulative":
            return None
        drift = self._state.unit_of(visit).calendar.open_between(*sorted((visit.end, step.planned.end)))
        return "drift" if drift > self._tolerance else None

    def _react(self, plan: Plan, now: int, causes: Sequence[str]) -> Plan | None:
        if not self._follower.steps and not self._state.open_jobs:
            return None
        iterations = min(REPLAN_ITERATIONS * _operations_left(self._state), MOST_REPLAN_ITERATIONS)
        search = self._settings.for_search(iterations, len(self.versions))
        return replan(self._state, now, plan, search, history=False, whole_front=False).best

    def _adopt(self, plan: Plan, now: int, trigger: str) -> None:
        super()._adopt(plan, now, trigger)
        self._tolerance = _drift_tolerance(plan)


def _drift_tolerance(plan: Plan) -> float:
    work = sum(operation.setup + operation.processing for operation in plan.operations)
    return DRIFT_TOLERANCE * work / max(1, len(plan.operations))

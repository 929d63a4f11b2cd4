"""Noticing that the floor has come away from its plan."""

from collections.abc import Collection

from twin.model.plans import Operation, Plan
from twin.state import State, Visit
from twin.state.staffing import expected_visit_calendar

# Replanning a large shop costs more, so there it waits for one mean operation in this many left.
OPERATIONS_PER_TOLERANCE = 1000


def work_ahead(state: State, plan: Plan) -> list[Operation]:
    """The plan's operations that had yet to end when it was made."""
    at = plan.at or 0

    def had_ended(planned: Operation) -> bool:
        visit = _visit_of(state, planned)
        return visit is not None and visit.end is not None and visit.end <= at

    return [each for each in plan.operations if each.end > at or (each.end == at and not had_ended(each))]


def mean_operation(operations: Collection[Operation]) -> float:
    """Their mean working time, setups included."""
    return sum(each.setup + each.processing for each in operations) / max(1, len(operations))


class DriftWatch:
    """Compares a state with a plan, for as long as the state moves on under that plan.

    Work has drifted if it ends, or is overdue, more than a tolerance away from its planned end. The tolerance
    is `share` of a mean operation. Closed hours do not count.
    """

    def __init__(self, state: State, plan: Plan, share: float) -> None:
        self._state, self._planned_at = state, plan.at or 0
        # The paper's `cumulative` rule cannot be replanned once work has begun.
        ahead = [] if state.shop.setup_rule.trails else work_ahead(state, plan)
        self.tolerance = 1 + int(mean_operation(ahead) * max(share, len(ahead) / OPERATIONS_PER_TOLERANCE))
        # At a past moment, the plan may count on units of an update that was dated later.
        units = {unit.id for unit in state.all_units()}
        self._planned = {each.id: each for each in ahead if each.unit_id in units}
        self._deadlines = {key: self._later(each, each.end) for key, each in self._planned.items()}
        self._latest_first = sorted(self._deadlines, key=self._deadlines.__getitem__, reverse=True)

    def deadline(self) -> int | None:
        """When the first of the unfinished operations will be too late."""
        while self._latest_first and not is_left(self._state, self._planned[self._latest_first[-1]]):
            self._latest_first.pop()
        return self._deadlines[self._latest_first[-1]] if self._latest_first else None

    def is_overdue(self, now: int) -> bool:
        deadline = self.deadline()
        return deadline is not None and deadline <= now

    def ends_off_plan(self, visit: Visit, now: int) -> bool:
        """Whether it has ended too early or too late, or will by a count of its pieces since the plan."""
        planned, end = self._planned.get(visit.id), visit.end
        if end is None and visit.counted and visit.counted[1] >= self._planned_at:
            calendar = expected_visit_calendar(self._state, visit, now)
            end = max(now, calendar.advance(*self._state.jobs[visit.job].work_under_way(visit)))
        if planned is None or end is None:
            return False
        return end > self._deadlines[visit.id] or self._later(planned, end) <= planned.end

    def any_ends_off_plan(self, now: int) -> bool:
        visits = (_visit_of(self._state, planned) for planned in self._planned.values())
        return any(visit and self.ends_off_plan(visit, now) for visit in visits)

    def _later(self, planned: Operation, time: int) -> int:
        return self._state.unit_of(planned).calendar.advance(time, self.tolerance)


def is_left(state: State, planned: Operation) -> bool:
    """Whether a planned operation is under way or still to do."""
    job = state.open_jobs.get(planned.job)
    if job is None:
        return False
    if visit := job.visits.get(planned.step):
        return visit.end is None
    return not job.is_called_off and planned.step in job.routing.steps


def _visit_of(state: State, planned: Operation) -> Visit | None:
    job = state.jobs.get(planned.job)
    return job.visits.get(planned.step) if job else None

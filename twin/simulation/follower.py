"""Keeping to a plan's order on a floor whose times differ from the plan's."""

from collections import defaultdict, deque
from collections.abc import Iterator, Set
from dataclasses import dataclass

from twin.model.plans import Operation, Plan
from twin.simulation.control import FloorView
from twin.state import JobState, State, UnitState, Visit
from twin.state.flow import Binding, bindings


@dataclass(slots=True, eq=False)
class Step:
    """A planned operation. It waits for its job's previous step and, by the flow rule, for its `leaders`."""

    planned: Operation
    job: JobState
    not_before: int
    awaits_job: bool = False
    next_of_job: "Step | None" = None
    leaders: Set[str] = frozenset()


class Follower:
    """Each unit and each job takes its operations in the planned order, as early as it can.

    A setup that runs ahead of its job waits for its planned time, so as not to tie up a unit for nothing.
    """

    def __init__(self, state: State, floor: FloorView, plan: Plan, keeps_idle_time: bool = False) -> None:
        self._state, self._floor, self._keeps_idle_time = state, floor, keeps_idle_time
        self._sets_up_ahead = state.shop.setup_rule == "anticipatory"
        self._leading_setups = state.shop.setup_rule != "cumulative"
        self.steps: dict[tuple[str, str], Step] = {}
        self._queues: defaultdict[UnitState, deque[Step]] = defaultdict(deque)
        self._lay_out(plan)
        self._leaders: dict[str, set[str]] = {}
        for station, binding in bindings(state, plan.at).items():
            self._bind(station, binding)
        self._idle = {unit: queue for unit, queue in self._queues.items() if not unit.busy}

    def _lay_out(self, plan: Plan) -> None:
        last_of_job: dict[str, Step] = {}
        for planned in plan.operations:
            job = self._state.open_jobs.get(planned.job)
            visit = job.visits.get(planned.station) if job else None
            if job is None or (visit.end is not None if visit else job.cancelled_at is not None):
                continue
            pin = job.pins.get(planned.station)
            not_before = (
                planned.start if self._keeps_idle_time else max(job.release, (pin and pin.start) or 0)
            )
            step = self.steps[planned.job, planned.station] = Step(planned, job, not_before)
            if before := last_of_job.get(planned.job):
                before.next_of_job, step.awaits_job = step, True
            last_of_job[planned.job] = step
            if visit is None:
                self._queues[self._state.units[planned.station][(planned.unit or 1) - 1]].append(step)

    def _bind(self, station: str, binding: Binding) -> None:
        """A plan made earlier may have bound fewer jobs: only what it put first is waited for."""
        leaders, followers = (
            [self.steps[j, station] for j in jobs if (j, station) in self.steps] for jobs in binding
        )
        first_start = min((step.planned.start for step in followers), default=0)
        self._leaders[station] = {step.planned.job for step in leaders if step.planned.end <= first_start}
        for step in followers:
            step.leaders = self._leaders[station]

    def assignments(self, now: int) -> Iterator[tuple[UnitState, JobState]]:
        ahead = self._sets_up_ahead
        for unit, queue in [each for each in self._idle.items() if ahead or not each[1][0].awaits_job]:
            if self._may_begin(unit, queue[0], now) and self._floor.can_begin(unit, now):
                del self._idle[unit]
                yield unit, queue.popleft().job

    def may_process(self, job: JobState, station: str, now: int) -> bool:
        step = self.steps.get((job.spec.id, station))
        if step is None:
            return True
        return not (step.awaits_job or step.leaders) and self._has_come(step.not_before, now)

    def finished(self, visit: Visit) -> Step | None:
        unit = self._state.unit_of(visit)
        if queue := self._queues.get(unit):
            self._idle[unit] = queue
        step = self.steps.pop((visit.job, visit.station), None)
        if step and step.next_of_job:
            step.next_of_job.awaits_job = False
        if visit.station in self._leaders:
            self._leaders[visit.station].discard(visit.job)
        return step

    def _may_begin(self, unit: UnitState, step: Step, now: int) -> bool:
        job_is_there = not step.awaits_job and self._floor.is_free(step.job)
        if job_is_there and not step.leaders and step.not_before <= now:
            return True
        if not self._leading_setups or not (setup := self._state.setup_for(unit, step.job)):
            return job_is_there and not step.leaders and self._has_come(step.not_before, now)
        if not self._sets_up_ahead and not (job_is_there and self._has_come(step.job.release, now)):
            return False
        if job_is_there and not step.leaders:
            return self._has_come(unit.calendar.retreat(step.not_before, setup), now)
        return self._has_come(step.planned.begin, now)

    def _has_come(self, time: int, now: int) -> bool:
        if time > now:
            self._floor.wake_at(time)
        return time <= now

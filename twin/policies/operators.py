"""Who does the work under a dispatch rule."""

from collections.abc import Collection, Iterator, Sequence

from twin.model.plans import OperationId
from twin.policies.pins import Work, is_needed_for, takes_last_operator
from twin.simulation.control import Reassignment
from twin.simulation.operator_choice import OperatorChoice
from twin.simulation.view import FloorView
from twin.state import JobState, OperatorState, State, UnitState, Visit
from twin.state.readiness import awaited_jobs, awaited_steps
from twin.state.staffing import allowed_operators


class OperatorDispatch:
    """Work that stands still is taken up before any is begun, and people are kept free for `pinned` starts.

    `deadlocked` are the operations that are set up, and go ahead whatever they wait for.
    """

    def __init__(self, state: State, floor: FloorView, deadlocked: Collection[OperationId]) -> None:
        self._state, self._floor, self._deadlocked = state, floor, deadlocked
        self._staff = state.shop.staff
        self.choice = OperatorChoice(state, floor)
        self.pinned: Sequence[Work] = ()
        self._at_hand: dict[UnitState, list[OperatorState]] = {}

    def handovers(self, now: int) -> Iterator[Reassignment]:
        floor, state = self._floor, self._state
        blocked = [unit for unit in floor.attended if unit.busy and self._is_blocked(unit.busy, now)]
        for unit in blocked:
            assert unit.busy
            awaited = state.jobs[unit.busy.job].busy
            # In a break that both operators take, nothing is gained.
            is_break = awaited and awaited.holder and floor.stands_still(state, unit, now)
            if unit.busy.holder and not is_break:
                yield Reassignment(unit, None)
        for unit in [each for each in floor.attended if each not in blocked]:
            if floor.stands_still(state, unit, now) and (at_hand := self.choice.at_hand(unit, now)):
                visit = unit.busy
                assert visit
                work, own = self.choice.work_left(unit, now), (state.jobs[visit.job], visit.step)
                if operators := [each for each in at_hand if not self._is_kept(each, own, unit, work, now)]:
                    yield Reassignment(unit, self.choice.best(operators, unit, work, now))

    def look_round(self) -> None:
        """Forget who was at hand, for time has passed or work has begun."""
        self._at_hand.clear()

    def at_hand(self, unit: UnitState, now: int) -> list[OperatorState]:
        """Those who are able, free and there."""
        if unit not in self._at_hand:
            self._at_hand[unit] = self.choice.at_hand(unit, now)
        return self._at_hand[unit]

    def candidates(
        self, job: JobState, step: str, unit: UnitState, setup: int, now: int
    ) -> list[OperatorState]:
        """Those who may begin it now."""
        operators = self.at_hand(unit, now)
        if step in job.pins:
            allowed = allowed_operators(self._state, job, step, unit)
            operators = [each for each in operators if each.id in allowed]
        if job.pins and (start := job.pinned_start(step)):
            begins = {each: self._floor.joint(unit, each).retreat(start, setup) for each in operators}
            operators = [each for each in operators if self._floor.has_come(begins[each], now)]
        if not self.pinned:
            return operators
        work = self.attended_work(job, step, unit, setup)
        return [each for each in operators if not self._is_kept(each, (job, step), unit, work, now)]

    def attended_work(self, job: JobState, step: str, unit: UnitState, setup: int) -> int:
        return setup + (
            job.duration(step, unit.station) if self._staff.attendance[unit.station] == "all" else 0
        )

    def _is_kept(self, operator: OperatorState, work: Work, unit: UnitState, length: int, now: int) -> bool:
        """Whether they must stay free for a pinned start. They are offered again once that has passed."""
        if not self.pinned or (work in self.pinned and work[1] not in work[0].visits):
            return False
        until = self._floor.joint(unit, operator).advance(now, length)
        return any(
            not is_needed_for(work, (job, step))
            and takes_last_operator(self._state, operator, until, now, (job, step))
            and not self._floor.has_come(job.pinned_start(step) + 1, now)
            for job, step in self.pinned
        )

    def _is_blocked(self, visit: Visit, now: int) -> bool:
        """Whether it is set up ahead, and waits for work that may need its very operator."""
        state, job = self._state, self._state.jobs[visit.job]
        if job.busy is visit or self._staff.attendance[visit.station] != "all":
            return False
        if job.busy and self._floor.stands_still(state, state.unit_of(job.busy), now):
            return True
        under_way = job.busy.step if job.busy else None
        waits = awaited_jobs(state, job) or any(step != under_way for step in awaited_steps(job, visit.step))
        return bool(waits) and visit.id not in self._deadlocked

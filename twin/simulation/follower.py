"""Keeping to a plan's order on a floor whose times differ from the plan's."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import partial
from itertools import chain

from twin.model.plans import Operation, OperationId, Plan, Purchase
from twin.simulation.allocation import Allocation
from twin.simulation.control import Assignment, Decision, Withdrawal
from twin.simulation.rota import Rota
from twin.simulation.view import FloorView
from twin.state import JobState, OperatorState, State, UnitState, Visit
from twin.state.flow import Binding, bindings_without_parts
from twin.state.given_up import given_up
from twin.state.outlook import expected_operation
from twin.state.readiness import available_at, awaited_jobs, missing_parts
from twin.state.staffing import allowed_operators
from twin.time.calendar import Calendar


@dataclass(slots=True, eq=False)
class Pending:
    """A planned operation that has not ended.

    It waits for its job's previous one and, by the flow rule, for its `leaders`. One that `goes_ahead` was
    begun by a real floor before the jobs that it should have waited for, and is planned as it stands.
    """

    planned: Operation
    job: JobState
    not_before: int
    goes_ahead: bool = False
    awaits_job: bool = False
    next_of_job: "Pending | None" = None
    leaders: Set[OperationId] = frozenset()


# Those who may begin an operation on a unit, given how long it would hold them and the time.
_Candidates = Callable[[Rota, UnitState, Pending, int, int], list[OperatorState]]


class Follower:
    """A controller: each unit, job and operator takes its work in the planned order, as early as it can.

    A setup that runs ahead of its job or its parts waits for its planned time, so as not to tie up a unit for
    nothing, but it does not wait through room for rework. With `keeps_idle_time`, nothing starts before its
    planned time. With `stands_in`, work that is due and whose operator is away goes to another who can spare
    the time. The rest is for `Allocation`.
    """

    def __init__(
        self,
        state: State,
        plan: Plan,
        keeps_idle_time: bool = False,
        stands_in: bool = False,
        buys_ahead: float = 0,
        buys_as_listed: bool = False,
    ) -> None:
        self._plan, self._keeps_idle_time, self._stands_in = plan, keeps_idle_time, stands_in
        self._state, self._rule = state, state.shop.setup_rule
        self.pending: dict[OperationId, Pending] = {}
        self._queues: defaultdict[UnitState, deque[Pending]] = defaultdict(deque)
        self._leaders: dict[str, set[OperationId]] = {}
        self._rota: Rota | None = None
        self._parts = Allocation(state, plan, buys_ahead, buys_as_listed) if state.stock else None
        self._has_room = not keeps_idle_time and any(job.routing.failures for job in state.open_jobs.values())
        # A plan has no say on what began after it was made.
        dropped = () if plan.at is None else given_up(state, plan.operations)
        self._to_give_up = [visit for visit in dropped if visit.setup_start <= (plan.at or 0)]

    @property
    def to_buy(self) -> Sequence[Purchase]:
        """The plan's purchases that it has yet to place."""
        return self._parts.to_buy if self._parts else ()

    def take_charge(self, floor: FloorView) -> None:
        self._floor = floor
        if not self._to_give_up:
            self._set_out()

    def _set_out(self) -> None:
        state, plan = self._state, self._plan
        self._lay_out(plan, self._keeps_idle_time)
        for station, binding in bindings_without_parts(state, plan.at, plan.short_jobs).items():
            self._bind(station, binding)
        self._idle = {unit: queue for unit, queue in self._queues.items() if not unit.busy}
        if state.operators:
            planned = (pending.planned for pending in self.pending.values())
            self._rota = Rota(state, self._floor, planned, plan.at or 0, self._stands_in)

    def review(self, now: int, triggers: Sequence[str]) -> None:
        """It keeps to its plan, whatever happens."""

    def assignments(self, now: int) -> Iterator[Decision]:
        if self._parts or self._to_give_up:
            return self._after_preparing(now)
        return self._with_operators(self._rota, now) if self._rota else self._without_operators(now)

    def _after_preparing(self, now: int) -> Iterator[Decision]:
        if self._to_give_up:
            yield from (Withdrawal(self._state.unit_of(visit)) for visit in self._to_give_up)
            self._to_give_up = []
            self._set_out()
        if self._parts:
            yield from self._parts.orders(self._floor, now)
        yield from self._with_operators(self._rota, now) if self._rota else self._without_operators(now)

    def _without_operators(self, now: int) -> Iterator[Assignment]:
        ahead = self._rule.runs_ahead
        for unit, queue in [each for each in self._idle.items() if ahead or not each[1][0].awaits_job]:
            if self._may_begin(unit, queue[0], unit.calendar, now) and self._floor.can_begin(unit, now):
                del self._idle[unit]
                pending = queue.popleft()
                yield unit, pending.job, pending.planned.step, None

    def _with_operators(self, rota: Rota, now: int) -> Iterator[Decision]:
        """What the plan asks for comes first. Each decision may make another possible."""
        is_blocked = partial(self._is_blocked, now)
        while True:
            decisions: Iterator[Decision] = chain(
                rota.planned_handovers(now, is_blocked),
                self._beginnings(rota, now, self._planned_operators),
                rota.unplanned_handovers(now, is_blocked),
                self._beginnings(rota, now, self._stand_ins) if self._stands_in else (),
            )
            if (decision := next(decisions, None)) is None:
                return
            yield decision

    def _beginnings(self, rota: Rota, now: int, candidates: _Candidates) -> Iterator[Assignment]:
        staff = self._state.shop.staff
        for unit, queue in self._idle.items():
            pending, operator = queue[0], None
            if (pending.awaits_job and not self._rule.runs_ahead) or not self._floor.can_begin(unit, now):
                continue
            job, step = pending.job, pending.planned.step
            work = setup = self._state.setup_for(unit, job, step)
            work += job.duration(step, unit.station) if staff.attendance[unit.station] == "all" else 0
            if staff.is_needed(unit.station, setup):
                operators = [
                    each
                    for each in candidates(rota, unit, pending, work, now)
                    if self._may_begin(unit, pending, self._floor.joint(unit, each), now)
                ]
                if not operators:
                    continue
                operator = rota.choice.best(operators, unit, work, now)
            elif not self._may_begin(unit, pending, unit.calendar, now):
                continue
            del self._idle[unit]
            rota.begun(queue.popleft().planned.id)
            yield unit, job, step, operator
            return

    def _planned_operators(
        self, rota: Rota, unit: UnitState, pending: Pending, work: int, now: int
    ) -> list[OperatorState]:
        """Where the plan names nobody, anyone may."""
        key = pending.planned.id
        if (planned := rota.planned_operator(key)) is None:
            return rota.choice.at_hand(unit, now, allowed_operators(self._state, pending.job, key[1], unit))
        return [planned] if rota.is_next(key) and self._floor.can_attend(planned, unit, now) else []

    def _stand_ins(
        self, rota: Rota, unit: UnitState, pending: Pending, work: int, now: int
    ) -> list[OperatorState]:
        planned, floor = rota.planned_operator(pending.planned.id), self._floor
        if planned is None or self._waits_for_work(pending, now):
            return []
        if not (floor.has_come(pending.planned.begin, now) and floor.is_away(planned, now)):
            return []
        allowed = allowed_operators(self._state, pending.job, pending.planned.step, unit)
        return [
            each for each in rota.choice.at_hand(unit, now, allowed) if rota.can_spare(each, unit, work, now)
        ]

    def _waits_for_work(self, pending: Pending, now: int) -> bool:
        if pending.awaits_job or pending.leaders or self._available_at(pending) is None:
            return True
        return self._lacks_parts(pending, now)

    def _lacks_parts(self, pending: Pending, now: int) -> bool:
        return self._parts is not None and not self._parts.is_at_hand(pending.job, pending.planned.step, now)

    def _is_blocked(self, now: int, visit: Visit) -> bool:
        """Whether it would hold its operator while it waits for other work."""
        pending = self.pending.get(visit.id)
        is_waiting = visit.start is None and self._state.shop.staff.attendance[visit.station] == "all"
        return is_waiting and pending is not None and self._waits_for_work(pending, now)

    def may_process(self, job: JobState, step: str, now: int) -> bool:
        pending = self.pending.get((job.spec.id, step))
        if pending is None:
            return not (self._to_give_up or missing_parts(self._state, job, step, now))
        if pending.awaits_job or pending.leaders or (available := self._available_at(pending)) is None:
            return False
        if self._parts and self._lacks_parts(pending, now):
            return False
        if self._rota and self._rota.is_interrupted(pending.planned.id, now):
            return False
        return self._floor.has_come(max(available, pending.not_before), now)

    def finished(self, visit: Visit) -> None:
        if self._to_give_up:
            return
        unit, key = self._state.unit_of(visit), (visit.job, visit.step)
        if queue := self._queues.get(unit):
            self._idle[unit] = queue
        pending = self.pending.pop(key, None)
        # A job that has gone to rework goes on under the next plan.
        if pending and pending.next_of_job and not (visit.lot and visit.lot.reworked):
            pending.next_of_job.awaits_job = False
        if pending and self._parts:
            self._parts.finished(pending.job, visit.step)
        if visit.station in self._leaders:
            self._leaders[visit.station].discard(key)

    def _lay_out(self, plan: Plan, keeps_idle_time: bool) -> None:
        last_of_job: dict[str, Pending] = {}
        for planned in plan.operations:
            job, step = self._state.open_jobs.get(planned.job), planned.step
            visit = job.visits.get(step) if job else None
            if job is None or (visit.end is not None if visit else job.is_called_off):
                continue
            not_before = planned.start if keeps_idle_time else job.release
            if job.pins and not keeps_idle_time:
                not_before = max(not_before, job.pinned_start(step))
            pending = self.pending[planned.job, step] = Pending(planned, job, not_before)
            if before := last_of_job.get(planned.job):
                before.next_of_job, pending.awaits_job = pending, True
            last_of_job[planned.job] = pending
            if visit is None:
                self._queues[self._state.unit_of(planned)].append(pending)
            else:
                pending.goes_ahead = job.busy is visit or _is_ahead_of(planned, job.spec.after, plan)

    def _bind(self, station: str, binding: Binding) -> None:
        """A plan made earlier may have bound fewer jobs: only what it put first is waited for."""
        first_visit: dict[str, Pending] = {}
        for pending in self.pending.values():
            if pending.planned.station == station:
                first_visit.setdefault(pending.planned.job, pending)
        leaders, followers = ([first_visit[job] for job in jobs if job in first_visit] for jobs in binding)
        first_start = min((each.planned.start for each in followers), default=0)
        self._leaders[station] = {each.planned.id for each in leaders if each.planned.end <= first_start}
        for pending in followers:
            pending.leaders = self._leaders[station]

    def _available_at(self, pending: Pending) -> int | None:
        """When its job can be taken. None while the job waits for another that has work left."""
        job = pending.job
        if pending.goes_ahead:
            return job.free_at
        return None if job.spec.after and awaited_jobs(self._state, job) else available_at(self._state, job)

    def _may_begin(self, unit: UnitState, pending: Pending, calendar: Calendar, now: int) -> bool:
        """`calendar` is that on which its setup would run."""
        floor, rule = self._floor, self._rule
        available = (
            None if pending.awaits_job or not floor.is_free(pending.job) else self._available_at(pending)
        )
        start = None if available is None or pending.leaders else max(available, pending.not_before)
        if start is not None and self._parts and self._lacks_parts(pending, now):
            start = None
        if start is not None and start <= now:
            return True
        if not (setup := rule.lead(self._state.setup_for(unit, pending.job, pending.planned.step))):
            return start is not None and floor.has_come(start, now)
        if rule.needs_job and (available is None or not floor.has_come(available, now)):
            return False
        if start is not None:
            return floor.has_come(calendar.retreat(start, setup), now)
        if floor.has_come(pending.planned.begin, now):
            return True
        free = self._free_without_rework(pending, now)
        return free is not None and floor.has_come(calendar.retreat(free, setup), now)

    def _free_without_rework(self, pending: Pending, now: int) -> int | None:
        """In a plan with room: when it could start, if it waits only for its job's work under way."""
        visit = pending.job.busy
        if not (self._has_room and visit and visit.start is not None) or pending.leaders:
            return None
        before = self.pending.get(visit.id)
        if not (before and before.next_of_job is pending) or (
            self._parts and self._lacks_parts(pending, now)
        ):
            return None
        return max(pending.not_before, expected_operation(self._state, visit, now).completion)


def _is_ahead_of(planned: Operation, jobs: Sequence[str], plan: Plan) -> bool:
    """Whether the plan has `planned` start before one of `jobs` is complete."""
    is_later = False
    for other in plan.operations if jobs else ():
        is_later |= other is planned
        if other.job in jobs and (is_later or other.completion > planned.start):
            return True
    return False

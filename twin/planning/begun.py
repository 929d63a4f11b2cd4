"""The work under way when a plan is made: what is frozen, and what is left for the optimizer to staff."""

from collections import Counter
from typing import NamedTuple

from twin.model.attendance import planned_pauses
from twin.model.plans import Operation, OperationId
from twin.state import State, Visit
from twin.state.downtime import expected_calendar
from twin.state.outlook import expected_operation, expected_release, expected_setup_end, handover_point
from twin.state.staffing import expected_visit_calendar, is_left, joint_calendar
from twin.time.spans import union


class Claim(NamedTuple):
    """Begun work that its unit must do next: it waits for its job or its parts, or its operator has to go.

    Attributes:
        ready: Until then it goes on as it is, with whoever has it.
        setup, work: The setup and the processing that are left then.
        start: When its processing started, if that is before `ready`.
        holds_job: No other work of its job can come first.
        is_attended: What is left needs an operator.
        stays: It remains its holder's, though they may do other work while it waits for its job.
    """

    visit: Visit
    ready: int
    setup: int
    work: int
    start: int | None
    holds_job: bool
    is_attended: bool = True
    stays: bool = False


class BegunWork:
    """What the units and the people of `state` are taken up with at `now`.

    Attributes:
        frozen: The work that holds its job and runs to its end as it is.
        claims: All other begun work.
        free_at: When each operator who has any of this can do something else.
        set_aside: By part, the stock that is kept for work which starts as soon as it is set up.
    """

    def __init__(self, state: State, now: int) -> None:
        self._state, self._now = state, now
        self.frozen: dict[OperationId, Operation] = {}
        self.claims: dict[OperationId, Claim] = {}
        self.free_at: dict[str, int] = {}
        self.set_aside: Counter[str] = Counter()
        for visit in (unit.busy for unit in state.all_units() if unit.busy):
            uses = state.jobs[visit.job].uses(visit.step) if state.shop.parts else {}
            has_parts = all(state.stock[p].level(now) - self.set_aside[p] >= uses[p] for p in uses)
            if claim := self._claim(visit, has_parts):
                self.claims[visit.id] = claim
            else:
                self.frozen[visit.id] = expected_operation(state, visit, now)
            if claim is None or claim.start is not None:
                self.set_aside.update(uses)
            if visit.holder:
                self.free_at[visit.holder] = claim.ready if claim else expected_release(state, visit, now)

    def operation(self, key: OperationId, start: int, end: int, operator: str, is_first: bool) -> Operation:
        """A claim as the optimizer has timed and staffed it. `is_first` is in the operator's queue."""
        state, now, claim = self._state, self._now, self.claims[key]
        visit, ready, unit = claim.visit, claim.ready, state.unit_of(claim.visit)
        alone = expected_calendar(unit, now)
        joint = joint_calendar(unit, state.operators[operator], now) if operator else alone
        resumes, handovers = joint.retreat(start, claim.setup), visit.handovers
        # Work that is under way goes on whenever its holder is there, unless they let go of it.
        would_go_on = (claim.setup or claim.start is not None) and joint.open_between(ready, resumes)
        if not operator or (operator == visit.holder and is_first and not would_go_on):
            waiting = joint.closed_between(ready, resumes)
        else:
            waiting = [(ready, resumes)]
            handovers = tuple(each for each in handovers if each != (resumes, ""))
            handovers += ((ready, ""),) * (bool(visit.holder) and resumes > ready) + ((resumes, operator),)
        pauses = [
            *expected_visit_calendar(state, visit, now).closed_between(visit.setup_start, ready),
            *waiting,
            *planned_pauses(
                state.shop.staff.attendance[visit.station], alone, joint, resumes, claim.setup, end
            ),
        ]
        whole = visit.as_operation(start if claim.start is None else claim.start, end, tuple(union(pauses)))
        return whole._replace(handovers=handovers, marks=whole.marks if claim.holds_job else ())

    def _claim(self, visit: Visit, has_parts: bool) -> Claim | None:
        """None if it is frozen."""
        state, now, staff = self._state, self._now, self._state.shop.staff
        job, point = state.jobs[visit.job], handover_point(state, visit, now)
        holds_job, work = job.busy is visit, job.duration(visit.step, visit.station)
        if point and (point.setup_left or staff.attendance[visit.station] == "setup"):
            # A setup that has overrun still needs somebody to end it.
            return Claim(visit, point.at, max(1, point.setup_left), work, None, holds_job)
        if not (holds_job and has_parts):
            ready = now if is_left(state, visit) else expected_setup_end(state, visit, now)
            is_attended = staff.attendance[visit.station] == "all"
            stays = is_attended and point is None and visit.holder in staff.able((visit.station, visit.unit))
            return Claim(visit, ready, 0, work, None, holds_job, is_attended, stays)
        if point is None:
            return None
        start = expected_operation(state, visit, now).start
        if visit.start is None and start >= point.at:
            return Claim(visit, point.at, 0, work, None, True)
        return Claim(visit, point.at, 0, point.processing_left, start, True)

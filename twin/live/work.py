"""A live shop's work as the floor is told of it, whether by station or by operator."""

from typing import Any

from twin.live.forecast import unfinished
from twin.live.handovers import coming_handover, staffing_of
from twin.live.progress import pieces_done, progress_of
from twin.live.shop_at import ShopAt
from twin.live.stock import lot_of
from twin.model.plans import Handover, Operation, OperationId, Plan, dump_operation
from twin.simulation.allocation import Allocation
from twin.state import JobState, Visit
from twin.state.given_up import given_up, revocable_setups
from twin.state.outlook import expected_operation
from twin.state.readiness import Blocker, blockers, missing_parts, operator_blockers


class WorkList:
    """What is left of the plan in force.

    Attributes:
        waiting: The operations that have yet to begin, in the plan's order. A short job has none.
        handovers: The begun ones that are still to be handed over, with when and to whom.
    """

    def __init__(self, shop: ShopAt) -> None:
        state = shop.state
        self._state, self._now = state, shop.at
        left = unfinished(state, shop.plan)
        short = set(shop.short_jobs)
        supplied = [each for each in left if each.job not in short]
        self.waiting = [each for each in supplied if _is_to_do(state.jobs[each.job], each)]
        self._parts = Allocation(state, Plan(0, 0, tuple(supplied) if state.stock else ()), 0)
        self._to_give_up = _setups_to_give_up(shop)
        self._first = {operation.job: operation for operation in reversed(self.waiting)}
        self.handovers: dict[OperationId, tuple[Operation, Handover]] = {}
        for planned in (each for each in left if each.step in state.jobs[each.job].visits):
            if shop.plan and (handover := coming_handover(state, shop.plan, planned)):
                self.handovers[planned.id] = planned, handover

    def current(self, visit: Visit) -> dict[str, Any]:
        """Work under way. If it is to be handed over, it is expected to end as planned."""
        state, now = self._state, self._now
        expected, handover = expected_operation(state, visit, now), {}
        if visit.id in self.handovers:
            planned, (at, operator) = self.handovers[visit.id]
            delay = max(0, now - at)
            start = planned.start + delay if visit.start is None and planned.start >= at else expected.start
            expected = expected._replace(start=start, end=planned.end + delay, pauses=planned.pauses)
            handover = {"handover": {"at": at, "operator": operator}}
        progress = progress_of(state.jobs[visit.job], visit)
        setup: dict[str, Any] = {"give_up": True} if visit.id in self._to_give_up else {}
        if awaited := self._part_blockers(state.jobs[visit.job], visit.step):
            setup["blockers"] = [each._asdict() for each in awaited]
        return {
            **self._described(expected),
            **progress,
            **staffing_of(state, visit, now),
            **handover,
            **setup,
        }

    def coming(self, operation: Operation) -> dict[str, Any]:
        """Waiting work. The plan may have another step of its job first, though no rule says so."""
        job = self._state.jobs[operation.job]
        found = [
            each for each in blockers(self._state, job, operation.step, self._now) if each.reason != "part"
        ]
        found += [*self._part_blockers(job, operation.step), *self._operator_blockers(operation)]
        ahead = None if self._first[job.id] is operation else self._first[job.id]
        elsewhere = next((each.name for each in found if each.reason == "elsewhere"), None)
        return {
            **self._described(operation),
            "pieces": pieces_done(job, operation.step),
            # A pinned start is a time to keep, like the planned one, and the job may well be there before it.
            "ready": ahead is None and all(each.reason == "pin" for each in found),
            "waits_for": elsewhere or (ahead.station if ahead else None),
            "blockers": [each._asdict() for each in found],
        }

    def taking_over(self, planned: Operation, at: int) -> dict[str, Any]:
        """Begun work, as it is listed for the operator who is to take it over `at` that time."""
        state, job = self._state, self._state.jobs[planned.job]
        visit, awaited = job.visits[planned.step], self._part_blockers(job, planned.step)
        is_due = at <= self._now or staffing_of(state, visit, self._now)["awaits_operator"]
        return {
            **self._described(planned),
            "pieces": pieces_done(job, planned.step),
            "ready": is_due and not awaited,
            "waits_for": None,
            "blockers": [each._asdict() for each in awaited],
        }

    def _part_blockers(self, job: JobState, step: str) -> list[Blocker]:
        """The parts that the books lack, and those that the plan gives to earlier work."""
        found = [each for each in blockers(self._state, job, step, self._now) if each.reason == "part"]
        named = {each.name for each in found}
        return found + [
            Blocker("part", part) for part in self._parts.lacking(job, step, self._now) if part not in named
        ]

    def _operator_blockers(self, operation: Operation) -> list[Blocker]:
        """Like the unit itself, somebody who is busy on it is not counted as holding its next work back."""
        state = self._state
        if not state.operators or (operation.unit or 1) > len(state.units[operation.station]):
            return []
        unit, job = state.unit_of(operation), state.jobs[operation.job]
        found = operator_blockers(state, job, operation.step, unit, self._now, operation.operator)
        holder = unit.busy.holder if unit.busy else ""
        return [each for each in found if each[:2] != ("operator_busy", holder)]

    def _described(self, operation: Operation) -> dict[str, Any]:
        job = self._state.jobs[operation.job]
        listed = dump_operation(operation, self._state.shop.clock)
        return {**listed, **job_details(job), **lot_of(job, operation.step)}


def _setups_to_give_up(shop: ShopAt) -> set[OperationId]:
    """Those of short and lost jobs, and those that the plan in force found and did not keep."""
    state, plan, short = shop.state, shop.plan, shop.short_jobs
    waiting = revocable_setups(state)
    found = {visit.id for visit in waiting if visit.job in short or state.jobs[visit.job].is_lost}
    for visit in given_up(state, plan.operations) if plan else ():
        # One that began after the plan differs from it too. At its very instant, only the parts tell.
        since = visit.setup_start - (shop.in_force.at if shop.in_force else 0)
        if since < 0 or (since == 0 and missing_parts(state, state.jobs[visit.job], visit.step, shop.at)):
            found.add(visit.id)
    return found


def job_details(job: JobState) -> dict[str, Any]:
    stated = {name: getattr(job.spec, name) for name in ("kind", "product", "quantity", "notes")}
    return {**stated, "due": job.due}


def _is_to_do(job: JobState, planned: Operation) -> bool:
    return planned.step not in job.visits and job.can_do(planned.step, planned.station)

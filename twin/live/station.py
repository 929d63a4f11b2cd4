"""The work under way at a station, and what is next there."""

from typing import Any

from twin.live.forecast import unfinished
from twin.live.progress import paused_steps, pieces_done, progress_of
from twin.live.shop_at import ShopAt
from twin.model.plans import Operation, dump_operation
from twin.state import JobState, State, UnitState
from twin.state.outlook import expected_operation
from twin.state.readiness import blockers


def what_next(shop: ShopAt, station: str, limit: int) -> dict[str, Any]:
    """The work under way, then the current plan's order less what has begun or been cancelled."""
    state, now = shop.state, shop.at
    waiting = [each for each in unfinished(state, shop.plan) if _is_to_do(state.jobs[each.job], each)]
    here = [operation for operation in waiting if operation.station == station]
    first = {operation.job: operation for operation in reversed(waiting)}
    planned = {operation.id for operation in waiting}
    unplanned = [
        job.id
        for job in state.open_jobs.values()
        if any((job.id, step) not in planned and station in job.stations_for(step) for step in job.to_do())
    ]
    return {
        "station": station,
        "now": now,
        "version": shop.version,
        "units": [_unit(state, unit, now) for unit in state.units[station]],
        "next": [_coming(state, each, first[each.job], now) for each in here[:limit]],
        "paused": [
            {**each, **_details(job)}
            for job in state.open_jobs.values()
            for each in paused_steps(job)
            if each["station"] == station
        ],
        "unplanned": unplanned,
    }


def _is_to_do(job: JobState, planned: Operation) -> bool:
    return planned.step not in job.visits and job.can_do(planned.step, planned.station)


def _details(job: JobState) -> dict[str, Any]:
    return {name: getattr(job.spec, name) for name in ("kind", "product", "quantity", "notes")} | {
        "due": job.due
    }


def _described(state: State, job: JobState, operation: Operation) -> dict[str, Any]:
    return {**dump_operation(operation, state.shop.clock), **_details(job)}


def _coming(state: State, operation: Operation, first: Operation, now: int) -> dict[str, Any]:
    """`first` is what the plan has next for the job, which may be another step though no rule says so."""
    job = state.jobs[operation.job]
    found = list(blockers(state, job, operation.step, now))
    ahead = None if first is operation else first
    elsewhere = next((each.name for each in found if each.reason == "elsewhere"), None)
    return {
        **_described(state, job, operation),
        "pieces": pieces_done(job, operation.step),
        # A pinned start is a time to keep, like the planned one, and the job may well be there before it.
        "ready": ahead is None and all(each.reason == "pin" for each in found),
        "waits_for": elsewhere or (ahead.station if ahead else None),
        "blockers": [each._asdict() for each in found],
    }


def _unit(state: State, unit: UnitState, now: int) -> dict[str, Any]:
    current = None
    if visit := unit.busy:
        described = _described(state, state.jobs[visit.job], expected_operation(state, visit, now))
        current = {**described, **progress_of(state.jobs[visit.job], visit)}
    set_up_for = unit.setup_state.product if unit.setup_state else None
    return {"unit": unit.number, "down": unit.is_down, "set_up_for": set_up_for, "current": current}

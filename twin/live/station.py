"""The work under way at a station, and what is next there."""

from typing import Any

from twin.live.shop_at import ShopAt
from twin.model.plans import Operation, Plan, dump_operation
from twin.state import JobState, State, UnitState
from twin.state.outlook import expected_operation


def what_next(shop: ShopAt, station: str, limit: int) -> dict[str, Any]:
    """The work under way, then the current plan's order less what has begun or been cancelled."""
    state = shop.state
    waiting = _waiting(state, shop.plan)
    here = [operation for operation in waiting if operation.station == station]
    first_stop = {operation.job: operation.station for operation in reversed(waiting)}
    listed = {operation.job for operation in here}
    return {
        "station": station,
        "now": shop.at,
        "version": shop.version,
        "units": [_unit(state, unit, shop.at) for unit in state.units[station]],
        "next": [_coming(state, each, first_stop[each.job], shop.at) for each in here[:limit]],
        "unplanned": [n for n, job in state.open_jobs.items() if n not in listed and station in job.to_do()],
    }


def _waiting(state: State, plan: Plan | None) -> list[Operation]:
    to_do = {(job.id, station) for job in state.open_jobs.values() for station in job.to_do()}
    return [each for each in plan.operations if (each.job, each.station) in to_do] if plan else []


def _described(state: State, job: JobState, operation: Operation) -> dict[str, Any]:
    details = {name: getattr(job.spec, name) for name in ("kind", "product", "quantity")}
    return {**dump_operation(operation, state.shop.clock), **details, "due": job.due}


def _coming(state: State, operation: Operation, first_stop: str, now: int) -> dict[str, Any]:
    job = state.jobs[operation.job]
    elsewhere = job.busy.station if job.busy else first_stop if first_stop != operation.station else None
    return {
        **_described(state, job, operation),
        "ready": not elsewhere and job.release <= now,
        "waits_for": elsewhere,
    }


def _unit(state: State, unit: UnitState, now: int) -> dict[str, Any]:
    current = None
    if visit := unit.busy:
        described = _described(state, state.jobs[visit.job], expected_operation(state, visit, now))
        current = {**described, "phase": "setup" if visit.start is None else "processing"}
    set_up_for = unit.setup_state.product if unit.setup_state else None
    return {"unit": unit.number, "down": unit.is_down, "set_up_for": set_up_for, "current": current}

"""The floor as people see it: the whole board, and what is next at one station."""

from typing import Any

from api.reports.board import board_of
from api.usecases.errors import NotFoundError
from api.usecases.lookup import look_up
from api.usecases.moments import moment
from api.usecases.plans import whole_version
from api.usecases.standing import NO_LOOKBACK, standing_of
from db import Database
from twin.errors import unknown
from twin.model.plans import Operation, Plan, dump_operation, dump_plan
from twin.state import JobState, State, UnitState
from twin.state.outlook import expected_operation
from twin.validation import check_plan


def show_board(database: Database, source: str, at: int | str | None) -> dict[str, Any]:
    now = moment(database, source, at)
    state, version = now.state, now.in_force.version if now.in_force else 0
    planned = {operation.job for operation in now.plan.operations} if now.plan else set()
    shown = None
    if version:
        whole = whole_version(database, source, version)
        heading = {"version": version, "trigger": whole.trigger, "changes": whole.changes.summary()}
        shown = {**heading, **dump_plan(whole.plan)}
    return {
        "id": str(now.row.id),
        "live": now.row.live,
        "realtime": now.realtime,
        "seq": now.row.last_seq,
        "version": version,
        **board_of(state, now.outages, now.at, now.plan),
        "plan": shown,
        "stale": bool(now.plan and state.open_jobs and check_plan(state, now.plan)),
        "unplanned": [job for job in state.open_jobs if job not in planned],
    }


def what_next(database: Database, shop_id: str, station: str, limit: int) -> dict[str, Any]:
    """The work under way, then the current plan's order less what has begun or been cancelled."""
    standing = standing_of(database, look_up(database, shop_id, "shop")[0].id, None, NO_LOOKBACK)
    state = standing.state
    if station not in state.units:
        raise NotFoundError.at("", unknown("station", station, state.units))
    waiting = _waiting(state, standing.plan)
    here = [operation for operation in waiting if operation.station == station]
    first_stop = {operation.job: operation.station for operation in reversed(waiting)}
    listed = {operation.job for operation in here}
    return {
        "station": station,
        "now": standing.now,
        "version": standing.row.version,
        "units": [_unit(state, unit, standing.now) for unit in state.units[station]],
        "next": [_coming(state, each, first_stop[each.job], standing.now) for each in here[:limit]],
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

"""The work under way at a station, and what is next there."""

from typing import Any

from twin.live.progress import paused_steps
from twin.live.shop_at import ShopAt
from twin.live.stock import lot_of
from twin.live.work import WorkList, job_details
from twin.model.plans import dump_shortage
from twin.state import UnitState


def what_next(shop: ShopAt, station: str, limit: int) -> dict[str, Any]:
    """The work under way, then the current plan's order less what has begun, is cancelled or is short."""
    state, work = shop.state, WorkList(shop)
    here = [operation for operation in work.waiting if operation.station == station]
    planned = {operation.id for operation in work.waiting}
    left_out = {
        job.id: None
        for job in state.open_jobs.values()
        if any((job.id, step) not in planned and station in job.stations_for(step) for step in job.to_do())
    }
    short = set(shop.short_jobs)
    return {
        "station": station,
        "now": shop.at,
        "version": shop.version,
        "units": [_unit(work, unit) for unit in state.units[station]],
        "next": list(map(work.coming, here[:limit])),
        "paused": [
            {**each, **job_details(job), **lot_of(job, each["step"])}
            for job in state.open_jobs.values()
            for each in paused_steps(job)
            if each["station"] == station
        ],
        "unplanned": [job for job in left_out if job not in short],
        "short": [dump_shortage(each) for each in shop.short if each.job in left_out],
    }


def _unit(work: WorkList, unit: UnitState) -> dict[str, Any]:
    set_up_for = unit.setup_state.product if unit.setup_state else None
    current = work.current(unit.busy) if unit.busy else None
    return {"unit": unit.number, "down": unit.is_down, "set_up_for": set_up_for, "current": current}

"""The figures of one replication. They count the jobs that were open at the outset or came later."""

from collections.abc import Iterator
from typing import NamedTuple

from twin.analysis.downtime import Downtime, downtime
from twin.calendar import Calendar
from twin.scenario.fields import WEIGHT_SCALE
from twin.simulation import Run
from twin.state import State, Visit


class Figures(NamedTuple):
    """`work_in_progress` is the mean number of jobs in the shop, from the outset to the makespan."""

    makespan: float
    total_tardiness: float
    on_time_share: float
    flow_time: float
    work_in_progress: float


class Shares(NamedTuple):
    """Of a station's open hours, from the outset to the makespan."""

    busy: float
    setup: float
    down: float
    idle: float


class Finish(NamedTuple):
    end: int
    due: int | None

    @property
    def lateness(self) -> int:
        return 0 if self.due is None else max(0, self.end - self.due)


def finishes(state: State) -> dict[str, Finish]:
    """Of the jobs that were not cancelled."""
    return {name: Finish(j.free_at, j.due) for name, j in state.jobs.items() if j.cancelled_at is None}


def figures(state: State, now: int) -> Figures:
    jobs = state.jobs.values()
    done = [job for job in jobs if job.cancelled_at is None]
    makespan = max([now, *(job.free_at for job in jobs)])
    lateness = [(job.lateness(job.free_at), job.spec.weight) for job in done if job.due is not None]
    in_shop = sum(max(0, max(job.free_at, job.cancelled_at or 0) - max(job.release, now)) for job in jobs)
    return Figures(
        makespan,
        sum(late * round(weight * WEIGHT_SCALE) for late, weight in lateness) / WEIGHT_SCALE,
        sum(not late for late, _ in lateness) / len(lateness) if lateness else 1,
        sum(job.free_at - job.release for job in done) / max(1, len(done)),
        in_shop / max(1, makespan - now),
    )


def shares(run: Run, now: int, makespan: int, known: Downtime) -> Iterator[Shares]:
    """Station by station. `known` are the outages that the run began with."""
    shop = run.state.shop
    outages = downtime(shop, run.events, known)
    busy, setups = _worked(run.state, now)
    for station, calendars in shop.calendars.items():
        down = sum(
            calendar.open_between(max(begin, now), min(end, makespan))
            for unit, calendar in enumerate(calendars, start=1)
            for begin, end in outages.get((station, unit), ())
        )
        used = busy[station] + setups[station] + down
        # Under the cumulative rule, a station's last setup may trail past the makespan.
        hours = max(1, used, sum(calendar.open_between(now, makespan) for calendar in calendars))
        yield Shares(busy[station] / hours, setups[station] / hours, down / hours, 1 - used / hours)


def _worked(state: State, now: int) -> tuple[dict[str, int], dict[str, int]]:
    """Each station's time on processing and on setups, from `now` on."""
    busy, setups = dict.fromkeys(state.units, 0), dict.fromkeys(state.units, 0)
    for job in state.jobs.values():
        for station, visit in job.visits.items():
            if visit.start is None or visit.end is None or visit.end < now:
                continue
            if visit.pauses or visit.setup_start < now:
                working = Calendar(None, visit.pauses)
                busy[station] += working.open_between(max(now, visit.start), visit.end)
                setups[station] += _setup_left(visit, working, now)
            else:
                busy[station] += visit.end - visit.start
                setups[station] += visit.setup
    return busy, setups


def _setup_left(visit: Visit, working: Calendar, now: int) -> int:
    return max(0, visit.setup - working.open_between(visit.setup_start, now))

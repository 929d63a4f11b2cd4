"""The figures of one replication. They count the jobs that were not complete at its start."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.analysis.workload import attended_work
from twin.model.plans import tardiness, total_tardiness
from twin.model.shop import Shop
from twin.state import JobState, Visit
from twin.state.absences import Absences
from twin.state.downtime import Downtime
from twin.time.calendar import Calendar


class Performance(NamedTuple):
    """The shop's figures. `work_in_progress` is the mean number of jobs in it, up to the makespan."""

    makespan: float
    total_tardiness: float
    on_time_share: float
    flow_time: float
    work_in_progress: float


class StationShares(NamedTuple):
    """How a station's open hours were spent, from the snapshot to the makespan."""

    busy: float
    setup: float
    down: float
    idle: float


class OperatorShares(NamedTuple):
    """How a person's `hours` on duty were spent, from the snapshot to the makespan."""

    busy: float
    setup: float
    absent: float
    idle: float
    hours: float


class Finish(NamedTuple):
    """A job's completion and its due date."""

    end: int
    due: int | None

    @property
    def tardiness(self) -> int:
        return tardiness(self.end, self.due)


class Worked(NamedTuple):
    """Each station's working time since the snapshot."""

    processing: dict[str, int]
    setups: dict[str, int]


class Replication(NamedTuple):
    """One simulated day.

    Attributes:
        row: Its Performance, then each station's shares, then each person's.
        finishes: By job.
    """

    row: NDArray[np.float64]
    finishes: dict[str, Finish]

    @property
    def figures(self) -> Performance:
        return Performance(*self.row[: len(Performance._fields)].tolist())


def measure(
    shop: Shop, jobs: Collection[JobState], now: int, worked: Worked, outages: Downtime, with_finishes: bool
) -> Replication:
    """The figures of a replication that began at `now`, from its `jobs` as they are at the end."""
    overall = _performance(jobs, now)
    by_station = _shares(shop, worked, outages, now, int(overall.makespan))
    row = np.array([*overall, *(share for shares in by_station for share in shares)], np.float64)
    return Replication(row, _finishes(jobs) if with_finishes else {})


def with_operator_shares(
    outcome: Replication, shop: Shop, jobs: Collection[JobState], now: int, absences: Absences
) -> Replication:
    """The outcome of `measure`, with each person's shares."""
    busy, setups, makespan = Counter[str](), Counter[str](), int(outcome.figures.makespan)
    for visit in (visit for job in jobs for visit in job.visits.values() if visit.staffing and visit.end):
        for name, processing, setup in attended_work(shop.staff, visit.actual(), now):
            busy[name] += processing
            setups[name] += setup
    shares: list[float] = []
    for name, person in shop.staff.people.items():
        on_duty = person.calendar.open_between(now, makespan)
        absent = on_duty - person.calendar.without(absences.get(name, ())).open_between(now, makespan)
        used = busy[name] + setups[name] + absent
        hours = max(1, used, on_duty)
        shares += OperatorShares(
            busy[name] / hours, setups[name] / hours, absent / hours, 1 - used / hours, on_duty
        )
    return outcome._replace(row=np.append(outcome.row, shares))


def measure_jobs(jobs: Collection[JobState], now: int) -> Replication:
    """The figures of some of a replication's jobs, without the stations' shares."""
    return Replication(np.array(_performance(jobs, now), np.float64), _finishes(jobs))


def _finishes(jobs: Collection[JobState]) -> dict[str, Finish]:
    return {job.id: Finish(job.free_at, job.due) for job in jobs if job.cancelled_at is None}


def _performance(jobs: Collection[JobState], now: int) -> Performance:
    done = [job for job in jobs if job.cancelled_at is None]
    makespan = max([now, *(job.free_at for job in jobs)])
    dated = [(job.tardiness(job.free_at), job.spec.weight) for job in done if job.due is not None]
    in_shop = sum(max(0, max(job.free_at, job.cancelled_at or 0) - max(job.release, now)) for job in jobs)
    return Performance(
        makespan,
        total_tardiness(dated),
        sum(not late for late, _ in dated) / len(dated) if dated else 1,
        sum(job.free_at - job.release for job in done) / max(1, len(done)),
        in_shop / max(1, makespan - now),
    )


def _shares(
    shop: Shop, worked: Worked, outages: Downtime, now: int, makespan: int
) -> Iterator[StationShares]:
    busy, setups = worked
    for station, calendars in shop.calendars.items():
        down = sum(
            calendar.open_between(max(begin, now), min(end, makespan))
            for unit, calendar in enumerate(calendars, start=1)
            for begin, end in outages.get((station, unit), ())
        )
        used = busy[station] + setups[station] + down
        # Under the cumulative rule, a station's last setup may trail past the makespan.
        hours = max(1, used, sum(calendar.open_between(now, makespan) for calendar in calendars))
        yield StationShares(busy[station] / hours, setups[station] / hours, down / hours, 1 - used / hours)


def worked_since(shop: Shop, jobs: Collection[JobState], now: int) -> Worked:
    busy, setups = dict.fromkeys(shop.stations, 0), dict.fromkeys(shop.stations, 0)
    for job in jobs:
        for visit in job.visits.values():
            station = visit.station
            if visit.start is None or visit.end is None or visit.end < now:
                continue
            if visit.pauses or visit.setup_start < now:
                working = Calendar(None, visit.pauses)
                busy[station] += working.open_between(max(now, visit.start), visit.end)
                setups[station] += _setup_left(visit, working, now)
            else:
                busy[station] += visit.end - visit.start
                setups[station] += visit.setup
    return Worked(busy, setups)


def _setup_left(visit: Visit, working: Calendar, now: int) -> int:
    return max(0, visit.setup - working.open_between(visit.setup_start, now))

"""The figures of one replication. They count the jobs that were not complete at its start."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.analysis.workload import attended_work
from twin.model.plans import Shortage, tardiness, total_tardiness
from twin.model.shop import Shop
from twin.runs.short_jobs import charged_completions
from twin.state import JobState, State, Visit
from twin.state.absences import Absences
from twin.state.downtime import Downtime
from twin.state.supply import Supply
from twin.time.calendar import Calendar

# By job that is left short: the completion that it is charged with, and what it lacks.
Undone = Mapping[str, tuple[int, tuple[Shortage, ...]]]


class Performance(NamedTuple):
    """The shop's figures. `work_in_progress` is the mean number of jobs in it, up to the makespan.

    A job that is short counts as complete when a run charges it. Neither it nor a lost one is on time.
    """

    makespan: float
    total_tardiness: float
    on_time_share: float
    flow_time: float
    work_in_progress: float
    short_jobs: float = 0
    lost_jobs: float = 0
    scrapped: float = 0
    bought: float = 0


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
    """A job's completion and its due date. If it is `short`, that is the completion it is charged with."""

    end: int
    due: int | None
    short: tuple[Shortage, ...] = ()
    scrapped: int = 0
    is_lost: bool = False
    weight: float = 1

    @property
    def is_delivered(self) -> bool:
        return not (self.short or self.is_lost)

    @property
    def is_late(self) -> bool:
        return self.due is not None and (self.end > self.due or not self.is_delivered)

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
    shop: Shop,
    jobs: Collection[JobState],
    now: int,
    worked: Worked,
    outages: Downtime,
    with_finishes: bool,
    undone: Undone | None = None,
    bought: int = 0,
) -> Replication:
    """The figures of a replication that began at `now`, from its `jobs` as they are at the end."""
    finishes = _finishes(jobs, undone or {})
    overall = _performance(jobs, finishes, now)._replace(bought=bought)
    by_station = _shares(shop, worked, outages, now, _end_of_work(jobs, now))
    row = np.array([*overall, *(share for shares in by_station for share in shares)], np.float64)
    return Replication(row, finishes if with_finishes else {})


def with_operator_shares(
    outcome: Replication, shop: Shop, jobs: Collection[JobState], now: int, absences: Absences
) -> Replication:
    """The outcome of `measure`, with each person's shares."""
    busy, setups, makespan = Counter[str](), Counter[str](), _end_of_work(jobs, now)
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


def measure_jobs(jobs: Collection[JobState], now: int, undone: Undone) -> Replication:
    """The figures of some of a replication's jobs, without the stations' shares."""
    finishes = _finishes(jobs, undone)
    return Replication(np.array(_performance(jobs, finishes, now), np.float64), finishes)


def undone_jobs(state: State) -> Undone:
    """Those that a replication has left short."""
    lacking = defaultdict(list)
    for shortage in Supply(state).short if state.stock and state.open_jobs else ():
        lacking[shortage.job].append(shortage)
    ends = charged_completions(state, lacking) if lacking else {}
    return {job: (end, tuple(lacking[job])) for job, end in ends.items()}


def no_better_for_losses(outcome: Replication, other: Replication, now: int) -> Replication:
    """With each job that only the `other` delivers counted as complete no sooner than it is there."""
    figures, delays, added = outcome.figures, 0, 0.0
    makespan = figures.makespan
    for job, own in outcome.finishes.items():
        theirs = None if own.is_delivered else other.finishes.get(job)
        if theirs and theirs.is_delivered and theirs.end > own.end:
            delays += theirs.end - own.end
            added += own.weight * (tardiness(theirs.end, own.due) - own.tardiness)
            makespan = max(makespan, theirs.end)
    if not delays:
        return outcome
    charged = figures._replace(
        makespan=makespan,
        total_tardiness=figures.total_tardiness + added,
        flow_time=figures.flow_time + delays / len(outcome.finishes),
        work_in_progress=(figures.work_in_progress * max(1, figures.makespan - now) + delays)
        / (makespan - now),
    )
    return outcome._replace(row=np.append(charged, outcome.row[len(charged) :]))


def _end_of_work(jobs: Collection[JobState], now: int) -> int:
    return max([now, *(job.free_at for job in jobs)])


def _finishes(jobs: Collection[JobState], undone: Undone) -> dict[str, Finish]:
    finishes = {}
    for job in (job for job in jobs if job.cancelled_at is None):
        end, short = undone.get(name := job.spec.id) or (job.free_at, ())
        finishes[name] = Finish(end, job.due, short, job.scrapped, job.is_lost, job.spec.weight)
    return finishes


def _performance(jobs: Collection[JobState], finishes: Mapping[str, Finish], now: int) -> Performance:
    done, in_shop, flow_time = finishes.values(), 0, 0
    for job in jobs:
        end = finishes[job.spec.id].end if job.cancelled_at is None else max(job.free_at, job.cancelled_at)
        in_shop += max(0, end - max(job.release, now))
        flow_time += end - job.release if job.cancelled_at is None else 0
    makespan = max([_end_of_work(jobs, now), *(each.end for each in done)])
    dated = [each for each in done if each.due is not None]
    return Performance(
        makespan,
        total_tardiness((each.tardiness, each.weight) for each in dated),
        sum(not each.is_late for each in dated) / len(dated) if dated else 1,
        flow_time / max(1, len(done)),
        in_shop / max(1, makespan - now),
        sum(bool(each.short) for each in done),
        sum(each.is_lost for each in done),
        sum(each.scrapped for each in done),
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

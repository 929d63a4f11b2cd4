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
    undone = undone or {}
    overall = _performance(jobs, now, undone, bought)
    until = _end_of_work(jobs, now) if undone else int(overall.makespan)
    by_station = _shares(shop, worked, outages, now, until)
    row = np.array([*overall, *(share for shares in by_station for share in shares)], np.float64)
    return Replication(row, _finishes(jobs, undone) if with_finishes else {})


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
    return Replication(np.array(_performance(jobs, now, undone), np.float64), _finishes(jobs, undone))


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


def _performance(jobs: Collection[JobState], now: int, undone: Undone, bought: int = 0) -> Performance:
    makespan, in_shop, flow_time, done, on_time, lost, scrapped, dated = now, 0, 0, 0, 0, 0, 0, []
    for job in jobs:
        charge = undone.get(job.id) if undone else None
        end = charge[0] if charge else job.free_at
        makespan = max(makespan, end)
        in_shop += max(0, max(end, job.cancelled_at or 0) - max(job.release, now))
        if job.cancelled_at is None:
            is_lost = job.scrapped > 0 and job.is_lost
            done, flow_time = done + 1, flow_time + end - job.release
            lost, scrapped = lost + is_lost, scrapped + job.scrapped
            if job.due is not None:
                dated.append((late := tardiness(end, job.due), job.spec.weight))
                on_time += not (late or is_lost)
    return Performance(
        makespan,
        total_tardiness(dated),
        on_time / len(dated) if dated else 1,
        flow_time / max(1, done),
        in_shop / max(1, makespan - now),
        sum(job.id in undone for job in jobs) if undone else 0,
        lost,
        scrapped,
        bought,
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

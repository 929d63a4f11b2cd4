"""The flow rule: whose first visit to the first or the last station it binds."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping, Set
from graphlib import TopologicalSorter
from typing import NamedTuple

from twin.limits import MAX_TIME
from twin.model.plans import Operation, OperationId
from twin.state.flow_waiver import waiting_leaders, waived_leaders
from twin.state.readiness import is_within_reach, missing_parts
from twin.state.records import JobState, State, Visit
from twin.state.supply import Supply

# After this many later arrivals have gone ahead of a job, the rule lets go of it, or it could starve.
PATIENCE = 8


class Binding(NamedTuple):
    """At one station, no job of `followers` starts before the first visit of every leader has ended.

    A job that takes another station for all its steps there is neither held nor waited for.
    """

    leaders: tuple[str, ...]
    followers: tuple[str, ...]


def bindings(state: State, at: int | None, supply: Supply | None = None) -> dict[str, Binding]:
    """By station, for a plan made at `at`, or for a plan of the whole scenario if that is None.

    The rule gives way for leaders that would wait for the very jobs that wait for them, be it for parts.
    It has no hold on short jobs. `supply` is that of the state, if it is at hand.
    """
    return bindings_and_waivers(state, at, supply)[0]


def waived(state: State, at: int | None, supply: Supply | None = None) -> dict[str, tuple[str, ...]]:
    """By station, the leaders for which the rule gives way because they wait for parts."""
    return bindings_and_waivers(state, at, supply)[1]


def bindings_and_waivers(
    state: State, at: int | None, supply: Supply | None = None
) -> tuple[dict[str, Binding], dict[str, tuple[str, ...]]]:
    """What `bindings` and `waived` give, worked out once."""
    if not (state.stock and state.shop.leading_kind):
        return bindings_without_parts(state, at), {}
    supply = supply or Supply(state)
    bound = bindings_without_parts(state, at, supply.short_jobs)
    leaders, followers = (
        {
            station: {job: first_visits(state.jobs[job], station) for job in each[role]}
            for station, each in bound.items()
        }
        for role in range(2)
    )
    waiting = waiting_leaders(state, at or 0, leaders, followers)
    rest = {
        station: {job: visits for job, visits in own.items() if (station, job) not in waiting}
        for station, own in leaders.items()
    }
    let_go, waivers = waiting | waived_leaders(supply, rest, followers), {}
    for station, binding in bound.items():
        if gone := tuple(job for job in binding.leaders if (station, job) in let_go):
            kept = tuple(job for job in binding.leaders if (station, job) not in let_go)
            bound[station], waivers[station] = binding._replace(leaders=kept), gone
    return bound, waivers


def bindings_without_parts(
    state: State, at: int | None, left_out: Collection[str] = ()
) -> dict[str, Binding]:
    """As `bindings` if parts were always at hand, for all open jobs but those `left_out`."""
    leading_kind = state.shop.leading_kind
    if not leading_kind:
        return {}
    jobs = [job for job in state.open_jobs.values() if at is None or job.release <= at]
    jobs = [job for job in jobs if job.id not in left_out] if left_out else jobs
    leaders: dict[str, list[JobState]] = {station: [] for station in leading_kind}
    followers: dict[str, dict[str, None]] = {station: {} for station in leading_kind}
    for station, kind in leading_kind.items():
        for job in (job for job in jobs if is_bound(job, station)):
            if job.spec.kind == kind:
                leaders[station].append(job)
            else:
                followers[station][job.id] = None
    excused = _excused(state, leaders, followers)
    return {
        station: Binding(
            tuple(job.id for job in leaders[station] if job not in excused[station]),
            tuple(followers[station]),
        )
        for station in leading_kind
    }


def held_back(
    state: State, station: str, waiting: Collection[JobState], now: int, supply: Supply | None = None
) -> set[JobState]:
    """Without a plan: those of the jobs `waiting` for `station` that must let a leader go first at `now`."""
    kind = state.shop.leading_kind[station]
    others = [job for job in waiting if job.spec.kind != kind]
    if not others or not _has_leader_due(state, station, waiting, now, supply):
        return set()
    return {job for job in others if is_bound(job, station)}


def _has_leader_due(
    state: State, station: str, waiting: Iterable[JobState], now: int, supply: Supply | None
) -> bool:
    if any(_is_leading(state, unit.busy, now) for unit in state.units[station] if unit.busy):
        return True
    kind, doubtful = state.shop.leading_kind[station], set()
    (other,) = state.shop.leading_kind.keys() - {station}
    for job in waiting:
        if job.spec.kind == kind and job.release <= now and first_visits(job, station):
            lacking = (missing_parts(state, job, step, now) for step in first_visits(job, station))
            may_lack_parts = job.routing.uses_parts and (supply is None or supply.levels or any(lacking))
            if not (job.spec.after or may_lack_parts or _may_come_from(job, other, station)):
                return True
            doubtful.add(job.id)
    return bool(doubtful) and not doubtful.isdisjoint(bindings(state, now, supply)[station].leaders)


def _is_leading(state: State, visit: Visit, now: int) -> bool:
    """Whether it is a leader's first visit, and will end whatever the followers do."""
    job = state.jobs[visit.job]
    done_here = (
        other for other in job.visits.values() if other.station == visit.station and other.end is not None
    )
    if job.spec.kind != state.shop.leading_kind[visit.station] or any(
        o.step != visit.step for o in done_here
    ):
        return False
    if visit.start is not None:
        return True
    return is_within_reach(state, job, visit.step, MAX_TIME) and not missing_parts(
        state, job, visit.step, now
    )


def first_visits(job: JobState, station: str) -> list[str]:
    """The steps that can still be the job's first visit to `station`."""
    if job.is_called_off or job.has_visited(station):
        return []
    return [
        step
        for step in job.routing.first_visits(station)
        if step not in job.visits and station in job.stations_for(step)
    ]


def is_bound(job: JobState, station: str) -> bool:
    """Whether the rule has a hold on the job at `station`, as a leader or as a follower."""
    if not first_visits(job, station) or job.passed.get(station, 0) >= PATIENCE:
        return False
    # A unit that is set up and waits for this operation must not wait for the rule as well.
    awaiting = (visit.step for visit in job.visits.values() if visit.start is None)
    return not any(
        job.routing.precedes(step, later) for later in awaiting for step in job.routing.at[station]
    )


def count_passing(state: State, job: JobState, station: str) -> None:
    """Take note that `job` begins its first visit to `station`, ahead of earlier jobs of the other kind."""
    if not job.release or state.shop.leading_kind.get(station) != job.spec.kind:
        return
    for other in state.open_jobs.values():
        if other.release < job.release and other.spec.kind != job.spec.kind:
            waits = any(step not in other.visits for step in other.routing.at.get(station, ()))
            if waits and not other.has_visited(station):
                other.passed[station] = min(other.passed.get(station, 0) + 1, PATIENCE)


class FlowInHindsight:
    """Which of some operations, planned or done and given in order, the rule put ahead of which."""

    def __init__(self, state: State, operations: Iterable[Operation]) -> None:
        self._jobs, kinds, bound = state.jobs, state.shop.leading_kind, bindings(state, None)
        self._leaders: dict[str, list[Operation]] = {station: [] for station in kinds}
        self._followers: set[OperationId] = set()
        visits = [each for each in operations if each.station in kinds]
        leading = {station: set(binding.leaders) for station, binding in bound.items()}
        for first in reversed({(each.job, each.station): each for each in reversed(visits)}.values()):
            job, station = state.jobs[first.job], first.station
            if job.spec.kind != kinds[station]:
                self._followers.add(first.id)
            elif job.id in leading[station] or job.has_visited(station):
                self._leaders[station].append(first)
        for leaders in self._leaders.values():
            leaders.sort(key=lambda leader: leader.end)

    def leaders_of(self, operation: Operation) -> list[Operation]:
        """Those that it had to let go first while its job was in the shop, by their ends."""
        if operation.id not in self._followers:
            return []
        job, leaders = self._jobs[operation.job], self._leaders[operation.station]
        first, last = (bisect_right(leaders, t, key=lambda o: o.end) for t in (job.release, operation.start))
        if job.passed.get(operation.station, 0) >= PATIENCE:
            later = [at for at in range(first, last) if self._jobs[leaders[at].job].release > job.release]
            last = later[PATIENCE - 1] + 1 if len(later) >= PATIENCE else last
        return leaders[first:last]


def _excused(
    state: State, leaders: Mapping[str, list[JobState]], followers: Mapping[str, Mapping[str, None]]
) -> dict[str, Set[JobState]]:
    """A leader that must wait for a follower of its own station closes a cycle by itself.

    One that must wait for a follower of the other station does so only with its like there.
    """
    upstream = _follows_upstream(state, followers)
    cyclic: dict[str, set[JobState]] = {station: set() for station in leaders}
    held_up: dict[str, set[JobState]] = {station: set() for station in leaders}
    for station, other in zip(leaders, reversed(list(leaders)), strict=True):
        for job in leaders[station]:
            if station in upstream.get(job.id, ()):
                cyclic[station].add(job)
            elif other in upstream.get(job.id, ()) or _may_come_from(job, other, station):
                held_up[station].add(job)
    meet = all(held_up.values())
    return {station: cyclic[station] | held_up[station] if meet else cyclic[station] for station in leaders}


def _follows_upstream(state: State, followers: Mapping[str, Iterable[str]]) -> dict[str, set[str]]:
    """For each job that waits for others, the stations at which any of those is a follower."""
    jobs = state.open_jobs
    waiting = {name: [b for b in job.spec.after if b in jobs] for name, job in jobs.items() if job.spec.after}
    upstream: dict[str, set[str]] = {}
    for name in TopologicalSorter(waiting).static_order() if waiting else ():
        upstream[name] = set()
        for before in waiting.get(name, ()):
            upstream[name] |= upstream[before] | {s for s, names in followers.items() if before in names}
    return upstream


def _may_come_from(job: JobState, other: str, station: str) -> bool:
    """Whether a first visit to `other` may have to come before the one to `station`."""
    earlier = set(first_visits(job, other))
    return bool(earlier) and any(
        not earlier.isdisjoint(job.routing.ancestors(step)) for step in first_visits(job, station)
    )

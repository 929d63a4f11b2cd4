"""Whether an operation may begin, and why not. The flow rule, which binds within a plan, is in `flow`."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from twin.state.records import JobState, State

Reason = Literal["job", "elsewhere", "step", "wait", "release", "pin"]


class Blocker(NamedTuple):
    """One thing that keeps an operation from starting.

    Attributes:
        reason: Its job waits for another `job`, is held `elsewhere`, has an earlier `step` to do, rests in a
            `wait`, or is before its `release`; or a `pin` holds it back.
        name: The job, station or step that is waited for.
        until: When it is over, where that is known.
    """

    reason: Reason
    name: str = ""
    until: int | None = None


def blockers(state: State, job: JobState, step: str, now: int) -> Iterator[Blocker]:
    """All that keeps `step` from starting at `now`, apart from its unit."""
    yield from (Blocker("job", before.id) for before in awaited_jobs(state, job))
    if job.busy and job.busy.step != step:
        yield Blocker("elsewhere", job.busy.station)
    yield from (Blocker("step", before) for before in awaited_steps(job, step))
    timed = [*_timed_blockers(state, job), Blocker("pin", until=job.pinned_start(step))]
    yield from (blocker for blocker in timed if (blocker.until or 0) > now)


def is_within_reach(state: State, job: JobState, step: str, now: int) -> bool:
    """Whether, but for a pin, `step` waits for nothing other than its job's work under way."""
    if available_at(state, job) > now or (job.spec.after and awaited_jobs(state, job)):
        return False
    return not job.routing.is_ordered or all(map(job.visits.__contains__, job.routing.ancestors(step)))


def awaited_jobs(state: State, job: JobState) -> list[JobState]:
    """The jobs that it waits for and that have work left, rework under way included."""
    before = (state.jobs[name] for name in job.spec.after if name in state.jobs)
    return [each for each in before if each.unfinished or each.busy]


def awaited_steps(job: JobState, step: str) -> Iterator[str]:
    """The unfinished steps that must come before `step`. A cancelled job waits only for begun ones."""
    for before in job.routing.ancestors(step):
        visit = job.visits.get(before)
        if visit.end is None if visit else job.cancelled_at is None:
            yield before


def available_at(state: State, job: JobState) -> int:
    """When the job can next be taken, going by its release, its own wait and the closed jobs before it."""
    if not job.spec.after:
        return job.release if job.release > job.free_at else job.free_at
    return max(blocker.until or 0 for blocker in _timed_blockers(state, job))


def _timed_blockers(state: State, job: JobState) -> Iterator[Blocker]:
    yield Blocker("release", until=job.release)
    yield Blocker("wait", until=job.free_at)
    for name in job.spec.after:
        if name in state.jobs and name not in state.open_jobs:
            yield Blocker("job", name, state.jobs[name].free_at)

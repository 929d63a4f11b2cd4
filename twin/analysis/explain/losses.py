"""What a job's failed pieces cost it, and the room that a plan leaves for more of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from twin.model.plans import Operation
from twin.planning.allowance import expected_rework
from twin.state import JobState, State


class FailedStep(NamedTuple):
    """A step at which pieces of a job failed.

    Attributes:
        reworked: The pieces that it sent to rework, each counted once.
        scrapped: Those that were lost there, or in its rework.
        rounds: How often pieces went to rework.
        time: What that rework took of the job's lead time, with its setups and its queues.
    """

    step: str
    reworked: int
    scrapped: int
    rounds: int
    time: int


def failed_steps(job: JobState, time_by_step: Counter[str]) -> Iterator[FailedStep]:
    reworked, scrapped, time = Counter[str](), Counter[str](), Counter[str]()
    for visit in job.visits.values():
        step = visit.part_of or visit.step
        if visit.lot and visit.lot.failed:
            reworked[step] += 0 if job.is_called_for(step) else visit.lot.reworked
            scrapped[job.source_of(step)] += visit.lot.scrapped
    for name, spent in time_by_step.items():
        step = (job.visits[name].part_of or name) if name in job.visits else name
        time[job.source_of(step)] += spent if job.is_called_for(step) else 0
    return (
        FailedStep(step, reworked[step], lost, job.rounds(step), time[step])
        for step, lost in scrapped.items()
    )


def rooms(state: State, operations: Sequence[Operation]) -> Iterator[tuple[int, int, str]]:
    """After each of these that has yet to end: from when to when its rework is expected, and its job."""
    for each in operations:
        job = state.open_jobs.get(each.job)
        if job and job.routing.failures and each.step in job.routing.steps and not job.is_done(each.step):
            room = sum(rework.job_time for rework in expected_rework(state, job, each.step))
            yield each.end, each.completion + round(room), each.job

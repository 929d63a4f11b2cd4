"""Putting promised jobs before the others in a search."""

from collections.abc import Sequence
from dataclasses import replace

from optimizer import Problem
from optimizer.front import usual_weight_of
from twin.state import JobState

# How many times more a promised job's tardiness counts than that of the heaviest other job.
PRIORITY = 50
# Even a search that is asked for the least makespan has to give promises some weight.
_LEAST_PREFERENCE = 0.1


def has_promises(jobs: Sequence[JobState]) -> bool:
    return any(map(_is_promised, jobs))


def with_promises(problem: Problem, jobs: Sequence[JobState]) -> Problem:
    """The problem in which each promised job is due at its target, and outweighs the jobs that are not.

    Args:
        problem: With its preference. That is raised so that other jobs count against makespan as before.
        jobs: Those of the problem, in its order.
    """
    if not has_promises(jobs):
        return problem
    pairs = list(zip(problem.jobs, jobs, strict=True))
    heaviest = max([1, *(entry.weight for entry, job in pairs if not _is_promised(job))])
    entries = (
        entry._replace(due=job.spec.target(job.due), weight=PRIORITY * max(entry.weight, heaviest))
        if job.due is not None and _is_promised(job)
        else entry
        for entry, job in pairs
    )
    protected = replace(problem, jobs=tuple(entries))
    # The search measures tardiness by the usual weight, which has just grown.
    share = max(problem.preference, _LEAST_PREFERENCE)
    scaled = share * usual_weight_of(protected) / usual_weight_of(problem)
    return replace(protected, preference=scaled / (scaled + 1 - share))


def _is_promised(job: JobState) -> bool:
    return job.spec.is_promised and job.due is not None and job.cancelled_at is None

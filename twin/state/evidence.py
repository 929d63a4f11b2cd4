"""What is plausible on a real floor. The readings of doubtful reports rest on these few measures."""

from twin.state.records import JobState, State, Visit
from twin.state.staffing import visit_calendar

# Work seldom takes under its nominal time divided by this, or over that time multiplied by it.
SPREAD = 2


def nominal_end(state: State, visit: Visit, times: int = 1) -> int:
    """When a visit that has started would end, if what is left of it took so many `times` its nominal."""
    since, work = state.jobs[visit.job].work_under_way(visit)
    return visit_calendar(state, visit).advance(since, times * work)


def may_be_over(state: State, visit: Visit, at: int) -> bool:
    """Whether a visit has been worked on for long enough to be done by `at`."""
    if visit.start is None:
        return False
    since, work = state.jobs[visit.job].work_under_way(visit)
    return SPREAD * visit_calendar(state, visit).open_between(since, at) >= work


def is_taken_as_over(state: State, visit: Visit, at: int) -> bool:
    """The same without a report of its own. A job is closed so only once its whole nominal time is worked."""
    is_last = state.jobs[visit.job].unfinished == 1
    return may_be_over(state, visit, at) and not (is_last and at < nominal_end(state, visit))


def is_overtaken(job: JobState, step: str) -> bool:
    """Whether work has started that had to wait for the step."""
    started = (visit.part_of or visit.step for visit in job.visits.values() if visit.start is not None)
    return job.routing.is_ordered and any(job.routing.precedes(step, later) for later in started)


def latest_plausible_end(state: State, visit: Visit) -> int:
    return nominal_end(state, visit, SPREAD)

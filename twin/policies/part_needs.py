"""When the open jobs need parts and could give them, without a plan: each job as if it were alone."""

from collections import defaultdict
from collections.abc import Collection
from math import inf
from typing import NamedTuple

from twin.state import JobState, State
from twin.state.outlook import expected_operation


class Need(NamedTuple):
    """Parts for a step that can start at `earliest`, and after `latest` misses its job's date or its pin."""

    job: JobState
    step: str
    quantity: int
    earliest: int
    latest: float


class Gift(NamedTuple):
    """Parts that a step can give by `earliest`."""

    job: JobState
    step: str
    quantity: int
    earliest: int


class PartNeeds:
    """The `needs` of each part, most urgent first, and its `gifts`, soonest first. Short jobs have none."""

    def __init__(self, state: State, now: int, short: Collection[str]) -> None:
        self._state, self._now = state, now
        self.needs: defaultdict[str, list[Need]] = defaultdict(list)
        self.gifts: defaultdict[str, list[Gift]] = defaultdict(list)
        for job in state.open_jobs.values():
            if job.routing.counts_pieces:
                self._survey(job, [] if job.id in short else job.unstarted())
        for needs in self.needs.values():
            needs.sort(key=lambda need: need.latest)
        for gifts in self.gifts.values():
            gifts.sort(key=lambda gift: gift.earliest)

    def _survey(self, job: JobState, steps: list[str]) -> None:
        free = max(self._now, job.release, job.free_at)
        if job.busy and job.busy.start is not None:
            free = expected_operation(self._state, job.busy, self._now).completion
            for part, count in job.gives(job.busy.step).items():
                self.gifts[part].append(Gift(job, job.busy.step, count, free))
        routing = job.routing
        moving = [step for step in steps if routing.steps[step].uses or routing.steps[step].gives]
        times = {step: job.least_time(step) for step in steps} if moving else {}
        for step in moving:
            before, pinned = (
                sum(times.get(each, 0) for each in routing.ancestors(step)),
                job.pinned_start(step),
            )
            earliest = max(free + before, pinned)
            latest = pinned or due_of(job) - (sum(times.values()) - before)
            for part, count in job.uses(step).items():
                self.needs[part].append(Need(job, step, count, earliest, latest))
            for part, count in job.gives(step).items():
                self.gifts[part].append(Gift(job, step, count, earliest + times[step]))


def due_of(job: JobState) -> float:
    """The date that it is to be complete by."""
    return inf if job.due is None else job.spec.target(job.due)

"""The dispatch rules. Each ranks the jobs that an idle unit could take; the lowest goes first."""

from collections.abc import Callable, Sequence
from math import inf, log
from statistics import fmean
from typing import NamedTuple

from twin.state import JobState

# The look-ahead of `atcs` for slack and for setups, tuned by `python -m benchmarks.rescheduling --tune-atcs`.
ATCS_SLACK, ATCS_SETUP = 2.0, 0.3


class Candidate(NamedTuple):
    """An operation that an idle unit could take: its job, and its setup and processing time there.

    `inherited_due` is the due date of a job that waits for the parts which this one gives.
    """

    job: JobState
    setup: int
    duration: int
    inherited_due: float = inf

    @property
    def due(self) -> float:
        own = inf if self.job.due is None else self.job.spec.target(self.job.due)
        return own if own < self.inherited_due else self.inherited_due


Rule = Callable[[Sequence[Candidate], int], Candidate]


def first_in_first_out(candidates: Sequence[Candidate], now: int) -> Candidate:
    return min(candidates, key=lambda each: each.job.release)


def earliest_due_date(candidates: Sequence[Candidate], now: int) -> Candidate:
    return min(candidates, key=lambda each: (each.due, each.setup))


def shortest_processing_time(candidates: Sequence[Candidate], now: int) -> Candidate:
    return min(candidates, key=lambda each: (each.duration, each.setup, each.due))


def shortest_setup(candidates: Sequence[Candidate], now: int) -> Candidate:
    return min(candidates, key=lambda each: (each.setup, each.due))


def apparent_tardiness_cost(
    candidates: Sequence[Candidate],
    now: int,
    slack_scale: float = ATCS_SLACK,
    setup_scale: float = ATCS_SETUP,
) -> Candidate:
    """ATCS (Lee, Bhaskaran and Pinedo), with the job's whole remaining work in place of one operation's."""
    left = [max(1, each.job.work_left()) for each in candidates]
    mean_left, mean_setup = fmean(left), fmean(each.setup for each in candidates) or 1

    def urgency(index: int) -> tuple[float, int]:
        each = candidates[index]
        slack = max(0, each.due - left[index] - each.job.waits_left() - now) / (slack_scale * mean_left)
        worth = log(each.job.spec.weight / left[index]) if each.job.spec.weight else -inf
        return worth - slack - each.setup / (setup_scale * mean_setup), -each.setup

    return candidates[max(range(len(candidates)), key=urgency)]


RULES: dict[str, Rule] = {
    "fifo": first_in_first_out,
    "edd": earliest_due_date,
    "spt": shortest_processing_time,
    "shortest-setup": shortest_setup,
    "atcs": apparent_tardiness_cost,
}

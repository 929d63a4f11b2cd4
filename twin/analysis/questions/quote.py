"""The date that can be promised for a new order, and what taking it does to the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from twin.analysis.replication.estimates import Interval, Tally, nth_least, percentile
from twin.analysis.replication.measures import Finish
from twin.analysis.replication.runner import runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.variants.edits import new_job
from twin.analysis.variants.forms import NEW_ORDER, NewOrder
from twin.analysis.wording import dated, listed, when
from twin.errors import InputError
from twin.policies import check_policy
from twin.scenario import Scenario
from twin.scenario.explain import read

MAX_CONFIDENCE = 0.999


class DelayedJob(NamedTuple):
    """An accepted job that the new one makes later, by more than noise."""

    job: str
    due: int | None
    on_time_before: float
    on_time_after: float
    added_lateness: Interval


@dataclass(frozen=True)
class Quote:
    """What can be promised for a new order.

    Attributes:
        promise: Holds with the given `confidence`, if the order is planned with the date `due`.
        p50: Its median completion.
        on_time: The chance of meeting the date that was asked for, if one was.
        unhurried: The promise if the order is planned with no due date at all.
        hurt: The accepted jobs that it delays, the worst first.
    """

    basis: Basis
    policy: str
    job: str
    confidence: float
    promise: int
    p50: int
    due: int
    on_time: float | None
    unhurried: int
    hurt: tuple[DelayedJob, ...]

    @property
    def sentence(self) -> str:
        scenario = self.basis.scenario
        text = f"Promise {when(self.promise, scenario)}, with {self.confidence * 100:g}% confidence"
        if self.on_time is not None:
            text += f"; the chance of {when(self.due, scenario)}, as asked, is {self.on_time:.0%}"
        victims = listed([each.job for each in self.hurt])
        return f"{text}. " + (
            f"It adds to the lateness of {victims}." if victims else "It hurts no accepted job."
        )

    def dump(self) -> dict[str, Any]:
        scenario = self.basis.scenario
        hurt = [{**each._asdict(), "added_lateness": each.added_lateness._asdict()} for each in self.hurt]
        data = {
            **self.basis.dump(),
            **{name: value for name, value in vars(self).items() if name != "basis"},
            "hurt": [dated(each, scenario, "due") for each in hurt],
            "sentence": self.sentence,
        }
        return dated(data, scenario, "promise", "p50", "due", "unhurried")


def quote(
    source: Scenario | Snapshot,
    order: NewOrder | Mapping[str, Any],
    confidence: float = 0.9,
    policy: str = "reschedule",
    **study: Any,
) -> Quote:
    """Find the date that can be promised for a new order, by simulating the shop with and without it.

    Args:
        source: A scenario from its start, or a snapshot of any moment.
        order: Its `product`, and any of `quantity`, `kind`, `at`, `due`, `weight`, `id`, `steps` and `after`.
        confidence: The chance that the promise holds, from 0.01 to 0.999.
        policy: What runs the floor.
        **study: The fields of `twin.Study`, such as `replications`, `seed` and `noise`.

    Raises:
        InputError: The order or the policy is faulty, or the replications are too few for the confidence.
    """
    how = Study(**study)
    check_policy(policy)
    snapshot, order = how.snapshot(source), read(NewOrder, NEW_ORDER, order, root="order")
    basis = _enough_for(confidence, how.basis(snapshot, [policy]), how.replications is None)
    job = new_job(snapshot, order, "NEW", "order")
    assert job.due is not None
    forms = job, job.model_copy(update={"due": None})
    snapshots = snapshot, *(snapshot.with_arrivals([(each, snapshot.now)]) for each in forms)
    trials = [Trial(each, policy, how.settings) for each in snapshots]
    delays, ends = _Delays(_accepted(snapshot, job.release)), []
    with runner_for(trials, how, basis) as runner:
        without = trials[0].planned(afresh=True)
        planned = [
            without,
            *(trial.planned(afresh=True, rival=without.snapshot.plan) for trial in trials[1:]),
        ]
        for before, after, at_leisure in runner.replicate(planned, with_finishes=True):
            delays.add(before.finishes, after.finishes)
            ends.append((after.finishes[job.id].end, at_leisure.finishes[job.id].end))
    hurried, unhurried = np.array(ends).T
    # One more day like these n ends by the k-th earliest of them with a chance of k / (n + 1).
    rank = min(len(ends), ceil(round(confidence * (len(ends) + 1), 9)))
    return Quote(
        basis,
        policy,
        job.id,
        confidence,
        promise=nth_least(hurried, rank),
        p50=percentile(hurried, 0.5),
        due=job.due,
        on_time=None if order.due is None else float((hurried <= job.due).mean()),
        unhurried=nth_least(unhurried, rank),
        hurt=delays.hurt(),
    )


def _enough_for(confidence: float, basis: Basis, may_add: bool) -> Basis:
    if not 0.01 <= confidence <= MAX_CONFIDENCE:
        raise InputError.at("confidence", f"must be from 0.01 to {MAX_CONFIDENCE}, but is {confidence}")
    least = ceil(round(confidence / (1 - confidence), 6))
    if basis.deterministic or basis.replications >= least:
        return basis
    if not may_add:
        raise InputError.at("replications", f"a confidence of {confidence} needs at least {least}")
    return basis._replace(replications=least)


def _accepted(snapshot: Snapshot, by: int) -> list[str]:
    return [*snapshot.state().open_jobs, *(e.job for e in snapshot.script if e.added and e.at <= by)]


class _Delays:
    """For each accepted job: whether it is on time without the order and with it, and how much later."""

    def __init__(self, jobs: Sequence[str]) -> None:
        self._jobs, self._tally = jobs, Tally(3 * len(jobs))
        self._dues: dict[str, int | None] = {}

    def add(self, before: Mapping[str, Finish], after: Mapping[str, Finish]) -> None:
        row: list[float] = []
        for job in self._jobs:
            was, now = (finishes[job].tardiness if job in finishes else 0 for finishes in (before, after))
            row += not was, not now, now - was
            if job in after:
                self._dues[job] = after[job].due
        self._tally.add(np.array(row, np.float64))

    def hurt(self) -> tuple[DelayedJob, ...]:
        figures = iter(self._tally.intervals())
        found = [
            DelayedJob(job, self._dues[job], before.mean, after.mean, added)
            for job, before, after, added in zip(self._jobs, figures, figures, figures, strict=True)
            if added.low > 0
        ]
        return tuple(sorted(found, key=lambda each: -each.added_lateness.mean))

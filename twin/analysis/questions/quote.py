"""The date that can be promised for a new order, and what taking it does to the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from twin.analysis.replication.estimates import Interval, Tally, nth_least, percentile
from twin.analysis.replication.measures import Finish
from twin.analysis.replication.runner import ReplicationRunner, runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.variants.edits import new_job
from twin.analysis.variants.forms import NEW_ORDER, NewOrder
from twin.analysis.wording import dated, listed, when
from twin.errors import InputError
from twin.limits import MAX_DURATION
from twin.model.events import dump_event, job_added
from twin.model.plans import completions
from twin.policies import check_policy
from twin.policies.rules import RULES
from twin.scenario import Job, Scenario
from twin.scenario.explain import read

MAX_CONFIDENCE = 0.999


class DelayedJob(NamedTuple):
    """An accepted job that the new one makes later, by more than noise."""

    job: str
    due: int | None
    on_time_before: float
    on_time_after: float
    added_lateness: Interval

    def dump(self, scenario: Scenario) -> dict[str, Any]:
        return dated({**self._asdict(), "added_lateness": self.added_lateness._asdict()}, scenario, "due")


@dataclass(frozen=True)
class Quote:
    """What can be promised for a new order.

    Attributes:
        promise: The one date to give. It holds with the given `confidence` once the order is booked.
        p50: Its median completion.
        due: The date that was asked for, or else the promise.
        on_time: The chance of meeting the date that was asked for, if one was.
        unhurried: What could be promised if it were neither booked as promised nor given a due date.
        hurt: The accepted jobs that it delays, the worst first. None, like `unhurried`, for the date only.
        booking: The `job_added` event that accepts the quote, as a sender would write it.
    """

    basis: Basis
    policy: str
    job: str
    confidence: float
    promise: int
    p50: int
    due: int
    on_time: float | None
    unhurried: int | None
    hurt: tuple[DelayedJob, ...] | None
    booking: dict[str, Any]

    @property
    def sentence(self) -> str:
        scenario = self.basis.scenario
        text = f"Promise {when(self.promise, scenario)}, with {self.confidence * 100:g}% confidence"
        if self.on_time is not None:
            text += f"; the chance of {when(self.due, scenario)}, as asked, is {self.on_time:.0%}"
        if self.hurt:
            text += f". It adds to the lateness of {listed([each.job for each in self.hurt])}"
        elif self.hurt is not None:
            text += ". It hurts no accepted job"
        return self.basis.qualified(f"{text}.")

    def dump(self) -> dict[str, Any]:
        scenario = self.basis.scenario
        data = {
            **self.basis.dump(),
            **{name: value for name, value in vars(self).items() if name != "basis"},
            "hurt": None if self.hurt is None else [each.dump(scenario) for each in self.hurt],
            "sentence": self.sentence,
        }
        return dated(data, scenario, "promise", "p50", "due", "unhurried")


def quote(
    source: Scenario | Snapshot,
    order: NewOrder | Mapping[str, Any],
    confidence: float = 0.9,
    policy: str = "reschedule",
    *,
    arrivals: str | None = None,
    date_only: bool = False,
    **study: Any,
) -> Quote:
    """Find the date that can be promised for a new order, by simulating the shop with it booked.

    Args:
        source: A scenario from its start, or a snapshot of any moment.
        order: Its `product`, and any of `quantity`, `kind`, `at`, `due`, `weight`, `id`, `steps` and `after`.
        confidence: The chance that the promise holds, from 0.01 to 0.999.
        policy: What runs the floor.
        arrivals: The other orders to allow for: `history`, `none`, or a rate such as `12/d`. By default,
            those of a snapshot's history.
        date_only: Leaves out `hurt` and `unhurried`, which take two thirds of the work.
        **study: The fields of `twin.Study`, such as `replications`, `seed` and `noise`.

    Raises:
        InputError: The order, the policy or the arrivals are faulty, or the replications are too few for
            the confidence.
    """
    how = Study(**study)
    check_policy(policy)
    snapshot, order = how.snapshot(source), read(NewOrder, NEW_ORDER, order, root="order")
    job = new_job(snapshot, order, "NEW", "order")
    basis = how.basis(snapshot, [policy], snapshot.allowance(arrivals, job))
    basis = _enough_for(confidence, basis, how.replications is None)
    without = Trial(snapshot, policy, how.settings, basis.arrivals.stream)
    asked = None if order.due is None else job.due
    with runner_for([without.with_job(job)] * (1 if date_only else 3), how, basis) as runner:
        inquiry = _Inquiry(without, job, basis, confidence, asked, date_only)
        answer = inquiry.answer(runner, target := inquiry.target(job))
        if asked is None or answer.promise <= asked or policy in RULES:
            return answer
        # Planned for the date that was asked for, it misses that too often. It may do better at once.
        at_once = new_job(snapshot, order.model_copy(update={"due": None}), "NEW", "order")
        if (sooner := inquiry.target(at_once)) < target:
            return min(answer, inquiry.answer(runner, sooner), key=lambda each: each.promise)
    return answer


class _Inquiry:
    """A customer's question about one `job`, in a shop that is as the trial `without` it."""

    def __init__(
        self, without: Trial, job: Job, basis: Basis, confidence: float, asked: int | None, date_only: bool
    ) -> None:
        self._without, self._job, self._basis = without, job, basis
        self._confidence, self._asked, self._date_only = confidence, asked, date_only
        self._planned_without = without.as_the_shop_plans(afresh=True)

    def target(self, job: Job) -> int:
        """Its completion in a plan that puts earlier promises first. A dispatch rule goes by its due date."""
        assert job.due is not None
        plan = self._with(job).snapshot.plan
        # It is in no plan yet if it waits for a job that is yet to come.
        return completions(plan.operations).get(job.id, job.due) if plan else job.due

    def answer(self, runner: ReplicationRunner, target: int) -> Quote:
        """Plans go by a promised job's target alone, so the promise does not alter what it rests on."""
        job, snapshot = self._job, self._without.snapshot
        booked = job.model_copy(update={"due": target, "promise_margin": 0})
        delays, ends, unhurried = _Delays(_accepted(snapshot, job.release)), [], []
        for after, *others in runner.replicate(self._trials(booked), with_finishes=True):
            ends.append(after.finishes[job.id].end)
            if others:
                delays.add(others[0].finishes, after.finishes)
                unhurried.append(others[1].finishes[job.id].end)
        promise = self._promise(ends)
        return Quote(
            self._basis,
            self._without.policy,
            job.id,
            self._confidence,
            promise,
            p50=percentile(np.array(ends), 0.5),
            due=promise if self._asked is None else self._asked,
            on_time=None if self._asked is None else float((np.array(ends) <= self._asked).mean()),
            unhurried=max(promise, self._promise(unhurried)) if unhurried else None,
            hurt=None if self._date_only else delays.hurt(),
            booking=_booking(job, snapshot.now, promise, target),
        )

    def _trials(self, booked: Job) -> list[Trial]:
        """With the order booked; then without it, and with it undated."""
        if self._date_only:
            return [self._with(booked)]
        undated = self._job.model_copy(update={"due": None})
        return [self._with(booked), self._planned_without, self._with(undated)]

    def _with(self, job: Job) -> Trial:
        return self._without.with_job(job).as_the_shop_plans(
            afresh=True, rival=self._planned_without.snapshot.plan
        )

    def _promise(self, ends: Sequence[int]) -> int:
        # One more day like these n ends by the k-th earliest of them with a chance of k / (n + 1).
        rank = min(len(ends), ceil(round(self._confidence * (len(ends) + 1), 9)))
        return nth_least(np.array(ends), rank)


def _booking(job: Job, now: int, promise: int, target: int) -> dict[str, Any]:
    """Its id follows from its content, so that it counts once however often it is sent."""
    margin = min(max(0, promise - target), MAX_DURATION)
    event = dump_event(job_added(job.model_copy(update={"due": promise, "promise_margin": margin}), now))
    return {**event, "id": f"quote-{blake2b(repr(event).encode(), digest_size=8).hexdigest()}"}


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

"""The date that can be promised for a new order, and what taking it does to the others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from twin.analysis.questions.quote_supply import (
    LikelyShortage,
    SupplyTally,
    added_purchases,
    shortage_clauses,
)
from twin.analysis.replication.estimates import NEVER, Interval, Tally, nth_least, percentile, unless_never
from twin.analysis.replication.measures import Finish
from twin.analysis.replication.runner import ReplicationRunner, runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.variants.edits import new_job
from twin.analysis.variants.forms import NEW_ORDER, NewOrder
from twin.analysis.wording import dated, each_once, likelihood, listed, when
from twin.errors import InputError
from twin.limits import MAX_DURATION
from twin.model.events import dump_event, job_added
from twin.model.plans import Purchase, completions, dump_purchase
from twin.model.shop import Shop
from twin.policies import check_policy
from twin.policies.rules import RULES
from twin.scenario import Job, Scenario
from twin.scenario.explain import read

MAX_CONFIDENCE = 0.999
_CANCELLED = Finish(0, None)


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
            None, as is `booking`, if the order is too often `short` or `lost` for any date to hold.
        p50: Its median completion. None if it is delivered less than half of the time.
        due: The date that was asked for, or else the promise.
        on_time: The chance of meeting the date that was asked for, if one was.
        unhurried: What could be promised if it were neither booked as promised nor given a due date.
        hurt: The accepted jobs that it delays, the worst first. None, like `unhurried`, for the date only.
        booking: The `job_added` event that accepts the quote, as a sender would write it.
        short: The chance that it cannot be supplied, or only by leaving another job short.
        shortages: Who then lacks what.
        lost: The chance that all its pieces are scrapped.
        shortfall: The chance that any is.
        purchases: What a plan has to buy for it, beyond what it would anyway. A dispatch rule makes none.
    """

    basis: Basis
    policy: str
    job: str
    confidence: float
    promise: int | None
    p50: int | None
    due: int | None
    on_time: float | None
    unhurried: int | None
    hurt: tuple[DelayedJob, ...] | None
    booking: dict[str, Any] | None
    short: float = 0
    shortages: tuple[LikelyShortage, ...] = ()
    lost: float = 0
    shortfall: float = 0
    purchases: tuple[Purchase, ...] = ()

    @property
    def sentence(self) -> str:
        scenario, confidence = self.basis.scenario, f"with {self.confidence * 100:g}% confidence"
        if self.promise is None:
            return self.basis.qualified(
                " ".join([f"No date can be promised {confidence}.", *self._threats()])
            )
        text = f"Promise {when(self.promise, scenario)}, {confidence}"
        if self.on_time is not None and self.due is not None:
            text += f"; the chance of {when(self.due, scenario)}, as asked, is {self.on_time:.0%}"
        if self.hurt:
            text += f". It adds to the lateness of {listed([each.job for each in self.hurt])}"
        elif self.hurt is not None and not self.shortages:
            text += ". It hurts no accepted job"
        return self.basis.qualified(" ".join([f"{text}.", *self._threats(), *self._conditions()]))

    def _threats(self) -> Iterator[str]:
        if self.short:
            how_often = "" if self.short == 1 else f" in {likelihood(self.short)} of cases"
            causes = ", or ".join(shortage_clauses(self.job, self.shortages))
            yield f"The order cannot be supplied{how_often}: {causes}."
        if self.lost:
            yield f"The chance that all of it is scrapped is {likelihood(self.lost)}."

    def _conditions(self) -> Iterator[str]:
        if self.shortfall > self.lost:
            yield f"The chance that scrap leaves fewer pieces than ordered is {likelihood(self.shortfall)}."
        if rivals := [each for each in self.shortages if each.short_already]:
            parts, jobs = (each_once(getattr(each, name) for each in rivals) for name in ("part", "job"))
            yield f"It takes {parts} from {jobs}, which cannot be supplied as it is."
        scenario = self.basis.scenario
        if self.purchases:
            orders = [f"{n:,} × {part} by {when(by, scenario)}" for part, n, _, by in self.purchases]
            yield f"It relies on ordering {listed(orders)}."

    def dump(self) -> dict[str, Any]:
        scenario = self.basis.scenario
        data = {
            **self.basis.dump(),
            **{name: value for name, value in vars(self).items() if name != "basis"},
            "hurt": None if self.hurt is None else [each.dump(scenario) for each in self.hurt],
            "shortages": [each._asdict() for each in self.shortages],
            "purchases": [dump_purchase(each, scenario.clock) for each in self.purchases],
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
    basis = how.basis(
        snapshot, [policy], snapshot.allowance(arrivals, job), [snapshot.with_arrivals([(job, snapshot.now)])]
    )
    basis = _enough_for(confidence, basis, how.replications is None)
    without = Trial(snapshot, policy, how.settings, basis.arrivals.stream)
    asked = None if order.due is None else job.due
    with runner_for([without.with_job(job)] * (1 if date_only else 3), how, basis) as runner:
        inquiry = _Inquiry(without, job, basis, confidence, asked, date_only)
        answer = inquiry.answer(runner, target := inquiry.target(job))
        if asked is None or _promised(answer) <= asked or policy in RULES:
            return answer
        # Planned for the date that was asked for, it misses that too often. It may do better at once.
        at_once = new_job(snapshot, order.model_copy(update={"due": None}), "NEW", "order")
        if (sooner := inquiry.target(at_once)) < target:
            return min(answer, inquiry.answer(runner, sooner), key=_promised)
    return answer


def _promised(answer: Quote) -> int:
    return NEVER if answer.promise is None else answer.promise


class _Inquiry:
    """A customer's question about one `job`, in a shop that is as the trial `without` it."""

    def __init__(
        self, without: Trial, job: Job, basis: Basis, confidence: float, asked: int | None, date_only: bool
    ) -> None:
        self._without, self._job, self._basis = without, job, basis
        self._confidence, self._asked, self._date_only = confidence, asked, date_only
        self._planned_without = without.as_the_shop_plans(afresh=True)
        shop = Shop(without.snapshot.scenario)
        used = (part for step in shop.routings.of(job).defined.values() for part in step.uses)
        self._scarce = {part for part in used if shop.parts[part].lead_time is None}

    def target(self, job: Job) -> int:
        """Its completion in a plan that puts earlier promises first. A dispatch rule goes by its due date."""
        assert job.due is not None
        plan = self._with(job).snapshot.plan
        # It is in no plan yet if it is short, or waits for a job that is yet to come.
        return completions(plan.operations).get(job.id, job.due) if plan else job.due

    def answer(self, runner: ReplicationRunner, target: int) -> Quote:
        """Plans go by a promised job's target alone, so the promise does not alter what it rests on."""
        job, snapshot = self._job, self._without.snapshot
        booked = job.model_copy(update={"due": target, "promise_margin": 0})
        delays, ends, unhurried = _Delays(_accepted(snapshot, job.release)), [], []
        supply, trials = SupplyTally(job.id, self._scarce), self._trials(booked)
        for after, *others in runner.replicate(trials, with_finishes=True):
            is_kept = supply.add(after.finishes, others[0].finishes if others else None)
            ends.append(after.finishes[job.id].end if is_kept else NEVER)
            if not self._date_only:
                delays.add(others[0].finishes, after.finishes)
                undated = others[1].finishes[job.id]
                unhurried.append(undated.end if undated.is_delivered else NEVER)
        promise = unless_never(self._promise(ends))
        return Quote(
            self._basis,
            self._without.policy,
            job.id,
            self._confidence,
            promise,
            p50=unless_never(percentile(np.array(ends), 0.5)),
            due=promise if self._asked is None else self._asked,
            on_time=None if self._asked is None else float((np.array(ends) <= self._asked).mean()),
            unhurried=unless_never(max(self._promise(ends), self._promise(unhurried))) if unhurried else None,
            hurt=None if self._date_only else delays.hurt(),
            booking=None if promise is None else _booking(job, snapshot.now, promise, target),
            short=supply.chance("short"),
            shortages=supply.shortages(),
            lost=supply.chance("lost"),
            shortfall=supply.chance("shortfall"),
            purchases=added_purchases(trials[0].snapshot.plan, self._planned_without.snapshot.plan),
        )

    def _trials(self, booked: Job) -> list[Trial]:
        """With the order booked; then without it, and with it undated."""
        if self._date_only:
            # Only the shop without it shows whose parts it takes.
            return [self._with(booked), *([self._planned_without] if self._scarce else [])]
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
            was, now = (finishes.get(job, _CANCELLED) for finishes in (before, after))
            # What a job is charged that is short either way says nothing about the order.
            added = now.tardiness - was.tardiness if not was.short else 0
            row += not was.is_late, not now.is_late, added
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

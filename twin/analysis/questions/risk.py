"""Each job's chance of being on time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.analysis.replication.estimates import NEVER, chance, percentile, unless_never
from twin.analysis.replication.finish_log import FinishLog
from twin.analysis.replication.runner import runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.wording import dated, likelihood, listed, when
from twin.policies import check_policy
from twin.scenario import Job, Scenario

# A job with a smaller chance than this of being on time is said to be at risk.
SAFE = 0.9


class _JobRisk(NamedTuple):
    job: str
    kind: str
    product: str
    due: int | None
    on_time: float | None
    on_time_low: float | None
    on_time_high: float | None
    p50: int | None
    p90: int | None
    mean_lateness: float


class JobRisk(_JobRisk):
    """One job's chance `on_time`, with an interval. Both need a due date.

    A percentile is None if the job is delivered less often than that. These are read by name alone:

    Attributes:
        short: The chance that it cannot be supplied. It is then not on time.
        short_of: The parts that it then lacks, the likeliest first.
        lost: The chance that all its pieces are scrapped. It is then not on time either.
        shortfall: The chance that any is.
    """

    short = lost = shortfall = 0.0
    short_of: tuple[str, ...] = ()

    def dump(self) -> dict[str, Any]:
        losses = {"short": self.short, "short_of": list(self.short_of), "lost": self.lost}
        return {**self._asdict(), **losses, "shortfall": self.shortfall}


class Percentiles(NamedTuple):
    p50: int
    p90: int


@dataclass(frozen=True)
class Risk:
    """Each job's chance of being on time, the riskiest first, and the spread of the makespan.

    The makespan is that of the work that gets done: it leaves out the jobs that are short.
    """

    basis: Basis
    policy: str
    makespan: Percentiles
    jobs: tuple[JobRisk, ...]

    @property
    def sentence(self) -> str:
        return self.basis.qualified(" ".join([self._finding(), *self._losses()]))

    def _losses(self) -> Iterator[str]:
        short = sorted((job for job in self.jobs if job.short), key=lambda job: -job.short)
        if short:
            chances = [f"{job.job} ({likelihood(job.short)}, of {listed(job.short_of, 3)})" for job in short]
            yield f"Left short of parts, and so never done: {listed(chances)}."
        if lost := sorted((job for job in self.jobs if job.lost), key=lambda job: -job.lost):
            yield f"Lost to scrap: {listed([f'{job.job} ({likelihood(job.lost)})' for job in lost])}."

    def _finding(self) -> str:
        if not self.jobs:
            return "The shop has no work left."
        risky = [
            f"{j.job} ({j.on_time:.0%})" for j in self.jobs if j.on_time is not None and j.on_time < SAFE
        ]
        work = "all that can be supplied" if any(job.short for job in self.jobs) else "all"
        done = f"Nine times in ten, {work} is done by {when(self.makespan.p90, self.basis.scenario)}."
        if not risky:
            return f"No job has less than a {SAFE:.0%} chance of being on time. {done}"
        count = f"{len(risky):,} of {len(self.jobs):,} jobs {'have' if len(risky) > 1 else 'has'}"
        return f"{count} less than a {SAFE:.0%} chance of being on time: {listed(risky)}. {done}"

    def dump(self) -> dict[str, Any]:
        scenario = self.basis.scenario
        return {
            **self.basis.dump(),
            "policy": self.policy,
            "sentence": self.sentence,
            "makespan": dated(self.makespan._asdict(), scenario, "p50", "p90"),
            "jobs": [dated(job.dump(), scenario, "due", "p50", "p90") for job in self.jobs],
        }


def risk(
    source: Scenario | Snapshot, policy: str = "reschedule", *, arrivals: str | None = None, **study: Any
) -> Risk:
    """Estimate the chance of being on time, for each job that is not complete or is scripted to come.

    Args:
        source: A scenario from its start, or a snapshot of any moment.
        policy: What runs the floor. `hold` keeps the order of a snapshot's plan.
        arrivals: The other orders to allow for: `history`, `none`, or a rate such as `12/d`. By default,
            those of a snapshot's history.
        **study: The fields of `twin.Study`, such as `replications`, `seed` and `noise`.

    Raises:
        InputError: The policy is unknown, or a keyword is out of range.
    """
    how = Study(**study)
    check_policy(policy)
    snapshot = how.snapshot(source)
    basis = how.basis(snapshot, [policy], snapshot.allowance(arrivals))
    trial, jobs = Trial(snapshot, policy, how.settings, basis.arrivals.stream), snapshot.counted_jobs()
    log, makespans = FinishLog(len(jobs), basis), []
    with runner_for([trial], how, basis) as runner:
        for (outcome,) in runner.replicate([trial.as_the_shop_plans()], with_finishes=True):
            log.add(outcome.finishes)
            done = (each.end for each in outcome.finishes.values() if not each.short)
            figures = outcome.figures
            makespans.append(max([snapshot.now, *done]) if figures.short_jobs else int(figures.makespan))
    risks = [_job_risk(job, log, basis) for job in jobs if job.id in log.dues]
    risks.sort(key=_riskiest_first)
    return Risk(basis, policy, _percentiles(np.array(makespans)), tuple(risks))


def _riskiest_first(job: JobRisk) -> tuple[float, ...]:
    slack = (job.due or 0) - (NEVER if job.p90 is None else job.p90)
    return job.due is None, job.on_time or 0, -job.short - job.lost, -job.mean_lateness, slack


def _percentiles(values: NDArray[np.int64]) -> Percentiles:
    return Percentiles(percentile(values, 0.5), percentile(values, 0.9))


def _job_risk(job: Job, log: FinishLog, basis: Basis) -> JobRisk:
    ends, due = log.ends(job.id), log.dues[job.id]
    p50, p90 = map(unless_never, _percentiles(ends))
    if due is None:
        found = JobRisk(job.id, job.kind, job.product, None, None, None, None, p50, p90, 0)
    else:
        on_time = chance(len(ends) - log.times_late[job.id], len(ends), basis.deterministic)
        tardiness = round(log.tardiness[job.id] / len(ends), 3)
        found = JobRisk(job.id, job.kind, job.product, due, *on_time, p50, p90, tardiness)
    found.short, found.lost, found.shortfall = (
        round(times[job.id] / len(ends), 6) for times in (log.times_short, log.times_lost, log.times_scrapped)
    )
    found.short_of = tuple(part for part, _ in log.lacked[job.id].most_common())
    return found

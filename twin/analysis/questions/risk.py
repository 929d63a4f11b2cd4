"""Each job's chance of being on time."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.analysis.replication.estimates import chance, percentile
from twin.analysis.replication.finish_log import FinishLog
from twin.analysis.replication.runner import runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.wording import dated, listed, when
from twin.policies import check_policy
from twin.scenario import Job, Scenario

# A job with a smaller chance than this of being on time is said to be at risk.
SAFE = 0.9


class JobRisk(NamedTuple):
    """One job's chance `on_time`, with an interval. Both need a due date."""

    job: str
    kind: str
    product: str
    due: int | None
    on_time: float | None
    on_time_low: float | None
    on_time_high: float | None
    p50: int
    p90: int
    mean_lateness: float


class Percentiles(NamedTuple):
    p50: int
    p90: int


@dataclass(frozen=True)
class Risk:
    """Each job's chance of being on time, the riskiest first, and the spread of the makespan."""

    basis: Basis
    policy: str
    makespan: Percentiles
    jobs: tuple[JobRisk, ...]

    @property
    def sentence(self) -> str:
        return self.basis.qualified(self._finding())

    def _finding(self) -> str:
        if not self.jobs:
            return "The shop has no work left."
        risky = [
            f"{j.job} ({j.on_time:.0%})" for j in self.jobs if j.on_time is not None and j.on_time < SAFE
        ]
        done = f"Nine times in ten, all is done by {when(self.makespan.p90, self.basis.scenario)}."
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
            "jobs": [dated(job._asdict(), scenario, "due", "p50", "p90") for job in self.jobs],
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
            makespans.append(int(outcome.figures.makespan))
    risks = [_job_risk(job, log, basis) for job in jobs if job.id in log.dues]
    risks.sort(key=lambda job: (job.due is None, job.on_time, -job.mean_lateness, (job.due or 0) - job.p90))
    return Risk(basis, policy, _percentiles(np.array(makespans)), tuple(risks))


def _percentiles(values: NDArray[np.int64]) -> Percentiles:
    return Percentiles(percentile(values, 0.5), percentile(values, 0.9))


def _job_risk(job: Job, log: FinishLog, basis: Basis) -> JobRisk:
    ends, due = log.ends(job.id), log.dues[job.id]
    if due is None:
        return JobRisk(job.id, job.kind, job.product, None, None, None, None, *_percentiles(ends), 0)
    on_time = chance(len(ends) - log.times_late[job.id], len(ends), basis.deterministic)
    tardiness = round(log.tardiness[job.id] / len(ends), 3)
    return JobRisk(job.id, job.kind, job.product, due, *on_time, *_percentiles(ends), tardiness)

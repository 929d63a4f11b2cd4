"""Running trials many times over, with the same results wherever they run."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from twin.analysis.changes import with_noise
from twin.analysis.measures import Outcome
from twin.analysis.outset import Outset
from twin.analysis.trial import Trial, run_replications
from twin.analysis.workers import cores, pool
from twin.errors import Fault, raise_any
from twin.planning.settings import MAX_SEED
from twin.policies import PolicySettings
from twin.scenario import Scenario

MAX_REPLICATIONS = 100_000

# In simulated operations: the work that repays starting a pool, and that of one task for a worker.
_WORTH_A_POOL = 80_000
_TASK_COST = 5_000
# Enough to keep a cluster busy, and few enough to keep memory flat.
_TASKS_AHEAD = 256
_HEARTBEAT_SECONDS = 0.5


class Basis(NamedTuple):
    """What an answer rests on. A `deterministic` shop has no noise and no random failures."""

    scenario: Scenario
    now: int
    seed: int
    replications: int
    deterministic: bool

    def dump(self) -> dict[str, Any]:
        return {**self._asdict(), "scenario": self.scenario.name, "time_unit": self.scenario.time_unit}


@dataclass(frozen=True)
class Study:
    """How a question is answered. Only `replications`, `seed`, `noise` and `settings` affect the answer.

    `noise` replaces every coefficient of variation in the shop. Without `workers` or an `executor`, large
    work runs on all cores. `progress` is told the replications done and their total, and may raise to stop.
    """

    replications: int | None = None
    seed: int = 0
    noise: float | None = None
    settings: PolicySettings = field(default_factory=PolicySettings)
    workers: int | None = None
    executor: Executor | None = None
    progress: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        ranges = {
            "replications": (1, MAX_REPLICATIONS),
            "seed": (0, MAX_SEED),
            "noise": (0, 10),
            "workers": (1, 256),
        }
        raise_any(
            Fault(name, f"must be from {least} to {most:,}, but is {value}")
            for name, (least, most) in ranges.items()
            if (value := getattr(self, name)) is not None and not least <= value <= most
        )

    def outset(self, source: Scenario | Outset) -> Outset:
        outset = source if isinstance(source, Outset) else Outset.of(source)
        return outset if self.noise is None else with_noise(outset, self.noise)

    def basis(self, outset: Outset, policies: Iterable[str]) -> Basis:
        replications = self.replications or (20 if "reschedule" in policies else 100)
        return Basis(outset.scenario, outset.now, self.seed, replications, outset.is_deterministic)

    @contextmanager
    def staffed(self, trials: Sequence[Trial], basis: Basis) -> Iterator["Study"]:
        """This study with a pool, if the work is worth one."""
        runs = _runs(basis)
        is_large = runs * sum(trial.cost() for trial in trials) >= _WORTH_A_POOL
        workers = min(self.workers or (cores() if is_large else 1), runs * len(trials))
        if self.executor or workers == 1:
            yield self
            return
        with pool(workers) as executor:
            yield replace(self, executor=executor)

    def replicate(
        self, trials: Sequence[Trial], basis: Basis, with_finishes: bool = False
    ) -> Iterator[tuple[Outcome, ...]]:
        """For each replication in turn, every trial's outcome on the same random numbers."""
        runs, size = _runs(basis), max(1, _TASK_COST // max(trial.cost() for trial in trials))
        batches = (range(first, min(first + size, runs)) for first in range(0, runs, size))
        tasks = ((trial, self.seed, batch, with_finishes) for batch in batches for trial in trials)
        results = self._results(tasks, runs * len(trials))
        while batch := list(islice(results, len(trials))):
            yield from zip(*batch, strict=True)

    def report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(done, total)

    def _results(
        self, tasks: Iterator[tuple[Trial, int, range, bool]], total: int
    ) -> Iterator[list[Outcome]]:
        """In the order of the tasks, whichever ends first."""
        pending: deque[Future[list[Outcome]]] = deque()
        done = 0
        try:
            while done < total:
                if executor := self.executor:
                    ahead = islice(tasks, _TASKS_AHEAD - len(pending))
                    pending.extend(executor.submit(run_replications, *task) for task in ahead)
                    while wait([pending[0]], _HEARTBEAT_SECONDS).not_done:
                        self.report(done, total)
                outcomes = pending.popleft().result() if pending else run_replications(*next(tasks))
                done += len(outcomes)
                self.report(done, total)
                yield outcomes
        finally:
            for future in pending:
                future.cancel()


def _runs(basis: Basis) -> int:
    """Without chance, every replication would repeat the first."""
    return 1 if basis.deterministic else basis.replications

"""Running trials many times over, with the same results wherever they run."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from time import monotonic

from twin.analysis.replication.measures import Replication
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial, run_replications
from twin.analysis.replication.workers import cores, pool

# In simulated operations: the work that repays starting a pool, and that of one batch for a worker.
_WORTH_A_POOL = 80_000
_BATCH_COST = 5_000
# Enough to keep a cluster busy, and few enough to keep memory flat.
_BATCHES_AHEAD = 256
_HEARTBEAT_SECONDS = 0.5

# What a worker is given: a trial, the seed, the replications' numbers, and whether to keep finishes.
Batch = tuple[Trial, int, range, bool]


class ReplicationRunner:
    """Runs the replications of trials in batches, on an executor or else in this process."""

    def __init__(self, study: Study, basis: Basis, executor: Executor | None) -> None:
        self._study, self._basis, self._executor = study, basis, executor
        self._pending: deque[Future[list[Replication]]] = deque()
        self._done, self._total, self._reported = 0, basis.runs, monotonic()

    def expect(self, total: int) -> None:
        """Count progress toward so many replications, which several calls of `replicate` will add up to."""
        self._done, self._total = 0, total

    def replicate(
        self, trials: Sequence[Trial], with_finishes: bool = False, basis: Basis | None = None
    ) -> Iterator[tuple[Replication, ...]]:
        """For each replication in turn, every trial's outcome on the same random numbers.

        With a `basis` of its own, it is one of the calls that the runner was told to `expect`.
        """
        if basis is None:
            basis = self._basis
            self.expect(basis.runs * len(trials))
        runs, size = basis.runs, max(1, _BATCH_COST // max(trial.cost() for trial in trials))
        numbers = (range(first, min(first + size, runs)) for first in range(0, runs, size))
        batches = ((trial, basis.seed, each, with_finishes) for each in numbers for trial in trials)
        for _ in range(0, runs, size):
            yield from zip(*[self._next_result(batches) for _ in trials], strict=True)

    def report(self) -> None:
        """Tell the study's `progress`, which is the caller's chance to stop the work."""
        if self._study.progress:
            self._study.progress(self._done, self._total)
        self._reported = monotonic()

    def withdraw(self) -> None:
        for future in self._pending:
            future.cancel()

    def _next_result(self, batches: Iterator[Batch]) -> list[Replication]:
        """The next batch's replications, in the order of the batches, whichever ends first."""
        if self._executor is None:
            outcomes = run_replications(*next(batches), self._heartbeat if self._study.progress else None)
        else:
            for batch in islice(batches, _BATCHES_AHEAD - len(self._pending)):
                self._pending.append(self._executor.submit(run_replications, *batch))
            while wait([self._pending[0]], _HEARTBEAT_SECONDS).not_done:
                self.report()
            outcomes = self._pending.popleft().result()
        self._done += len(outcomes)
        self.report()
        return outcomes

    def _heartbeat(self, *_: int) -> None:
        if monotonic() - self._reported > _HEARTBEAT_SECONDS:
            self.report()


@contextmanager
def runner_for(trials: Sequence[Trial], study: Study, basis: Basis) -> Iterator[ReplicationRunner]:
    """A runner on the study's executor, or else on a pool if the work is worth one."""
    is_large = basis.runs * sum(trial.cost() for trial in trials) >= _WORTH_A_POOL
    workers = min(study.workers or (cores() if is_large else 1), basis.runs * len(trials))
    if study.executor is None and workers > 1:
        with pool(workers) as executor:
            yield ReplicationRunner(study, basis, executor)
        return
    runner = ReplicationRunner(study, basis, study.executor)
    try:
        yield runner
    finally:
        runner.withdraw()

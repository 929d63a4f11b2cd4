"""Running trials many times over, with the same results wherever they run."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from time import monotonic

from twin.analysis.replication.measures import Outcome
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial, run_replications
from twin.analysis.replication.workers import cores, pool

# In simulated operations: the work that repays starting a pool, and that of one task for a worker.
_WORTH_A_POOL = 80_000
_TASK_COST = 5_000
# Enough to keep a cluster busy, and few enough to keep memory flat.
_TASKS_AHEAD = 256
_HEARTBEAT_SECONDS = 0.5

Task = tuple[Trial, int, range, bool]


class Crew:
    """Without an executor it does the work itself."""

    def __init__(self, study: Study, basis: Basis, executor: Executor | None) -> None:
        self._study, self._basis, self._executor = study, basis, executor
        self._pending: deque[Future[list[Outcome]]] = deque()
        self._done, self._total, self._reported = 0, basis.runs, monotonic()

    def replicate(
        self, trials: Sequence[Trial], with_finishes: bool = False
    ) -> Iterator[tuple[Outcome, ...]]:
        """For each replication in turn, every trial's outcome on the same random numbers."""
        runs, size = self._basis.runs, max(1, _TASK_COST // max(trial.cost() for trial in trials))
        batches = (range(first, min(first + size, runs)) for first in range(0, runs, size))
        tasks = ((trial, self._basis.seed, batch, with_finishes) for batch in batches for trial in trials)
        self._done, self._total = 0, runs * len(trials)
        while self._done < self._total:
            yield from zip(*[self._next_result(tasks) for _ in trials], strict=True)

    def report(self) -> None:
        """This is also the caller's chance to stop the work."""
        if self._study.progress:
            self._study.progress(self._done, self._total)
        self._reported = monotonic()

    def withdraw(self) -> None:
        for future in self._pending:
            future.cancel()

    def _next_result(self, tasks: Iterator[Task]) -> list[Outcome]:
        """In the order of the tasks, whichever ends first."""
        if self._executor is None:
            outcomes = run_replications(*next(tasks), self._heartbeat if self._study.progress else None)
        else:
            for task in islice(tasks, _TASKS_AHEAD - len(self._pending)):
                self._pending.append(self._executor.submit(run_replications, *task))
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
def crew_for(trials: Sequence[Trial], study: Study, basis: Basis) -> Iterator[Crew]:
    """With the study's executor, or else a pool if the work is worth one."""
    is_large = basis.runs * sum(trial.cost() for trial in trials) >= _WORTH_A_POOL
    workers = min(study.workers or (cores() if is_large else 1), basis.runs * len(trials))
    if study.executor is None and workers > 1:
        with pool(workers) as executor:
            yield Crew(study, basis, executor)
        return
    crew = Crew(study, basis, study.executor)
    try:
        yield crew
    finally:
        crew.withdraw()

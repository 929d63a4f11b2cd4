"""A floor at which orders keep arriving. It runs only until the snapshot's own jobs are done."""

from contextlib import suppress

from twin.analysis.arrivals.stream import OrderStream, working_hours
from twin.analysis.replication.measures import Replication, measure_jobs
from twin.analysis.replication.snapshot import Snapshot
from twin.model.shop import Shop
from twin.policies import PolicySettings
from twin.runs import simulate
from twin.runs.runner import Progress


class _AllDoneError(Exception):
    """Ends a run in which only drawn orders are left."""


class OpenFloor:
    """Simulates a snapshot with orders drawn from a `stream`. The policy hears of each as it arrives."""

    def __init__(self, snapshot: Snapshot, shop: Shop, stream: OrderStream) -> None:
        self._snapshot, self._shop, self._stream = snapshot, shop, stream
        self._hours, self._taken = working_hours(shop.scenario), snapshot.ids_in_use()
        self._counted = [job.id for job in snapshot.counted_jobs()]
        # Until then the script may give a job more work, or another date.
        self._last_change = max((event.at for event in snapshot.script if event.job), default=0)

    def run(self, policy: str, settings: PolicySettings, seed: int, progress: Progress | None) -> Replication:
        snapshot, state = self._snapshot, self._snapshot.state(self._shop)
        drawn = self._stream.draw(self._hours, snapshot.now, seed, self._taken)
        script = sorted([*snapshot.script, *drawn], key=lambda event: event.order[:2])
        left = list(self._counted)

        def stop_when_done(time: int, closed: int, jobs: int) -> None:
            if progress:
                progress(time, closed, jobs)
            while left and time >= self._last_change and left[-1] not in state.open_jobs:
                left.pop()
            if not left:
                raise _AllDoneError

        with suppress(_AllDoneError):
            simulate(state, script, snapshot.now, policy, seed, settings, snapshot.plan, stop_when_done)
        return measure_jobs([state.jobs[name] for name in self._counted if name in state.jobs], snapshot.now)

"""The workers of a search, which make their annealing runs in epochs around one shared archive.

Within an epoch no worker sees another, and their finds are merged in a fixed order after it. That is why
a budget of iterations gives the same result on any number of threads.
"""

import math
from functools import partial

from optimizer.data.staffing import can_overtake_setups
from optimizer.decode.decoder import Plan
from optimizer.front import Point, choose, meets
from optimizer.runtime.budget import RunningBudget
from optimizer.runtime.threads import run_together
from optimizer.search.archive import absorb, plan_at, points_of
from optimizer.search.context import SearchContext
from optimizer.search.enumeration import MOST_OPERATIONS, enumerate_orders, new_enumeration
from optimizer.search.portfolio.epochs import EpochPlanner, capped
from optimizer.search.portfolio.worker import AnnealingRun, Origin, Worker
from optimizer.search.support import ENUMERATION

# Work for each operation: of the run that breaks ties, and of the one that an enumeration starts from.
_BRIEF_WORK = 30_000
# Under a budget of iterations, one more worker runs for each so much work.
_WORK_PER_WORKER = 2_000_000_000
_MOST_WORKERS = 16
# Each worker holds a few hundred bytes for each operation.
_MOST_OPERATIONS_HELD = 2_000_000


class WorkerPool:
    """Spends a budget on annealing runs. `archive` holds the front, and `is_proven` if it is whole."""

    def __init__(self, context: SearchContext, threads: int, first: Plan) -> None:
        self.archive = context.new_archive()
        self.is_proven = False
        self._context, self._threads = context, threads
        self._workers = [Worker(context, 0)]
        self._workers[0].trajectory.adopt(first, context.weights(0.5))
        absorb(self.archive, self._workers[0].archive)

    def front(self) -> list[Point]:
        return points_of(self.archive)

    def is_done(self) -> bool:
        context, front = self._context, self.front()
        best = front[-1 if context.problem.objective == "tardiness" else 0]
        is_on_time = not self.archive.header["pin_lateness"][0]
        return self.is_proven or (is_on_time and meets(best, context.bounds, context.problem.objective))

    def search(self, budget: RunningBudget) -> None:
        if self._context.size <= MOST_OPERATIONS and self._context.features <= ENUMERATION:
            self._run_briefly(AnnealingRun(0.5, Origin.BETTER), budget, 0.2)
            self._enumerate(budget)
        planner = self._planner(budget)
        left = 1.0
        for share, runs in planner.epochs():
            if budget.progress() >= 1 or self.is_done():
                break
            self._run_epoch(runs, budget, min(1.0, share / max(left, share)))
            left -= share
        if self.is_done():
            self._run_briefly(planner.last_run(), budget, 1.0)

    def _planner(self, budget: RunningBudget) -> EpochPlanner:
        width = self._threads
        if not math.isinf(budget.work):
            width = 1 if budget.work < 1e8 else min(2 + int(budget.work // _WORK_PER_WORKER), _MOST_WORKERS)
        width = min(width, 64, max(2, _MOST_OPERATIONS_HELD // self._context.size))
        return EpochPlanner(self._context, budget.expected_work(min(width, self._threads)), width, self.front)

    def _run_briefly(self, run: AnnealingRun, budget: RunningBudget, most: float) -> None:
        if budget.progress() < 1:
            brief = budget.part(most, most)
            brief.work = min(brief.work, _BRIEF_WORK * self._context.size, 2e8)
            self._run_epoch([run], brief, 1.0)
            budget.spent += brief.spent

    def _enumerate(self, budget: RunningBudget) -> None:
        context, part, is_complete = self._context, budget.part(0.4, 0.4), False
        search, weights = new_enumeration(context.data), context.weights(0.5)
        while not is_complete and part.progress() < 1 and not self.is_done():
            done, is_complete = enumerate_orders(context.data, search, self.archive, weights, part.slice())
            part.spent += done
        budget.spent += part.spent
        self.is_proven = is_complete and not (
            self.archive.header["was_thinned"][0] or can_overtake_setups(context.problem)
        )

    def _run_epoch(self, runs: list[AnnealingRun], budget: RunningBudget, share: float) -> None:
        while len(self._workers) < len(runs):
            self._workers.append(Worker(self._context, len(self._workers)))
        slots, spent = min(self._threads, len(runs)), [0] * len(runs)
        epoch = budget.part(share / len(runs), share)

        def run_slot(slot: int) -> None:
            turns = range(slot, len(runs), slots)
            for turn, index in enumerate(turns):
                part = epoch.part(1.0, 1 / (len(turns) - turn))
                self._make_run(self._workers[index], runs[index], part, epoch)
                spent[index] = part.spent

        run_together([partial(run_slot, slot) for slot in range(slots)], budget.stop)
        budget.spent += sum(spent)
        for worker in self._workers:
            absorb(self.archive, worker.archive)

    def _make_run(self, worker: Worker, run: AnnealingRun, part: RunningBudget, epoch: RunningBudget) -> None:
        if part.progress() >= 1:
            return
        front = self.front()
        if run.cap is None:
            place = choose(front, "both", run.tardiness_weight, self._context.usual_weight)
        else:
            place = max(0, sum(makespan <= run.cap for makespan, _ in front) - 1)
        worker.make_run(run, plan_at(self.archive, place), part)
        if part.progress() < 1:
            # It reached its bound. The others stop too, unless the result must not depend on timing.
            if math.isinf(part.work) and (
                run.tardiness_weight > 0 or self._context.problem.objective == "makespan"
            ):
                epoch.stop.set()
            elif run.tardiness_weight == 0 and self._context.problem.objective == "both":
                rest = part.part(1.0, 1.0)
                held = capped(self._context.bounds.makespan)
                worker.make_run(held, plan_at(worker.archive, 0), rest)
                part.spent += rest.spent

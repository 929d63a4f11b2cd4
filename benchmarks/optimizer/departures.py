"""What each departure from the paper gains: the same runs with one of them taken out."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from benchmarks.optimizer.report import Options, Row
from benchmarks.optimizer.shops import shop
from optimizer.search.context import SearchContext
from optimizer.search.cost import CostWeights
from optimizer.search.portfolio.epochs import Epoch, EpochPlanner
from optimizer.search.portfolio.worker import AnnealingRun, Origin
from twin import plan

KINDS = ("15x8", "30x9")
ITERATIONS = 1000
_guided_weights = SearchContext.weights


def _bare_weights(context: SearchContext, tardiness_weight: float, cap: int | None = None) -> CostWeights:
    return _guided_weights(context, tardiness_weight, cap)._replace(job_ends=0.0, setup_cost=0.0, overrun=0.0)


def _variants() -> dict[str, AbstractContextManager[Any]]:
    one_run = [Epoch(1.0, [AnnealingRun(0.5, Origin.BETTER)] * 2)]
    return {
        "Ruin and recreate": patch("optimizer.search.context.new_static_graph", return_value=None),
        "An amplitude scaled to the problem": patch.object(
            SearchContext, "amplitudes", return_value=(1e-9, 1e-9)
        ),
        "Weights for each run": patch.object(EpochPlanner, "epochs", return_value=one_run),
        "A slope on the plateau": patch.object(SearchContext, "weights", _bare_weights),
        "The bottleneck's cheapest path": patch(
            "optimizer.search.portfolio.worker.book_bottleneck", return_value=None
        ),
    }


def gains(options: Options) -> Iterator[Row]:
    whole = _ends(options, nullcontext())
    losses = {
        name: (_ends(options, variant) / whole - 1).mean(axis=0) for name, variant in _variants().items()
    }
    lines = ["| Without | Best makespan | Best total tardiness |", "|---|---|---|"]
    lines += [f"| {name} | {longer:+.1%} | {later:+.1%} |" for name, (longer, later) in losses.items()]
    gaining = sum(loss.max() > 0 for loss in losses.values())
    work = f"Departures from the paper, {' and '.join(KINDS)}, {ITERATIONS:,} iterations"
    yield Row(work, "each one gains", f"{gaining} of {len(losses)}", gaining == len(losses), "\n".join(lines))


def _ends(options: Options, variant: AbstractContextManager[Any]) -> NDArray[np.float64]:
    with variant:
        fronts = [
            plan(shop(kind, seed), iterations=ITERATIONS, seed=seed, threads=options.threads).front
            for kind, seed in product(KINDS, options.seeds)
        ]
    return np.array([(front[0].makespan, front[-1].total_tardiness) for front in fronts], np.float64)

"""Dense, setup-aware starts: dispatch under one random rule after another, and keep the best.

Where parts are scarce, the jobs' claims on them are searched too, since they decide who waits for a delivery.
"""

import math

from optimizer.construct.dispatch import DispatchRule, dispatch
from optimizer.construct.partial_schedule import PartialSchedule, clear
from optimizer.data.records import Integers, ProblemData, Supply, signed
from optimizer.data.supply import has_parts
from optimizer.decode.decoder import Plan
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import CostWeights, measure, scalarise

# The cost of finding no start, where only the warm start's stations avoid a deadlock with claims.
_DEADLOCKED = 1e300


@subroutine
def _vary(rng: Rng, value: float, spread: float) -> float:
    return value * math.exp(spread * (2 * uniform(rng) - 1))


@subroutine
def _rule_near(rng: Rng, rule: DispatchRule) -> DispatchRule:
    spread = 2.0 * uniform(rng)
    return DispatchRule(
        _vary(rng, rule.setup, spread),
        _vary(rng, rule.urgency, spread),
        _vary(rng, rule.work_left, spread),
        _vary(rng, rule.noise, spread),
        _vary(rng, rule.patience, spread),
        rule.window,
        rule.reserves,
    )


@subroutine
def _draw_bias(data: ProblemData, supply: Supply | None, rng: Rng) -> tuple[int, int]:
    """A job, and what takes its claim to just before or behind another's. With many jobs it is mostly 0."""
    if supply is None:
        return 0, 0
    if not has_parts(supply) or uniform(rng) < min(0.2 + len(data.jobs) / 250, 0.8):
        return 0, 0
    moved = supply.movements[randint(rng, len(supply.movements))].operation
    other = randint(rng, len(supply.bills))
    margin = int((uniform(rng) - 0.5) * data.jobs[data.operations[other].job].work)
    return signed(data.operations[moved].job), supply.bills[other].claim - supply.bills[moved].claim + margin


@subroutine
def _add_bias(data: ProblemData, supply: Supply | None, job: int, bias: int) -> None:
    if supply is None:
        return
    for entry in range(data.jobs[job].operations_from, data.jobs[job].operations_to):
        bill = supply.bills[data.job_operations[entry]]
        bill.claim, bill.bias = bill.claim + bias, bill.bias + bias


@kernel
def build_starts(
    data: ProblemData,
    partial: PartialSchedule,
    best: Plan,
    archive: Archive,
    rng: Rng,
    weights: CostWeights,
    ranking: Integers,
    rule: DispatchRule,
    least: float,
    work: int,
) -> tuple[int, float, DispatchRule]:
    """Build for about `work` nanoseconds, around the best rule so far, whose schedule scored `least`.

    Leaves the best schedule in `best`, and returns the work done, its score and its rule. The best claims
    stay in `data`, which must be the caller's own.
    """
    done, (order, units, operators) = 0, best
    while done < work:
        job, bias = (0, 0) if least == math.inf else _draw_bias(data, data.supply, rng)
        tried = rule if least == math.inf or bias else _rule_near(rng, rule)
        _add_bias(data, data.supply, job, bias)
        clear(data, partial)
        done += (12 if data.is_plain else 20) * dispatch(data, partial, tried, ranking, rng)
        if partial.progress[0].placed < len(partial.order):
            return work, _DEADLOCKED, rule
        measures = measure(data, partial.state, weights)
        offer(archive, measures, partial.order, partial.units, partial.operators)
        if scalarise(measures, weights) > least:
            _add_bias(data, data.supply, job, -bias)
        if scalarise(measures, weights) < least:
            least, rule = scalarise(measures, weights), tried
            for index in range(len(partial.order)):
                order[index] = partial.order[index]
                units[index] = partial.units[index]
            for index in range(len(partial.operators)):
                operators[index] = partial.operators[index]
    return done, least, rule

"""Dense, setup-aware starts: dispatch under one random rule after another, and keep the best."""

import math

from optimizer.construct.dispatch import DispatchRule, dispatch
from optimizer.construct.partial_schedule import PartialSchedule, clear
from optimizer.data.records import Integers, ProblemData
from optimizer.decode.decoder import Plan
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Rng, uniform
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
    )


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

    Leaves the best schedule in `best`, and returns the work done, its score and its rule.
    """
    done, (order, units, operators) = 0, best
    while done < work:
        tried = rule if least == math.inf else _rule_near(rng, rule)
        clear(data, partial)
        done += (12 if data.is_plain else 20) * dispatch(data, partial, tried, ranking, rng)
        if partial.progress[0].placed < len(partial.order):
            return work, _DEADLOCKED, rule
        measures = measure(data, partial.state, weights)
        offer(archive, measures, partial.order, partial.units, partial.operators)
        if scalarise(measures, weights) < least:
            least, rule = scalarise(measures, weights), tried
            for index in range(len(partial.order)):
                order[index] = partial.order[index]
                units[index] = partial.units[index]
            for index in range(len(partial.operators)):
                operators[index] = partial.operators[index]
    return done, least, rule

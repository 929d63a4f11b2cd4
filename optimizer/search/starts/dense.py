"""Dense, setup-aware starts: dispatch under one random rule after another, and keep the best."""

import math

from optimizer.construct.dispatch import Rule, dispatch
from optimizer.construct.partial_schedule import Draft, clear
from optimizer.data.records import Integers, Tables
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Stream, uniform
from optimizer.search.archive import Archive, offer
from optimizer.search.cost import Aim, measure, score
from optimizer.search.local_search.sequence import Sequence


@subroutine
def _vary(stream: Stream, value: float, spread: float) -> float:
    return value * math.exp(spread * (2 * uniform(stream) - 1))


@subroutine
def _rule_near(stream: Stream, rule: Rule) -> Rule:
    spread = 2.0 * uniform(stream)
    return Rule(
        _vary(stream, rule.setup, spread),
        _vary(stream, rule.urgency, spread),
        _vary(stream, rule.work_left, spread),
        _vary(stream, rule.noise, spread),
        _vary(stream, rule.patience, spread),
        rule.window,
    )


@kernel
def build_starts(
    tables: Tables,
    draft: Draft,
    sequence: Sequence,
    archive: Archive,
    stream: Stream,
    aim: Aim,
    ranking: Integers,
    rule: Rule,
    least: float,
    work: int,
) -> tuple[int, float, Rule]:
    """Build for about `work` nanoseconds, around the best rule so far, whose schedule scored `least`.

    Leaves the best schedule in `sequence.trial`, and returns the work done, its score and its rule.
    """
    done = 0
    while done < work:
        tried = rule if least == math.inf else _rule_near(stream, rule)
        clear(tables, draft)
        done += (12 if tables.is_plain else 20) * dispatch(tables, draft, tried, ranking, stream)
        outcome = measure(tables, draft.floor, aim)
        offer(archive, outcome, draft.order, draft.units)
        if score(outcome, aim) < least:
            least, rule = score(outcome, aim), tried
            for index in range(len(draft.order)):
                sequence.trial[index], sequence.trial_units[index] = draft.order[index], draft.units[index]
    return done, least, rule

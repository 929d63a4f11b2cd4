"""The features that a problem can have beyond the paper's open shop.

Every algorithm and fast path lists the features that it supports. So a new one is refused, or takes the
general path, until someone adds it to the list: it cannot be ignored by default.
"""

from collections import Counter
from collections.abc import Set
from enum import StrEnum

from optimizer.errors import UnsupportedError
from optimizer.problem import Alternative, Flow, Operation, Problem


class Feature(StrEnum):
    """Something that a problem may use. The value names it in messages."""

    RELEASES = "releases"
    PRECEDENCE = "precedence"
    SEVERAL_UNITS = "several units at a station"
    CLOSED_SPANS = "shifts or outages"
    INITIAL_SETUPS = "initial setups"
    PINNED_STARTS = "pinned starts"
    EARLIEST_STARTS = "earliest starts"
    WORK_UNDER_WAY = "work under way"
    SETUPS_UNDER_WAY = "setups under way"
    CHANGE_PRICE = "a price on changes"
    PINNED_UNITS = "pinned units"
    FLOW_ACROSS_UNITS = "the flow rule across units"
    REPEAT_VISITS = "repeat visits"
    CUMULATIVE_SETUPS = "cumulative setups"
    ALTERNATIVES = "alternatives"
    WAITS = "waits"
    PRECEDENCE_BETWEEN_JOBS = "precedence between jobs"
    OPERATORS = "operators"
    SETUPS_LEFT = "setups that were broken off"
    PARTS = "parts"


# What real routings add to an open shop with precedence.
ROUTINGS = frozenset({Feature.ALTERNATIVES, Feature.WAITS, Feature.PRECEDENCE_BETWEEN_JOBS})
_UNDEFINED_IF_CUMULATIVE = ROUTINGS | {Feature.OPERATORS, Feature.SETUPS_LEFT, Feature.PARTS}


def features_of(problem: Problem) -> frozenset[Feature]:
    """The features that `problem` uses. It need not have been checked."""
    units = [unit for station in problem.stations for unit in station.units]
    shared = {index for index, station in enumerate(problem.stations) if len(station.units) > 1}
    operations, releases = problem.operations, {index: job.release for index, job in enumerate(problem.jobs)}
    job_of = (
        {i: o.job for i, o in enumerate(operations)} if problem.precedence or problem.alternatives else {}
    )
    options: tuple[Operation | Alternative, ...] = (*operations, *problem.alternatives)
    roles = {(o.station, o.flow) for o in options if o.station in shared}
    visits = {o[:2] for o in operations} | {(job_of.get(a[0]), a.station) for a in problem.alternatives}
    present = {
        Feature.RELEASES: any(job.release > 0 for job in problem.jobs),
        Feature.PRECEDENCE: bool(problem.precedence),
        Feature.SEVERAL_UNITS: bool(shared),
        Feature.CLOSED_SPANS: any(unit.closed for unit in units),
        Feature.INITIAL_SETUPS: any(unit.setup_class is not None for unit in units),
        Feature.PINNED_STARTS: any(o.pinned_start is not None for o in operations),
        Feature.EARLIEST_STARTS: any(o.earliest > releases.get(o.job, 0) for o in operations if o.earliest),
        Feature.WORK_UNDER_WAY: problem.makespan_floor > 0 or any(unit.ready > 0 for unit in units),
        Feature.SETUPS_UNDER_WAY: any(unit.claimed is not None for unit in units),
        Feature.CHANGE_PRICE: problem.change_price > 0 and bool(problem.warm_start),
        Feature.PINNED_UNITS: any(o.pinned_unit is not None and o.station in shared for o in operations),
        Feature.FLOW_ACROSS_UNITS: any({(s, Flow.LEADS), (s, Flow.FOLLOWS)} <= roles for s in shared),
        Feature.REPEAT_VISITS: len(visits) < len(options),
        Feature.CUMULATIVE_SETUPS: problem.setup_rule == "cumulative",
        Feature.ALTERNATIVES: bool(problem.alternatives),
        Feature.WAITS: any(length > 0 for _, length in problem.waits),
        Feature.PRECEDENCE_BETWEEN_JOBS: any(job_of.get(a) != job_of.get(b) for a, b in problem.precedence),
        Feature.OPERATORS: uses_operators(problem),
        Feature.SETUPS_LEFT: any(length > 0 for _, length in problem.setups_left),
        Feature.PARTS: any(amount > 0 for _, _, amount in problem.uses),
    }
    return frozenset(feature for feature in Feature if present[feature])


def uses_operators(problem: Problem) -> bool:
    return bool(problem.operators) and set(problem.attendance) != {"none"}


def scarce_parts(problem: Problem) -> list[int]:
    """The parts for which it can matter when they are used: for a start, or for how much is bought."""
    used: Counter[int] = Counter()
    for _, part, amount in problem.uses:
        used[part] += amount
    given = {part for _, part, amount in problem.gives if amount > 0}
    return [
        index
        for index, part in enumerate(problem.parts)
        if used[index] > part.stock and (part.buyable_from != 0 or part.deliveries or index in given)
    ]


def binding_features(problem: Problem) -> frozenset[Feature]:
    """The features of `problem`, without parts of which none is scarce."""
    return features_of(problem) - (set() if scarce_parts(problem) else {Feature.PARTS})


def needs_operator_kernels(problem: Problem) -> bool:
    """Only the kernels for operators know parts, so that a shop with neither pays for neither."""
    return uses_operators(problem) or bool(scarce_parts(problem))


def refuse_features(problem: Problem, who: str, supported: Set[Feature]) -> frozenset[Feature]:
    """Return the features of `problem`, if all are `supported`.

    Raises UnsupportedError otherwise, which says that `who` cannot model the rest, and names them.
    """
    features = features_of(problem)
    if Feature.CUMULATIVE_SETUPS in features and (undefined := features & _UNDEFINED_IF_CUMULATIVE):
        raise UnsupportedError(f"the cumulative setup rule cannot model {_listed(undefined)}")
    if lacking := features - supported:
        raise UnsupportedError(f"{who} cannot model {_listed(lacking)}; the default movdo can")
    return features


def _listed(features: Set[Feature]) -> str:
    return ", ".join(feature for feature in Feature if feature in features)

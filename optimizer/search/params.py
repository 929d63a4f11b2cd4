"""The search's tuned parameters, free of any problem's scale: times are in `SearchContext.time_scale`s.

An evolution strategy tuned them on instances of the paper's generator and on classic open shops, and
those for alternatives on randomly generated flexible job shops. Those for operators and for parts were
set by trials on generated shops.
"""

from collections.abc import Set
from typing import NamedTuple

from optimizer.features import Feature


class SearchParams(NamedTuple):
    """The parameters for one objective. `RuinRecreateParams` and `CostWeights` explain most fields."""

    initial_temperature: float  # of simulated annealing: the square of the paper's amplitude
    final_temperature: float
    setup_cost: float
    job_ends: float
    overrun: float
    most_removed: float
    slices: float  # how often each kind of ruin is drawn
    routes: float
    queues: float
    clusters: float
    critical_share: float
    jitter: float
    longest_first: float
    slack_value: float
    setup_value: float
    noise: float
    margin: float
    margin_per_threshold: float
    head_share: float
    work_cost: float = 0.5  # these two matter only where there are alternatives
    work_value: float = 0.5
    width: float = 30.0  # for each unit
    widening: float = 0.3
    justified_share: float = 1.0
    building_share: float = 0.04  # of a run, for its dense start
    supply_share: float = 0.15  # these three matter only where parts are scarce
    pull: float = 6.0
    parts_first: float = 0.7


FOR_MAKESPAN = SearchParams(
    initial_temperature=0.28,
    final_temperature=0.11,
    setup_cost=0.9,
    job_ends=0.005,
    overrun=0.05,
    most_removed=11.0,
    slices=0.25,
    routes=0.65,
    queues=12.0,
    clusters=2.0,
    critical_share=1.0,
    jitter=0.001,
    longest_first=0.7,
    slack_value=0.33,
    setup_value=0.4,
    noise=0.024,
    margin=0.25,
    margin_per_threshold=3.5,
    head_share=6.5,
)

FOR_MAKESPAN_WITHOUT_SETUPS = FOR_MAKESPAN._replace(
    initial_temperature=0.47,
    final_temperature=0.08,
    overrun=0.018,
    most_removed=30.0,
    slices=8.0,
    routes=2.0,
    queues=2.5,
    clusters=0.7,
    critical_share=0.6,
    longest_first=4.0,
    slack_value=0.45,
    noise=0.035,
    margin=0.02,
    margin_per_threshold=1.4,
    head_share=4.0,
)

FOR_MAKESPAN_WITH_ALTERNATIVES = FOR_MAKESPAN_WITHOUT_SETUPS._replace(
    initial_temperature=0.4,
    final_temperature=0.04,
    overrun=0.015,
    most_removed=12.0,
    slices=5.0,
    routes=1.8,
    queues=2.4,
    clusters=0.4,
    critical_share=0.75,
    longest_first=2.4,
    slack_value=0.65,
    noise=0.013,
    margin=0.012,
    margin_per_threshold=2.3,
    head_share=4.6,
    work_cost=1.1,
    work_value=2.0,
)

FOR_TARDINESS = SearchParams(
    initial_temperature=0.085,
    final_temperature=0.01,
    setup_cost=0.165,
    job_ends=0.035,
    overrun=0.0001,
    most_removed=11.5,
    slices=0.55,
    routes=1.2,
    queues=8.0,
    clusters=0.6,
    critical_share=0.5,
    jitter=1.2,
    longest_first=0.2,
    slack_value=1.0,
    setup_value=0.48,
    noise=0.06,
    margin=3.7,
    margin_per_threshold=0.5,
    head_share=5.5,
)

FOR_MAKESPAN_WITH_OPERATORS = FOR_MAKESPAN._replace(
    initial_temperature=0.08,
    final_temperature=0.015,
    setup_cost=0.5,
    setup_value=3.0,
    most_removed=9.0,
    clusters=5.0,
    width=6.0,
    widening=0.5,
    margin=0.8,
    margin_per_threshold=1.4,
)

FOR_MAKESPAN_WITH_OPERATORS_WITHOUT_SETUPS = FOR_MAKESPAN_WITHOUT_SETUPS._replace(
    initial_temperature=0.4,
    final_temperature=0.06,
    most_removed=10.0,
    slices=5.0,
    routes=3.0,
    queues=1.5,
    clusters=1.0,
    slack_value=1.0,
    margin=0.8,
    width=8.0,
    widening=0.5,
)

FOR_TARDINESS_WITH_OPERATORS = FOR_TARDINESS._replace(
    initial_temperature=0.22,
    final_temperature=0.02,
    setup_cost=0.05,
    most_removed=9.0,
    routes=1.0,
    clusters=2.0,
    jitter=2.5,
    width=3.0,
    widening=0.5,
)


FOR_TARDINESS_WITH_PARTS = FOR_TARDINESS_WITH_OPERATORS._replace(
    most_removed=7.0,
    routes=8.0,
    queues=1.0,
    jitter=5.0,
    width=5.0,
    margin=6.0,
    building_share=0.4,
    supply_share=0.4,
)


def tuned_params(features: Set[Feature], has_setups: bool) -> tuple[SearchParams, SearchParams]:
    """The settings for makespan alone, and for tardiness alone."""
    if Feature.CUMULATIVE_SETUPS in features:
        return (
            FOR_MAKESPAN._replace(
                initial_temperature=0.26, final_temperature=0.07, setup_cost=3.5, overrun=0.02
            ),
            FOR_TARDINESS._replace(initial_temperature=0.13, final_temperature=0.04, setup_cost=4.0),
        )
    if features & {Feature.OPERATORS, Feature.PARTS}:
        for_makespan = (
            FOR_MAKESPAN_WITH_OPERATORS if has_setups else FOR_MAKESPAN_WITH_OPERATORS_WITHOUT_SETUPS
        )
        has_parts = Feature.PARTS in features
        return for_makespan, FOR_TARDINESS_WITH_PARTS if has_parts else FOR_TARDINESS_WITH_OPERATORS
    if has_setups:
        return FOR_MAKESPAN, FOR_TARDINESS
    is_flexible = Feature.ALTERNATIVES in features
    return FOR_MAKESPAN_WITH_ALTERNATIVES if is_flexible else FOR_MAKESPAN_WITHOUT_SETUPS, FOR_TARDINESS


def blend(one: SearchParams, other: SearchParams, share: float) -> SearchParams:
    """The geometric mean that gives `other` this share."""
    return SearchParams(*(a ** (1 - share) * b**share for a, b in zip(one, other, strict=True)))

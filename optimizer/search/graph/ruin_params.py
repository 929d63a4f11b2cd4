"""The parameters of ruin and recreate."""

from typing import NamedTuple


class RuinRecreateParams(NamedTuple):
    """How to ruin and recreate, scaled to a problem: times are in its unit, and shares from 0 to 1."""

    most_removed: int
    width: int  # of the narrowest window, in places
    widening: float  # the chance that a window doubles, again and again
    critical_share: float  # of ruins that begin on a critical path
    slice_share: float  # running totals of the kinds of ruin; the rest are clusters
    route_share: float
    queue_share: float
    leeway: float  # see `set_deadlines`
    jitter: float  # the most by which the ruined job's deadline is shifted
    longest_first: float  # how far the order of insertion leans from random to longest first
    busiest_first: float  # and to the stations whose setups cost most
    by_time: float  # and, one way or the other, to the order of time
    slack_value: float  # what slack is worth, where overrun costs 1
    setup_value: float  # multiplies `CostWeights.setup_prices`
    work_value: float  # multiplies `CostWeights.work_prices`
    change_value: float
    noise: float  # the most that is added at random to the cost of a place
    margin: float  # give up at an overrun of this plus the next field times the acceptance threshold
    margin_per_threshold: float
    head_share: int  # see `sort_order`
    justified_share: float  # with operators: of proposals that get a forward-backward improvement
    supply_share: float  # with parts: of ruins that let one job go before another for a part
    pull: float  # the most by which such a job is moved further forward
    parts_first: float  # the chance that what uses and gives parts goes back first

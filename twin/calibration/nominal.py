"""What a scenario expects of an observation."""

from math import ceil
from typing import Literal, NamedTuple

from twin.calibration.history import Observation
from twin.model.shop import Shop


class TimeKey(NamedTuple):
    """Where in the scenario a processing time stands."""

    station: str
    product: str
    field: Literal["times", "return_times"]


def time_key(shop: Shop, observation: Observation) -> TimeKey:
    product, _, kind, *_ = observation.setup_state
    has_own = kind == "return" and shop.products[product].return_times
    return TimeKey(observation.station, product, "return_times" if has_own else "times")


def time_per_piece(shop: Shop, observation: Observation) -> float | None:
    """None if the product skips the station."""
    product, _, kind, *_ = observation.setup_state
    return shop.products[product].times_for(kind).get(observation.station)


def nominal_processing(shop: Shop, observation: Observation) -> int:
    return ceil((time_per_piece(shop, observation) or 0) * observation.quantity)


def nominal_setup(shop: Shop, observation: Observation) -> int:
    return shop.setups[observation.station].time(observation.before, observation.setup_state)

"""What came of each lot, in the one shape that the rates take from actuals and from logs."""

from collections.abc import Iterable, Iterator, Mapping
from math import isnan, nan
from typing import NamedTuple

from twin.calibration.estimates import grouped
from twin.scenario.fields import Kind


class StepOf(NamedTuple):
    """A step of a product's orders or returns."""

    product: str
    kind: Kind
    step: str


class Outcome(NamedTuple):
    """Of one lot at one step. NaN and None are for what nobody said. `source` names it in a report."""

    step: StepOf
    station: str
    source: str
    pieces: float
    scrapped: float
    reworked: float
    gave: Mapping[str, float] | None

    @property
    def states_failures(self) -> bool:
        return not (isnan(self.scrapped) and isnan(self.reworked))

    @property
    def failed(self) -> float:
        return sum(count for count in (self.scrapped, self.reworked) if count > 0)


def where_failures_are_reported(outcomes: list[Outcome]) -> Iterator[Outcome]:
    """The lots, oldest first, whose silence means that no piece failed, with 0 for it.

    A station reports failures from its first word on them. If that came only because pieces had failed, the
    lot is no fair sample. Scrap stays NaN on a floor that never speaks of it, and so does rework.
    """
    scrap, rework = (
        nan if all(isnan(getattr(each, field)) for each in outcomes) else 0.0
        for field in ("scrapped", "reworked")
    )
    for own in grouped(outcomes, lambda each: each.station).values():
        first = next((at for at, each in enumerate(own) if each.states_failures), len(own))
        is_fair = all(each.states_failures for each in own) or (first < len(own) and not own[first].failed)
        for each in own[first + (not is_fair) :]:
            yield each._replace(scrapped=_or(each.scrapped, scrap), reworked=_or(each.reworked, rework))


def stated_sum(counts: Iterable[float]) -> float:
    """NaN if they all are."""
    stated = [count for count in counts if not isnan(count)]
    return sum(stated) if stated else nan


def _or(count: float, otherwise: float) -> float:
    return otherwise if isnan(count) else count

"""What came of the lots of a run or a live shop."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import nan
from typing import NamedTuple

from twin.calibration.estimates import grouped
from twin.calibration.outcomes import Outcome, StepOf, stated_sum
from twin.logs.anomalies import Anomalies
from twin.model.events import Event
from twin.model.marks import step_of
from twin.model.plans import Operation
from twin.model.shop import Shop

# A count is reported with the finish, so a start that nobody reported does not spoil it.
_UNSURE = frozenset({"doubtful", "inferred_end", "extra"})


class Lot(NamedTuple):
    """An actual with its job's quantity, and the product's step that it is, if that is known for sure."""

    actual: Operation
    quantity: int
    step: StepOf | None


def called_for(actuals: Iterable[Operation]) -> set[tuple[str, str]]:
    """By job and step, the rework to which a finish sent its pieces. Of other rework they are a guess."""
    sent, found = Counter[str](), set()
    for actual in actuals:
        if "rework" in actual.marks and 0 < (actual.pieces or 0) <= sent[actual.job]:
            found.add((actual.job, step_of(actual)))
        sent[actual.job] = max(sent[actual.job], actual.reworked)
    return found


def pieces_of(stints: Sequence[Operation], quantity: int) -> int:
    """Of all the stints of one step."""
    return quantity if stints[-1].pieces is None else sum(each.pieces or 0 for each in stints)


def outcomes_of(
    lots: Iterable[Lot], events: Iterable[Event], shop: Shop, anomalies: Anomalies
) -> Iterator[Outcome]:
    """An actual has 0 both for none and for no word, which only its finish tells apart."""
    finishes = {(each.job, each.station, each.at): each for each in events if each.states_outcome}

    def count(actual: Operation, field: str) -> float:
        said = getattr(finishes.get((actual.job, actual.station, actual.end)), field, None)
        return getattr(actual, field) or (nan if said is None else 0)

    for own in grouped(lots, lambda each: (each.actual.job, step_of(each.actual))).values():
        stints, (last, quantity, step) = [each.actual for each in own], own[-1]
        marks = {mark for each in stints for mark in each.marks}
        if not step or "part" in last.marks or marks & _UNSURE or any(each.step != step for each in own):
            continue
        if "inferred_yield" in marks:
            anomalies.add("inferred_yield", last.label)
        # In rework only those pieces give that have not yet, and perhaps for another step.
        is_stated = last.gave is not None and marks.isdisjoint(("inferred_yield", "rework"))
        gave = Counter(dict.fromkeys(shop.routings.of_product(*step[:2]).defined[step.step].gives, 0))
        for each in stints:
            gave.update(each.gave or {})
        scrapped, reworked = (
            stated_sum(count(each, field) for each in stints) for field in ("scrapped", "reworked")
        )
        yield Outcome(
            step,
            last.station,
            last.label,
            pieces_of(stints, quantity),
            scrapped,
            reworked,
            gave if is_stated else None,
        )

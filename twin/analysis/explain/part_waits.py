"""When an operation waited for a part, what brought it, and who had those before."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from twin.analysis.parts.flow import PartFlow
from twin.model.plans import Operation
from twin.state.records import Movement
from twin.time.spans import Span

Source = Literal["delivery", "purchase", "return", "order", "count"]


class PartWait(NamedTuple):
    """For how long a step waited for a part, of which it needs `quantity`, or is short by so many.

    Attributes:
        source: What brought the last of them, `at` that time. None if they never come.
        supplier: The return or the order, if it was one.
        taken_by: The jobs that took the last ones before it, the latest first.
    """

    step: str
    station: str
    part: str
    quantity: int
    time: int
    source: Source | None = None
    supplier: str | None = None
    at: int | None = None
    taken_by: tuple[str, ...] = ()


class Need(NamedTuple):
    """So many of a part that an operation uses.

    Attributes:
        supply: What brought the last of them.
        ready: From when they could have been had. A purchase may have been put off until it was needed.
    """

    part: str
    quantity: int
    supply: Movement
    ready: int

    @property
    def arrival(self) -> int:
        """When they came; or if they are yet to be ordered, how soon they can."""
        return self.ready if self.supply.kind == "bought" else self.supply.at


def needs_of(flow: PartFlow, operation: Operation, since: int = 0) -> list[Need]:
    """Those that were not in stock from the first, the last to come first. Its job got there at `since`."""
    found: dict[str, Need] = {}
    for use, supply, quantity in flow.pegs_of(operation):
        quantity += found[use.part].quantity if use.part in found else 0
        found[use.part] = Need(use.part, quantity, supply, _ready(flow, operation, supply, since))
    awaited = (each for each in found.values() if each.supply.kind not in ("opening", "found"))
    return sorted(awaited, key=lambda each: -each.ready)


def lacking(flow: PartFlow, operation: Operation, since: int) -> Iterator[tuple[Span, str]]:
    """When the stock of each of its parts was too low for it, through no choice of when to order."""
    for part, quantity, _, ready in needs_of(flow, operation, since):
        spans = flow.shelves[part].below(quantity, since, min(ready, operation.start))
        yield from ((span, part) for span in spans)


def part_wait(flow: PartFlow, operation: Operation, part: str, since: int, time: int) -> PartWait:
    """Of an operation that first waited for the part at `since`, and for so much `time` in all."""
    _, quantity, supply, _ = next(each for each in needs_of(flow, operation) if each.part == part)
    takers = flow.shelves[part].takers(operation.job, since, supply.at)
    brought = _source(flow, supply), supply.job or None, supply.at
    return PartWait(operation.step, operation.station, part, quantity, time, *brought, takers)


def _ready(flow: PartFlow, operation: Operation, supply: Movement, since: int) -> int:
    if supply.ordered_at is None:
        return supply.at
    job = flow.state.jobs[operation.job]
    if supply.kind == "bought":
        could_order = flow.now
    elif operation.step in job.extra_steps:
        could_order = since
    else:
        could_order = max(0, job.release if job.spec.known_at is None else job.spec.known_at)
    return supply.at - max(0, supply.ordered_at - could_order)


def _source(flow: PartFlow, supply: Movement) -> Source:
    if supply.kind == "gave":
        return "return" if flow.kind_of(supply.job) == "return" else "order"
    if supply.kind in ("received", "bought"):
        return "delivery" if supply.ordered_at is None else "purchase"
    return "count"

"""The validator's own balance of parts under a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import groupby
from typing import NamedTuple

from twin.errors import unknown
from twin.model.plans import Operation, Purchase, in_order
from twin.state import State
from twin.validation.violations import Violation, broken, broken_by


class Arrival(NamedTuple):
    """Parts that enter the stock. `source` ends a sentence about them."""

    at: int
    part: str
    quantity: int
    source: str


class Deficit(NamedTuple):
    """An operation that needs more of a part than is in stock when it starts."""

    operation: Operation
    part: str
    needed: int
    in_stock: int


def gives_of(state: State, operation: Operation) -> Mapping[str, int]:
    """What it has yet to give: what may be counted on, or less if it says so."""
    expected = state.jobs[operation.job].gives(operation.step)
    if operation.gave is None:
        return expected
    return {part: min(amount, operation.gave.get(part, 0)) for part, amount in expected.items()}


def opening_books(state: State, now: int) -> tuple[Counter[str], list[Arrival]]:
    """The stock at `now`, and what is to come whatever is planned."""
    stock = Counter({part: state.stock[part].level(now) for part in state.shop.parts})
    arrivals = [
        Arrival(at, part, quantity, "")
        for part in state.shop.parts
        for at, quantity in state.stock[part].arrivals(now)
    ]
    return stock, arrivals


class Balance:
    """The stock of each part, followed through a plan's operations in order of time.

    An operation that lacks parts goes ahead with what there is, so that one fault hides no other.

    Attributes:
        deficits: In order of time.
        closing: The stock once all has come and gone.
    """

    def __init__(
        self, state: State, now: int, operations: Iterable[Operation], purchases: Iterable[Purchase] = ()
    ) -> None:
        self._state, self._now = state, now
        self.closing, self._coming = opening_books(state, now)
        self._coming += [Arrival(each.at, each.part, each.quantity, ", as purchased") for each in purchases]
        self._arrivals: defaultdict[str, list[Arrival]] = defaultdict(list)
        for arrival in self._coming:
            self._arrivals[arrival.part].append(arrival)
        heapify(self._coming)
        self.deficits: list[Deficit] = []
        for start, group in groupby(in_order(operations), key=lambda each: each.start):
            self._start(max(start, now), list(group))
        for arrival in self._coming:
            self.closing[arrival.part] += arrival.quantity

    def next_arrival(self, part: str, after: int) -> Arrival | None:
        return min((each for each in self._arrivals[part] if each.at > after), default=None)

    def _start(self, at: int, waiting: list[Operation]) -> None:
        """Operations of one instant. Those that take no time may supply the others, but not themselves."""
        while waiting:
            instant = [each for each in waiting if each.completion <= at] or waiting
            passed_over = [each for each in instant if not self._try(at, each)]
            if len(passed_over) == len(instant):
                self._try(at, passed_over.pop(0), by_force=True)
            waiting = passed_over + ([] if instant is waiting else [o for o in waiting if o.completion > at])

    def _try(self, at: int, operation: Operation, by_force: bool = False) -> bool:
        stock, uses = self.closing, self._state.jobs[operation.job].uses(operation.step)
        while self._coming and self._coming[0].at <= at:
            arrival = heappop(self._coming)
            stock[arrival.part] += arrival.quantity
        lacking = [Deficit(operation, p, amount, stock[p]) for p, amount in uses.items() if amount > stock[p]]
        if lacking and not by_force:
            return False
        self.deficits += lacking
        for part, amount in uses.items():
            stock[part] = max(0, stock[part] - amount)
        for part, amount in gives_of(self._state, operation).items():
            rested = f", once it has rested from {operation.end}" if operation.wait else ""
            arrival = Arrival(operation.completion, part, amount, f" from {operation.label}{rested}")
            heappush(self._coming, arrival)
            self._arrivals[part].append(arrival)
        return True


def stock_violations(state: State, now: int, balance: Balance) -> Iterator[Violation]:
    for operation, part, needed, in_stock in balance.deficits:
        start, lead_time = operation.start, state.shop.parts[part].lead_time
        what = f"needs {needed:,} {part} at {start}, but the stock is {in_stock:,}"
        if arrival := balance.next_arrival(part, start):
            what += f"; {arrival.quantity:,} more at {arrival.at}{arrival.source}"
        if lead_time is not None:
            is_too_soon = start < now + lead_time
            what += f"; none can be bought before {now + lead_time}" if is_too_soon else "; list a purchase"
        yield broken_by("stock", operation, what)


def yield_violations(state: State, operations: Iterable[Operation]) -> Iterator[Violation]:
    """Planned operations that say they give more than may be counted on."""
    for operation in (each for each in operations if each.gave):
        job = state.jobs[operation.job]
        for part, amount in () if job.is_done(operation.step) else (operation.gave or {}).items():
            if amount > (expected := job.gives(operation.step).get(part, 0)):
                what = f"gives {amount:,} {part} at {operation.completion}, but {expected:,} can be expected"
                yield broken_by("yield", operation, what, operation.completion)


def purchase_violations(state: State, now: int, purchases: Iterable[Purchase]) -> Iterator[Violation]:
    for part, quantity, at, order_by in purchases:
        what = f"the purchase of {quantity:,} {part} for {at}"
        if part not in state.shop.parts:
            cause = f"is not for this shop: {unknown('part', part, state.shop.parts)}"
        elif (lead_time := state.shop.parts[part].lead_time) is None:
            cause = f"cannot be made: {part} has no lead time"
        elif quantity <= 0:
            cause = "must be of at least 1"
        elif at < now + lead_time:
            cause = f"cannot come before {now + lead_time}, with a lead time of {lead_time}"
        elif not now <= order_by <= at - lead_time:
            cause = f"must be ordered from {now} to {at - lead_time}, not at {order_by}"
        else:
            continue
        yield broken("purchase", f"{what} {cause}")._replace(time=at)


def needed_purchases(state: State, now: int, operations: Sequence[Operation]) -> tuple[Purchase, ...]:
    """The least that a plan which lists none has to buy, of what can be bought in time."""
    bought: Counter[tuple[int, str, int]] = Counter()
    for operation, part, needed, in_stock in Balance(state, now, operations).deficits:
        lead_time = state.shop.parts[part].lead_time
        if lead_time is not None and operation.start >= now + lead_time:
            bought[operation.start, part, lead_time] += needed - in_stock
    return tuple(Purchase(part, count, at, at - lead) for (at, part, lead), count in sorted(bought.items()))

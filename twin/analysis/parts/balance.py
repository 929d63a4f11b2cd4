"""Each part's stock in sum, and which jobs supply which."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from twin.analysis.parts.flow import PartFlow
from twin.state.records import Movement


class PartBalance(NamedTuple):
    """One part, past and planned together.

    `opening`, `delivered`, `bought`, `recovered`, `made` and `adjusted`, less `used`, add up to `closing`.

    Attributes:
        recovered: What returns give.
        made: What orders give.
        adjusted: What counts changed, and what the floor used although the books lacked it.
        on_hand: The stock now.
        lowest: The least stock from now on, or of a finished run at any time.
        lowest_at: When it first comes to that.
        short: How many more the short jobs need.
        recovered_used: Those of the `used` that came from returns.
        levels: Each instant at which the stock moves, with the stock after it.
        peaks: Each at which it is higher in passing, as parts are used the moment that they come.
    """

    part: str
    name: str | None
    lead_time: int | None
    opening: int
    delivered: int
    bought: int
    recovered: int
    made: int
    adjusted: int
    used: int
    closing: int
    on_hand: int
    lowest: int
    lowest_at: int
    short: int
    recovered_used: int
    levels: tuple[tuple[int, int], ...]
    peaks: tuple[tuple[int, int], ...]


class Feed(NamedTuple):
    """So many of a part go from a `source` job, a return or an order, to a `job`.

    The last of them is given at `given_at`, and used at `used_at`.
    """

    source: str
    source_kind: str
    part: str
    quantity: int
    job: str
    given_at: int
    used_at: int


def balances(flow: PartFlow) -> Iterator[PartBalance]:
    lacking = Counter[str]()
    for shortage in flow.short:
        lacking[shortage.part] += 0 if shortage.behind else shortage.quantity
    for part, shelf in flow.shelves.items():
        sums, listed = Counter[str](), flow.state.shop.parts.get(part)
        for each in shelf.movements:
            sums[_heading(flow, each)] += each.quantity
        levels = tuple(zip(shelf.times, shelf.levels, strict=True))
        ahead = [(flow.now, shelf.level(flow.now)), *(each for each in levels if each[0] > flow.now)]
        lowest_at, lowest = min(ahead if flow.plan or not levels else levels, key=lambda each: each[1])
        yield PartBalance(
            part,
            listed.name if listed else None,
            listed.lead_time if listed else None,
            sums["opening"],
            sums["delivered"],
            sums["bought"],
            sums["recovered"],
            sums["made"],
            sums["adjusted"],
            -sums["used"],
            sums.total(),
            flow.state.stock[part].level(flow.now),
            lowest,
            lowest_at,
            lacking[part],
            sum(peg.quantity for peg in shelf.pegs if _heading(flow, peg.supply) == "recovered"),
            levels,
            tuple(shelf.peaks()),
        )


def feeds(flow: PartFlow) -> list[Feed]:
    """In the order in which they are used."""
    found: dict[tuple[str, str, str], Feed] = {}
    for use, supply, quantity in (peg for shelf in flow.shelves.values() for peg in shelf.pegs):
        if supply.kind == "gave":
            key = supply.job, use.part, use.job
            quantity += found[key].quantity if key in found else 0
            kind = flow.kind_of(supply.job)
            found[key] = Feed(supply.job, kind, use.part, quantity, use.job, supply.at, use.at)
    return sorted(found.values(), key=lambda each: (each.used_at, each.job))


def _heading(flow: PartFlow, movement: Movement) -> str:
    match movement.kind:
        case "received" | "bought":
            return "delivered" if movement.ordered_at is None else "bought"
        case "gave":
            return "recovered" if flow.kind_of(movement.job) == "return" else "made"
        case "counted" | "found":
            return "adjusted"
    return movement.kind

"""Build the `Supply` of a problem, and read it in kernels."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from optimizer.data.records import BILL, LOT, MOVEMENT, NEVER, NONE, PART, ProblemData, Records, Supply
from optimizer.data.safe_order import safe_order
from optimizer.features import scarce_parts
from optimizer.jit.compilation import subroutine
from optimizer.problem import Part, Problem

_MASK_BITS = 62


def build_supply(problem: Problem) -> Supply:
    """Raises ShortageError if no order supplies every operation."""
    numbers = {index: number for number, index in enumerate(scarce_parts(problem))}
    rows = [
        (operation, numbers[part], amount, is_given)
        for is_given, listing in enumerate((problem.uses, problem.gives))
        for operation, part, amount in listing
        if amount > 0 and part in numbers
    ]
    movements = np.array(sorted(rows, key=lambda row: (row[0], row[3], row[1])), MOVEMENT)
    bills, parts = _bills(movements, len(problem.operations)), [problem.parts[index] for index in numbers]
    rows = movements.tolist()
    used = [0] * len(parts)
    for _, part, amount, is_given in rows:
        used[part] += amount * (not is_given)
    certain = [_certain_lots(part, amount) for part, amount in zip(parts, used, strict=True)]
    # Only where gives are needed can an order of operations run dry.
    levels = {
        number: level
        for number, part in enumerate(parts)
        if (level := sum(lot[1] for lot in certain[number])) < used[number] and part.buyable_from is None
    }
    if levels:
        bills["safe_place"][safe_order(problem, levels, rows)] = np.arange(len(bills))
    listed = np.lexsort((bills["safe_place"][movements["operation"]], movements["part"])).astype(np.uint32)
    by_part: list[list[tuple[int, int, int, int]]] = [[] for _ in parts]
    for entry in listed.tolist():
        by_part[rows[entry][1]].append(rows[entry])
    records, lots, since = [], list[tuple[int, int, int]](), 0
    for number, (part, moved) in enumerate(zip(parts, by_part, strict=True)):
        own = certain[number] + [(0, amount, index) for index, _, amount, is_given in moved if is_given]
        buying = (NEVER, 0) if part.buyable_from is None else (part.buyable_from, NEVER)
        must_buy = max(0, used[number] - sum(lot[1] for lot in own))
        guarded = _count_guarded(row[3] for row in moved) if number in levels else 0
        lot_edges = accumulate((len(lots), len(certain[number]), len(own) - len(certain[number])))
        records.append((*buying, must_buy, *lot_edges, since, since + guarded, since + len(moved)))
        lots += own
        since += len(moved)
    return Supply(np.array(records, PART), np.array(lots, LOT), bills, movements, listed)


def _bills(movements: Records, count: int) -> Records:
    bills, owner, is_used = np.zeros(count, BILL), movements["operation"], movements["is_given"] == 0
    moved = np.bincount(owner, minlength=count)
    bills["gives_to"] = moved.cumsum()
    bills["uses_from"] = bills["gives_to"] - moved
    bills["gives_from"] = bills["uses_from"] + np.bincount(owner[is_used], minlength=count)
    bits = 1 << movements["part"].astype(np.int64) % _MASK_BITS
    np.bitwise_or.at(bills["used"], owner[is_used], bits[is_used])
    np.bitwise_or.at(bills["moved"], owner, bits)
    bills["wanted_by"] = NEVER
    return bills


def _certain_lots(part: Part, used: int) -> list[tuple[int, int, int]]:
    """The stock and the deliveries by time, as far as they are needed."""
    lots = []
    for time, amount in sorted([(0, part.stock), *part.deliveries]):
        if amount > 0 and used > 0:
            lots.append((time, amount, NONE))
            used -= amount
    return lots


def _count_guarded(are_given: Iterable[int]) -> int:
    """How many of a part's movements there are up to the last use that comes before a give."""
    guarded = last_use = 0
    for place, is_given in enumerate(are_given, 1):
        guarded, last_use = (last_use, last_use) if is_given else (guarded, place)
    return guarded


def parts_settled_by(problem: Problem) -> int:
    """The time after which no delivery or purchase is waited for."""
    parts = [problem.parts[index] for index in scarce_parts(problem)]
    deliveries = (time for part in parts for time, _ in part.deliveries)
    return max([0, *deliveries, *(part.buyable_from or 0 for part in parts)])


def supply_of(data: ProblemData) -> Supply | None:
    """The supply, if any part is scarce."""
    return data.supply if data.supply is not None and len(data.supply.parts) else None


def with_parts(data: ProblemData, supply: Supply, field: str, values: Iterable[int]) -> ProblemData:
    """`data` with other values in one field of its `supply`'s parts."""
    parts = supply.parts.copy()
    parts[field] = list(values)
    return data._replace(supply=supply._replace(parts=parts))


@subroutine
def has_parts(supply: Supply | None) -> bool:
    if supply is None:
        return False
    return len(supply.parts) > 0


@subroutine
def may_affect(supply: Supply | None, one: int, other: int) -> bool:
    """Whether `one` may use or give a part that `other` uses. False is certain."""
    if supply is None:
        return False
    return len(supply.parts) > 0 and bool(supply.bills[one].moved & supply.bills[other].used != 0)

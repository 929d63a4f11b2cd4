"""Refuse parts whose references or amounts are out of range, or of which there are too few."""

from collections import Counter

from optimizer.data.value_checks import check_column, check_range
from optimizer.errors import ProblemError, ShortageError
from optimizer.problem import Problem

_LARGEST_AMOUNT = 2**48
_LARGEST_TOTAL = 2**56


def check_parts(problem: Problem) -> None:
    for index, part in enumerate(problem.parts):
        place = f"part {index}"
        check_range(place, "stock", part.stock, _LARGEST_AMOUNT)
        if part.buyable_from is not None:
            check_range(place, "buyable_from", part.buyable_from)
        for time, amount in part.deliveries:
            check_range(place, "the time of a delivery", time)
            check_range(place, "the amount of a delivery", amount, _LARGEST_AMOUNT)
    used, given = _totals(problem, "uses", problem.uses), _totals(problem, "gives", problem.gives)
    for index, part in enumerate(problem.parts):
        supplied = part.stock + sum(amount for _, amount in part.deliveries) + given[index]
        if part.buyable_from is None and used[index] > supplied:
            raise ShortageError(
                f"part {index} cannot be bought, and the operations use {used[index]} where stock, "
                f"deliveries and what is given come to {supplied}"
            )


def _totals(problem: Problem, listing: str, rows: tuple[tuple[int, int, int], ...]) -> Counter[int]:
    """Check `uses` or `gives`, and sum it by part."""
    limits = {"operation": len(problem.operations), "part": len(problem.parts), "amount": _LARGEST_AMOUNT}
    for field, (name, limit) in enumerate(limits.items()):
        check_column(f"{listing}, entry", name, [row[field] for row in rows], limit)
    totals: Counter[int] = Counter()
    seen: set[tuple[int, int]] = set()
    for operation, part, amount in rows:
        if (operation, part) in seen:
            raise ProblemError(f"{listing} lists part {part} twice for operation {operation}")
        seen.add((operation, part))
        totals[part] += amount
    if totals.total() >= _LARGEST_TOTAL:
        raise ProblemError(f"the amounts in {listing} are too large to add up; count in larger units")
    return totals

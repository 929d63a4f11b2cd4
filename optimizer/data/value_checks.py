"""Checks of single values and lists, which name the place of a fault."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from optimizer.errors import ProblemError

LONGEST_TIME = 2**48
LONGEST_SETUP = 2**31 - 1


def check_range(place: str, name: str, value: int, limit: int = LONGEST_TIME, least: int = 0) -> None:
    if not least <= value < limit:
        raise ProblemError(f"{place}: {name} must be from {least} to {limit - 1}, not {value}")
    if value != int(value):
        raise ProblemError(f"{place}: {name} must be a whole number, not {value}")


def check_column(kind: str, name: str, values: Sequence[int | None], limit: int, least: int = 0) -> None:
    distinct = {value for value in values if value is not None}
    if not all(least <= value < limit and value == int(value) for value in distinct):
        for index, value in enumerate(values):
            if value is not None:
                check_range(f"{kind} {index}", name, value, limit, least)


def check_closed(place: str, closed: tuple[tuple[int, int], ...]) -> None:
    edges = [-LONGEST_TIME, *(edge for span in closed for edge in span), LONGEST_TIME]
    if any(earlier >= later for earlier, later in pairwise(edges)):
        raise ProblemError(f"{place}: closed spans must be in range, sorted, not empty, and must not touch")


def check_listed(listing: str, operations: Iterable[int], count: int) -> None:
    listed: set[int] = set()
    for operation in operations:
        if not 0 <= operation < count or operation != int(operation):
            raise ProblemError(f"{listing} names operation {operation}, which does not exist")
        if operation in listed:
            raise ProblemError(f"{listing} lists operation {operation} twice")
        listed.add(operation)

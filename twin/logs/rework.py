"""Which operation sent pieces to rework, and through which operations they then went."""

from typing import NamedTuple

import numpy as np

from twin.logs.arrays import Flags, Floats, members, sorted_by
from twin.logs.operations import Operations


class Rework(NamedTuple):
    """The rework of a log's operations.

    Attributes:
        sent: By operation, the pieces that it sent: as stated, or as its rework counted them. NaN if unsaid.
        is_guessed: By operation, whether its rework counted none either, and so stands for the whole lot.
        routes: By operation that was followed by rework, the operations of that round, in order.
    """

    sent: Floats
    is_guessed: Flags
    routes: dict[int, list[int]]


def rework_in(operations: Operations, is_rework: Flags) -> Rework:
    """Rework is for the job's latest operation that states pieces for it, or else for the one before it."""
    sent, is_guessed = operations.reworked.copy(), np.zeros(len(operations), bool)
    at = np.flatnonzero(np.isin(operations.job, operations.job[is_rework]))
    at = at[sorted_by(operations.job[at], operations.start[at], operations.end[at])]
    routes: dict[int, list[int]] = {}
    for own in members(operations.job[at]):
        routes |= _routes(at[own].tolist(), operations, is_rework)
    for source, route in routes.items():
        if not sent[source] > 0:
            pieces = np.nan_to_num(operations.pieces[[source, route[0]]], nan=1)
            sent[source] = min(pieces[0] - np.nan_to_num(operations.rejected[source]), pieces[1])
            is_guessed[source] = operations.counted[route[0]] == 0 and operations.pieces[source] != 1
    return Rework(sent, is_guessed, routes)


def _routes(own: list[int], operations: Operations, is_rework: Flags) -> dict[int, list[int]]:
    """A round ends where pieces fail again, or where it comes back to work that it has had."""
    routes: dict[int, list[int]] = {}
    waiting: list[int] = []
    route: list[int] = []
    before: int | None = None
    is_stated = bool((operations.reworked[own] > 0).any())
    for at in own:
        if is_rework[at] and before is not None:
            work = operations.station[at], operations.step[at]
            is_again = any(work == (operations.station[each], operations.step[each]) for each in route)
            if not route or is_again:
                route = routes.setdefault(waiting.pop() if waiting else before, [])
            route.append(at)
        if operations.reworked[at] > 0:
            waiting.append(at)
        # Where rework is counted, the good pieces may go on meanwhile without ending it.
        if operations.reworked[at] > 0 or not (is_rework[at] or is_stated):
            route = []
        before = at
    return routes

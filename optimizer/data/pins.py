"""What pinned starts ask of the rest of a problem, worked out once before any schedule is built."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import NEVER, NONE, Records
from optimizer.problem import Flow, Problem


def reserve_pins(
    problem: Problem, operations: Records, stations: Records, pegs: Sequence[tuple[int, int]] = ()
) -> NDArray[np.uint32]:
    """List the pinned operations by time, give each a home unit, and mark all that they wait for.

    `pegs` are (giver, user) of parts, and count as precedence does.
    """
    pinned = np.flatnonzero(operations["pinned_start"] < NEVER)
    pins = pinned[np.argsort(operations["pinned_start"][pinned], kind="stable")].astype(np.uint32)
    _mark_needs(problem, operations, pins.tolist(), pegs)
    _choose_homes(problem, operations, stations, pins.tolist())
    return pins


def _mark_needs(
    problem: Problem, operations: Records, pins: list[int], pegs: Sequence[tuple[int, int]]
) -> None:
    predecessors: dict[int, list[int]] = {}
    for before, after in (*problem.precedence, *pegs):
        predecessors.setdefault(after, []).append(before)
    leads: dict[int, list[int]] = {}
    follows: dict[int, list[int]] = {}
    roles = [(index, o.station, o.flow) for index, o in enumerate(problem.operations)]
    for index, station, flow in roles + [(a.operation, a.station, a.flow) for a in problem.alternatives]:
        if flow == Flow.LEADS:
            leads.setdefault(station, []).append(index)
        elif flow == Flow.FOLLOWS:
            follows.setdefault(index, []).append(station)
    needed_by = operations["needed_by"]
    for pin in pins:
        pending = [pin]
        while pending:
            index = pending.pop()
            if needed_by[index] == NEVER:
                needed_by[index] = operations["pinned_start"][pin]
                pending += predecessors.get(index, [])
                for station in follows.get(index, []):
                    pending += leads.pop(station, [])


def _choose_homes(problem: Problem, operations: Records, stations: Records, pins: list[int]) -> None:
    """Pins that overlap in time go to different units: the usual one if free, else the first that is."""
    booked: dict[int, list[tuple[int, int]]] = {}
    for pin in sorted(pins, key=lambda pin: operations["fixed_unit"][pin] == NONE):
        operation = problem.operations[pin]
        start, home = int(operations["pinned_start"][pin]), int(operations["home_unit"][pin])
        first, units = (
            int(stations["units_from"][operation.station]),
            problem.stations[operation.station].units,
        )
        if len(units) == 1:
            continue
        end = start + operation.duration
        if operations["fixed_unit"][pin] == NONE:
            for unit in (home, *range(first, first + len(units))):
                taken = [(-1, units[unit - first].ready), *units[unit - first].closed]
                is_open = not any(since <= start < until for since, until in taken)
                if is_open and not any(
                    since < end and start < until for since, until in booked.get(unit, [])
                ):
                    home = operations["home_unit"][pin] = unit
                    break
        booked.setdefault(home, []).append((start, end))

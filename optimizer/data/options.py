"""The options of operations: the stations that can do each one, with their times.

A plan names only a unit for each operation. The unit's station says which option that is.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import (
    FOLLOWS,
    LEADS,
    NONE,
    OPTION,
    Integers,
    ProblemData,
    Records,
    unsigned,
)
from optimizer.jit.compilation import subroutine
from optimizer.problem import Alternative, Problem


def list_options(problem: Problem, stations: Records, matrix_starts: list[int]) -> Records:
    """Each operation's own option, followed by its alternatives."""
    count = len(problem.operations)
    options = np.zeros(count + len(problem.alternatives), OPTION)
    if not count:
        return options
    columns = list(zip(*problem.operations, *((*row, 0, 0, 0) for row in problem.alternatives), strict=True))
    # After the first, the fields of an alternative are those of an operation.
    for name, column in zip(Alternative._fields, columns, strict=False):
        options[name] = np.fromiter(column, np.int64, len(column))
    options["operation"][:count] = np.arange(count)
    rows = options["setup_class"] * stations["classes"][options["station"]]
    options["setup_row"] = np.array(matrix_starts)[options["station"]] + rows
    options["choices"] = np.bincount(options["operation"])[options["operation"]]
    return options[np.argsort(options["operation"], kind="stable")] if problem.alternatives else options


def list_offsets(options: Records, operations: Records, stations: int) -> NDArray[np.int32]:
    """Rows that say, by station, which of an operation's options is there. Like operations share a row."""
    if len(options) == len(operations):
        return np.empty(0, np.int32)
    listed, edges = options["station"].tolist(), [*operations["options_from"].tolist(), len(options)]
    numbers: dict[tuple[int, ...], int] = {}
    rows = [numbers.setdefault(tuple(listed[since:until]), len(numbers)) for since, until in pairwise(edges)]
    operations["offsets_row"] = np.array(rows) * stations
    offsets, owners = np.full(len(numbers) * stations, NONE, np.int32), operations[options["operation"]]
    offsets[owners["offsets_row"] + options["station"]] = np.arange(len(options)) - owners["options_from"]
    return offsets


def first_stations(data: ProblemData) -> Integers:
    """The station of each operation's first option."""
    return np.array(data.options["station"][data.operations["options_from"]], np.int64)


def options_at(data: ProblemData, station: int) -> NDArray[np.uint32]:
    return data.station_options[data.stations["options_from"][station] : data.stations["options_to"][station]]


def has_flexible_work(data: ProblemData, station: int) -> bool:
    """Whether any operation that the station can do has another option."""
    return data.has_alternatives and bool((data.options["choices"][options_at(data, station)] > 1).any())


@subroutine
def can_run_at(data: ProblemData, index: int, unit: int) -> bool:
    """Whether the unit's station is among an operation's options."""
    operation, station = data.operations[index], data.units[unit].station
    if data.has_alternatives:
        return bool(data.option_offsets[operation.offsets_row + station] != NONE)
    return bool(data.options[index].station == station)


@subroutine
def option_of(data: ProblemData, index: int, unit: int) -> int:
    """The option that an operation takes on `unit`, where it `can_run_at`."""
    if not data.has_alternatives:
        return unsigned(index)
    operation = data.operations[index]
    offset = data.option_offsets[unsigned(operation.offsets_row + data.units[unit].station)]
    return unsigned(operation.options_from + offset)


@subroutine
def operation_of(data: ProblemData, option: int) -> int:
    return unsigned(data.options[option].operation if data.has_alternatives else option)


@subroutine
def must_lead(data: ProblemData, units: Integers, one: int, other: int) -> bool:
    """Whether the flow rule puts `one` before `other`, in the options that `units` gives them."""
    later = data.options[option_of(data, other, units[other])]
    if later.flow != FOLLOWS:
        return False
    earlier = data.options[option_of(data, one, units[one])]
    return bool(earlier.flow == LEADS and earlier.station == later.station)


@subroutine
def has_routings(data: ProblemData) -> bool:
    """Operators count too, so that their kernels need no copy `without_routings`."""
    return data.workforce is not None or data.has_alternatives or data.has_lags


@subroutine
def without_routings(data: ProblemData) -> ProblemData:
    """`data` itself, unless it `has_routings`, but with those two flags as constants.

    A kernel that branches on this gets a copy of its code from which the compiler has removed their tests.
    """
    return ProblemData(*data[:-2], False, False)

"""The paper's solution (section 4.3.1) as random keys, and the order of operations that they stand for.

A solution has two keys for each operation. Sorting a job's route keys gives its row of Table 1, and sorting
a station's sequence keys gives its row of Table 2. The two tables nearly always deadlock. When they do,
the station that has done the least goes on with its sequence, and that job's route gives way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.builder import home_units
from optimizer.data.options import first_stations
from optimizer.data.records import ProblemData
from optimizer.decode.decoder import evaluate
from optimizer.decode.state import DecoderState
from optimizer.jit.compilation import kernel, subroutine
from optimizer.problem import Flow

Keys = NDArray[np.float64]
Indices = NDArray[np.int64]


class Rows(NamedTuple):
    """One of the two tables: row r is `operations[first[r]:first[r + 1]]`, and has got as far as `head[r]`.

    An operation's key is `keys[offset + operation] + bias[operation]`.
    """

    first: Indices
    operations: Indices
    head: Indices
    offset: int
    bias: Keys


class Reader(NamedTuple):
    """The scratch space in which keys become `order`."""

    routes: Rows
    sequences: Rows
    job: Indices
    is_placed: NDArray[np.bool_]
    order: Indices
    units: Indices


def new_reader(data: ProblemData, jobs: int, stations: int) -> Reader:
    operations = data.operations
    size = len(operations)
    job = np.array(operations["job"], dtype=np.int64)
    # Keys lie from 0 to 1, so this puts all that follows behind all that leads: the flow rule always holds.
    flow_bias = 2.0 * (data.options["flow"] == Flow.FOLLOWS)
    routes = _rows(job, jobs, 0, np.zeros(size))
    sequences = _rows(first_stations(data), stations, size, flow_bias)
    return Reader(
        routes, sequences, job, np.zeros(size, np.bool_), np.zeros(size, np.int64), home_units(data)
    )


def _rows(row_of: Indices, count: int, offset: int, bias: Keys) -> Rows:
    first = np.concatenate(([0], np.bincount(row_of, minlength=count).cumsum()))
    return Rows(first, np.argsort(row_of, kind="stable"), np.zeros(count, np.int64), offset, bias)


@kernel
def score_all(
    data: ProblemData, state: DecoderState, reader: Reader, population: Keys, scores: Indices
) -> None:
    for member in range(len(population)):
        read_keys(reader, population[member])
        scores[member, 0], scores[member, 1] = evaluate(data, state, reader.order, reader.units)


@kernel
def read_keys(reader: Reader, keys: Keys) -> None:
    """Fill `reader.order`, keeping to both tables wherever they agree."""
    sequences = reader.sequences
    _sort_rows(reader.routes, keys)
    _sort_rows(sequences, keys)
    for operation in range(len(reader.order)):
        reader.is_placed[operation] = False
    placed = 0
    while placed < len(reader.order):
        before = placed
        for station in range(len(sequences.head)):
            if sequences.head[station] < sequences.first[station + 1]:
                operation = sequences.operations[sequences.head[station]]
                if reader.routes.operations[reader.routes.head[reader.job[operation]]] == operation:
                    placed = _place_head(reader, station, placed)
        if placed == before:
            placed = _place_head(reader, _least_advanced(sequences), placed)


@subroutine
def _place_head(reader: Reader, station: int, placed: int) -> int:
    routes, sequences = reader.routes, reader.sequences
    operation = sequences.operations[sequences.head[station]]
    sequences.head[station] += 1
    reader.order[placed] = operation
    reader.is_placed[operation] = True
    job = reader.job[operation]
    while routes.head[job] < routes.first[job + 1] and reader.is_placed[routes.operations[routes.head[job]]]:
        routes.head[job] += 1
    return placed + 1


@subroutine
def _least_advanced(sequences: Rows) -> int:
    chosen, least = -1, len(sequences.operations)
    for station in range(len(sequences.head)):
        done = sequences.head[station] - sequences.first[station]
        if sequences.head[station] < sequences.first[station + 1] and done < least:
            chosen, least = station, done
    return chosen


@subroutine
def _sort_rows(rows: Rows, keys: Keys) -> None:
    """An insertion sort, since a row is short and mostly still in order from the solution before."""
    operations = rows.operations
    for row in range(len(rows.head)):
        first = rows.head[row] = rows.first[row]
        for position in range(first + 1, rows.first[row + 1]):
            moved, gap = operations[position], position
            while gap > first and _goes_before(rows, keys, moved, operations[gap - 1]):
                operations[gap] = operations[gap - 1]
                gap -= 1
            operations[gap] = moved


@subroutine
def _goes_before(rows: Rows, keys: Keys, one: int, other: int) -> bool:
    """Equal keys go by index, so that the order depends on the keys alone."""
    key, rival = keys[rows.offset + one] + rows.bias[one], keys[rows.offset + other] + rows.bias[other]
    return bool(key < rival or (key == rival and one < other))

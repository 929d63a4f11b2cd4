"""The Pareto archive: the non-dominated schedules so far, thinned by crowding distance when it is full.

Lateness against pins comes before both objectives, and the objectives include the price of changes.
Ties go to the lower secondary cost: the sum of the jobs' completions and the setups, and a price on each
operator's move to another station and on each part that is bought.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import NEVER, Integers, ProblemData, Records, record
from optimizer.data.workforce import no_wishes
from optimizer.decode.decoder import Plan
from optimizer.jit.compilation import kernel, subroutine
from optimizer.search.cost import Measures

_POINT = record(makespan="i8", tardiness="i8", secondary_cost="i8", changes="i8", slot="i8")
_HEADER = record(
    size="i8",
    pin_lateness="i8",
    change_price="i8",
    change_tardiness="i8",
    change_secondary_cost="i8",
    move_secondary_cost="i8",
    purchase_secondary_cost="i8",
    was_thinned="i8",
)


class Archive(NamedTuple):
    """`points[:size]` is sorted by makespan. Each of `points` owns one row of `plans`: its slot."""

    header: Records
    points: Records
    plans: NDArray[np.int32]  # an order, then a unit for each operation, then any operators
    operations: int


def new_archive(
    data: ProblemData,
    change_price: int,
    change_tardiness: int,
    change_secondary_cost: int,
    move_secondary_cost: int = 0,
    purchase_secondary_cost: int = 0,
) -> Archive:
    """An empty archive. These are what each change, move or bought part adds to the figures of a point."""
    count = len(data.operations)
    # Each point of a front is a whole plan to validate, send and store.
    capacity = min(64, max(4, 40_000 // count))
    points = np.zeros(capacity + 1, _POINT)
    points["slot"] = np.arange(capacity + 1)
    prices = (
        change_price,
        change_tardiness,
        change_secondary_cost,
        move_secondary_cost,
        purchase_secondary_cost,
    )
    header = np.array([(0, NEVER, *prices, False)], _HEADER)
    return Archive(
        header, points, np.empty((capacity + 1, 2 * count + len(no_wishes(data))), np.int32), count
    )


def points_of(archive: Archive) -> list[tuple[int, int]]:
    return [point[:2] for point in archive.points[: archive.header["size"][0]].tolist()]


def uncharged(archive: Archive) -> tuple[list[tuple[int, int]], list[int]]:
    """The points without the price of their changes, and that price as a time."""
    size, price, late_price = archive.header[["size", "change_price", "change_tardiness"]][0].tolist()
    rows = archive.points[["makespan", "tardiness", "changes"]][:size].tolist()
    points = [(end - price * changes, late - late_price * changes) for end, late, changes in rows]
    return points, [price * changes for _, _, changes in rows]


def plan_at(archive: Archive, place: int) -> Plan:
    row, count = archive.plans[archive.points["slot"][place]].astype(np.int64), archive.operations
    return row[:count], row[count : 2 * count], row[2 * count :]


@subroutine
def _move_point(archive: Archive, source: int, target: int) -> None:
    """Shift one point to another place, keeping the order of the rest."""
    step = 1 if target > source else -1
    for place in range(source, target, step):
        one, other = archive.points[place], archive.points[place + step]
        one.makespan, other.makespan = other.makespan, one.makespan
        one.tardiness, other.tardiness = other.tardiness, one.tardiness
        one.secondary_cost, other.secondary_cost = other.secondary_cost, one.secondary_cost
        one.changes, other.changes = other.changes, one.changes
        one.slot, other.slot = other.slot, one.slot


@subroutine
def _drop(archive: Archive, place: int) -> None:
    archive.header[0].size -= 1
    _move_point(archive, place, archive.header[0].size)


@subroutine
def _most_crowded(archive: Archive) -> int:
    points, last = archive.points, archive.header[0].size - 1
    width, height = points[last].makespan - points[0].makespan, points[0].tardiness - points[last].tardiness
    chosen, least = 1, 3.0
    for place in range(1, last):
        before, after = points[place - 1], points[place + 1]
        distance = (after.makespan - before.makespan) / width + (before.tardiness - after.tardiness) / height
        if distance < least:
            chosen, least = place, distance
    return chosen


@subroutine
def is_beaten(
    archive: Archive, pin_lateness: int, makespan: int, tardiness: int, secondary_cost: int
) -> bool:
    header = archive.header[0]
    if pin_lateness != header.pin_lateness:
        return bool(pin_lateness > header.pin_lateness)
    for place in range(header.size):
        point = archive.points[place]
        if point.tardiness <= tardiness:
            is_equal = point.makespan == makespan and point.tardiness == tardiness
            return bool(point.secondary_cost <= secondary_cost if is_equal else point.makespan <= makespan)
    return False


@subroutine
def _admit(
    archive: Archive, pin_lateness: int, makespan: int, tardiness: int, secondary_cost: int, changes: int
) -> int:
    """Add a point that nothing beats, and return the row for its plan."""
    header, points = archive.header[0], archive.points
    if pin_lateness < header.pin_lateness:
        header.size, header.pin_lateness = 0, pin_lateness
    place = 0
    while place < header.size and points[place].makespan < makespan:
        place += 1
    while place < header.size and points[place].tardiness >= tardiness:
        _drop(archive, place)
    _move_point(archive, header.size, place)
    header.size += 1
    point = points[place]
    point.makespan, point.tardiness, point.secondary_cost = makespan, tardiness, secondary_cost
    point.changes = changes
    slot: int = point.slot
    if header.size == len(points):
        _drop(archive, _most_crowded(archive))
        header.was_thinned = True
    return slot


@subroutine
def offer(
    archive: Archive, measures: Measures, order: Integers, units: Integers, operators: Integers
) -> None:
    """Keep a schedule unless one here beats it. Of equals, early ends and little setup win."""
    header = archive.header[0]
    makespan = measures.makespan + header.change_price * measures.changes
    tardiness = measures.tardiness + header.change_tardiness * measures.changes
    secondary_cost = measures.job_ends + measures.setup_time + header.change_secondary_cost * measures.changes
    secondary_cost += (
        header.move_secondary_cost * measures.moves + header.purchase_secondary_cost * measures.bought
    )
    if not is_beaten(archive, measures.pin_lateness, makespan, tardiness, secondary_cost):
        slot = _admit(archive, measures.pin_lateness, makespan, tardiness, secondary_cost, measures.changes)
        for place in range(len(order)):
            archive.plans[slot, place] = order[place]
            archive.plans[slot, len(order) + place] = units[place]
        for index in range(len(operators)):
            archive.plans[slot, 2 * len(order) + index] = operators[index]


@kernel
def absorb(archive: Archive, other: Archive) -> None:
    pin_lateness = other.header[0].pin_lateness
    for place in range(other.header[0].size):
        point = other.points[place]
        if not is_beaten(archive, pin_lateness, point.makespan, point.tardiness, point.secondary_cost):
            slot = _admit(
                archive, pin_lateness, point.makespan, point.tardiness, point.secondary_cost, point.changes
            )
            for column in range(archive.plans.shape[1]):
                archive.plans[slot, column] = other.plans[point.slot, column]

"""The times of each step at each of its stations, and how real durations scatter around them."""

from math import log1p
from typing import NamedTuple

import numpy as np

from twin.calibration.estimates import Scatter
from twin.logs import Operations
from twin.logs.arrays import Flags, Floats, Ints, group_numbers, members, sums
from twin.logs.lot_times import LEAST_FOR_A_LINE, fit_line

# A station sets up for every lot if a repeat of the same work has this share of a changeover's setup.
_EVERY_LOT = 0.2


class Modes(NamedTuple):
    """Each step as one station does it. Times are on the log's axis.

    Attributes:
        of_operation: Each operation's mode.
        samples: How many operations it has.
        setup: After other work.
        repeat_setups: By station, the share of that which is needed after the same work too.
        scatters: By coefficient of variation, and then by station.
    """

    of_operation: Ints
    step: Ints
    station: Ints
    samples: Ints
    fixed: Floats
    per_piece: Floats
    setup: Floats
    repeat_setups: Floats
    scatters: dict[str, dict[int, Scatter]]


def modes_in(
    operations: Operations, steps: Ints, pieces: Floats, units: dict[int, int], grain: float
) -> Modes:
    """`steps` and `pieces` go by operation. The log's times are whole multiples of `grain`."""
    mode, first = group_numbers(steps, operations.station)
    station, samples = operations.station[first], np.bincount(mode)
    is_sound = ~operations.is_damaged | (sums(mode, ~operations.is_damaged) == 0)[mode]
    fixed, per_piece = (
        np.zeros(len(first)),
        sums(mode, operations.work * is_sound) / sums(mode, pieces * is_sound),
    )
    many = np.flatnonzero(is_sound & (samples >= LEAST_FOR_A_LINE)[mode])
    for rows in (many[places] for places in members(mode[many])):
        fixed[mode[rows[0]]], per_piece[mode[rows[0]]], _ = fit_line(
            pieces[rows], operations.work[rows], grain
        )
    spent = np.nan_to_num(operations.setup)
    is_change = _are_changeovers(operations, steps, units)
    usual = _means(operations.station, spent, is_change, np.zeros(int(station.max()) + 1))
    setup = _means(mode, spent, is_change, usual[station])
    repeats = _ratios(*(sums(operations.station, each * ~is_change) for each in (spent, setup[mode])))
    expected = fixed[mode] + pieces * per_piece[mode]
    when_made = _means(mode, spent, spent > 0, setup)
    scatters = {
        "processing_cv": _scatters(operations.station, mode, operations.work, expected, is_sound),
        "setup_cv": _scatters(operations.station, mode, spent, when_made[mode], spent > 0),
    }
    repeats[repeats < _EVERY_LOT] = 0
    return Modes(mode, steps[first], station, samples, fixed, per_piece, setup, repeats, scatters)


def _ratios(above: Floats, below: Floats) -> Floats:
    ratios: Floats = np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
    return ratios


def _means(groups: Ints, values: Floats, counts: Flags, otherwise: Floats) -> Floats:
    """Of each group's values that count."""
    sizes = sums(groups, counts, len(otherwise))
    return np.where(sizes > 0, _ratios(sums(groups, values * counts, len(otherwise)), sizes), otherwise)


def _are_changeovers(operations: Operations, steps: Ints, units: dict[int, int]) -> Flags:
    """By operation: whether it came after other work. With several units, a setup shows that it did."""
    is_change = np.ones(len(steps), bool)
    for rows in members(operations.station):
        rows = rows[np.argsort(operations.begin[rows], kind="stable")]
        count = units[int(operations.station[rows[0]])]
        for back in range(1, count + 1):
            is_change[rows[back:]] &= steps[rows[back:]] != steps[rows[:-back]]
        if count > 1 and (operations.setup[rows[~is_change[rows]]] == 0).any():
            is_change[rows] |= operations.setup[rows] > 0
    return is_change


def _scatters(
    stations: Ints, modes: Ints, times: Floats, expected: Floats, counts: Flags
) -> dict[int, Scatter]:
    """Long operations weigh more: they make the queues, and a stray scan of a minute says little."""
    counts = counts & (expected > 0)
    freedom = 1 - _ratios(np.ones(len(modes)), sums(modes, counts)[modes])
    squares = sums(stations, (times - expected) ** 2 * counts)
    variances = _ratios(squares, sums(stations, expected**2 * freedom * counts)).tolist()
    freedoms = sums(stations, freedom * counts).round().astype(int).tolist()
    return {at: Scatter(log1p(variances[at]) * each, each) for at, each in enumerate(freedoms) if each}

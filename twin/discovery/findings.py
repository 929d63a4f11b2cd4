"""All that is measured in a log, without a replay."""

from dataclasses import dataclass, replace

import numpy as np

from twin.discovery.lots import Lots, lots_in
from twin.discovery.rates import Rates, rates_in
from twin.discovery.routings import Routings, routings_in
from twin.discovery.stations import floor_in, in_scenario_terms, loads_in, with_disturbances
from twin.discovery.times import Modes, modes_in
from twin.discovery.trades import trades_in
from twin.discovery.units import units_in
from twin.discovery.waits import Waits, waits_in
from twin.fidelity.history import History
from twin.fidelity.occupancy import waiting_in
from twin.fidelity.omissions import omission, omissions_in, share_of_work
from twin.fidelity.result import Omission
from twin.logs import Log, Operations, operations_of
from twin.logs.arrays import Floats, sums
from twin.scenario import Scenario, parse_scenario
from twin.time.clock import TimeUnit

# Rounding up to whole units adds more than 2% to a time under this many.
SHORT_TIME = 25


@dataclass(frozen=True)
class Findings:
    """What a log shows of its shop.

    Attributes:
        floor: A scenario without products and jobs.
        loads: By station, the share of its units' hours that was worked.
        trades: The names of those that `routings` refers to.
    """

    history: History
    floor: Scenario
    loads: Floats
    lots: Lots
    trades: list[str]
    routings: Routings
    modes: Modes
    waits: Waits
    rates: Rates
    omissions: list[Omission]

    @property
    def has_alternatives(self) -> bool:
        return len(self.modes.step) > len(self.routings.steps)


def findings_in(log: Log, time_unit: TimeUnit | None) -> Findings:
    log = in_scenario_terms(log)
    counts, names = units_in(log), log.bookings.station.names
    data = floor_in(log, counts)
    units = {names[code]: count for code, count in counts.items()}
    calendars = log.axis.calendars(parse_scenario(data))
    operations = operations_of(log, units, calendars)
    data["time_unit"] = time_unit or _time_unit(log, operations)
    log = replace(log, axis=replace(log.axis, unit=data["time_unit"]))
    history = History.of(log, operations)
    lots = lots_in(history)
    of_jobs = lots.article, history.is_whole, lots.shares
    trades = trades_in(log, operations, *of_jobs)
    routings = routings_in(operations, trades, *of_jobs)
    grain = 60 if log.axis.origin and not (log.bookings.start % 60).any() else 1
    modes = modes_in(operations, routings.of_operation, lots.pieces, counts, grain)
    rates = rates_in(operations, routings, lots.pieces, modes)
    waiting = waiting_in(log, operations, history.release, units, calendars)
    waits = waits_in(
        history, waiting, routings.of_operation, np.array([each.trade for each in routings.steps])
    )
    scatters = {
        name: {names[at]: each for at, each in found.items()} for name, found in modes.scatters.items()
    }
    floor = with_disturbances(parse_scenario(data), log, calendars, scatters)
    omissions = omissions_in(history, waiting, calendars) + _beyond_the_routings(history, routings)
    loads = loads_in(log, operations, calendars)
    return Findings(history, floor, loads, lots, trades.names, routings, modes, waits, rates, omissions)


def _time_unit(log: Log, operations: Operations) -> TimeUnit:
    """Minutes, unless rounding each operation up to one would add much to some station's work."""
    work, counts = sums(operations.station, operations.work), np.bincount(operations.station)
    is_short = (work < 60 * SHORT_TIME * counts) & (work > 0.01 * work.sum())
    return "s" if log.axis.origin is None or is_short.any() else "min"


def _beyond_the_routings(history: History, routings: Routings) -> list[Omission]:
    """Rework has an entry of its own."""
    usual = [step for steps in routings.usual.values() for step in steps]
    is_extra = ~np.isin(routings.of_operation, usual) & ~history.operations.is_rework
    text = (
        f"{share_of_work(history, is_extra):.1%} of the work is off the products' usual routings. The log's "
        "jobs have it as steps of their own, and new orders have none."
    )
    return [omission("unusual_steps", history.operations.job[is_extra], text)] if is_extra.any() else []

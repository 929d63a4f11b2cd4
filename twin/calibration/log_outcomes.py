"""What came of the lots of a log."""

from collections.abc import Iterator

import numpy as np

from twin.calibration.log_work import StepWork
from twin.calibration.outcomes import Outcome, StepOf
from twin.files.tables.names import Names
from twin.logs import Log, Operations
from twin.logs.arrays import Floats
from twin.logs.rework import rework_in
from twin.logs.yields import UNNAMED
from twin.model.shop import Shop


def outcomes_in_log(shop: Shop, log: Log, operations: Operations, work: StepWork) -> Iterator[Outcome]:
    """Systems write 0 whether or not anyone counts, so a column without a single piece says nothing."""
    rework = rework_in(operations, work.is_rework)
    scrapped = _where_counted(operations.rejected, operations)
    sent, is_guessed = operations.reworked.copy(), np.zeros(len(operations), bool)
    for source, route in rework.routes.items():
        if _is_as_stated(shop, work, source, route[0]):
            sent[source], is_guessed[source] = rework.sent[source], rework.is_guessed[source]
    sent = _where_counted(sent, operations)
    is_unknown = np.isin(operations.station, operations.station[is_guessed])
    scrapped[is_unknown] = sent[is_unknown] = np.nan
    parts = _parts(shop, log)
    has_rates = any(step.fails for step in shop.scenario.all_steps())
    if not (has_rates or log.parts) and np.isnan(scrapped).all() and np.isnan(sent).all():
        return
    lots = np.flatnonzero(work.is_whole_lot(operations))
    for at in lots[np.argsort(operations.start[lots], kind="stable")].tolist():
        place, mode = work.catalogue.modes[work.mode[at]]
        step, gave = StepOf(place.product, mode.setup_state.kind, place.step), None
        if log.parts and not (work.is_rework[at] or np.isnan(operations.gave[at]).any()):
            gave = dict(zip(parts, operations.gave[at].tolist(), strict=True))
            given = shop.routings.of_product(*step[:2]).defined[step.step].gives
            if UNNAMED in gave and UNNAMED not in shop.parts and len(given) == 1:
                gave = dict.fromkeys(given, gave[UNNAMED])
            gave = {part: count for part, count in gave.items() if part in shop.parts}
        label = log.label(operations.first[at])
        yield Outcome(step, place.station, label, work.pieces[at], scrapped[at], sent[at], gave)


def _is_as_stated(shop: Shop, work: StepWork, source: int, following: int) -> bool:
    """Whether the scenario sends the pieces that fail one operation to the other. If not, it is a guess."""
    if min(work.mode[source], work.mode[following]) < 0:
        return False
    (place, mode), (then, _) = (work.catalogue.modes[work.mode[at]] for at in (source, following))
    fails = shop.routings.of_product(place.product, mode.setup_state.kind).defined[place.step].fails
    return fails is not None and then.step in fails.rework


def _where_counted(counts: Floats, operations: Operations) -> Floats:
    """A blank is 0 at a station that has any count."""
    is_counted = np.isin(operations.station, operations.station[~np.isnan(counts)]) & (counts > 0).any()
    return np.where(is_counted, np.nan_to_num(counts), np.nan)


def _parts(shop: Shop, log: Log) -> list[str]:
    """The shop's part for each of the log's columns, or else the column's own name."""
    names = Names("part", shop.parts, ((each.name, each.id) for each in shop.parts.values()))
    for name in log.parts:
        if not names.find(name) and name != UNNAMED:
            log.anomalies.add("unknown_part", repr(name[:60]))
    return [names.find(name) or name for name in log.parts]

"""Which station holds the shop back."""

from collections import Counter
from typing import NamedTuple

from twin.analysis.explain.chain import PrecedenceGraph
from twin.state.downtime import Downtime


class StationLoad(NamedTuple):
    """How much a station is used.

    Attributes:
        load: The share of its available hours that `work` and `setups` took.
        critical: Its share of the working time on the shop's critical path.
    """

    station: str
    load: float
    work: int
    setups: int
    critical: float


def station_loads(graph: PrecedenceGraph, outages: Downtime) -> list[StationLoad]:
    """Each station's load, the highest first, from the first operation's beginning to the last's end."""
    operations = [operation for queue in graph.by_unit.values() for operation in queue]
    if not operations:
        return []
    begin, end = min(each.begin for each in operations), max(map(graph.rule.frees_unit_at, operations))
    last = max(operations, key=lambda each: each.completion)
    path = {(each.job, each.step) for each in graph.critical_path(last)}
    work, setups, critical = Counter[str](), Counter[str](), Counter[str]()
    for each in operations:
        work[each.station] += each.processing
        setups[each.station] += each.setup
        critical[each.station] += each.processing + each.setup if each.id in path else 0
    loads = []
    for station, units in graph.state.units.items():
        calendars = (unit.calendar.without(outages.get(unit.id, ())) for unit in units)
        used = work[station] + setups[station]
        load = used / max(1, used, sum(calendar.open_between(begin, end) for calendar in calendars))
        share = critical[station] / max(1, critical.total())
        loads.append(StationLoad(station, round(load, 4), work[station], setups[station], round(share, 4)))
    return sorted(loads, key=lambda each: (-each.load, -each.critical))

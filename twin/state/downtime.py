"""When a unit is down or an operator absent: which events make these outages, and how long they last."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from twin.model.events import BEGINNINGS, PROGRESS, Event
from twin.model.plans import UnitId
from twin.model.shop import Shop
from twin.state.records import Outage, Resource, State
from twin.time.calendar import Calendar
from twin.time.spans import Span, union

Downtime = Mapping[UnitId, list[Span]]
# A repair that is overdue is given this share of its expected length again.
OVERDUE_REPAIR_SHARE = 0.25
# A start is taken for a slow scan only within this share of a repair.
_SLOW_SCAN_SHARE = 0.05
_MOST_OUTAGES = 200


def expected_length(shop: Shop, stoppage: Event) -> int:
    """Of a breakdown or an absence."""
    if stoppage.duration is not None:
        return stoppage.duration
    return (
        shop.usual_repair(stoppage.station)
        if stoppage.station
        else shop.staff.usual_absence(stoppage.operator)
    )


def note_breakdown(shop: Shop, outages: list[Outage], event: Event) -> None:
    length = expected_length(shop, event)
    outages.append(Outage(event.at, event.at + length, None if length else event.at))


def thin_out(outages: list[Outage]) -> None:
    """A state stays small even if a faulty terminal reports the same outage again and again."""
    if len(outages) > _MOST_OUTAGES:
        first, second = outages.pop(0), outages[0]
        if first.end is None and second.end is None:
            second.begin, second.expected_end = first.begin, max(first.expected_end, second.expected_end)


def note_repair(outages: Iterable[Outage], at: int) -> None:
    for outage in outages:
        if outage.end is None:
            outage.end = at


def note_running(outages: Iterable[Outage], report: Event, window: int) -> bool:
    """End the outages that a report of work shows to be repaired, and say whether there were any.

    New work shows that, unless it comes so soon after the breakdown that it may be a scan that was slow by
    `window`. Of work that was under way already, a report shows it only once half the repair is due.
    """
    is_new = report.type in BEGINNINGS or (report.type == "operation_handed_over" and bool(report.operator))
    at, is_repaired = report.at if is_new else report.at - 1, False
    for outage in outages:
        length = outage.expected_end - outage.begin
        too_soon = min(window, length * _SLOW_SCAN_SHARE) if is_new else length // 2
        if outage.end is None and at - outage.begin >= too_soon:
            outage.end, is_repaired = min(at, outage.expected_end), True
    return is_repaired


def forget_outages(resource: Resource, keep: int = 8) -> None:
    """Past outages matter only to the operation under way, and to inferring the next one's start."""
    ended = [
        outage for outage in resource.outages if outage.end is not None and outage.end > resource.free_at
    ]
    resource.outages = ended[-keep:] + [outage for outage in resource.outages if outage.end is None]


def working_calendar(resource: Resource) -> Calendar:
    """Its calendar, less its outages as they ended or were announced to."""
    return (
        resource.calendar.without(list(map(outage_span, resource.outages)))
        if resource.outages
        else resource.calendar
    )


def expected_outages(resource: Resource, now: int) -> list[Span]:
    """Its outages as seen at `now`, when an overdue repair is given more time."""
    spans = []
    for outage in resource.outages:
        begin, end = outage_span(outage)
        if outage.end is None and end < now:
            end = now + max(1, round((end - begin) * OVERDUE_REPAIR_SHARE))
        spans.append((begin, end))
    return spans


def expected_calendar(resource: Resource, now: int) -> Calendar:
    return resource.calendar.without(expected_outages(resource, now))


def known_outages(state: State, now: int) -> Downtime:
    """Those that the state remembers, with their expected ends if they are not over."""
    return {unit.id: expected_outages(unit, now) for unit in state.all_units() if unit.outages}


def downtime(shop: Shop, events: Iterable[Event], known: Downtime) -> Downtime:
    """The outages that `events` report, with those `known` besides. One never repaired lasts as expected."""
    reported = reported_outages(shop, events)
    units = dict.fromkeys([*known, *reported])
    return {unit: union([*known.get(unit, ()), *map(outage_span, reported.get(unit, ()))]) for unit in units}


def reported_outages(shop: Shop, events: Iterable[Event]) -> dict[UnitId, list[Outage]]:
    """Each unit's outages, one for each breakdown among `events`, in order."""
    outages: defaultdict[UnitId, list[Outage]] = defaultdict(list)
    unrepaired: dict[UnitId, list[Outage]] = {}
    for event in events:
        if event.type == "breakdown" and event.duration != 0:
            for unit in _units_named(shop, event):
                note_breakdown(shop, outages[unit], event)
                unrepaired.setdefault(unit, []).append(outages[unit][-1])
        elif unrepaired and event.type == "repaired":
            for unit in _units_named(shop, event):
                note_repair(unrepaired.pop(unit, []), event.at)
        elif unrepaired and event.type in PROGRESS and len(named := _units_named(shop, event)) == 1:
            note_running(unrepaired.get(named[0], []), event, shop.scan_window)
            if left := [outage for outage in unrepaired.pop(named[0], []) if outage.end is None]:
                unrepaired[named[0]] = left
    return outages


def outage_span(outage: Outage) -> Span:
    """As it ended, or was announced to."""
    return outage.begin, outage.expected_end if outage.end is None else outage.end


def _units_named(shop: Shop, event: Event) -> list[UnitId]:
    station = shop.stations.get(event.station)
    numbers = range(1, station.units + 1) if station else ()
    return [(event.station, number) for number in numbers if event.unit in (None, number)]

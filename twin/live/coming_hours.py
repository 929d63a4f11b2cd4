"""Today's workshop on the hours that updates dated ahead will bring."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise

from twin.model.shop import Shop
from twin.scenario import Operator, Scenario
from twin.scenario.hours import Period
from twin.scenario.operators import Absence
from twin.scenario.parts import Delivery, Part
from twin.time.calendar import Calendar
from twin.time.clock import UNIT_LENGTH
from twin.time.spans import Span, gaps

# An update that is yet to take effect: its time, and its workshop.
Coming = tuple[int, Shop]
# A stretch of time, and the workshop that holds in it.
_Era = tuple[int, int, Shop]
# Somebody whom an update takes off the list is planned as absent for this long after it.
_GONE = timedelta(days=365)


@lru_cache(maxsize=32)
def with_coming_hours(shop: Shop, updates: tuple[Coming, ...]) -> Shop:
    """Today's workshop with the last update's hours, and overtime and closures where earlier ones differ.

    It also has the coming products that today's stations can make, and the coming people and parts from their
    day on. Skills stay today's. If these and the coming hours would leave a station with nobody, it is `shop`
    itself.
    """
    since, last = updates[-1]
    eras = [(begin, end, then) for (begin, then), (end, _) in pairwise([(0, shop), *updates])]
    scenario = _with_hours_of(shop, last.scenario, since)
    # Overtime for a unit calls people in, and a person's opens units, so all is opened before any is closed.
    scenario = _closed(_opened(scenario, eras), eras)
    products = [
        product
        for product in last.products.values()
        if product.id not in shop.products and _is_made_at(last, product.id, shop)
    ]
    parts = {
        part.id: _part_from(part, at)
        for at, then in reversed(updates)
        for part in then.parts.values()
        if part.id not in shop.parts
    }
    added = {"products": (*scenario.products, *products), "parts": (*scenario.parts, *parts.values())}
    foreseen = Shop(scenario.model_copy(update=added))
    if foreseen.staff.attendance != shop.staff.attendance:
        return shop
    return _without_leavers(foreseen, last, since)


def _part_from(part: Part, since: int) -> Part:
    """Its stock is a delivery at the update's time, and none comes before that."""
    opening = [Delivery(at=since, quantity=part.stock, id=None)] if part.stock else []
    listed = (each.model_copy(update={"at": max(each.at, since)}) for each in part.deliveries)
    return part.model_copy(update={"stock": 0, "deliveries": (*opening, *listed)})


def _with_hours_of(shop: Shop, update: Scenario, since: int) -> Scenario:
    """Overtime cannot open what maintenance closes, so that is cut to begin `since` the update."""

    def has_unit(station: str | None, unit: int | None) -> bool:
        return station is None or (station in shop.stations and (unit or 1) <= shop.stations[station].units)

    shifts = {
        station.id: tuple(each for each in station.shifts or () if has_unit(station.id, each.unit)) or None
        for station in update.stations
    }
    operators = tuple(_operators(shop, update, since))
    names = {None, *(name for each in operators for name in (each.id, *each.members))}
    hours = {
        "shifts": update.shifts,
        "holidays": update.holidays,
        "stations": tuple(
            each.model_copy(update={"shifts": shifts[each.id]}) for each in shop.stations.values()
        ),
        "operators": operators,
        "overtime": tuple(
            each for each in update.overtime if has_unit(each.station, each.unit) and each.operator in names
        ),
        "maintenance": tuple(
            each.model_copy(update={"begin": max(each.begin, since)})
            for each in update.maintenance
            if each.to > since and has_unit(each.station, each.unit)
        ),
    }
    return shop.scenario.model_copy(update=hours)


def _operators(shop: Shop, update: Scenario, since: int) -> Iterator[Operator]:
    """Today's and the update's, on the update's hours. A shop that has none today gets none."""
    coming = {each.id: each for each in update.operators} if shop.staff else {}
    for today in shop.scenario.operators:
        then = coming.get(today.id)
        if then is None or bool(then.count) != bool(today.count):
            yield today
        else:
            count = today.count and max(today.count, then.count or 0)
            changes = {"count": count, "shifts": then.shifts, "absences": _absences_from(then, since)}
            yield today.model_copy(update=changes)
    for then in coming.values():
        if {then.id, *then.members}.isdisjoint(shop.staff.names):
            skills = then.skills and tuple(each for each in then.skills if each in shop.stations)
            yield then.model_copy(update={"skills": skills, "absences": _absences_from(then, since)})


def _absences_from(operator: Operator, since: int) -> tuple[Absence, ...]:
    later = (each for each in operator.absences if each.to > since)
    return tuple(each.model_copy(update={"begin": max(each.begin, since)}) for each in later)


def _opened(scenario: Scenario, eras: Sequence[_Era]) -> Scenario:
    regular, overtime = Shop(scenario), list(scenario.overtime)
    for begin, end, then in eras:
        for station, unit, calendar, wanted in _units(regular, then):
            spans = _only_in(wanted, calendar, begin, end)
            overtime += (Period.model_construct(begin=a, to=b, station=station, unit=unit) for a, b in spans)
        for name in filter(then.staff.people.__contains__, regular.staff.people):
            calendar, wanted = regular.staff.people[name].calendar, then.staff.people[name].calendar
            spans = _only_in(wanted, calendar, begin, end)
            overtime += (Period.model_construct(begin=a, to=b, operator=name) for a, b in spans)
    return scenario.model_copy(update={"overtime": tuple(overtime)})


def _closed(scenario: Scenario, eras: Sequence[_Era]) -> Scenario:
    opened, maintenance = Shop(scenario), list(scenario.maintenance)
    away: dict[str, list[Span]] = {name: [] for name in opened.staff.people}
    for begin, end, then in eras:
        for station, unit, calendar, wanted in _units(opened, then):
            spans = _only_in(calendar, wanted, begin, end)
            maintenance += (
                Period.model_construct(begin=a, to=b, station=station, unit=unit) for a, b in spans
            )
        for name, person in opened.staff.people.items():
            if listed := then.staff.people.get(name):
                away[name] += _only_in(person.calendar, listed.calendar, begin, end)
            elif begin < end:
                away[name].append((begin, end))
    return _with_absences(scenario, away).model_copy(update={"maintenance": tuple(maintenance)})


def _without_leavers(shop: Shop, last: Shop, since: int) -> Shop:
    """Somebody without whom a unit would have nobody stays, since others' coming skills are not foreseen."""
    leavers = shop.staff.people.keys() - last.staff.people.keys()
    for station, calendars in shop.calendars.items():
        for unit in range(1, len(calendars) + 1) if shop.staff.attendance[station] != "none" else ():
            if leavers.issuperset(able := shop.staff.able((station, unit))):
                leavers -= set(able)
    until = since + _GONE // UNIT_LENGTH[shop.scenario.time_unit]
    return (
        Shop(_with_absences(shop.scenario, {name: [(since, until)] for name in leavers})) if leavers else shop
    )


def _with_absences(scenario: Scenario, away: dict[str, list[Span]]) -> Scenario:
    operators = []
    for entry in scenario.operators:
        added = (
            Absence.model_construct(begin=begin, to=end, member=entry.count and number)
            for number, name in enumerate(entry.members, start=1)
            for begin, end in away.get(name, ())
        )
        operators.append(entry.model_copy(update={"absences": (*entry.absences, *added)}))
    return scenario.model_copy(update={"operators": tuple(operators)})


def _units(shop: Shop, then: Shop) -> Iterator[tuple[str, int, Calendar, Calendar]]:
    """Each unit with its calendar in both."""
    for station, calendars in shop.calendars.items():
        for index, calendar in enumerate(calendars):
            yield station, index + 1, calendar, then.calendars[station][index]


def _only_in(first: Calendar, second: Calendar, begin: int, end: int) -> list[Span]:
    """The parts of [begin, end) in which the first is open and the second is closed."""
    return gaps(
        [*first.closed_between(begin, end), *gaps(second.closed_between(begin, end), begin, end)], begin, end
    )


def _is_made_at(then: Shop, product: str, shop: Shop) -> bool:
    routings = (then.product_routing(product, "order"), then.product_routing(product, "return"))
    steps = (step for routing in routings if routing for step in routing.defined.values())
    return all(step.modes.keys() <= shop.stations.keys() for step in steps)

"""When a log's work stood still because its operator was away, as far as a scenario's people show it."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from twin.logs import BREAKDOWN, SETUP, Log
from twin.logs.arrays import Flags, Floats, members
from twin.logs.sharing import Calendars, Spans, closed_spans
from twin.model.events import from_form, in_effect
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.operators import Absence
from twin.scenario.roster import operators_by_name
from twin.state.absences import absences
from twin.time.calendar import Calendar
from twin.time.spans import Span, gaps


class Presence(NamedTuple):
    """On a log's axis.

    Attributes:
        calendars: The hours in which work advances. At a station that is attended throughout, they are
            closed while nobody with the skill is there.
        is_unsure: By booking: whoever had it left meanwhile, and it may have waited or been taken over.
    """

    calendars: Calendars
    is_unsure: Flags


def presence_in(log: Log, shop: Shop) -> Presence:
    bookings, calendars = log.bookings, log.axis.calendars(shop.scenario)
    is_unsure = np.zeros(len(bookings), bool)
    if not (shop.staff and len(bookings)):
        return Presence(calendars, is_unsure)
    people = log.axis.operator_calendars(_with_scripted_absences(shop))
    period = math.floor(bookings.start.min()) - 2, math.ceil(bookings.end.max()) + 2
    away = cache(lambda calendar: closed_spans(calendar, *period))
    duty = cache(lambda calendar: gaps(calendar.closed_between(*period), *period))
    own = [people.get(name) for name in bookings.operator.names]
    for rows in members(bookings.station.codes):
        station = bookings.station.at(rows[0]) or ""
        if (attendance := shop.staff.attendance.get(station, "none")) == "none":
            continue
        skilled = {people[name] for name, each in shop.staff.people.items() if station in each.skills}
        if attendance == "all":
            unstaffed: list[Span] = gaps((span for each in skilled for span in duty(each)), *period)
            calendars[station] = tuple(unit.without(unstaffed) for unit in calendars[station])
        kinds = bookings.kind[rows]
        rows = rows[kinds != BREAKDOWN if attendance == "all" else kinds == SETUP]
        closed = closed_spans(calendars[station][0], *period)
        for places in members(bookings.operator.codes[rows]):
            at, code = rows[places], bookings.operator.codes[rows[places[0]]]
            named: Calendar | None = own[code] if code >= 0 else None
            start, end = bookings.start[at], bookings.end[at]
            for calendar in [named] if named else skilled:
                is_unsure[at] |= ~away(calendar).hold(start) & _leaves(away(calendar), closed, start, end)
    return Presence(calendars, is_unsure)


def _leaves(away: Spans, closed: Spans, start: Floats, end: Floats) -> Flags:
    """Whether a person is away for some of each span, in hours that are not `closed` anyway."""
    either = Spans.covering(np.append(away.begin, closed.begin), np.append(away.end, closed.end))
    leaves: Flags = either.within(start, end) - closed.within(start, end) > 1e-3
    return leaves


def _with_scripted_absences(shop: Shop) -> Scenario:
    scenario = shop.scenario
    scripted, entries = (
        absences(shop, in_effect(map(from_form, scenario.events)), {}),
        operators_by_name(scenario),
    )
    more: dict[str, list[Absence]] = {operator.id: [] for operator in scenario.operators}
    for name, spans in scripted.items():
        member = entries[name].members.index(name) + 1
        more[entries[name].id] += (Absence.model_construct(begin=a, to=b, member=member) for a, b in spans)
    operators = (
        each.model_copy(update={"absences": (*each.absences, *more[each.id])}) for each in scenario.operators
    )
    return scenario.model_copy(update={"operators": tuple(operators)})

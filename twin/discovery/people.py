"""The people whom a log names: what each can run, when they are there, and which stations need one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from twin.discovery.hours import hours_of_people
from twin.discovery.names import distinct_ids
from twin.limits import MAX_OPERATORS
from twin.logs import BREAKDOWN, RUN, SETUP, Log
from twin.logs.arrays import Flags, members, sums
from twin.logs.attention import left_alone
from twin.scenario import Scenario
from twin.scenario.operator_checks import why_unstaffed
from twin.scenario.operators import Attendance, Operator
from twin.scenario.roster import common_minutes, shifts_of

# Work runs alone if this share of its bookings was left, and so many; or else half of them.
_OFTEN_LEFT, _LEAST_TIMES = 0.15, 3


def with_people(floor: Scenario, log: Log) -> Scenario:
    """Each keeps the id that the log has. The `floor` stays as it is if the log names none, or too many."""
    bookings = log.bookings
    rows = np.flatnonzero((bookings.operator.codes >= 0) & (bookings.kind != BREAKDOWN))
    by_person = {
        int(bookings.operator.codes[rows[at[0]]]): rows[at] for at in members(bookings.operator.codes[rows])
    }
    if not 0 < len(by_person) <= MAX_OPERATORS:
        return floor
    attendance = _attendance(log, {station.id: station.units for station in floor.stations})
    is_held = np.array([each == "all" for each in attendance])[bookings.station.codes] | (
        bookings.kind == SETUP
    )
    opening = [shifts_of(floor, station, 1) for station in floor.stations]
    hours = hours_of_people(log, by_person, is_held, opening)
    ids, operators = distinct_ids(bookings.operator.names), []
    for code, own in by_person.items():
        skills = [floor.stations[at].id for at in np.unique(bookings.station.codes[own]).tolist()]
        fields: dict[str, Any] = {"id": ids[code], "skills": skills, "shifts": hours.get(code)}
        operator = Operator.model_validate(fields)
        operators.append(
            operator.model_copy(update={"shifts": None})
            if _has_the_shops_hours(operator, floor)
            else operator
        )
    staffed = floor.model_copy(update={"operators": tuple(sorted(operators, key=lambda each: each.id))})
    stations = (
        station.model_copy(update={"attended": "none" if why_unstaffed(staffed, station) else attended})
        for station, attended in zip(floor.stations, attendance, strict=True)
    )
    return staffed.model_copy(update={"stations": tuple(stations)})


def _has_the_shops_hours(operator: Operator, floor: Scenario) -> bool:
    both = common_minutes(operator.shifts, floor.shifts)
    return both == common_minutes(operator.shifts) == common_minutes(floor.shifts)


def without_need(staffed: Scenario) -> Scenario:
    """The people are listed, but no station needs one."""
    stations = (station.model_copy(update={"attended": "none"}) for station in staffed.stations)
    return staffed.model_copy(update={"stations": tuple(stations)})


def _attendance(log: Log, units: Mapping[str, int]) -> list[Attendance]:
    """By station. Work needs a person if most of its bookings name one, who seldom left it."""
    bookings, is_left = log.bookings, left_alone(log.bookings, units)
    is_named, takes_time = bookings.operator.codes >= 0, bookings.end > bookings.start

    def count(chosen: Flags) -> Any:
        return sums(bookings.station.codes, chosen, len(bookings.station.names))

    def holds_a_person(kind: int) -> Any:
        its = (bookings.kind == kind) & takes_time
        named, left = count(its & is_named), count(its & is_left)
        is_often_left = ((left > _OFTEN_LEFT * named) & (left >= _LEAST_TIMES)) | (2 * left >= named)
        return (2 * named > count(its)) & ~is_often_left

    # A setup that is only a duration beside its run cannot be seen to overlap.
    has_setups = holds_a_person(SETUP) | (count(is_named & (bookings.setup > 0)) > 0)
    pairs = zip(holds_a_person(RUN).tolist(), has_setups.tolist(), strict=True)
    return ["all" if runs else "setup" if setups else "none" for runs, setups in pairs]

"""What a log shows of its people and a twin does not have."""

from collections.abc import Iterator

import numpy as np

from twin.fidelity.history import History
from twin.fidelity.omissions import omission
from twin.fidelity.result import Omission
from twin.logs import SETUP
from twin.logs.arrays import Flags, members
from twin.logs.attention import left_alone
from twin.logs.sharing import closed_spans
from twin.logs.visits import crew_bookings
from twin.scenario import Scenario

# Less than this share of the bookings that name a person is not worth a mention.
_SLIGHT = 0.01


def omissions_of_people(history: History, scenario: Scenario) -> Iterator[Omission]:
    log, bookings = history.log, history.log.bookings
    is_named = (bookings.operator.codes >= 0) & (history.operations.of_booking >= 0)
    if not is_named.any():
        return
    attended = {each.id: each.attended for each in scenario.stations if each.attended != "none"}
    if not (scenario.operators and attended):
        text = f"The log names {len(bookings.operator.names):,} people. In the twin no work waits for one."
        yield omission("operators", bookings.job.codes[is_named], text)
        return
    is_setup = bookings.station.where(attended.__contains__) & (bookings.kind == SETUP)
    is_held = is_named & (is_setup | bookings.station.where(lambda name: attended.get(name) == "all"))
    is_left = left_alone(bookings, {station.id: station.units for station in scenario.stations})
    found = {
        "crews": (crew_bookings(log), "repeat another person's. In the twin an operation holds one."),
        "operator_elsewhere": (
            is_left,
            "ran on while their person was at other work. In the twin they stay.",
        ),
        "operator_off_duty": (
            _off_duty(history, scenario),
            "began outside their person's hours in the twin.",
        ),
    }
    for kind, (are_such, text) in found.items():
        if (share := (are_such & is_held).sum() / is_named.sum()) > _SLIGHT:
            jobs = bookings.job.codes[are_such & is_held]
            yield omission(kind, jobs, f"{share:.0%} of the bookings that name a person {text}")


def _off_duty(history: History, scenario: Scenario) -> Flags:
    bookings, calendars = history.log.bookings, history.log.axis.operator_calendars(scenario)
    is_off = np.zeros(len(bookings), bool)
    for rows in members(bookings.operator.codes):
        if calendar := calendars.get(bookings.operator.at(rows[0]) or ""):
            start = bookings.start[rows]
            is_off[rows] = closed_spans(calendar, start.min(), start.max()).hold(start)
    return is_off

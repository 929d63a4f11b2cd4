"""Running operations through SimPy at their stated times, to see who finds a unit or a job taken."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from simpy import Environment, Event

from twin.model.plans import Operation
from twin.simulation.phases import DISTURB, FINISH, PROCEED, PhasedTimeout
from twin.state import State
from twin.validation.violations import Violation, broken_by


class Booking(NamedTuple):
    """An operation's hold on its unit and its job. Its setup is checked unless it `has_begun`."""

    operation: Operation
    unit: int
    unit_from: int
    job_from: int
    until: int
    has_begun: bool = False


def book(rule: str, operation: Operation, setup_start: int, has_begun: bool = False) -> Booking:
    """The holds that a setup rule gives an operation."""
    unit, start, end = operation.unit or 1, operation.start, operation.end
    if rule == "cumulative":
        return Booking(operation, unit, start, start, max(start, end) + operation.setup, has_begun)
    job_from = setup_start if rule == "attached" else start
    return Booking(operation, unit, setup_start, job_from, max(start, end), has_begun)


class IntervalSweep:
    """A booking that meets another goes ahead all the same, so that one fault hides no other."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._cumulative = state.shop.setup_rule == "cumulative"
        self._on_unit: defaultdict[tuple[str, int], list[Booking]] = defaultdict(list)
        self._on_job: defaultdict[str, list[Booking]] = defaultdict(list)
        self._setup_states = {
            (u.station, u.number): [u.setup_state] if u.setup_state else [] for u in state.all_units()
        }
        self._violations: list[Violation] = []

    def run(self, bookings: Iterable[Booking]) -> list[Violation]:
        bookings = list(bookings)
        began = min((booking.unit_from for booking in bookings), default=0)
        env = Environment(began)
        for booking in bookings:
            at_once = booking.job_from == booking.unit_from
            holds = [(booking.unit_from, True, at_once)] + (
                [] if at_once else [(booking.job_from, False, True)]
            )
            for since, unit, job in holds:
                # What takes no time slips in between the holds that end at an instant and those that begin.
                arrival = PhasedTimeout(env, since - began, PROCEED if booking.until > since else DISTURB)
                arrival.callbacks.append(partial(self._hold, booking, since, unit, job))
        env.run()
        return self._violations

    def _hold(self, booking: Booking, since: int, unit: bool, job: bool, arrival: Event) -> None:
        taken = [self._take_unit(booking, since)] if unit else []
        if job:
            taken.append(self._take_job(booking, since))

        def release(_: Event) -> None:
            for holders in taken:
                holders.remove(booking)

        PhasedTimeout(arrival.env, booking.until - since, FINISH).callbacks.append(release)

    def _take_unit(self, booking: Booking, now: int) -> list[Booking]:
        operation = booking.operation
        holders = self._on_unit[operation.station, booking.unit]
        if holders:
            other = holders[0]
            what = f"needs the station at {now}, but {other.operation.job} holds it until {other.until}"
            self._violations.append(broken_by("station_overlap", operation, what, now))
        if not booking.has_begun:
            self._change_over(booking, now)
        holders.append(booking)
        return holders

    def _take_job(self, booking: Booking, now: int) -> list[Booking]:
        holders = self._on_job[booking.operation.job]
        if holders:
            other = holders[0]
            what = f"needs the job at {now}, but {other.operation.station} holds it until {other.until}"
            self._violations.append(broken_by("job_overlap", booking.operation, what, now))
        holders.append(booking)
        return holders

    def _change_over(self, booking: Booking, now: int) -> None:
        operation = booking.operation
        table, setup_state = (
            self._state.shop.setups[operation.station],
            self._state.jobs[operation.job].setup_state,
        )
        earlier = self._setup_states[operation.station, booking.unit]
        needed = sum([table.time(before, setup_state) for before in earlier])
        if operation.setup != needed:
            after = f"after {earlier[-1].product} ({earlier[-1].kind})" if earlier else "as the first there"
            after = "after all earlier jobs" if self._cumulative and earlier else after
            what = f"has a setup of {operation.setup}, but needs {needed} {after}"
            self._violations.append(broken_by("setup", operation, what, now))
        if not self._cumulative:
            earlier.clear()
        earlier.append(setup_state)

"""Sweeping over the operations' holds in time order, to see who finds a unit or a job taken."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from twin.model.plans import Operation, UnitId
from twin.model.setup_rule import SetupHistory
from twin.state import State
from twin.validation.violations import Violation, broken_by


class Booking(NamedTuple):
    """An operation's holds: both end at `until`, and its job's then lasts through its wait.

    Its setup is checked unless it `has_begun`.
    """

    operation: Operation
    unit_from: int
    job_from: int
    until: int
    has_begun: bool = False


def book(rule: str, operation: Operation, setup_start: int, has_begun: bool = False) -> Booking:
    """The holds that a setup rule gives an operation. The validator keeps its own account of the rules."""
    start, end = operation.start, max(operation.start, operation.end)
    if rule == "cumulative":
        return Booking(operation, start, start, end + operation.setup, has_begun)
    return Booking(operation, setup_start, setup_start if rule == "attached" else start, end, has_begun)


class _Hold(NamedTuple):
    """Of a unit, or of a job, which is named by its id alone."""

    what: UnitId | str
    since: int
    until: int
    booking: Booking


def overlap_violations(state: State, bookings: Iterable[Booking]) -> Iterator[Violation]:
    """Units and jobs that are held twice, and setups that do not fit a unit's order.

    A booking that meets another goes ahead all the same, so that one fault hides no other.
    """
    holds = []
    for booking in bookings:
        operation, unit_from, job_from, until, _ = booking
        holds.append(_Hold(operation.unit_id, unit_from, until, booking))
        holds.append(_Hold(operation.job, job_from, until + operation.wait, booking))
    # What takes no time slips in between the holds that end at an instant and those that begin.
    holds.sort(key=lambda hold: (hold.since, hold.until > hold.since))
    on: defaultdict[UnitId | str, deque[_Hold]] = defaultdict(deque)
    earlier = {unit.id: unit.history[-1:] for unit in state.all_units()}
    for hold in holds:
        what, since, _, booking = hold
        others = on[what]
        while others and others[0].until <= since:
            others.popleft()
        if others:
            overlap = _job_violation if isinstance(what, str) else _unit_violation
            yield overlap(booking.operation, others[0].booking, since)
        if not (isinstance(what, str) or booking.has_begun):
            yield from _change_over(state, earlier, booking.operation, since)
        others.append(hold)


def _change_over(
    state: State, histories: dict[UnitId, SetupHistory], operation: Operation, since: int
) -> Iterator[Violation]:
    table, earlier = state.shop.setups[operation.station], histories[operation.unit_id]
    is_cumulative = state.shop.setup_rule.name == "cumulative"
    wanted = state.jobs[operation.job].setup_state(operation.step, operation.station)
    histories[operation.unit_id] = (*earlier, wanted) if is_cumulative else (wanted,)
    needed = sum([table.time(before, wanted) for before in earlier or (None,)])
    if operation.setup != needed:
        after = f"after {earlier[-1].product} ({earlier[-1].kind})" if earlier else "as the first there"
        after = "after all earlier jobs" if is_cumulative and earlier else after
        yield broken_by(
            "setup", operation, f"has a setup of {operation.setup}, but needs {needed} {after}", since
        )


def _unit_violation(operation: Operation, other: Booking, since: int) -> Violation:
    what = f"needs the station at {since}, but {other.operation.job} holds it until {other.until}"
    return broken_by("station_overlap", operation, what, since)


def _job_violation(operation: Operation, other: Booking, since: int) -> Violation:
    if since < other.until:
        what = f"needs the job at {since}, but {other.operation.station} holds it until {other.until}"
        return broken_by("job_overlap", operation, what, since)
    rests = f"it rests after {other.operation.step} until {other.until + other.operation.wait}"
    return broken_by("wait", operation, f"needs the job at {since}, but {rests}", since)

"""A history from a production log, with all the anomalies that real ones have."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter

from twin.calibration.history import Anomalies, History, Observation, ObservedOutage
from twin.calibration.log_rows import Booking, read_bookings
from twin.calibration.time_axis import TimeAxis
from twin.calibration.visits import Sighting, steps_of
from twin.files.options import ReadOptions
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.routing import Mode
from twin.scenario.setup_state import SetupState
from twin.time.calendar import Calendar
from twin.time.spans import union

# Rows with these anomalies give no booking.
_NO_BOOKING = "incomplete_row", "duplicate_row", "unknown_station", "negative_duration"


def history_in_log(scenario: Scenario, data: bytes, name: str, options: ReadOptions) -> History:
    shop, history = Shop(scenario), History()
    bookings, axis = read_bookings(data, name, shop, options, history.anomalies)
    hours = _Hours(axis, [booking for booking in bookings if booking.job is None])
    visits = [booking for booking in bookings if booking.job is not None]
    history.records = len(visits) + history.anomalies.count(*_NO_BOOKING)
    # Of rows that take no time at one instant, the one that had the setup came first on its unit.
    ordered = sorted(
        _with_steps(visits),
        key=lambda each: (each.start, each.end, not (each.end > each.start or hours.setup(each))),
    )
    for booking, before in _first_bookings(ordered, shop, history.anomalies):
        job, step, label = booking.routing, booking.step, booking.label
        if job and (fitted := history.fitted_at(shop, job, step, booking.station, label)):
            setup = None if shop.setup_rule.trails else hours.setup(booking)
            processing = hours.worked(booking, booking.start, booking.end)
            observation = Observation(
                label, *fitted, booking.quantity, booking.start, processing, before, setup
            )
            if _holds_its_wait(booking, observation.nominal, axis):
                history.anomalies.add("wait_inside", label)
            else:
                history.observations.append(observation)
    history.may_hide_setups = all(booking.setup is None and booking.setup_start is None for booking in visits)
    history.outages = list(hours.outages())
    # A log without a single breakdown probably does not record them.
    if history.outages:
        begin, end = bookings[0].start, max(booking.end for booking in bookings)
        history.watched = {
            station: sum(axis.open_time(calendar, begin, end) for calendar in calendars)
            for station, calendars in axis.calendars.items()
        }
    return history


def _with_steps(visits: list[Booking]) -> list[Booking]:
    """A stray scan of no length takes no part in the order of its job's visits."""
    sightings = {
        at: Sighting(each.job or "", each.routing.routing, each.station, each.step)
        for at, each in enumerate(visits)
        if each.routing and not _is_stray(each)
    }
    steps = dict(zip(sightings, steps_of(list(sightings.values())), strict=True))
    return [
        each._replace(step=steps[at] if at in steps else each.step or next(iter(_modes(each)), None))
        for at, each in enumerate(visits)
    ]


def _modes(booking: Booking) -> dict[str, Mode]:
    """By step, all that the job can do at the booking's station."""
    routing, station = booking.routing.routing if booking.routing else None, booking.station
    return (
        {step: routing.steps[step].modes[station] for step in routing.at.get(station, ())} if routing else {}
    )


def _is_stray(booking: Booking) -> bool:
    return booking.end == booking.start and all(mode.duration(1) for mode in _modes(booking).values())


def _holds_its_wait(booking: Booking, nominal: int, axis: TimeAxis) -> bool:
    """Whether it was booked out only after its rest. That shows only where the rest dwarfs the work."""
    routing = booking.routing.routing if booking.routing else None
    wait = routing.steps[booking.step].wait if routing and booking.step else 0
    return wait > 2 * nominal and (booking.end - booking.start) / axis.unit_length >= wait + nominal / 2


def _first_bookings(
    visits: list[Booking], shop: Shop, anomalies: Anomalies
) -> Iterator[tuple[Booking, SetupState | None]]:
    """The first of each job and step, with what its unit did before, where the log shows that."""
    running: defaultdict[str, list[float]] = defaultdict(list)
    last: dict[tuple[str, int | None], Booking] = {}
    job_ends: dict[str | None, float] = {}
    visited = set()
    for booking in visits:
        previous = last.get((booking.station, booking.unit)) if booking.unit else None
        units = shop.stations[booking.station].units
        others = [end for end in running[booking.station] if end > booking.start]
        running[booking.station] = sorted([*others, booking.end])[-units:]
        if len(others) >= units or (previous and previous.end > booking.start):
            anomalies.add("station_overlap", booking.label)
            previous = None
        if job_ends.get(booking.job, -math.inf) > booking.start:
            anomalies.add("job_overlap", booking.label)
        last[booking.station, booking.unit] = booking
        job_ends[booking.job] = max(booking.end, job_ends.get(booking.job, -math.inf))
        operation = booking.job, booking.step or booking.station
        is_undecided = booking.step is None and len(_modes(booking)) > 1
        if operation in visited and booking.end > booking.start:
            anomalies.add("repeat_visit", booking.label)
        elif previous and previous.routing:
            yield booking, previous.routing.setup_state(shop, previous.step, previous.station)
        else:
            yield booking, None
        # A stray scan of no length must not make the real visit a repeat.
        if booking.end > booking.start and not is_undecided:
            visited.add(operation)


class _Hours:
    """Working time: without closed hours, and without the log's own breakdowns."""

    def __init__(self, axis: TimeAxis, breakdowns: list[Booking]) -> None:
        self._axis = axis
        spans = defaultdict(list)
        for booking in breakdowns:
            count = len(axis.calendars[booking.station])
            for unit in [booking.unit] if booking.unit else range(1, count + 1):
                spans[booking.station, unit].append((round(booking.start), round(booking.end)))
        self._outages = {unit: union(each) for unit, each in spans.items()}

    def _calendar(self, station: str, unit: int) -> Calendar:
        return self._axis.calendars[station][unit - 1]

    def worked(self, booking: Booking, begin: float, end: float) -> float:
        outages = self._outages.get((booking.station, booking.unit or 1), [])
        near = outages[
            bisect_left(outages, begin, key=itemgetter(1)) : bisect_left(outages, end, key=itemgetter(0))
        ]
        return self._axis.worked(self._calendar(booking.station, booking.unit or 1).without(near), begin, end)

    def setup(self, booking: Booking) -> float | None:
        if booking.setup is None and booking.setup_start is not None and booking.setup_start <= booking.start:
            return self.worked(booking, booking.setup_start, booking.start)
        return booking.setup if booking.setup is not None and booking.setup >= 0 else None

    def outages(self) -> Iterator[ObservedOutage]:
        for (station, unit), outages in self._outages.items():
            for begin, end in outages:
                lost = self._axis.open_time(self._calendar(station, unit), begin, end)
                yield ObservedOutage(station, (end - begin) / self._axis.unit_length, lost)

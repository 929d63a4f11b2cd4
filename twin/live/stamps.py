"""Reading the stamps of a live shop's events: finer than its unit, or off its calendar altogether."""

from datetime import timedelta
from typing import Any

from twin.model.events import Event, parse_events
from twin.time.clock import Clock

# These events speak of other events, and their own stamps mean nothing.
TIMELESS = ("voided", "doubt_settled")
_MICROSECOND = timedelta(microseconds=1)
_LARGEST_STORED = 2**62


def read_events(data: object, clock: Clock | None) -> list[Event]:
    """A sender's events, with dates taken down to the unit. Raises InputError, as `parse_events` does.

    In a shop with a calendar, an event's `at` may come out negative or past the calendar's end.
    """
    if clock is None or not isinstance(data, list):
        return parse_events(data, clock)
    last = clock.last_time
    stamps = {index: stamp for index, entry in enumerate(data) if (stamp := _stamp(entry, clock, last))}
    entries = list(data)
    for index, (at, _) in stamps.items():
        entries[index] = {**data[index], "at": min(max(at, 0), last)}
    events = parse_events(entries, clock.rounding_down())
    for index, (at, microseconds) in stamps.items():
        events[index] = events[index]._replace(at=at, microseconds=microseconds or None)
    return events


def _stamp(entry: Any, clock: Clock, last: int) -> tuple[int, int] | None:
    """The time and the microseconds after it. None leaves the stamp to the form, which names any fault."""
    given = entry.get("at") if isinstance(entry, dict) else None
    if isinstance(given, str) and not given.strip().isdecimal():
        try:
            at, rest = clock.time_and_rest(given)
        except ValueError:
            return None
    elif isinstance(given, int | float) and last < given < _LARGEST_STORED:
        at, rest = int(given), timedelta()
    else:
        return None
    # A job cannot be set aside, for its batch may go on to name it.
    return (at, rest // _MICROSECOND) if 0 <= at <= last or entry.get("type") != "job_added" else None

"""A history from a production log, with all the oddities that real ones have."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter

from twin.calibration.history import Downtime, History, Observation, Oddities
from twin.calibration.log_rows import Entry, read_entries
from twin.calibration.timeline import Timeline
from twin.files.options import ReadOptions
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.setup_state import SetupState
from twin.time.calendar import Calendar
from twin.time.spans import union


def history_in_log(scenario: Scenario, data: bytes, name: str, options: ReadOptions) -> History:
    shop, history = Shop(scenario), History()
    entries, timeline = read_entries(data, name, shop, options, history.oddities)
    hours = _Hours(timeline, [entry for entry in entries if entry.job is None])
    visits = [entry for entry in entries if entry.job is not None]
    for entry, before in _first_visits(visits, shop, history.oddities):
        assert entry.setup_state
        setup = None if shop.setup_rule.trails else hours.setup(entry)
        processing = hours.worked(entry, entry.start, entry.end)
        history.observations.append(
            Observation(
                entry.label,
                entry.station,
                entry.setup_state,
                entry.quantity,
                entry.start,
                processing,
                before,
                setup,
            )
        )
    history.may_hide_setups = all(entry.setup is None and entry.setup_start is None for entry in visits)
    history.downtimes = list(hours.downtimes())
    # A log without a single breakdown probably does not record them.
    if history.downtimes:
        begin, end = entries[0].start, max(entry.end for entry in entries)
        history.watched = {
            station: sum(timeline.open_time(calendar, begin, end) for calendar in calendars)
            for station, calendars in timeline.calendars.items()
        }
    return history


def _first_visits(
    visits: list[Entry], shop: Shop, oddities: Oddities
) -> Iterator[tuple[Entry, SetupState | None]]:
    """Each with what its unit did before, where the log shows that."""
    running: defaultdict[str, list[float]] = defaultdict(list)
    last: dict[tuple[str, int | None], Entry] = {}
    job_ends: dict[str | None, float] = {}
    visited = set()
    for entry in visits:
        previous = last.get((entry.station, entry.unit)) if entry.unit else None
        units = shop.stations[entry.station].units
        others = [end for end in running[entry.station] if end > entry.start]
        running[entry.station] = sorted([*others, entry.end])[-units:]
        if len(others) >= units or (previous and previous.end > entry.start):
            oddities.add("station_overlap", entry.label)
            previous = None
        if job_ends.get(entry.job, -math.inf) > entry.start:
            oddities.add("job_overlap", entry.label)
        last[entry.station, entry.unit] = entry
        job_ends[entry.job] = max(entry.end, job_ends.get(entry.job, -math.inf))
        if (entry.job, entry.station) in visited and entry.end > entry.start:
            oddities.add("repeat_visit", entry.label)
        elif entry.setup_state:
            yield entry, previous.setup_state if previous else None
        # A stray scan of no length must not make the real visit a repeat.
        if entry.end > entry.start:
            visited.add((entry.job, entry.station))


class _Hours:
    """Working time: without closed hours, and without the log's own breakdowns."""

    def __init__(self, timeline: Timeline, breakdowns: list[Entry]) -> None:
        self._timeline = timeline
        spans = defaultdict(list)
        for entry in breakdowns:
            count = len(timeline.calendars[entry.station])
            for unit in [entry.unit] if entry.unit else range(1, count + 1):
                spans[entry.station, unit].append((round(entry.start), round(entry.end)))
        self._outages = {unit: union(each) for unit, each in spans.items()}

    def _calendar(self, station: str, unit: int) -> Calendar:
        return self._timeline.calendars[station][unit - 1]

    def worked(self, entry: Entry, begin: float, end: float) -> float:
        outages = self._outages.get((entry.station, entry.unit or 1), [])
        near = outages[
            bisect_left(outages, begin, key=itemgetter(1)) : bisect_left(outages, end, key=itemgetter(0))
        ]
        return self._timeline.worked(self._calendar(entry.station, entry.unit or 1).without(near), begin, end)

    def setup(self, entry: Entry) -> float | None:
        if entry.setup is None and entry.setup_start is not None and entry.setup_start <= entry.start:
            return self.worked(entry, entry.setup_start, entry.start)
        return entry.setup if entry.setup is not None and entry.setup >= 0 else None

    def downtimes(self) -> Iterator[Downtime]:
        for (station, unit), outages in self._outages.items():
            for begin, end in outages:
                lost = self._timeline.open_time(self._calendar(station, unit), begin, end)
                yield Downtime(station, (end - begin) / self._timeline.unit_length, lost)

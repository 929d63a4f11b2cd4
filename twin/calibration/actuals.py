"""A history from the actuals and events of a run or a live shop."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import inf

from twin.calibration.history import History, Observation, ObservedOutage
from twin.calibration.nominal import JobRouting
from twin.calibration.visits import Sighting, steps_of
from twin.model.events import PROGRESS, Event, from_form, in_effect
from twin.model.marks import step_of
from twin.model.plans import Operation, UnitId, in_order
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.event_forms import Breakdown
from twin.scenario.references import jobs_with_places
from twin.scenario.setup_state import SetupState
from twin.state.downtime import reported_outages

# What the floor reported: a job, a station, what it said and when. Empty if there are only actuals.
Reports = set[tuple[str, str, str, int]]
# By mark. A time that the twin inferred is the nominal one, and would only confirm itself.
_ANOMALIES = {
    "rework": "rework",
    "extra": "extra_step",
    "part": "paused",
    "resumed": "paused",
    "doubtful": "doubtful",
    "inferred_start": "inferred_time",
    "inferred_end": "inferred_time",
}
# After such work, it is not known what its unit was set up for.
_OBSCURE = frozenset({"doubtful", "rework", "extra"})


def history_of(scenario: Scenario, actuals: Iterable[Operation], events: Iterable[Event]) -> History:
    shop, operations, happened = Shop(scenario), in_order(actuals), in_effect(events)
    history = History(records=len(operations))
    _observe(history, shop, operations, happened)
    if happened and operations:
        begin, end = min(each.begin for each in operations), max(each.end for each in operations)
        history.outages = list(_outages(shop, [event for event in happened if event.at >= begin], end))
        history.watched = {
            station: sum(calendar.open_between(begin, end) for calendar in calendars)
            for station, calendars in shop.calendars.items()
        }
    return history


def _observe(history: History, shop: Shop, operations: Sequence[Operation], events: Sequence[Event]) -> None:
    jobs = _JobVersions(shop, events)
    specs = [jobs.at(actual.job, actual.start) for actual in operations]
    routing_of = cache(lambda job: job and JobRouting.of(shop, job.product, job.kind, job))
    routings = list(map(routing_of, specs))
    reports = _reports(events)
    last: dict[UnitId, SetupState | None] = {}
    visits = zip(operations, _steps(operations, routings), specs, routings, strict=True)
    # Of operations that take no time at one instant, the one that had the setup came first on its unit.
    for actual, step, spec, job in sorted(
        visits, key=lambda each: (each[0].start, each[0].end, not (each[0].processing or each[0].setup))
    ):
        before, last[actual.unit_id] = last.get(actual.unit_id), None
        if job and _OBSCURE.isdisjoint(actual.marks):
            last[actual.unit_id] = job.setup_state(shop, step, actual.station)
        if spec is None or job is None:
            history.anomalies.add("unknown_job", actual.label)
        elif anomaly := _anomaly_of(actual, reports, jobs):
            history.anomalies.add(anomaly, actual.label)
        elif fitted := history.fitted_at(shop, job, step, actual.station, actual.label):
            setup = (
                actual.setup if _has_reported_setup(actual, reports) and not shop.setup_rule.trails else None
            )
            measured = spec.quantity, actual.start, actual.processing
            history.observations.append(Observation(actual.label, *fitted, *measured, before, setup))


class _JobVersions:
    """The jobs of known products, before and after each change of their quantity or steps."""

    def __init__(self, shop: Shop, events: Sequence[Event]) -> None:
        jobs = {job.id: job for _, job in jobs_with_places(shop.scenario)}
        jobs |= {event.job: event.added for event in events if event.added}
        known = (job for job in jobs.values() if job.product in shop.products or job.is_one_off)
        self._versions = {job.id: [(-inf, job)] for job in known}
        for event in events or in_effect(map(from_form, shop.scenario.events)):
            if event.changes and (versions := self._versions.get(event.job)):
                old = versions[-1][1]
                new = old.changed(event.changes)
                if (new.quantity, new.steps) != (old.quantity, old.steps):
                    versions.append((event.at, new))

    def at(self, job: str, time: int) -> Job | None:
        return next((spec for since, spec in reversed(self._versions.get(job, ())) if since <= time), None)

    def is_changed_after(self, job: str, time: int) -> bool:
        return self._versions[job][-1][0] > time


def _anomaly_of(actual: Operation, reports: Reports, jobs: _JobVersions) -> str | None:
    """Why an actual says nothing sure of its step's time, if it does not."""
    if marked := next((anomaly for mark, anomaly in _ANOMALIES.items() if mark in actual.marks), None):
        return marked
    times = {"operation_started": actual.start, "operation_finished": actual.end}
    if reports and not all((actual.job, actual.station, *each) in reports for each in times.items()):
        return "inferred_time"
    # A later change may be a correction, and then nobody knows how many pieces were worked on.
    return "job_changed" if jobs.is_changed_after(actual.job, actual.start) else None


def _steps(operations: Sequence[Operation], routings: Sequence[JobRouting | None]) -> list[str | None]:
    """An actual without a step is named after its station, which holds only if that is such a step, once."""
    counts, sightings = Counter(actual.id for actual in operations), []
    for actual, job in zip(operations, routings, strict=True):
        station, step = actual.station, step_of(actual)
        is_named = actual.step != station or (job and job.mode(step, station) and counts[actual.id] == 1)
        sightings.append(
            Sighting(actual.job, job.routing if job else None, station, step if is_named else None)
        )
    return steps_of(sightings)


def _reports(events: Sequence[Event]) -> Reports:
    reports = {(each.job, each.station, str(each.type), each.at) for each in events if each.type in PROGRESS}
    return reports | {(each.job, each.station, "setup", each.at) for each in events if each.setup is not None}


def _has_reported_setup(actual: Operation, reports: Reports) -> bool:
    ways = ("setup_started", actual.begin), ("setup", actual.start)
    if "inferred_setup" in actual.marks:
        return False
    return not reports or any((actual.job, actual.station, *way) in reports for way in ways)


def _outages(shop: Shop, events: Sequence[Event], end: int) -> Iterator[ObservedOutage]:
    """The breakdowns up to `end`. Scripted ones stay in the scenario, so they must not count again."""
    scripted = {(each.at, each.station) for each in shop.scenario.events if isinstance(each, Breakdown)}
    # Work that goes on shows that a repair is over, but not how long it took.
    stoppages = (each for each in events if each.type not in PROGRESS and each.station in shop.stations)
    own = [each for each in stoppages if each.type != "breakdown" or (each.at, each.station) not in scripted]
    # Without a duration, the expected end comes from the very mttr that is to be fitted.
    guessed = {(each.at, each.station) for each in own if each.type == "breakdown" and each.duration is None}
    repairs = {(each.at, each.station) for each in own if each.type == "repaired"}
    for (station, unit), outages in reported_outages(shop, own).items():
        for outage, following in zip(outages, [*outages[1:], None], strict=True):
            over = outage.expected_end if outage.end is None else outage.end
            if following and following.begin < over:
                over = min(following.begin, outage.expected_end)
            is_known = (over, station) in repairs or (over <= end and (outage.begin, station) not in guessed)
            lost = shop.calendars[station][unit - 1].open_between(outage.begin, min(over, end))
            if outage.begin <= end:
                yield ObservedOutage(station, over - outage.begin if is_known else None, lost)

"""A history from the actuals and events of a run or a live shop."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from twin.calibration.history import History, Observation, ObservedOutage
from twin.calibration.nominal import JobRouting
from twin.calibration.visits import Sighting, steps_of
from twin.model.events import PROGRESS, Event, in_effect
from twin.model.plans import Operation, UnitId, in_order
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.event_forms import Breakdown
from twin.scenario.references import jobs_with_places
from twin.scenario.setup_state import SetupState
from twin.state.downtime import reported_outages

# What the floor reported: a job, a station, what it said and when. Empty if there are only actuals.
Reports = set[tuple[str, str, str, int]]


def history_of(scenario: Scenario, actuals: Iterable[Operation], events: Iterable[Event]) -> History:
    shop, operations, happened = Shop(scenario), in_order(actuals), in_effect(events)
    history = History()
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
    jobs = {job.id: job for _, job in jobs_with_places(shop.scenario)}
    jobs |= {event.job: event.added for event in events if event.added}
    known = (job for job in jobs.values() if job.product in shop.products or job.is_one_off)
    routings = {job.id: JobRouting.of(shop, job.product, job.kind, job) for job in known}
    reports = _reports(events)
    last: dict[UnitId, SetupState | None] = {}
    visits = zip(operations, _steps(operations, routings), strict=True)
    # Of operations that take no time at one instant, the one that had the setup came first on its unit.
    for actual, step in sorted(
        visits, key=lambda each: (each[0].start, each[0].end, not (each[0].processing or each[0].setup))
    ):
        job, unit = routings.get(actual.job), actual.unit_id
        before, last[unit] = last.get(unit), job.setup_state(shop, step, actual.station) if job else None
        # A time that the twin inferred is the nominal one, and would only confirm itself.
        times = {"operation_started": actual.start, "operation_finished": actual.end}
        if job is None:
            history.anomalies.add("unknown_job", actual.label)
        elif reports and not all((actual.job, actual.station, *each) in reports for each in times.items()):
            history.anomalies.add("inferred_time", actual.label)
        elif fitted := history.fitted_at(shop, job, step, actual.station, actual.label):
            setup = (
                actual.setup if _has_reported_setup(actual, reports) and not shop.setup_rule.trails else None
            )
            measured = jobs[actual.job].quantity, actual.start, actual.processing
            history.observations.append(Observation(actual.label, *fitted, *measured, before, setup))


def _steps(operations: Sequence[Operation], routings: Mapping[str, JobRouting]) -> list[str | None]:
    """An actual without a step is named after its station, which holds only if that is such a step, once."""
    counts, sightings = Counter(actual.id for actual in operations), []
    for actual in operations:
        job, station, step = routings.get(actual.job), actual.station, actual.step
        is_named = step != station or (job and job.mode(step, station) and counts[actual.id] == 1)
        sightings.append(
            Sighting(actual.job, job.routing if job else None, station, step if is_named else None)
        )
    return steps_of(sightings)


def _reports(events: Sequence[Event]) -> Reports:
    reports = {(each.job, each.station, str(each.type), each.at) for each in events if each.type in PROGRESS}
    return reports | {(each.job, each.station, "setup", each.at) for each in events if each.setup is not None}


def _has_reported_setup(actual: Operation, reports: Reports) -> bool:
    ways = ("setup_started", actual.begin), ("setup", actual.start)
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

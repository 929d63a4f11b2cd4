"""A history from the actuals and events of a run or a live shop."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from twin.calibration.history import History, Observation, ObservedOutage
from twin.model.events import PROGRESS, Event, in_effect
from twin.model.plans import Operation, UnitId, in_order
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.event_forms import Breakdown
from twin.scenario.references import jobs_with_places
from twin.scenario.setup_state import SetupState
from twin.state.downtime import reported_outages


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
    reports = _reports(events)
    last: dict[UnitId, SetupState | None] = {}
    for actual in operations:
        job, unit = jobs.get(actual.job), actual.unit_id
        before, last[unit] = last.get(unit), None
        if job is None or job.product not in shop.products:
            history.anomalies.add("unknown_job", actual.label)
            continue
        setup_state = last[unit] = shop.routings.setup_state(job.product, job.kind)
        # A time that the twin inferred is the nominal one, and would only confirm itself.
        reported = reports[actual.job, actual.station] if reports else PROGRESS
        if not reported >= {"operation_started", "operation_finished"}:
            history.anomalies.add("inferred_time", actual.label)
            continue
        setup = actual.setup if "setup_started" in reported and not shop.setup_rule.trails else None
        history.observations.append(
            Observation(
                actual.label,
                actual.station,
                setup_state,
                job.quantity,
                actual.start,
                actual.processing,
                before,
                setup,
            )
        )


def _reports(events: Iterable[Event]) -> defaultdict[tuple[str, str], set[str]]:
    reports: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for event in (event for event in events if event.type in PROGRESS):
        reports[event.job, event.station].add(event.type)
        if event.setup is not None:
            reports[event.job, event.station].add("setup_started")
    return reports


def _outages(shop: Shop, events: Sequence[Event], end: int) -> Iterator[ObservedOutage]:
    """The breakdowns up to `end`. Scripted ones stay in the scenario, so they must not count again."""
    scripted = {(each.at, each.station) for each in shop.scenario.events if isinstance(each, Breakdown)}
    at_stations = (each for each in events if each.station in shop.stations)
    own = [
        each for each in at_stations if each.type != "breakdown" or (each.at, each.station) not in scripted
    ]
    # Without a duration, the expected end comes from the very mttr that is to be fitted.
    guessed = {(each.at, each.station) for each in own if each.type == "breakdown" and each.duration is None}
    repairs = {(each.at, each.station) for each in own if each.type == "repaired"}
    for (station, unit), outages in reported_outages(shop, own).items():
        for outage, following in zip(outages, [*outages[1:], None], strict=True):
            over = outage.expected_end if outage.end is None else outage.end
            over = min(over, following.begin) if following else over
            is_known = (over, station) in repairs or (over <= end and (outage.begin, station) not in guessed)
            lost = shop.calendars[station][unit - 1].open_between(outage.begin, min(over, end))
            if outage.begin <= end:
                yield ObservedOutage(station, over - outage.begin if is_known else None, lost)

"""A history from the actuals and events of a run or a live shop."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from twin.calibration.history import History, Observation, ObservedOutage
from twin.model.events import PROGRESS, Event, in_effect
from twin.model.plans import Operation, in_order
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.event_forms import Breakdown
from twin.scenario.references import jobs_with_places
from twin.scenario.setup_state import SetupState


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
    last: dict[tuple[str, int | None], SetupState | None] = {}
    for actual in operations:
        job, unit = jobs.get(actual.job), (actual.station, actual.unit)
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
    """Scripted breakdowns stay in the scenario, so they must not raise its failure rates as well."""
    scripted = {(each.at, each.station) for each in shop.scenario.events if isinstance(each, Breakdown)}
    down: dict[tuple[str, int], Event] = {}

    def ended(unit: tuple[str, int], at: int | None) -> ObservedOutage:
        fault = down.pop(unit)
        lost = shop.calendars[unit[0]][unit[1]].open_between(fault.at, end if at is None else min(at, end))
        return ObservedOutage(unit[0], None if at is None else at - fault.at, lost)

    for event in (event for event in events if event.type in ("breakdown", "repaired")):
        indexes = range(len(shop.calendars.get(event.station, ())))
        for unit in ((event.station, index) for index in indexes if event.unit in (None, index + 1)):
            if unit in down and event.type == "repaired":
                yield ended(unit, event.at)
            elif event.type == "breakdown" and event.at <= end and (event.at, event.station) not in scripted:
                if unit in down:
                    yield ended(unit, min(event.at, down[unit].at + (down[unit].duration or 0)))
                down[unit] = event
    for unit, fault in list(down.items()):
        is_over = fault.duration is not None and fault.at + fault.duration <= end
        yield ended(unit, fault.at + (fault.duration or 0) if is_over else None)

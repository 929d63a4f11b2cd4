"""Checks that a scenario's rules do not contradict each other."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from twin.errors import Fault
from twin.scenario.entries import Job
from twin.scenario.event_forms import Breakdown, Repaired
from twin.scenario.hours import Shift
from twin.scenario.model import Scenario
from twin.scenario.references import jobs_with_places
from twin.scenario.routing import CyclicRouteError, Route, RouteBook
from twin.time.clock import UNIT_LENGTH, Clock


def feasibility_faults(scenario: Scenario) -> Iterator[Fault]:
    routes = RouteBook(scenario)
    cycles = list(_precedence_faults(scenario, routes))
    yield from cycles
    if not cycles:
        yield from flow_faults(scenario, routes, (job for _, job in jobs_with_places(scenario)))
    yield from _calendar_faults(scenario)
    yield from _endless_breakdowns(scenario)
    if scenario.setup_rule == "cumulative":
        for field in _beyond_the_paper(scenario):
            yield Fault("setup_rule", f"'cumulative' is the paper's static model and cannot have {field}")


def _precedence_faults(scenario: Scenario, routes: RouteBook) -> Iterator[Fault]:
    returned = {job.product for _, job in jobs_with_places(scenario) if job.kind == "return"}
    for index, product in enumerate(scenario.products):
        field = "precedence"
        try:
            if product.precedence:
                routes.of(product.id, "order")
            field = "precedence" if product.return_precedence is None else "return_precedence"
            if product.return_precedence or (product.precedence and product.id in returned):
                routes.of(product.id, "return")
        except CyclicRouteError as cycle:
            yield Fault(f"products[{index}].{field}", str(cycle))


def flow_faults(scenario: Scenario, routes: RouteBook, jobs: Iterable[Job]) -> Iterator[Fault]:
    """Why the flow rule cannot bind these jobs together, if it cannot."""
    if not scenario.flow_rule:
        return
    first, last = scenario.stations[0].id, scenario.stations[-1].id

    def is_held_up(route: Route, leads_at: str, follows_at: str) -> bool:
        return leads_at in route.times and (leads_at == follows_at or follows_at in route.after[leads_at])

    stuck = {}
    for job in jobs:
        leads_at, follows_at = (first, last) if job.kind == "order" else (last, first)
        if job.kind not in stuck and is_held_up(routes.of(job.product, job.kind), leads_at, follows_at):
            stuck[job.kind] = job.id
    if len(stuck) == 2:
        why = (
            f"{first} is both the first and the last station"
            if first == last
            else f"{stuck['order']} must visit {last} before {first}, and {stuck['return']} the reverse"
        )
        yield Fault("flow_rule", f"the flow rule cannot be met: {why}; set flow_rule to false")


def _calendar_faults(scenario: Scenario) -> Iterator[Fault]:
    clock = scenario.clock
    if scenario.holidays and not clock:
        yield Fault("holidays", "holidays need the scenario to have a 'start'")
    if clock and scenario.holidays:
        yield from _holiday_faults(scenario, clock)
    placed = [
        (f"stations[{index}].shifts", station.shifts) for index, station in enumerate(scenario.stations)
    ]
    for place, shifts in [("shifts", scenario.shifts), *placed]:
        if shifts is None:
            continue
        if not clock:
            yield Fault(place, "shifts need the scenario to have a 'start'")
        elif not any(shift.days and shift.working_minutes() for shift in shifts):
            yield Fault(place, "this calendar never opens; leave out 'shifts' for one that never closes")
        else:
            yield from _edges_between_units(place, shifts, clock)


def _holiday_faults(scenario: Scenario, clock: Clock) -> Iterator[Fault]:
    if not _is_whole_units(0, clock):
        yield Fault("holidays", f"midnight is not a whole number of {clock.unit} from the start")
    first, last = clock.to_datetime(-clock.last_time).date(), clock.to_datetime(clock.last_time).date()
    for index, day in enumerate(scenario.holidays):
        if not first < day < last:
            yield Fault(f"holidays[{index}]", f"{day} is not between {first} and {last}")


def _is_whole_units(minutes: int, clock: Clock) -> bool:
    start = clock.to_datetime(0).replace(tzinfo=None)
    edge = start.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(minutes=minutes)
    return not (edge - start) % UNIT_LENGTH[clock.unit]


def _edges_between_units(place: str, shifts: tuple[Shift, ...], clock: Clock) -> Iterator[Fault]:
    for index, shift in enumerate(shifts):
        if not all(_is_whole_units(edge, clock) for span in shift.working_minutes() for edge in span):
            cause = f"its times are not whole numbers of {clock.unit} from the start; use a finer time_unit"
            yield Fault(f"{place}[{index}]", cause)


def _endless_breakdowns(scenario: Scenario) -> Iterator[Fault]:
    repairable = {station.id for station in scenario.stations if station.failures}
    last_repair: dict[tuple[str, int | None], int] = {}
    for event in scenario.events:
        if isinstance(event, Repaired):
            key = event.station, event.unit
            last_repair[key] = max(event.at, last_repair.get(key, 0))
    for index, event in enumerate(scenario.events):
        if isinstance(event, Breakdown) and event.duration is None and event.station not in repairable:
            repaired = max(last_repair.get((event.station, unit), 0) for unit in (event.unit, None))
            if repaired <= event.at:
                yield Fault(f"events[{index}].duration", "a breakdown needs a duration or a later 'repaired'")


def _beyond_the_paper(scenario: Scenario) -> Iterator[str]:
    for field in ("shifts", "holidays", "maintenance", "events", "pins"):
        if getattr(scenario, field):
            yield field
    for field in ("shifts", "failures", "set_up_for"):
        if any(getattr(station, field) for station in scenario.stations):
            yield f"{field} at a station"
    if any(station.units > 1 for station in scenario.stations):
        yield "several units at a station"

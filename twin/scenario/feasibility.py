"""Checks that a scenario's rules do not contradict each other."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from twin.errors import Fault
from twin.scenario.entries import Job, Pin
from twin.scenario.event_forms import Breakdown, JobChanged, Repaired, Unpinned
from twin.scenario.hours import Shift
from twin.scenario.job_checks import ambiguity, lot_faults, repeats, step_faults, steps_faults
from twin.scenario.model import Scenario
from twin.scenario.operator_checks import (
    endless_absences,
    pinned_operator_faults,
    staffing_faults,
    why_unstaffed,
)
from twin.scenario.part_checks import subassembly_faults
from twin.scenario.products import Step
from twin.scenario.references import jobs_with_places, pins_and_events
from twin.scenario.routing import Routing
from twin.scenario.routing_book import CyclicRoutingError, RoutingBook
from twin.time.clock import UNIT_LENGTH, Clock


def feasibility_faults(scenario: Scenario) -> Iterator[Fault]:
    routings = RoutingBook(scenario)
    placed = list(jobs_with_places(scenario))
    cycles = list(_cycle_faults(scenario, routings, placed))
    yield from cycles
    if not cycles:
        yield from _operation_faults(scenario, routings, placed)
        yield from subassembly_faults(scenario, routings, placed)
        yield from _scripted_change_faults(scenario, routings, placed)
        yield from flow_faults(scenario, routings, [job for _, job in placed])
    yield from _unlisted_predecessors(scenario)
    yield from (of_calendars := list(_calendar_faults(scenario)))
    if scenario.operators and not of_calendars:
        yield from _operator_faults(scenario, placed)
    yield from _endless_breakdowns(scenario)
    if scenario.setup_rule == "cumulative":
        for field in dict.fromkeys(_beyond_the_paper(scenario)):
            yield Fault("setup_rule", not_cumulative(field))


def not_cumulative(what: str) -> str:
    """The cause for something that the setup rule `cumulative` cannot have."""
    return f"'cumulative' is the paper's static model and cannot have {what}"


def _cycle_faults(
    scenario: Scenario, routings: RoutingBook, placed: Sequence[tuple[str, Job]]
) -> Iterator[Fault]:
    returned = {job.product for _, job in placed if job.kind == "return" and not job.steps}
    for index, product in enumerate(scenario.products):
        field = "steps" if product.steps else "precedence"
        try:
            if getattr(product, field):
                routings.of_product(product.id, "order")
            own = next((name for name in ("return_steps", "return_precedence") if getattr(product, name)), "")
            field = own or field
            if own or (getattr(product, field) and product.id in returned):
                routings.of_product(product.id, "return")
        except CyclicRoutingError as cycle:
            yield Fault(f"products[{index}].{field}", str(cycle))
    for place, job in placed:
        try:
            if job.steps:
                routings.of(job)
        except CyclicRoutingError as cycle:
            yield Fault(f"{place}.steps", str(cycle))


def _operation_faults(
    scenario: Scenario, routings: RoutingBook, placed: Sequence[tuple[str, Job]]
) -> Iterator[Fault]:
    """Lots that take too long, and pins that name no operation, or more than one, or one a second time."""
    for place, job in placed:
        if job.quantity > 1:
            yield from lot_faults(place, job, routings.of(job))
    jobs, pinned = {job.id: job for _, job in placed}, []
    for place, entry in pins_and_events(scenario):
        if not isinstance(entry, Pin | Unpinned):
            continue
        routing = routings.of(jobs[entry.job])
        if faults := list(step_faults(place, entry.job, routing, entry.station, entry.step)):
            yield from faults
        elif not entry.step and entry.station in routing.unordered_stations:
            yield Fault(f"{place}.step", ambiguity(entry.job, entry.station, routing.at[entry.station]))
        elif place.startswith("pins"):
            pinned.append((place, f"{entry.job}@{entry.step or routing.at[entry.station][0]}"))
    yield from repeats(pinned, field="")


def _operator_faults(scenario: Scenario, placed: Sequence[tuple[str, Job]]) -> Iterator[Fault]:
    yield from staffing_faults(scenario, (job for _, job in placed))
    yield from endless_absences(scenario)
    stations = {station.id: station for station in scenario.stations}
    for place, pin in pins_and_events(scenario):
        if isinstance(pin, Pin) and pin.operator:
            yield from pinned_operator_faults(place, scenario, pin.operator, stations[pin.station], pin.unit)


def _scripted_change_faults(
    scenario: Scenario, routings: RoutingBook, placed: Sequence[tuple[str, Job]]
) -> Iterator[Fault]:
    jobs = {job.id: job for _, job in placed}
    for index, event in enumerate(scenario.events):
        if isinstance(event, JobChanged):
            changed = jobs[event.job] = jobs[event.job].changed(event.changes())
            yield from own_routing_faults(f"events[{index}]", changed, scenario, routings)


def own_routing_faults(place: str, job: Job, scenario: Scenario, routings: RoutingBook) -> Iterator[Fault]:
    """Why a job of a known product, or with steps of its own, cannot be done in the shop."""
    if scenario.setup_rule == "cumulative":
        yield from (Fault(place, not_cumulative(what)) for what in job_beyond_the_paper(job))
    stations = {station.id: station for station in scenario.stations} if job.steps else {}
    parts = {part.id: part for part in scenario.parts} if job.steps else {}
    faults = list(steps_faults(f"{place}.steps", job.steps or (), stations, parts))
    for index, step in enumerate(job.steps or ()) if scenario.operators and not faults else ():
        causes = {at: why_unstaffed(scenario, stations[at]) for at in step.times}
        yield from (Fault(f"{place}.steps[{index}].times.{at}", why) for at, why in causes.items() if why)
    try:
        yield from faults or lot_faults(place, job, routings.of(job))
        if not faults and job.kind == "order" and any(step.gives for step in job.steps or ()):
            cycles = subassembly_faults(scenario, routings, [(place, job)])
            yield from (Fault(f"{place}.steps", cycle.cause) for cycle in cycles)
    except CyclicRoutingError as cycle:
        yield Fault(f"{place}.{'steps' if job.steps else 'kind'}", str(cycle))


def _unlisted_predecessors(scenario: Scenario) -> Iterator[Fault]:
    listed = {job.id for job in scenario.jobs}
    for index, job in enumerate(scenario.jobs):
        for name in job.after:
            if name not in listed:
                cause = f"{name} is added by an event, which a plan of the listed jobs would not know of"
                yield Fault(f"jobs[{index}].after", f"{cause}; list it, with a release")


def flow_faults(scenario: Scenario, routings: RoutingBook, jobs: Sequence[Job]) -> Iterator[Fault]:
    """Why the flow rule cannot bind these jobs together, whichever stations they choose, if it cannot."""
    if not scenario.flow_rule or len({job.kind for job in jobs}) < 2:
        return
    first, last = scenario.stations[0].id, scenario.stations[-1].id

    def is_held_up(routing: Routing, leads_at: str, follows_at: str) -> bool:
        def only_at(station: str) -> set[str]:
            return {step for step in routing.at.get(station, ()) if len(routing.steps[step].modes) == 1}

        leading, following = routing.first_visits(leads_at), only_at(follows_at)
        return bool(only_at(leads_at)) and (
            leads_at == follows_at or not any(following.isdisjoint(routing.ancestors(s)) for s in leading)
        )

    stuck = {}
    for job in jobs:
        leads_at, follows_at = (first, last) if job.kind == "order" else (last, first)
        if job.kind not in stuck and is_held_up(routings.of(job), leads_at, follows_at):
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
        (f"{field}[{index}].shifts", entry.shifts)
        for field in ("stations", "operators")
        for index, entry in enumerate(getattr(scenario, field))
    ]
    for place, shifts in [("shifts", scenario.shifts), *placed]:
        if shifts is None:
            continue
        if not clock:
            yield Fault(place, "shifts need the scenario to have a 'start'")
        elif not shifts or {shift.unit for shift in shifts} != {
            shift.unit for shift in shifts if shift.days and shift.working_minutes()
        }:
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
    for field in ("shifts", "holidays", "maintenance", "events", "pins", "operators", "parts"):
        if getattr(scenario, field):
            yield field
    for field in ("shifts", "failures", "set_up_for"):
        if any(getattr(station, field) for station in scenario.stations):
            yield f"{field} at a station"
    if any(station.units > 1 for station in scenario.stations):
        yield "several units at a station"
    for product in scenario.products:
        yield from _steps_beyond_the_paper((*(product.steps or ()), *(product.return_steps or ())))
    for job in scenario.jobs:
        yield from job_beyond_the_paper(job)


def job_beyond_the_paper(job: Job) -> Iterator[str]:
    """What a job has that the setup rule `cumulative` cannot."""
    if job.after:
        yield "jobs that wait for jobs"
    yield from _steps_beyond_the_paper(job.steps or ())


def _steps_beyond_the_paper(steps: Iterable[Step]) -> Iterator[str]:
    for step in steps:
        has = {
            "alternative stations": len(step.times) > 1,
            "waits": step.wait,
            "a step's own setup": step.setup is not None,
            "work that fails": step.fails,
        }
        yield from (name for name, is_there in has.items() if is_there)

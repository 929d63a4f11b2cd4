"""Making a variant's changes to a snapshot. Faults name the change's field."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from twin.analysis.amounts import coming_time, duration_of, time_of
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.absence import with_absence
from twin.analysis.variants.chances import with_failure_rate, with_yield
from twin.analysis.variants.demand import scaled_demand
from twin.analysis.variants.forms import (
    Change,
    Demand,
    ExtraOperator,
    ExtraUnit,
    FlowRule,
    NewOrder,
    OperatorAbsent,
    Overtime,
    RushOrder,
    Speed,
    StationDown,
    Teach,
    WithoutOperator,
)
from twin.analysis.variants.overtime import overtime_periods
from twin.analysis.variants.part_forms import (
    ExtraStock,
    FailureRate,
    LateDelivery,
    LeadTime,
    PartChange,
    Yield,
)
from twin.analysis.variants.people import with_extra_operator, with_skill, without_operator
from twin.analysis.variants.scaling import scaled_times
from twin.analysis.variants.supply import with_extra_stock, with_late_delivery, with_lead_time
from twin.errors import Fault, InputError, raise_any, unknown
from twin.model.events import Event
from twin.model.shop import Shop
from twin.scenario import Job, dump_scenario, parse_scenario
from twin.scenario.feasibility import flow_faults
from twin.scenario.job_checks import job_faults, lot_faults
from twin.scenario.operator_checks import staffing_faults, unstaffed_stations
from twin.scenario.part_checks import part_name_faults
from twin.scenario.references import station_faults
from twin.scenario.roster import shifts_of
from twin.scenario.routing import Routing
from twin.scenario.routing_book import CyclicRoutingError
from twin.time.calendar import Calendar


def changed(snapshot: Snapshot, change: Change, seed: int, place: str) -> Snapshot:
    """The snapshot with one change made. `seed` chooses the jobs that a change in demand adds or drops."""
    if station := getattr(change, "station", None):
        stations = {each.id: each for each in snapshot.scenario.stations}
        raise_any(station_faults(place, station, getattr(change, "unit", None), stations))
    if isinstance(change, PartChange):
        return _with_part_change(snapshot, change, place)
    match change:
        case RushOrder():
            job = new_job(snapshot, change, "RUSH", place)
            return snapshot.with_arrivals([(job, job.release)])
        case StationDown():
            return snapshot.with_events(list(_breakdowns(snapshot, change, place)))
        case Demand():
            return scaled_demand(snapshot, change, seed, place)
        case ExtraOperator():
            snapshot = with_extra_operator(snapshot, change, place)
        case WithoutOperator():
            snapshot = without_operator(snapshot, change, place)
        case OperatorAbsent():
            snapshot = with_absence(snapshot, change, place)
        case Teach():
            snapshot = with_skill(snapshot, change, place)
    return _rebuilt(snapshot, change, place)


def _with_part_change(snapshot: Snapshot, change: PartChange, place: str) -> Snapshot:
    if part := getattr(change, "part", None):
        raise_any(part_name_faults(f"{place}.part", part, [each.id for each in snapshot.scenario.parts]))
    match change:
        case LateDelivery():
            return with_late_delivery(snapshot, change, place)
        case ExtraStock():
            return with_extra_stock(snapshot, change, place)
        case LeadTime():
            return with_lead_time(snapshot, change, place)
        case Yield():
            return with_yield(snapshot, change, place)
        case FailureRate():
            return with_failure_rate(snapshot, change, place)


def new_job(snapshot: Snapshot, order: NewOrder, usual_id: str, place: str) -> Job:
    """The job for a new order. Without a due date it is due as soon as its own work allows."""
    scenario, shop, name = snapshot.scenario, Shop(snapshot.scenario), snapshot.free_id(order.id or usual_id)
    if order.id and name != order.id:
        raise InputError.at(f"{place}.id", f"duplicate id {order.id!r}")
    release = coming_time(order.at, scenario, snapshot.now, f"{place}.at")
    given = order.model_dump(
        include={"product", "kind", "quantity", "weight", "steps", "after"}, exclude_none=True
    )
    job = Job(id=name, release=release, **given)
    faults = job_faults(place, job, shop.products, shop.stations, shop.parts)
    raise_any([*faults, *_unknown_jobs(snapshot, job, place)])
    try:
        routing = shop.routings.of(job)
    except CyclicRoutingError as cycle:
        raise InputError.at(f"{place}.{'steps' if job.steps else 'kind'}", str(cycle)) from None
    raise_any(lot_faults(place, job, routing))
    raise_any(Fault(f"{place}.steps", cause) for cause in unstaffed_stations(scenario, [job]).values())
    if order.due is None:
        return job.model_copy(update={"due": _soonest_completion(shop, job, routing)})
    due = time_of(order.due, scenario, snapshot.now, f"{place}.due", is_due=True)
    return job.model_copy(update={"due": due})


def _unknown_jobs(snapshot: Snapshot, job: Job, place: str) -> Iterator[Fault]:
    known = [*snapshot.state().jobs, *(event.job for event in snapshot.script if event.added)]
    for name in (name for name in job.after if name not in known):
        yield Fault(f"{place}.after", f"must be open or yet to come: {unknown('job', name, known)}")


def _soonest_completion(shop: Shop, job: Job, routing: Routing) -> int:
    """With the shop to itself and no setups, each step at the station that ends it first."""
    time = job.release
    for name in routing.steps if routing.is_by_station else routing.order:
        modes, _, wait, *_ = routing.steps[name]
        time = wait + min(
            calendar.advance(time, mode.duration(job.quantity))
            for station, mode in modes.items()
            for calendar in _working_hours(shop, station)
        )
    return time


def _working_hours(shop: Shop, station: str) -> Iterable[Calendar]:
    """The calendar of the first unit on each set of shifts: with each operator, if processing needs one."""
    calendars, staff = shop.calendars[station], shop.staff
    numbers = range(len(calendars), 0, -1)
    units = {shifts_of(shop.scenario, shop.stations[station], unit): unit for unit in numbers}.values()
    if staff.attendance[station] != "all":
        return [calendars[unit - 1] for unit in units]
    pairs = {(unit, staff.people[name].calendar) for unit in units for name in staff.able((station, unit))}
    return [calendars[unit - 1].within(hours) for unit, hours in pairs]


def _breakdowns(snapshot: Snapshot, down: StationDown, place: str) -> Iterator[Event]:
    if Shop(snapshot.scenario).setup_rule.trails:
        raise InputError.at(place, "'cumulative' is the paper's static model and cannot have breakdowns")
    begin = coming_time(down.at, snapshot.scenario, snapshot.now, f"{place}.at")
    end = begin + duration_of(down.duration, snapshot.scenario, f"{place}.duration")
    later = [
        event
        for event in snapshot.script
        if event.type in ("breakdown", "repaired") and event.station == down.station and event.at > begin
        if event.unit == down.unit or None in (event.unit, down.unit)
    ]
    # A scripted repair mends every fault, so this one begins again after each.
    begins = [event.at for event in later if event.type == "repaired" and event.at < end]
    is_down_already = later and later[0].type == "repaired" and later[0].unit in (None, down.unit)
    for at in begins if is_down_already else [begin, *begins]:
        yield Event("breakdown", at, "", down.station, down.unit, duration=end - at)


def _rebuilt(snapshot: Snapshot, change: Change, place: str) -> Snapshot:
    """With what the change does to the workshop, which is then checked as any scenario is."""
    data = dump_scenario(snapshot.scenario)
    match change:
        case ExtraUnit():
            _add_units(next(each for each in data["stations"] if each["id"] == change.station), change.count)
        case Overtime():
            data["overtime"] = [*data.get("overtime", ()), *overtime_periods(snapshot, change, place)]
        case FlowRule():
            data["flow_rule"] = change.enabled
    try:
        if isinstance(change, Speed):
            return scaled_times(snapshot, change)
        scenario = parse_scenario(data)
        if isinstance(change, ExtraUnit):
            raise_any(staffing_faults(scenario, snapshot.job_versions()))
        if isinstance(change, FlowRule):
            raise_any(flow_faults(scenario, Shop(scenario).routings, list(snapshot.jobs())))
    except InputError as error:
        raise InputError.at(place, f"gives a shop that cannot be: {error.faults[0]}") from None
    return replace(snapshot, scenario=scenario)


def _add_units(station: dict[str, Any], count: int) -> None:
    """They work the station's usual hours, or unit 1's where every unit has shifts of its own."""
    units, shifts = station.get("units", 1), station.get("shifts", [])
    station["units"] = units + count
    if isinstance(station.get("set_up_for"), list):
        station["set_up_for"] += [None] * count
    if {shift.get("unit") for shift in shifts} == set(range(1, units + 1)):
        first = [shift for shift in shifts if shift["unit"] == 1]
        shifts += [{**shift, "unit": units + number} for number in range(1, count + 1) for shift in first]

"""Making a variant's changes to a snapshot. Faults name the change's field."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.amounts import coming_time, duration_of, time_of
from twin.analysis.variants.demand import scaled_demand
from twin.analysis.variants.forms import (
    Change,
    Demand,
    ExtraUnit,
    FlowRule,
    NewOrder,
    Overtime,
    RushOrder,
    Speed,
    StationDown,
)
from twin.analysis.variants.overtime import overtime_periods
from twin.errors import Fault, InputError, raise_any
from twin.model.events import Event, job_added
from twin.model.shop import Shop
from twin.scenario import Job, Scenario, dump_scenario, parse_scenario
from twin.scenario.feasibility import flow_faults
from twin.scenario.job_checks import job_faults
from twin.scenario.references import station_faults
from twin.scenario.routing_book import CyclicRoutingError


def changed(snapshot: Snapshot, change: Change, seed: int, place: str) -> Snapshot:
    """The snapshot with one change made. `seed` chooses the jobs that a change in demand adds or drops."""
    if station := getattr(change, "station", None):
        stations = {each.id: each for each in snapshot.scenario.stations}
        raise_any(station_faults(place, station, getattr(change, "unit", None), stations))
    match change:
        case RushOrder():
            job = new_job(snapshot, change, "RUSH", place)
            return snapshot.with_events([job_added(job, job.release)])
        case StationDown():
            return snapshot.with_events(list(_breakdowns(snapshot, change, place)))
        case Demand():
            return scaled_demand(snapshot, change, seed, place)
        case _:
            return replace(snapshot, scenario=_rebuilt(snapshot, change, place))


def new_job(snapshot: Snapshot, order: NewOrder, usual_id: str, place: str) -> Job:
    """The job for a new order. Without a due date it is due as soon as its own work allows."""
    scenario, shop, name = snapshot.scenario, Shop(snapshot.scenario), snapshot.free_id(order.id or usual_id)
    if order.id and name != order.id:
        raise InputError.at(f"{place}.id", f"duplicate id {order.id!r}")
    release = coming_time(order.at, scenario, snapshot.now, f"{place}.at")
    job = Job(id=name, release=release, **order.model_dump(include={"product", "kind", "quantity", "weight"}))
    raise_any(job_faults(place, job, shop.products, shop.stations))
    try:
        route = shop.routings.of(job)
    except CyclicRoutingError as cycle:
        raise InputError.at(f"{place}.kind", str(cycle)) from None
    due = release
    for step in route.steps.values():
        ends = (
            shop.calendars[at][0].advance(due, mode.duration(job.quantity)) for at, mode in step.modes.items()
        )
        due = min(ends) + step.wait
    if order.due is not None:
        due = time_of(order.due, scenario, snapshot.now, f"{place}.due")
    return job.model_copy(update={"due": due})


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


def _rebuilt(snapshot: Snapshot, change: ExtraUnit | Overtime | Speed | FlowRule, place: str) -> Scenario:
    data = dump_scenario(snapshot.scenario)
    match change:
        case ExtraUnit():
            _add_units(next(each for each in data["stations"] if each["id"] == change.station), change)
        case Overtime():
            data["overtime"] = [*data.get("overtime", ()), *overtime_periods(snapshot, change, place)]
        case Speed(type="setups"):
            _scale_setups(data, change)
        case Speed():
            _scale_processing(data, change)
        case FlowRule():
            data["flow_rule"] = change.enabled
    try:
        scenario = parse_scenario(data)
        if isinstance(change, FlowRule):
            raise_any(flow_faults(scenario, Shop(scenario).routings, snapshot.jobs()))
    except InputError as error:
        raise InputError([Fault(place, f"gives a shop that cannot be: {error.faults[0]}")]) from None
    return scenario


def _add_units(station: dict[str, Any], change: ExtraUnit) -> None:
    station["units"] = station.get("units", 1) + change.count
    if isinstance(station.get("set_up_for"), list):
        station["set_up_for"] += [None] * change.count


def _scale_setups(data: dict[str, Any], change: Speed) -> None:
    for station in data["stations"]:
        if change.station in (None, station["id"]):
            station["default_setup"] = _scaled(station.get("default_setup", 0), change.factor)
            for row in data.get("setups", {}).get(station["id"], {}).values():
                row.update({label: _scaled(time, change.factor) for label, time in row.items()})


def _scale_processing(data: dict[str, Any], change: Speed) -> None:
    for product in data["products"]:
        for times in (product["times"], product.get("return_times", {})):
            for station in times if change.station is None else times.keys() & {change.station}:
                times[station] = _scaled(times[station], change.factor)


def _scaled(time: int, factor: float) -> int:
    """Rounding alone never makes work vanish."""
    return max(1, round(time * factor)) if time and factor else 0

"""A state as plain data, to checkpoint a long history or to fork a what-if."""

from collections.abc import Collection, Mapping
from copy import copy
from typing import Any

from twin.model.events import dump_event, load_event
from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.setup_state import SetupState
from twin.state import stints
from twin.state.records import (
    Deviation,
    Expected,
    ExtraStep,
    Fixed,
    JobState,
    Lot,
    Outage,
    PartStock,
    Remainder,
    Resource,
    Resting,
    Staffing,
    State,
    UnitState,
    Visit,
)

# A checkpoint of another version is thrown away and folded again from the events.
SNAPSHOT_VERSION = 6


def dump_state(state: State) -> dict[str, Any]:
    """All of the state but its shop, ready for JSON."""
    return {
        "version": SNAPSHOT_VERSION,
        "floor_time": state.floor_time,
        "turns": state.turns if state.turns[0] == state.floor_time else (0, 0),
        "jobs": [dump_job(job) for job in state.jobs.values()],
        "open_jobs": list(state.open_jobs),
        "units": [_dump_unit(unit) for unit in state.all_units()],
        "operators": {
            name: [each.free_at, each.station, _dump_outages(each)] for name, each in state.operators.items()
        },
        "stock": [_dump_stock(stock) for stock in state.stock.values()],
        "deviations": list(state.deviations),
        "early_events": [dump_event(event) for each in state.early_events.values() for event in each],
    }


def load_state(shop: Shop, data: Mapping[str, Any]) -> State:
    """`shop` may have more stations, units, products or parts than the state had, and other times,
    operators and deliveries.
    """
    state = State(shop)
    state.floor_time, state.turns = data["floor_time"], tuple(data["turns"])
    state.jobs = {entry["spec"]["id"]: load_job(shop, entry) for entry in data["jobs"]}
    state.open_jobs = {job: state.jobs[job] for job in data["open_jobs"]}
    for entry in data["units"]:
        _load_unit(state, entry)
    for name, (free_at, station, outages) in data["operators"].items():
        if operator := state.operators.get(name):
            operator.free_at, operator.station = free_at, station
            operator.outages = [Outage(*outage) for outage in outages]
    if data["operators"]:
        stints.fit_to_shop(state, state.floor_time)
    state.stock = {entry[0]: _load_stock(entry) for entry in data["stock"]}
    state.fit_stock(state.floor_time)
    state.deviations = [Deviation(*deviation) for deviation in data["deviations"]]
    for event in map(load_event, data["early_events"]):
        state.early_events.setdefault(event.job, []).append(event)
    return state


def copy_state(state: State, keep: Collection[str] | None = None) -> State:
    """With `keep`, the copy has no deviations, and of the closed jobs only those and the needed ones."""
    if keep is not None:
        state = copy(state)
        state.deviations = []
        state.forget_closed_jobs(keep)
    return load_state(state.shop, dump_state(state))


def _dump_visit(visit: Visit) -> list[Any]:
    values = [getattr(visit, name) for name in Visit.__slots__]
    if visit.staffing:
        values[-1] = [getattr(visit.staffing, name) for name in Staffing.__slots__]
    if visit.lot:
        values[-2] = [copy(getattr(visit.lot, name)) for name in Lot.__slots__]
    return values


def _load_visit(values: list[Any]) -> Visit:
    visit = Visit(*values)
    visit.pauses = tuple((begin, end) for begin, end in visit.pauses)
    visit.heard_late, visit.counted = (
        tuple(visit.heard_late),
        visit.counted and (visit.counted[0], visit.counted[1]),
    )
    if visit.staffing:
        operator, handovers, halts, *rest = values[-1]
        visit.staffing = Staffing(operator, tuple(map(tuple, handovers)), tuple(map(tuple, halts)), *rest)
    if visit.lot:
        visit.lot = Lot(*map(copy, values[-2]))
    return visit


def _dump_stock(stock: PartStock) -> list[Any]:
    figures = stock.on_hand, stock.listed_stock, stock.counted_at, stock.surprised_at
    expected = [[getattr(each, name) for name in Expected.__slots__] for each in stock.expected]
    lately = list(stock.unexplained), stock.last_receipt
    return [stock.id, figures, list(stock.resting), expected, dict(stock.listed), *lately]


def _load_stock(entry: list[Any]) -> PartStock:
    part, figures, resting, expected, listed, unexplained, last_receipt = entry
    stock = PartStock(part, *figures)
    stock.resting, stock.expected = list(map(Resting._make, resting)), [Expected(*each) for each in expected]
    stock.listed = {name: (due, quantity) for name, (due, quantity) in listed.items()}
    stock.unexplained = [(at, quantity) for at, quantity in unexplained]
    stock.last_receipt = last_receipt and tuple(last_receipt)
    return stock


def dump_job(job: JobState) -> dict[str, Any]:
    return {
        "spec": job.spec.dump(),
        "times": [job.release, job.due, job.unfinished, job.cancelled_at],
        "free_at": job.free_at,
        "visits": [_dump_visit(visit) for visit in job.visits.values()],
        "pins": dict(job.pins),
        "passed": dict(job.passed),
        "extra_steps": dict(job.extra_steps),
        "remainders": dict(job.remainders),
        "scrapped": job.scrapped,
    }


def load_job(shop: Shop, entry: Mapping[str, Any]) -> JobState:
    spec = Job.load(entry["spec"])
    job = JobState(spec, shop.routings.of(spec), *entry["times"])
    job.free_at, job.scrapped = entry["free_at"], entry["scrapped"]
    job.visits = {visit.step: visit for visit in map(_load_visit, entry["visits"])}
    job.pins = {step: Fixed(*pin) for step, pin in entry["pins"].items()}
    job.passed = dict(entry["passed"])
    job.extra_steps = {
        step: ExtraStep._make(tuple(value) if isinstance(value, list) else value for value in extra)
        for step, extra in entry["extra_steps"].items()
    }
    job.remainders = {step: Remainder(*left) for step, left in entry["remainders"].items()}
    # A closed job may have been put away before the shop was updated.
    (job.add_extra_steps if job.unfinished else job.reroute)(job.routing)
    return job


def _dump_unit(unit: UnitState) -> dict[str, Any]:
    return {
        "station": unit.station,
        "number": unit.number,
        "history": unit.history,
        "busy": unit.busy and unit.busy.job,
        "free_at": unit.free_at,
        "outages": _dump_outages(unit),
    }


def _dump_outages(resource: Resource) -> list[list[int | None]]:
    return [[outage.begin, outage.expected_end, outage.end] for outage in resource.outages]


def _load_unit(state: State, entry: Mapping[str, Any]) -> None:
    unit = state.units[entry["station"]][entry["number"] - 1]
    unit.history = tuple(SetupState(*each) for each in entry["history"])
    unit.free_at = entry["free_at"]
    unit.outages = [Outage(*outage) for outage in entry["outages"]]
    if entry["busy"]:
        job = state.jobs[entry["busy"]]
        visit = unit.busy = next(v for v in job.visits.values() if v.end is None and state.unit_of(v) is unit)
        if visit.start is not None or state.shop.setup_rule.needs_job:
            job.busy = unit.busy

"""Checks that every name in a scenario is defined, and defined once."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from twin.errors import Fault, unknown
from twin.limits import MAX_OPERATIONS
from twin.scenario.entries import Job, Pin, Station
from twin.scenario.event_forms import Breakdown, Disturbance, JobAdded, Repaired, Unpinned
from twin.scenario.job_checks import job_faults, job_order_faults, repeats, steps_faults
from twin.scenario.model import Scenario
from twin.scenario.operator_checks import operator_faults
from twin.scenario.part_checks import part_event_faults
from twin.scenario.products import Product


def reference_faults(scenario: Scenario) -> Iterator[Fault]:
    stations = {station.id: station for station in scenario.stations}
    products = {product.id: product for product in scenario.products}
    parts = {part.id: part for part in scenario.parts}
    placed_jobs = list(jobs_with_places(scenario))
    yield from repeats((f"stations[{i}]", station.id) for i, station in enumerate(scenario.stations))
    yield from repeats((f"products[{i}]", product.id) for i, product in enumerate(scenario.products))
    yield from repeats((place, job.id) for place, job in placed_jobs)
    for index, product in enumerate(scenario.products):
        yield from _product_faults(f"products[{index}]", product, stations, parts)
    for place, job in placed_jobs:
        yield from job_faults(place, job, products, stations, parts)
    yield from _part_faults(scenario)
    yield from _size_faults((job for _, job in placed_jobs), products)
    yield from _shift_faults(scenario, stations)
    yield from operator_faults(scenario, stations)
    yield from _setup_faults(scenario, stations)
    yield from _initial_setup_faults(scenario, products)
    for field, periods in (("maintenance", scenario.maintenance), ("overtime", scenario.overtime)):
        for index, period in enumerate(periods):
            if period.station:
                yield from station_faults(f"{field}[{index}]", period.station, period.unit, stations)
    jobs = {job.id: job for _, job in placed_jobs}
    yield from job_order_faults(placed_jobs, jobs)
    for place, entry in pins_and_events(scenario):
        yield from _entry_faults(place, entry, jobs, stations)


def pins_and_events(scenario: Scenario) -> Iterator[tuple[str, Pin | Disturbance]]:
    """Each with its place in the scenario."""
    yield from ((f"pins[{index}]", pin) for index, pin in enumerate(scenario.pins))
    yield from ((f"events[{index}]", event) for index, event in enumerate(scenario.events))


def jobs_with_places(scenario: Scenario) -> Iterator[tuple[str, Job]]:
    """Every job of the scenario, those that its events add included."""
    for index, job in enumerate(scenario.jobs):
        yield f"jobs[{index}]", job
    for index, event in enumerate(scenario.events):
        if isinstance(event, JobAdded):
            yield f"events[{index}].job", event.job


def station_faults(
    place: str, station: str, unit: int | None, stations: Mapping[str, Station]
) -> Iterator[Fault]:
    if station not in stations:
        yield Fault(f"{place}.station", unknown("station", station, stations))
    elif unit and unit > stations[station].units:
        yield Fault(f"{place}.unit", f"{station} has no unit {unit}: it has {stations[station].units}")


def _part_faults(scenario: Scenario) -> Iterator[Fault]:
    yield from repeats((f"parts[{index}]", part.id) for index, part in enumerate(scenario.parts))
    for index, part in enumerate(scenario.parts):
        placed = enumerate(part.deliveries)
        yield from repeats((f"parts[{index}].deliveries[{n}]", each.id) for n, each in placed if each.id)
    yield from part_event_faults(scenario)


def _product_faults(
    place: str, product: Product, stations: Mapping[str, Station], parts: Collection[str]
) -> Iterator[Fault]:
    for field in ("steps", "return_steps"):
        yield from steps_faults(f"{place}.{field}", getattr(product, field) or (), stations, parts)
    for field in ("times", "return_times"):
        for station in getattr(product, field) or ():
            if station not in stations:
                yield Fault(f"{place}.{field}.{station}", unknown("station", station, stations))
    for field in ("precedence", "return_precedence"):
        for index, pair in enumerate(getattr(product, field) or ()):
            for station in pair:
                if station not in stations:
                    yield Fault(f"{place}.{field}[{index}]", unknown("station", station, stations))


def _size_faults(jobs: Iterable[Job], products: Mapping[str, Product]) -> Iterator[Fault]:
    def length(job: Job) -> int:
        product = products.get(job.product)
        return len(
            job.steps or (product and (product.steps_for(job.kind) or product.times_for(job.kind))) or ()
        )

    if (count := sum(map(length, jobs))) > MAX_OPERATIONS:
        yield Fault("jobs", f"{count:,} operations are more than the limit of {MAX_OPERATIONS:,}")


def _shift_faults(scenario: Scenario, stations: Mapping[str, Station]) -> Iterator[Fault]:
    for index, shift in enumerate(scenario.shifts or ()):
        if shift.unit:
            yield Fault(f"shifts[{index}].unit", "a unit's shift belongs in the shifts of its station")
    for number, station in enumerate(scenario.stations):
        for index, shift in enumerate(station.shifts or ()):
            yield from station_faults(f"stations[{number}].shifts[{index}]", station.id, shift.unit, stations)


def _setup_faults(scenario: Scenario, stations: Mapping[str, Station]) -> Iterator[Fault]:
    names = dict.fromkeys(name for item in scenario.products for name in (item.id, item.family) if name)
    labels = {name + suffix for name in names for suffix in ("", ":order", ":return")}
    for station, table in scenario.setups.items():
        if station not in stations:
            yield Fault(f"setups.{station}", unknown("station", station, stations))
        reported: set[str] = set()
        for before, row in table.items():
            for label in sorted(({before} | row.keys()) - labels - reported):
                reported.add(label)
                place = f"setups.{station}.{before}" + ("" if label == before else f".{label}")
                yield Fault(place, unknown("product or family", label, names))


def _initial_setup_faults(scenario: Scenario, products: Mapping[str, Product]) -> Iterator[Fault]:
    for index, station in enumerate(scenario.stations):
        place, given = f"stations[{index}].set_up_for", station.set_up_for
        if isinstance(given, tuple) and len(given) != station.units:
            yield Fault(place, f"has {len(given)} entries for {station.units} units")
        for label in given if isinstance(given, tuple) else (given,):
            if label and split_label(label, products)[0] not in products:
                yield Fault(place, unknown("product", label, products))


def split_label(label: str, products: Mapping[str, Product]) -> tuple[str, bool]:
    """The product in `SP1`, `SP1:order` or `SP1:return`, and whether a return is meant."""
    product, _, kind = label.rpartition(":")
    return (
        (label, False)
        if label in products or kind not in ("order", "return")
        else (product, kind == "return")
    )


def _entry_faults(
    place: str, entry: Pin | Disturbance, jobs: Mapping[str, Job], stations: Mapping[str, Station]
) -> Iterator[Fault]:
    if isinstance(entry, Pin | Unpinned | Breakdown | Repaired):
        yield from station_faults(place, entry.station, getattr(entry, "unit", None), stations)
    if isinstance(job := getattr(entry, "job", None), str) and job not in jobs:
        yield Fault(f"{place}.job", unknown("job", job, jobs))

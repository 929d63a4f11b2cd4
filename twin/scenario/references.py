"""Checks that every name in a scenario is defined, and defined once."""

from collections.abc import Iterable, Iterator, Mapping

from twin.errors import Fault, unknown
from twin.limits import MAX_OPERATIONS, MAX_TIME
from twin.scenario.entries import Job, Pin, Product, Station
from twin.scenario.event_forms import Breakdown, Disturbance, JobAdded, Pinned, Repaired, Unpinned
from twin.scenario.model import Scenario


def reference_faults(scenario: Scenario) -> Iterator[Fault]:
    stations = {station.id: station for station in scenario.stations}
    products = {product.id: product for product in scenario.products}
    placed_jobs = list(jobs_with_places(scenario))
    yield from _repeats((f"stations[{i}]", station.id) for i, station in enumerate(scenario.stations))
    yield from _repeats((f"products[{i}]", product.id) for i, product in enumerate(scenario.products))
    yield from _repeats((place, job.id) for place, job in placed_jobs)
    for index, product in enumerate(scenario.products):
        yield from _product_faults(f"products[{index}]", product, stations)
    for place, job in placed_jobs:
        yield from job_faults(place, job, products)
    yield from _size_faults((job for _, job in placed_jobs), products)
    yield from _setup_faults(scenario, stations)
    yield from _initial_setup_faults(scenario, products)
    for field, periods in (("maintenance", scenario.maintenance), ("overtime", scenario.overtime)):
        for index, period in enumerate(periods):
            if period.station:
                yield from station_faults(f"{field}[{index}]", period.station, period.unit, stations)
    jobs = {job.id: job for _, job in placed_jobs}
    yield from _repeats((f"pins[{i}]", f"{pin.job}@{pin.station}") for i, pin in enumerate(scenario.pins))
    for index, pin in enumerate(scenario.pins):
        yield from _operation_faults(f"pins[{index}]", pin, jobs, products, stations)
    for index, event in enumerate(scenario.events):
        yield from _event_faults(f"events[{index}]", event, jobs, products, stations)


def jobs_with_places(scenario: Scenario) -> Iterator[tuple[str, Job]]:
    """Every job of the scenario, those that its events add included."""
    for index, job in enumerate(scenario.jobs):
        yield f"jobs[{index}]", job
    for index, event in enumerate(scenario.events):
        if isinstance(event, JobAdded):
            yield f"events[{index}].job", event.job


def job_faults(place: str, job: Job, products: Mapping[str, Product]) -> Iterator[Fault]:
    if job.product not in products:
        yield Fault(f"{place}.product", unknown("product", job.product, products))
    elif (
        job.quantity > 1 and job.quantity * max(products[job.product].times_for(job.kind).values()) > MAX_TIME
    ):
        yield Fault(f"{place}.quantity", f"makes an operation longer than the limit of {MAX_TIME:,}")


def station_faults(
    place: str, station: str, unit: int | None, stations: Mapping[str, Station]
) -> Iterator[Fault]:
    if station not in stations:
        yield Fault(f"{place}.station", unknown("station", station, stations))
    elif unit and unit > stations[station].units:
        yield Fault(f"{place}.unit", f"{station} has no unit {unit}: it has {stations[station].units}")


def _repeats(placed_ids: Iterable[tuple[str, str]]) -> Iterator[Fault]:
    first_place: dict[str, str] = {}
    for place, name in placed_ids:
        if first_place.setdefault(name, place) != place:
            field = place if place.startswith("pins") else f"{place}.id"
            yield Fault(field, f"duplicate id {name!r}, also at {first_place[name]}")


def _product_faults(place: str, product: Product, stations: Mapping[str, Station]) -> Iterator[Fault]:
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
    count = sum(len(products[job.product].times_for(job.kind)) for job in jobs if job.product in products)
    if count > MAX_OPERATIONS:
        yield Fault("jobs", f"{count:,} operations are more than the limit of {MAX_OPERATIONS:,}")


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


def _operation_faults(
    place: str,
    pin: Pin | Unpinned,
    jobs: Mapping[str, Job],
    products: Mapping[str, Product],
    stations: Mapping[str, Station],
) -> Iterator[Fault]:
    yield from station_faults(place, pin.station, getattr(pin, "unit", None), stations)
    job = jobs.get(pin.job)
    if job is None:
        yield Fault(f"{place}.job", unknown("job", pin.job, jobs))
    elif job.product in products and pin.station in stations.keys() - products[job.product].times_for(
        job.kind
    ):
        yield Fault(f"{place}.station", f"{job.id} does not visit {pin.station}")


def _event_faults(
    place: str,
    event: Disturbance,
    jobs: Mapping[str, Job],
    products: Mapping[str, Product],
    stations: Mapping[str, Station],
) -> Iterator[Fault]:
    if isinstance(event, Pinned | Unpinned):
        yield from _operation_faults(place, event, jobs, products, stations)
    elif isinstance(event, Breakdown | Repaired):
        yield from station_faults(place, event.station, event.unit, stations)
    elif not isinstance(event, JobAdded) and event.job not in jobs:
        yield Fault(f"{place}.job", unknown("job", event.job, jobs))

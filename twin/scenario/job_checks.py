"""Checks of one job, its steps and the jobs that it waits for. Scenarios and live shops share them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from twin.errors import Fault, unknown
from twin.limits import MAX_TIME
from twin.scenario.entries import Job, Station
from twin.scenario.part_checks import rework_faults, step_part_faults
from twin.scenario.products import Product, Step
from twin.scenario.routing import Routing


def repeats(placed_ids: Iterable[tuple[str, str]], field: str = ".id") -> Iterator[Fault]:
    """A fault for each id that stands at an earlier place too."""
    first_place: dict[str, str] = {}
    for place, name in placed_ids:
        if first_place.setdefault(name, place) != place:
            yield Fault(place + field, f"duplicate id {name!r}, also at {first_place[name]}")


def steps_faults(
    place: str, steps: Sequence[Step], stations: Mapping[str, Station], parts: Collection[str]
) -> Iterator[Fault]:
    yield from repeats((f"{place}[{index}]", step.id) for index, step in enumerate(steps))
    names = dict.fromkeys(step.id for step in steps)
    for index, step in enumerate(steps):
        for station in step.times:
            if station not in stations:
                yield Fault(f"{place}[{index}].times.{station}", unknown("station", station, stations))
        for before in step.after:
            if before not in names:
                yield Fault(f"{place}[{index}].after", unknown("step", before, names))
    yield from step_part_faults(place, steps, parts)
    if len(names) == len(steps):
        yield from rework_faults(place, steps)


def job_faults(
    place: str,
    job: Job,
    products: Mapping[str, Product],
    stations: Mapping[str, Station],
    parts: Collection[str],
) -> Iterator[Fault]:
    """The names in a job that mean nothing. Without these faults, its routing can be worked out."""
    if job.product not in products and not job.is_one_off:
        yield Fault(f"{place}.product", unknown("product", job.product, products))
    if job.steps:
        yield from steps_faults(f"{place}.steps", job.steps, stations, parts)


def lot_faults(place: str, job: Job, routing: Routing) -> Iterator[Fault]:
    modes = (mode for step in routing.defined.values() for mode in step.modes.values())
    if job.quantity > 1 and any(mode.duration(job.quantity) > MAX_TIME for mode in modes):
        yield Fault(f"{place}.quantity", f"makes an operation longer than the limit of {MAX_TIME:,}")


def job_order_faults(placed: Sequence[tuple[str, Job]], jobs: Mapping[str, Job]) -> Iterator[Fault]:
    """Unknown jobs in `after`, and a cycle of jobs. `jobs` holds all that the `placed` ones wait for."""
    for place, job in placed:
        for name in job.after:
            if name not in jobs:
                yield Fault(f"{place}.after", unknown("job", name, jobs))
    try:
        TopologicalSorter({name: job.after for name, job in jobs.items() if job.after}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        place = next((place for place, job in placed if job.id in cycle), "jobs")
        yield Fault(f"{place}.after", f"these jobs wait for each other: {' → '.join(cycle)}")


def step_faults(place: str, job: str, routing: Routing, station: str, step: str | None) -> Iterator[Fault]:
    """Why a station, and a step if one is given, name no operation of the job."""
    if step and step in routing.optional and station in routing.optional[step].modes:
        yield Fault(
            f"{place}.step", f"{step} is optional: it is a step of {job} only once rework calls for it"
        )
    elif step and step not in routing.defined:
        yield Fault(f"{place}.step", unknown("step", step, routing.defined))
    elif step and station not in (stations := routing.defined[step].modes):
        yield Fault(f"{place}.station", f"{job} does {step} at {' or '.join(stations)}, not at {station}")
    elif station not in routing.at:
        yield Fault(f"{place}.station", f"{job} does not visit {station}")


def ambiguity(job: str, station: str, steps: Sequence[str]) -> str:
    """The cause for a report, a pin or a planned operation that fits several steps."""
    return f"{job} at {station} could mean step {' or '.join(map(repr, steps))}; say which with 'step'"

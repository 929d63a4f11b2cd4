"""Checks of parts and of work that fails. Scenarios and live shops share them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from twin.errors import Fault, unknown
from twin.scenario.entries import Job
from twin.scenario.event_forms import DeliveryMoved, PartEvent, PartsOrdered
from twin.scenario.failure import endless_loop
from twin.scenario.model import Scenario
from twin.scenario.parts import Part, delivery_name
from twin.scenario.products import Step
from twin.scenario.routing_book import RoutingBook, failures_of


def part_name_faults(place: str, name: str, parts: Collection[str]) -> Iterator[Fault]:
    if name not in parts:
        yield Fault(place, unknown("part", name, parts) + ("" if parts else "; the shop lists no parts"))


def step_part_faults(place: str, steps: Sequence[Step], parts: Collection[str]) -> Iterator[Fault]:
    for index, step in enumerate(steps):
        for field, amounts in (("uses", step.uses), ("gives", step.gives)):
            for part in amounts:
                yield from part_name_faults(f"{place}[{index}].{field}.{part}", part, parts)


def rework_faults(place: str, steps: Sequence[Step]) -> Iterator[Fault]:
    """Unknown rework, optional steps that nothing calls for, and loops that cannot end."""
    if not any(step.fails or step.optional for step in steps):
        return
    by_id = {step.id: step for step in steps}
    unknown_steps = [
        Fault(f"{place}[{index}].fails.rework", unknown("step", name, by_id))
        for index, step in enumerate(steps)
        for name in step.rework
        if name not in by_id
    ]
    if unknown_steps:
        yield from unknown_steps
    elif all(step.optional for step in steps):
        yield Fault(place, "has only optional steps, so that a job would have nothing to do")
    else:
        yield from _uncalled_faults(place, steps)
        if loop := endless_loop(failures_of(steps)):
            cause = f"the rework of {' and '.join(map(repr, loop))} cannot be expected to end"
            index = list(by_id).index(loop[0])
            yield Fault(f"{place}[{index}].fails", f"{cause}; lower the chance, or scrap a share")


def _uncalled_faults(place: str, steps: Sequence[Step]) -> Iterator[Fault]:
    rework = {step.id: step.rework for step in steps}
    reached = fresh = {step.id for step in steps if not step.optional}
    while fresh := {name for step in fresh for name in rework[step]} - reached:
        reached = reached | fresh
    for index, step in enumerate(steps):
        if step.id not in reached:
            cause = f"{step.id!r} would never be done: name it in the 'rework' of a step that is"
            yield Fault(f"{place}[{index}].optional", cause)


def part_event_faults(scenario: Scenario) -> Iterator[Fault]:
    """Scripted events that name no part or no delivery, and orders that would never come."""
    parts = {part.id: part for part in scenario.parts}
    events = [(index, each) for index, each in enumerate(scenario.events) if isinstance(each, PartEvent)]
    named = {
        name: [each.id or delivery_name(name, each.at) for each in part.deliveries]
        for name, part in parts.items()
    }
    for index, event in sorted(events, key=lambda each: (each[1].at, not isinstance(each[1], PartsOrdered))):
        place, delivery = f"events[{index}]", getattr(event, "delivery", None)
        if event.part not in parts:
            yield from part_name_faults(f"{place}.part", event.part, parts)
        elif isinstance(event, PartsOrdered):
            yield from order_faults(place, parts[event.part], event.due)
            named[event.part].append(delivery or event.id or "")
        elif delivery and delivery not in named[event.part]:
            yield Fault(f"{place}.delivery", unknown("delivery", delivery, named[event.part]))
        elif (
            isinstance(event, DeliveryMoved) and not named[event.part] and parts[event.part].lead_time is None
        ):
            yield Fault(f"{place}.part", f"{event.part} has no delivery to move")


def order_faults(place: str, part: Part, due: int | None) -> Iterator[Fault]:
    if due is None and part.lead_time is None:
        yield Fault(f"{place}.due", f"is required, because {part.id} has no lead_time")


def subassembly_faults(
    scenario: Scenario, routings: RoutingBook, placed: Iterable[tuple[str, Job]]
) -> Iterator[Fault]:
    """A fault if orders make a part out of itself, directly or through other parts."""
    makers = [
        (f"products[{index}].steps", product.id, routings.of_product(product.id, "order"))
        for index, product in enumerate(scenario.products)
        if any(step.gives for step in product.steps or ())
    ]
    makers += [
        (f"{place}.steps", job.id, routings.of(job))
        for place, job in placed
        if job.kind == "order" and any(step.gives for step in job.steps or ())
    ]
    made_by: dict[tuple[str, str], tuple[str, str]] = {}
    for place, name, routing in makers:
        for made, used in routing.ingredients():
            made_by[used, made] = place, name
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for used, made in made_by:
        sorter.add(made, used)
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = error.args[1]
        links = [(used, made, *made_by[used, made]) for used, made in pairwise(cycle)]
        told = ", ".join(f"{name} makes {made} from {used}" for used, made, _, name in links)
        # Of a product and a job, the job is the likelier to be new.
        yield Fault(min(place for _, _, place, _ in links), f"a cycle of subassemblies: {told}")

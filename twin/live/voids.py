"""Which events can be taken back."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from twin.errors import Fault
from twin.model.events import Event
from twin.model.shop import Shop
from twin.scenario.references import station_faults


def void_faults(voids: Iterable[tuple[int, Event]], targets: Mapping[str, Event]) -> Iterator[Fault]:
    """Faults of voids, each given with its index. `targets` holds, by id, the events that they name."""
    for index, void in voids:
        place, target = f"events[{index}].event", targets.get(void.event)
        if target is None:
            yield Fault(place, f"unknown event {void.event!r}")
        elif target.type == "voided":
            yield Fault(place, "a void cannot be voided; send the event again under a new id")


def needed_update_faults(place: str, left: Shop, later: Iterable[Event]) -> Iterator[Fault]:
    """A fault if one of the `later` events needs something that the workshop `left` by a void lacks."""
    for event in later:
        changes = event.changes or {}
        steps = changes.get("steps") or ()
        if (
            (event.added and not left.routing_for(event.added))
            or ("product" in changes and not steps and changes["product"] not in left.products)
            or (event.station and any(station_faults("", event.station, event.unit, left.stations)))
            or (event.operator and not left.staff.members(event.operator))
            or any(station not in left.stations for step in steps for station in step["times"])
            or any(part not in left.parts for part in _parts_named(event, steps))
        ):
            cause = f"event {event.id!r} ({event.type}) needs what this update brought"
            yield Fault(place, f"{cause}; void that too, or update the shop again")
            return


def _parts_named(event: Event, steps: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    yield from filter(None, (event.part, *(event.gave or ())))
    yield from (part for step in steps for field in ("uses", "gives") for part in step.get(field, ()))


def awaited_job_faults(
    voids: Iterable[tuple[int, Event]], targets: Mapping[str, Event], successors: Mapping[str, Iterable[str]]
) -> Iterator[Fault]:
    """Faults of voids that take away a job which is waited for. `successors` has those of such jobs."""
    for index, void in voids:
        target = targets[void.event]
        if target.added and target.job in successors:
            cause = f"{min(successors[target.job])} waits for {target.job}"
            advice = f"cancel {target.job} instead, or add it again in the same batch"
            yield Fault(f"events[{index}].event", f"{cause}; {advice}")

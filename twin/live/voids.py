"""Which events can be taken back."""

from collections.abc import Iterable, Iterator, Mapping

from twin.errors import Fault
from twin.model.events import Event


def void_faults(voids: Iterable[tuple[int, Event]], targets: Mapping[str, Event]) -> Iterator[Fault]:
    """Faults of voids, each given with its index. `targets` holds, by id, the events that they name."""
    for index, void in voids:
        place, target = f"events[{index}].event", targets.get(void.event)
        if target is None:
            yield Fault(place, f"unknown event {void.event!r}")
        elif target.type == "voided":
            yield Fault(place, "a void cannot be voided; send the event again under a new id")
        elif target.type == "shop_updated":
            yield Fault(place, "an update cannot be voided; update the shop again")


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

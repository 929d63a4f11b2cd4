"""Which fields of an open job a row changes. Those that the row does not state stay as they are."""

from collections.abc import Collection, Iterator
from typing import Any

from twin.errors import Fault, unknown
from twin.limits import MAX_NOTES
from twin.live.sync.quantities import has_finished_step, pieces_left, pieces_made, pieces_worked_on
from twin.live.sync.records import KnownJob, ListedOrder
from twin.live.sync.remarks import Remark
from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.feasibility import own_routing_faults

Changes = dict[str, Any]


def changed_fields(
    order: ListedOrder, known: KnownJob, quantity: int, note_names: Collection[str], now: int
) -> Changes:
    """The new values, as a `job_changed` holds them.

    Args:
        order: An open row.
        known: Its job.
        quantity: In place of the row's, for it allows for the pieces produced.
        note_names: The notes that any row of the list has. The job's other notes stay.
        now: The shop's time.
    """
    assert order.job
    old, listed = known.spec, order.job.dump() | {"quantity": quantity}
    new = {name: listed.get(name) for name in ("product", "kind", "quantity", "due", "weight", "release")}
    new = {name: value for name, value in new.items() if name in order.stated}
    if old.is_promised and new.get("due") is None:
        new.pop("due", None)
    if known.began is not None or max(old.release, order.job.release) <= now:
        new.pop("release", None)
    changes = {name: value for name, value in new.items() if value != getattr(old, name)}
    steps = order.job.steps if "steps" in order.stated else None
    if steps != old.steps and (steps or "product" in changes):
        changes["steps"] = steps and listed["steps"]
    notes = {name: text for name, text in old.notes.items() if name not in note_names} | order.job.notes
    if (notes := notes if len(notes) <= MAX_NOTES else order.job.notes) != old.notes:
        changes["notes"] = notes
    return changes


def change_faults(workshop: Shop, order: ListedOrder, known: KnownJob, changes: Changes) -> Iterator[Fault]:
    """Why the job cannot become another product, or be done by other steps, in the `workshop` of today."""
    if changes.keys().isdisjoint(("product", "kind", "steps")):
        return
    old, new = known.spec, known.spec.changed(changes)
    if known.began is not None and (old.product, old.kind) != (new.product, new.kind):
        cause = f"{old.id} is listed as {_described(new)}, but work on it has begun as {_described(old)}"
        advice = f"list it as it was, or else cancel {old.id} here and list the new one under a new id"
        yield Fault(order.place, f"{cause}; {advice}")
    elif new.product not in workshop.products and not new.is_one_off:
        yield Fault(order.place, unknown("product", new.product, workshop.products))
    else:
        faults = own_routing_faults("", new, workshop.scenario, workshop.routings)
        yield from (Fault(order.place, fault.cause) for fault in faults)


def remarks_on(order: ListedOrder, known: KnownJob, changes: Changes) -> Iterator[Remark]:
    """Where the job, with these changes, is not quite what its row or its planner would have."""
    assert order.job
    old = known.spec
    if old.is_promised and "due" in changes:
        yield Remark.PROMISE_MOVED
    elif old.is_promised and old.due is not None and "due" in order.stated and order.job.due is None:
        yield Remark.PROMISE_KEPT
    if "after" in order.stated and set(order.job.after) != set(old.after):
        yield Remark.OTHER_PREDECESSORS
    if known.began is None or "quantity" not in order.stated:
        return
    quantity = changes.get("quantity", old.quantity)
    if quantity > old.quantity and has_finished_step(known):
        yield Remark.RAISED_LATE
    elif quantity < pieces_worked_on(known):
        yield Remark.BELOW_DONE
    if pieces_left(order) < quantity - pieces_made(known):
        yield Remark.LIST_IS_AHEAD
    elif order.produced and pieces_left(order) < quantity:
        yield Remark.FLOORS_PIECES


def _described(job: Job) -> str:
    return f"{'an order for' if job.kind == 'order' else 'a return of'} {job.product}"

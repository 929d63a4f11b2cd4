"""A job's quantity, when both an order list and the floor count its pieces.

Pieces that were produced before the floor first reported on a job are taken off its quantity. Those produced
afterwards are the floor's own, and its reports have taken them off the work already.
"""

from twin.live.sync.records import KnownJob, ListedOrder, Subtractions
from twin.state import JobState


def pieces_to_subtract(order: ListedOrder, known: KnownJob | None) -> int:
    """Of the pieces that a row counts as produced, those that are no part of the shop's job."""
    assert order.job
    earlier = known.memory.subtracted if known and known.memory else ()
    if known is None or (began := known.began) is None:
        return (earlier[-1][1] if earlier else 0) if order.produced is None else order.produced
    if earlier:
        # Reports may come late, and show that a later subtraction was of the floor's own pieces.
        pieces = next((pieces for at, pieces in reversed(earlier) if at <= began), earlier[0][1])
        return pieces if order.produced is None else min(pieces, order.produced)
    # It came by another way, and may have had this very export's pieces taken off then.
    produced = order.produced or 0
    return produced if order.job.quantity - produced == known.spec.quantity and not pieces_made(known) else 0


def subtractions_after(order: ListedOrder, known: KnownJob, pieces: int, now: int) -> Subtractions:
    """What to remember once a row has had so many `pieces` subtracted."""
    assert order.job
    earlier = known.memory.subtracted if known.memory else ()
    if "quantity" not in order.stated or (earlier and earlier[-1][1] == pieces):
        return earlier
    if known.began is not None:
        return ((0, pieces),)
    at_first = min(max(order.job.quantity - known.spec.quantity, 0), pieces)
    return (*(earlier or ((0, at_first),)), (now, pieces))


def quantity_here(order: ListedOrder, known: KnownJob | None, subtracted: int) -> int:
    """The quantity of the shop's job. It is not positive if nothing is left to make."""
    assert order.job
    if order.is_remaining and known and known.began is not None:
        # What remains falls with the floor's own pieces too, and may have done so before their reports came.
        restored = min(known.quantity_at(known.began), order.job.quantity + pieces_made(known))
        return max(order.job.quantity, known.spec.quantity, restored)
    return order.job.quantity - subtracted


def pieces_left(order: ListedOrder) -> int:
    """What the list says is still to be made."""
    assert order.job
    return order.job.quantity - (order.produced or 0)


def pieces_made(known: KnownJob) -> int:
    """Those that the floor has reported through every step."""
    job = known.progress
    return min((_pieces_through(job, step) for step in job.listed_routing.steps), default=0) if job else 0


def pieces_worked_on(known: KnownJob) -> int:
    """The most that the floor has reported through any one step."""
    job = known.progress
    return max((_pieces_through(job, step) for step in job.listed_routing.steps), default=0) if job else 0


def has_finished_step(known: KnownJob) -> bool:
    visits = known.progress.visits.values() if known.progress else ()
    return any(visit.end is not None and not visit.part_of for visit in visits)


def _pieces_through(job: JobState, step: str) -> int:
    visit = job.visits.get(step)
    if visit and visit.end is not None:
        return job.spec.quantity
    return max(job.pieces_done(step), visit.counted[0] if visit and visit.counted else 0)

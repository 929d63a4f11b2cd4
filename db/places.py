"""An event's place in a shop's history, as bytes that every database sorts as `Event.order` does.

There are two lanes. Work and disturbances must be folded in order. Of a job's due dates only the last
counts, so those are looked up instead, and never spoil a checkpoint, however late they come.
"""

from twin.model.events import RANK, Event

DUE_LANE, FOLD_LANE = b"\x00", b"\x01"


def place_of(event: Event) -> bytes:
    lane = DUE_LANE if event.type == "due_changed" else FOLD_LANE
    return lane + event.at.to_bytes(8) + RANK[event.type].to_bytes(1) + event.id.encode()


def end_of(lane: bytes, at: int | None) -> bytes:
    """After every event of the lane up to the instant `at`, or after them all."""
    return lane + (b"\xff" if at is None else at.to_bytes(8) + b"\xff")

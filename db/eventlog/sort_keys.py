"""An event's sort key: bytes that every database sorts as `Event.order` does.

There are two partitions. Work and disturbances must be folded in order. Of a job's `due_changed` only the
last counts, so those are looked up instead, and never invalidate a checkpoint, however late they come.
"""

from twin.model.events import RANK, Event

DUE_PARTITION, FOLD_PARTITION = b"\x00", b"\x01"
# Above every rank: a stamp within a unit comes after those on the unit.
_FINE = b"\x80"


def sort_key_of(event: Event) -> bytes:
    partition = DUE_PARTITION if event.type == "due_changed" else FOLD_PARTITION
    within = _FINE + event.microseconds.to_bytes(5) if event.microseconds else b""
    return partition + event.at.to_bytes(8) + within + RANK[event.type].to_bytes(1) + event.id.encode()


def start_of(partition: bytes, at: int) -> bytes:
    """Before every event of the partition from the instant `at` on."""
    return partition + max(at, 0).to_bytes(8)


def end_of(partition: bytes, at: int | None) -> bytes:
    """After every event of the partition up to the instant `at`, or after them all."""
    return partition + (b"\xff" if at is None else at.to_bytes(8) + b"\xff")

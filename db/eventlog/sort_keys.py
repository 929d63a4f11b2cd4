"""An event's sort key: bytes that every database sorts as `Event.order` does.

There are two partitions. Work and disturbances must be folded in order. Of a job's `due_changed` only the
last counts, so those are looked up instead, and never invalidate a checkpoint, however late they come.
"""

from twin.model.events import RANK, Event

DUE_PARTITION, FOLD_PARTITION = b"\x00", b"\x01"


def sort_key_of(event: Event) -> bytes:
    partition = DUE_PARTITION if event.type == "due_changed" else FOLD_PARTITION
    return partition + event.at.to_bytes(8) + RANK[event.type].to_bytes(1) + event.id.encode()


def end_of(partition: bytes, at: int | None) -> bytes:
    """After every event of the partition up to the instant `at`, or after them all."""
    return partition + (b"\xff" if at is None else at.to_bytes(8) + b"\xff")

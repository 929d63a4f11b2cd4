"""The stored forms of documents, operations and plans."""

import json
import zlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import accumulate, pairwise
from typing import Any, TypeVar

from db.errors import StorageError
from twin.model.plans import Operation, Plan, dump_supply, load_supply

T = TypeVar("T")
_FORMAT = b"\x01"
as_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def pack(document: object) -> bytes:
    return _FORMAT + zlib.compress(as_json(document).encode(), 3)


def unpack(packed: bytes) -> Any:
    if packed[:1] != _FORMAT:
        raise StorageError.at("database", "holds data from a newer version of shoptwin")
    return json.loads(zlib.decompress(packed[1:]))


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def in_chunks(items: Sequence[T], size: int = 2000) -> Iterator[Sequence[T]]:
    """A statement takes only so many values."""
    return (items[begin : begin + size] for begin in range(0, len(items), size))


def to_columns(operations: Sequence[Operation]) -> dict[str, Any]:
    """By column and as differences, which compresses to some ten bytes an operation."""
    # The names "step" and "wait" were taken, in stored plans, before operations had either.
    routed: dict[str, list[Any]] = {
        "step_id": [each.step if each.step != each.station else "" for each in operations],
        "job_wait": [each.wait for each in operations],
        "marks": [each.marks for each in operations],
        "operator": [each.operator for each in operations],
        "handovers": [each.handovers for each in operations],
        "lot": [each.lot for each in operations],
    }
    return {
        **{name: column for name, column in routed.items() if any(column)},
        "job": [each.job for each in operations],
        "station": [each.station for each in operations],
        "setup": [each.setup for each in operations],
        "step": [later - earlier for earlier, later in pairwise([0, *(each.start for each in operations)])],
        "length": [each.end - each.start for each in operations],
        "wait": [each.start - each.setup - each.begin for each in operations],
        "unit": [each.unit for each in operations],
        "pauses": [each.pauses for each in operations],
    }


def from_columns(columns: dict[str, Any]) -> tuple[Operation, ...]:
    named = (columns[name] for name in ("job", "station", "setup", "length", "wait", "unit", "pauses"))
    count = len(columns["job"])
    defaults = {"step_id": "", "job_wait": 0, "marks": (), "operator": "", "handovers": (), "lot": {}}
    routed = (columns.get(name, [default] * count) for name, default in defaults.items())
    return tuple(
        Operation(
            job,
            station,
            setup,
            start,
            start + length,
            start - setup - wait,
            unit,
            tuple(map(tuple, pauses)) if pauses else (),
            step=step,
            wait=rest,
            marks=marks,
            operator=who,
            handovers=later,
            **lot,
        )
        for start, job, station, setup, length, wait, unit, pauses, step, rest, marks, who, later, lot in zip(
            accumulate(columns["step"]), *named, *routed, strict=True
        )
    )


def plan_document(plan: Plan) -> dict[str, Any]:
    fields = {name: getattr(plan, name) for name in ("makespan", "total_tardiness", "at", "missed_pins")}
    return {**fields, **dump_supply(plan), "operations": to_columns(plan.operations)}


def plan_from(document: dict[str, Any]) -> Plan:
    missed = tuple((job, station) for job, station in document["missed_pins"])
    operations = from_columns(document["operations"])
    figures = document["makespan"], document["total_tardiness"]
    return Plan(*figures, operations, document["at"], missed, **load_supply(document))

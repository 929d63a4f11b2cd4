"""Operations and plans: what is planned and what happened have the same shape."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from twin.time.clock import Clock
from twin.time.spans import Span

# Whole, unless a job's weight has decimals.
Tardiness = int | float


class Operation(NamedTuple):
    """`start` and `end` bound the processing. `setup` is working time: `pauses` are left out of it.

    `unit` counts from 1. Only a plan that a user brings may leave it, or `setup_start`, empty.
    """

    job: str
    station: str
    setup: int
    start: int
    end: int
    setup_start: int | None = None
    unit: int | None = None
    pauses: tuple[Span, ...] = ()

    @property
    def begin(self) -> int:
        """When it first holds its station."""
        return self.start - self.setup if self.setup_start is None else self.setup_start

    @property
    def processing(self) -> int:
        """Its working time after the setup."""
        paused = sum(max(0, min(end, self.end) - max(begin, self.start)) for begin, end in self.pauses)
        return self.end - self.start - paused

    @property
    def label(self) -> str:
        return f"{self.job}@{self.station}"


@dataclass(frozen=True)
class Plan:
    """Operations in the order in which their processing starts.

    `at` is when a running shop's plan was made; a plan for a whole scenario has none.
    `missed_pins` names, as (job, station), the pins that a running shop can no longer keep.
    """

    makespan: int
    total_tardiness: Tardiness
    operations: tuple[Operation, ...]
    at: int | None = None
    missed_pins: tuple[tuple[str, str], ...] = ()


def in_order(operations: Iterable[Operation]) -> tuple[Operation, ...]:
    """Sorted by processing. Operations that take no time and share an instant stay in the order given."""
    return tuple(sorted(operations, key=lambda operation: (operation.start, operation.end)))


def completions(operations: Iterable[Operation]) -> dict[str, int]:
    """When each job's last operation ends."""
    ends: dict[str, int] = {}
    for operation in operations:
        if operation.job not in ends or operation.end > ends[operation.job]:
            ends[operation.job] = operation.end
    return ends


def dump_operation(operation: Operation, clock: Clock | None = None) -> dict[str, Any]:
    """With a clock, its times also come as dates in the shop's time zone."""
    data = {**operation._asdict(), "pauses": [list(pause) for pause in operation.pauses]}
    if clock:
        for name, time in (
            ("setup_start", operation.begin),
            ("start", operation.start),
            ("end", operation.end),
        ):
            data[f"{name}_date"] = clock.to_datetime(time).isoformat()
    return data


def dump_plan(plan: Plan, clock: Clock | None = None) -> dict[str, Any]:
    data: dict[str, Any] = {"makespan": plan.makespan, "total_tardiness": plan.total_tardiness}
    if plan.at is not None:
        data["at"] = plan.at
    if plan.missed_pins:
        data["missed_pins"] = [{"job": job, "station": station} for job, station in plan.missed_pins]
    return {**data, "operations": [dump_operation(operation, clock) for operation in plan.operations]}


def load_operation(data: Mapping[str, Any]) -> Operation:
    """The reverse of `dump_operation`, for the twin's own output."""
    fields = {name: data[name] for name in Operation._fields}
    return Operation(**fields)._replace(pauses=tuple((begin, end) for begin, end in data["pauses"]))


def load_plan(data: Mapping[str, Any]) -> Plan:
    """The reverse of `dump_plan`, for the twin's own output. A user's plan goes through `parse_plans`."""
    missed = tuple((pin["job"], pin["station"]) for pin in data.get("missed_pins", ()))
    operations = tuple(map(load_operation, data["operations"]))
    return Plan(data["makespan"], data["total_tardiness"], operations, data.get("at"), missed)

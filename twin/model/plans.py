"""Operations and plans: what is planned and what happened have the same shape."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple, Self, TypedDict, Unpack

from twin.scenario.fields import WEIGHT_SCALE
from twin.time.clock import Clock
from twin.time.spans import Span

# Whole, unless a job's weight has decimals.
Tardiness = int | float


# What identifies an operation: its job and its step.
OperationId = tuple[str, str]
# A station, and the number of one of its units.
UnitId = tuple[str, int]
# From when an operation is with which operator. An empty id is nobody.
Handover = tuple[int, str]


# What an operation says of its pieces and its parts, each with its value where it says nothing.
LOT_FIELDS: dict[str, Any] = {"pieces": None, "scrapped": 0, "reworked": 0, "used": None, "gave": None}

_COMPARED = attrgetter("_step", "wait", "operator", "handovers", "lot")


class _Fields(NamedTuple):
    job: str
    station: str
    setup: int
    start: int
    end: int
    setup_start: int | None = None
    unit: int | None = None
    pauses: tuple[Span, ...] = ()


class _LotFields(TypedDict, total=False):
    pieces: int | None
    scrapped: int
    reworked: int
    used: Mapping[str, int] | None
    gave: Mapping[str, int] | None


def _stated(lot: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := lot.keys() - LOT_FIELDS.keys():
        raise TypeError(f"Operation() got an unexpected keyword argument {min(unknown)!r}")
    return {name: lot[name] for name, nothing in LOT_FIELDS.items() if lot.get(name, nothing) != nothing}


class Operation(_Fields):
    """One step of one job on one unit, as planned or as it happened.

    It is a tuple of its first eight attributes. The others are given and read by name alone.

    Attributes:
        job: The job's id.
        station: The station's id.
        setup: The working time of the changeover, pauses left out.
        start: When processing starts.
        end: When processing ends.
        setup_start: When it first holds its unit. Only an imported plan may leave it empty.
        unit: Which of the station's units, from 1. Only an imported plan may leave it empty.
        pauses: The closed hours and outages that it spans, and the times at which it lacks its operator.
        step: The step's id, by default the station's.
        wait: How long the job rests after `end`.
        marks: What sets an actual apart from plainly reported work: `inferred_setup`, `inferred_start`,
            `inferred_end`, `inferred_operator`, `inferred_yield`, `doubtful`, `part` or `resumed` of a paused
            step, `rework`, or an `extra` step.
        operator: Who begins it. Empty if it needs nobody, or if a real floor did not say.
        handovers: Who has it later, as (from when, operator). An empty operator is nobody.
        pieces: Of rework, how many it is for. Of an actual in a routing with parts or failures, how many its
            finish accounts for, the failed ones included. Otherwise None.
        scrapped: How many of them were lost.
        reworked: How many of them went to rework.
        used: The parts that an actual took, if any.
        gave: The parts that an actual gave. None if it had none to give.
        lot: Those of the last five that it states, by name.
    """

    _step = ""
    wait = 0
    marks: tuple[str, ...] = ()
    operator = ""
    handovers: tuple[Handover, ...] = ()
    lot: Mapping[str, Any] = {}

    def __new__(
        cls,
        job: str,
        station: str,
        setup: int,
        start: int,
        end: int,
        setup_start: int | None = None,
        unit: int | None = None,
        pauses: tuple[Span, ...] = (),
        *,
        step: str = "",
        wait: int = 0,
        marks: tuple[str, ...] = (),
        operator: str = "",
        handovers: tuple[Handover, ...] = (),
        **lot: Unpack[_LotFields],
    ) -> Self:
        operation = tuple.__new__(cls, (job, station, setup, start, end, setup_start, unit, pauses))
        if step and step != station:
            operation._step = step
        if wait:
            operation.wait = wait
        if marks:
            operation.marks = tuple(marks)
        if operator:
            operation.operator = operator
        if handovers:
            operation.handovers = tuple((at, who) for at, who in handovers)
        if lot:
            operation.lot = _stated(lot)
        return operation

    @property
    def pieces(self) -> int | None:
        return self.lot.get("pieces")

    @property
    def scrapped(self) -> int:
        return int(self.lot.get("scrapped", 0))

    @property
    def reworked(self) -> int:
        return int(self.lot.get("reworked", 0))

    @property
    def used(self) -> Mapping[str, int] | None:
        return self.lot.get("used")

    @property
    def gave(self) -> Mapping[str, int] | None:
        return self.lot.get("gave")

    def _asdict(self) -> dict[str, Any]:
        named = {
            "step": self._step,
            "wait": self.wait,
            "marks": self.marks,
            "operator": self.operator,
            "handovers": self.handovers,
        }
        return super()._asdict() | {name: value for name, value in named.items() if value} | dict(self.lot)

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        is_equal = tuple.__eq__(self, other) is True
        return is_equal and (not isinstance(other, Operation) or _COMPARED(self) == _COMPARED(other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Operation({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"

    @property
    def step(self) -> str:
        return self._step or self.station

    @property
    def id(self) -> OperationId:
        return self.job, self._step or self.station

    @property
    def unit_id(self) -> UnitId:
        return self.station, self.unit or 1

    @property
    def completion(self) -> int:
        """When it is over for its job: after its wait."""
        return self.end + self.wait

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
        return label_of(self.job, self.station, self.step)


class Purchase(NamedTuple):
    """Parts that a plan needs by `at`, and that must so be ordered by `order_by`."""

    part: str
    quantity: int
    at: int
    order_by: int


class Shortage(NamedTuple):
    """What a job lacks. One that only waits for a short job is `behind` it, and has that job's shortage."""

    job: str
    part: str
    quantity: int
    behind: str = ""


@dataclass(frozen=True)
class Plan:
    """A unit and a start for every operation.

    Attributes:
        makespan: When the last job is complete.
        total_tardiness: The sum of each job's tardiness times its weight.
        operations: In the order in which their processing starts.
        at: When a running shop's plan was made. A plan for a whole scenario has none.
        missed_pins: The pins that a running shop can no longer keep, as (job, station).
        purchases: What must be bought for it. None in a shop without parts, as is `short`.
        short: The jobs that cannot be supplied. Their unbegun steps are in neither the plan nor its figures.
        flow_waived: The jobs for which the flow rule gave way, because they wait for parts.
    """

    makespan: int
    total_tardiness: Tardiness
    operations: tuple[Operation, ...]
    at: int | None = None
    missed_pins: tuple[tuple[str, str], ...] = ()
    purchases: tuple[Purchase, ...] | None = None
    short: tuple[Shortage, ...] | None = None
    flow_waived: tuple[str, ...] = ()

    @property
    def short_jobs(self) -> set[str]:
        """The ids of the jobs that are `short`."""
        return {each.job for each in self.short or ()}


def in_order(operations: Iterable[Operation]) -> tuple[Operation, ...]:
    """Sorted by processing. Operations that take no time and share an instant stay in the order given."""
    return tuple(sorted(operations, key=lambda operation: (operation.start, operation.end)))


def completions(operations: Iterable[Operation]) -> dict[str, int]:
    """When each job is complete: when its last operation, and any wait after it, is over."""
    ends: dict[str, int] = {}
    for operation in operations:
        job, end = operation.job, operation.end + operation.wait
        if job not in ends or end > ends[job]:
            ends[job] = end
    return ends


def tardiness(completion: int, due: int | None) -> int:
    """How late a job is, unweighted. Without a due date it never is."""
    return 0 if due is None else max(0, completion - due)


def total_tardiness(jobs: Iterable[tuple[int, float]]) -> Tardiness:
    """The exact weighted sum, given each job's tardiness and weight."""
    return from_thousandths(sum(late * round(weight * WEIGHT_SCALE) for late, weight in jobs))


def from_thousandths(thousandths: int) -> Tardiness:
    whole, rest = divmod(thousandths, WEIGHT_SCALE)
    return thousandths / WEIGHT_SCALE if rest else whole


def label_of(job: str, station: str, step: str) -> str:
    """An operation as messages name it."""
    return f"{job}@{station}" if step == station else f"{job}@{station} ({step})"


def dump_operation(operation: Operation, clock: Clock | None = None) -> dict[str, Any]:
    """With a clock, its times also come as dates in the shop's time zone."""
    data = {
        **operation._asdict(),
        "step": operation.step,
        "pauses": [list(pause) for pause in operation.pauses],
    }
    if operation.handovers:
        data["handovers"] = [{"at": at, "operator": operator} for at, operator in operation.handovers]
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
    operations = [dump_operation(operation, clock) for operation in plan.operations]
    return {**data, **dump_supply(plan, clock), "operations": operations}


def dump_supply(plan: Plan, clock: Clock | None = None) -> dict[str, Any]:
    """What a plan says about parts. Empty for a shop without any."""
    data: dict[str, Any] = {}
    if plan.purchases is not None:
        data["purchases"] = [dump_purchase(purchase, clock) for purchase in plan.purchases]
    if plan.short is not None:
        data["short"] = list(map(dump_shortage, plan.short))
    if plan.flow_waived:
        data["flow_waived"] = list(plan.flow_waived)
    return data


def dump_purchase(purchase: Purchase, clock: Clock | None = None) -> dict[str, Any]:
    data = purchase._asdict()
    if clock:
        data |= {f"{name}_date": clock.to_datetime(data[name]).isoformat() for name in ("at", "order_by")}
    return data


def dump_shortage(shortage: Shortage) -> dict[str, Any]:
    return {name: value for name, value in shortage._asdict().items() if value != ""}


def load_supply(data: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `dump_supply`, as keyword arguments of `Plan`."""
    fields: dict[str, Any] = {"flow_waived": tuple(data.get("flow_waived", ()))}
    if "purchases" in data:
        fields["purchases"] = tuple(Purchase(*map(each.get, Purchase._fields)) for each in data["purchases"])
    if "short" in data:
        fields["short"] = tuple(Shortage(**each) for each in data["short"])
    return fields


def load_operation(data: Mapping[str, Any]) -> Operation:
    """The reverse of `dump_operation`, for the twin's own output."""
    names = *Operation._fields, "step", "wait", "marks", "operator", *LOT_FIELDS
    fields = {name: data[name] for name in names if name in data}
    fields["pauses"] = tuple((begin, end) for begin, end in data["pauses"])
    handovers = tuple((each["at"], each["operator"]) for each in data.get("handovers", ()))
    return Operation(**fields, handovers=handovers)


def load_plan(data: Mapping[str, Any]) -> Plan:
    """The reverse of `dump_plan`, for the twin's own output. A user's plan goes through `parse_plans`."""
    missed = tuple((pin["job"], pin["station"]) for pin in data.get("missed_pins", ()))
    operations = tuple(map(load_operation, data["operations"]))
    return Plan(
        data["makespan"], data["total_tardiness"], operations, data.get("at"), missed, **load_supply(data)
    )

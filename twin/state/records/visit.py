"""The record of work that has begun."""

from dataclasses import dataclass, field
from typing import Any

from twin.model.plans import (
    Handover,
    Operation,
    OperationId,
)
from twin.time.spans import Span


@dataclass(slots=True)
class Staffing:
    """Who has had a visit. One that needs nobody, or is done by someone unknown, has none.

    Attributes:
        operator: Who began it.
        handovers: Who has had it since.
        halts: When it stood still for want of an operator, in the stints that are over.
        noted_until: Up to when `halts` also cover the present stint.
        over_at: When it came to need nobody: at its end, or once its setup was done.
        is_guess: No report named its holder.
        is_left_unreported: It is taken to have nobody only because its operator turned up at other work.
    """

    operator: str
    handovers: tuple[Handover, ...] = ()
    halts: tuple[Span, ...] = ()
    noted_until: int = 0
    over_at: int | None = None
    is_guess: bool = False
    is_left_unreported: bool = False


@dataclass(slots=True)
class Lot:
    """The pieces and the parts of a visit that has started. One of a job that counts neither has none.

    Attributes:
        size: The pieces of its whole step.
        used: The parts that it has taken.
        pieces: Those that its finish accounts for. None until then, and for a stint with no outcome.
        gave: The parts that it gave, which enter the stock at `gave_at`. None if it had none to give.
        is_stated: A finish has said what failed, or what was given.
        is_yield_inferred: What it gave is only what plans count on.
    """

    size: int
    used: dict[str, int] = field(default_factory=dict)
    pieces: int | None = None
    scrapped: int = 0
    reworked: int = 0
    gave: dict[str, int] | None = None
    gave_at: int = 0
    is_stated: bool = False
    is_yield_inferred: bool = False

    @property
    def failed(self) -> int:
        return self.scrapped + self.reworked


@dataclass(slots=True)
class Visit:
    """The record of an operation that has begun. Until it starts, `setup` is the expected one.

    Attributes:
        inferred_setup, inferred_start, inferred_end: The time was not reported, or not believed.
        doubtful: The reports of it are at odds with others.
        origin: It is `rework`, an `extra` step, or the `resumed` rest of a paused one.
        part_of: The step that it was paused in. It then has a step id of its own.
        counted: The pieces of its step that were last reported done, and when.
        believed_until: After an inferred end, the latest time at which a reported one is plausible.
        heard_late: The types of its reports that came after it was over.
        restarted_at: When it was reported as begun again, without that being taken for rework.
        guessed_unit: No report named its unit, of several.
        is_dropped: Its step was taken off the job, so no other step may count it as its own.
        turn: Its place among the operations that took no time at its instant.
    """

    job: str
    step: str
    station: str
    unit: int
    setup_start: int
    setup: int
    wait: int = 0
    start: int | None = None
    end: int | None = None
    pauses: tuple[Span, ...] = ()
    inferred_setup: bool = False
    inferred_start: bool = False
    inferred_end: bool = False
    doubtful: bool = False
    origin: str = ""
    part_of: str = ""
    counted: tuple[int, int] | None = None
    believed_until: int = 0
    heard_late: tuple[str, ...] = ()
    restarted_at: int | None = None
    guessed_unit: bool = False
    is_dropped: bool = False
    turn: int = 0
    lot: Lot | None = None
    staffing: Staffing | None = None

    @property
    def id(self) -> OperationId:
        return self.job, self.step

    @property
    def operator(self) -> str:
        return self.staffing.operator if self.staffing else ""

    @property
    def handovers(self) -> tuple[Handover, ...]:
        return self.staffing.handovers if self.staffing else ()

    @property
    def last_stint(self) -> Handover:
        """Since when it is with whom, or was last."""
        return self.handovers[-1] if self.handovers else (self.setup_start, self.operator)

    @property
    def holder(self) -> str:
        """Who has it now, if anyone."""
        return self.last_stint[1] if self.staffing and self.staffing.over_at is None else ""

    @property
    def marks(self) -> tuple[str, ...]:
        flags = (
            self.inferred_setup and self.end is not None,
            self.inferred_start,
            self.inferred_end,
            self.staffing and self.staffing.is_guess,
            self.lot and self.lot.is_yield_inferred,
            self.doubtful,
            self.part_of,
            self.origin,
        )
        if not any(flags):
            return ()
        names = (
            "inferred_setup",
            "inferred_start",
            "inferred_end",
            "inferred_operator",
            "inferred_yield",
            "doubtful",
            "part",
            self.origin,
        )
        return tuple(name for name, flag in zip(names, flags, strict=True) if flag)

    def lacks(self, report: str) -> bool:
        """Whether a time of it was inferred, and the report of this type has yet to come."""
        inferred = {
            "setup_started": self.inferred_setup,
            "operation_started": self.inferred_start,
            "operation_finished": self.inferred_end,
        }
        return inferred.get(report, False) and report not in self.heard_late

    def actual(self) -> Operation:
        assert self.start is not None
        assert self.end is not None
        return self.as_operation(self.start, self.end, self.pauses)

    def as_operation(self, start: int, end: int, pauses: tuple[Span, ...]) -> Operation:
        staffing = self.staffing
        operation = Operation(
            self.job,
            self.station,
            self.setup,
            start,
            end,
            self.setup_start,
            self.unit,
            pauses,
            step=self.step,
            wait=self.wait,
            marks=self.marks,
            operator=staffing.operator if staffing else "",
            handovers=staffing.handovers if staffing else (),
        )
        return operation._replace(**self._lot_fields(self.lot)) if self.lot else operation

    def _lot_fields(self, lot: Lot) -> dict[str, Any]:
        if self.end is None:
            return {"pieces": lot.size if self.origin == "rework" else None}
        counts = {"pieces": lot.pieces, "scrapped": lot.scrapped, "reworked": lot.reworked}
        return {
            **counts,
            "used": dict(lot.used) or None,
            "gave": None if lot.gave is None else dict(lot.gave),
        }

"""The rules that a plan can break, and the equations of the MILP that they stand for."""

from typing import NamedTuple

from twin.model.plans import Operation

# What the paper's model lacks is filed under the equation that it extends: 13 bounds each start.
EQUATIONS: dict[str, tuple[int, ...]] = {
    "tardiness": (2,),
    "duration": (3,),
    "closed": (3,),
    "flow_first": (4,),
    "flow_last": (5,),
    "job_overlap": (6, 7, 11),
    "precedence": (6, 7),
    "wait": (6, 7),
    "station_overlap": (8, 9, 10),
    "setup": (6, 7, 8, 9),
    "deadlock": (6, 7, 8, 9, 10, 11),
    "missing": (3, 10, 11),
    "duplicate": (10, 11),
    "unknown": (10, 11),
    "makespan": (12,),
    "release": (13,),
    "pin": (13,),
    "frozen": (13,),
    "operator_skill": (10,),
    "operator_missing": (10,),
    "operator_handover": (3,),
    "operator_presence": (3,),
    "operator_overlap": (8, 9),
    "stock": (13,),
    "purchase": (13,),
    "yield": (13,),
    "short": (3, 10, 11),
    "flow_waived": (4, 5),
    "pieces": (3,),
    "rework": (6, 7),
    "simulation": (3, 6, 7, 8, 9),
}


class Violation(NamedTuple):
    """One way in which a plan cannot be run.

    Attributes:
        rule: The name of the rule that is broken.
        equations: The equations of the paper's MILP that the rule stands for.
        job: The job at fault, if it is one job's.
        station: The station at fault, if it is one station's.
        message: What is wrong, with the step where the station does not name it.
        time: When it goes wrong.
    """

    rule: str
    equations: tuple[int, ...]
    job: str | None
    station: str | None
    message: str
    time: int | None = None


def broken(rule: str, message: str, job: str | None = None, station: str | None = None) -> Violation:
    return Violation(rule, EQUATIONS[rule], job, station, message)


def broken_by(rule: str, operation: Operation, what: str, time: int | None = None) -> Violation:
    """`what` continues a sentence that begins with the operation's name."""
    when = operation.start if time is None else time
    return Violation(
        rule, EQUATIONS[rule], operation.job, operation.station, f"{operation.label} {what}", when
    )

"""Which rows of one routing are one step, and what each step is called."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.output import Verbatim
from twin.files.tables.rows import Row
from twin.files.workbook.syntax import unify_spellings

_NUMBERED = re.compile(r"(?:op|operation|step)?[ ._-]*([0-9]{1,9}(?:\.[0-9]+)?)", re.IGNORECASE)


@dataclass
class StepRows:
    """The rows of one step: one for each station that can do it."""

    rows: list[Row]
    name: str | None
    sequence: float | None
    id: str = ""

    @property
    def is_bare(self) -> bool:
        """Whether it is known by its station alone."""
        return self.name is None and self.sequence is None

    def row_with(self, field: str) -> Row | None:
        return next((row for row in self.rows if field in row.values), None)


def group_steps(rows: list[Row], context: ReadContext) -> list[StepRows]:
    """In the order of their sequence numbers, or else of their first rows."""
    _number_by_name(rows)
    unify_spellings(rows, "step")
    _fill_sequence(rows, context)
    steps: dict[object, StepRows] = {}
    for row in rows:
        name, sequence = row.values.get("step"), row.values.get("sequence")
        key = row.index if name is None and sequence is None else (name, sequence)
        steps.setdefault(key, StepRows([], name, sequence)).rows.append(row)
    ordered = sorted(steps.values(), key=lambda step: step.sequence or 0)
    _refuse_repeated_stations(ordered, context)
    _give_ids(ordered)
    return ordered


def _number_by_name(rows: list[Row]) -> None:
    """Steps that are all called 10, 20… or Op 10, Op 20… are in that order, if nothing else gives one."""
    if any("sequence" in row.values or "after" in row.values for row in rows):
        return
    named = [row for row in rows if "step" in row.values]
    names = (row.values["step"] for row in named)
    numbers = [
        match for name in names if not isinstance(name, Verbatim) and (match := _NUMBERED.fullmatch(name))
    ]
    if len(numbers) == len(named):
        for row, number in zip(named, numbers, strict=True):
            row.values["sequence"] = float(number[1])


def _fill_sequence(rows: list[Row], context: ReadContext) -> None:
    """A further station of a named step need not repeat its number. Any other row must have one, or none."""
    numbers: defaultdict[str | None, set[float]] = defaultdict(set)
    for row in rows:
        if "sequence" in row.values:
            numbers[row.values.get("step")].add(row.values["sequence"])
    for row in (row for row in rows if numbers and "sequence" not in row.values):
        if "step" in row.values and len(own := numbers.get(row.values["step"], set())) == 1:
            row.values["sequence"] = min(own)
        elif "step" in row.values and row.values.get("optional"):
            # It has no place in the order, and at the end nothing waits for it.
            row.values["sequence"] = max(map(max, numbers.values())) + 1
            numbers[row.values["step"]].add(row.values["sequence"])
        else:
            field = "sequence" if "sequence" in row.bound else "step"
            row.refuse(context, field, "must not be empty, since the routing's other rows are numbered")


def _refuse_repeated_stations(steps: list[StepRows], context: ReadContext) -> None:
    """Within a step, or in two rows on end that nothing tells apart."""
    bare = (pair for pair in pairwise(steps) if all(each.is_bare for each in pair))
    for rows in [*(step.rows for step in steps), *(first.rows + second.rows for first, second in bare)]:
        seen: dict[str, Row] = {}
        for row in rows:
            if (other := seen.setdefault(row.values["station"], row)) is not row:
                cause = f"{row.values['station']} is listed twice, also at {other.place()}"
                row.refuse(
                    context, "station", f"{cause}; for a second visit give each its own sequence number"
                )


def _give_ids(steps: list[StepRows]) -> None:
    """Its name, or else its one station, or else its number. A name that recurs gets the number too."""
    names = [step.name or _stand_in(step) for step in steps]
    counts, visits = Counter(names), Counter[str]()
    for step, name in zip(steps, names, strict=True):
        visits[name] += 1
        number = visits[name] if step.sequence is None else step.sequence
        step.id = name if counts[name] == 1 else f"{name} {number:.15g}"


def _stand_in(step: StepRows) -> str:
    return str(step.rows[0].values["station"]) if len(step.rows) == 1 else f"{step.sequence:.15g}"


def step_names(steps: list[StepRows]) -> Names:
    """A step goes by its id, its number or its name."""
    numbers = [(f"{step.sequence:.15g}", step.id) for step in steps if step.sequence is not None]
    return Names("step", (step.id for step in steps), [*numbers, *((step.name, step.id) for step in steps)])


def is_numbered(name: str) -> bool:
    """Whether a step of this name could be taken for a sequence number."""
    return bool(_NUMBERED.fullmatch(name))

"""Which steps of a routing wait for which, by their sequence numbers and their `after` cells."""

from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.workbook.routings.grouping import StepRows
from twin.files.workbook.syntax import resolve_ids


def predecessors(steps: list[StepRows], names: Names, context: ReadContext) -> dict[str, list[str]]:
    """By step id. A filled `after` says it outright. Otherwise a step follows all with lower numbers."""
    stated = _stated(steps, names, context)
    after = {step.id: stated.get(step.id, []) for step in steps}
    if steps[0].sequence is None:
        return after
    last: list[str] = []
    for _, equals in groupby(steps, key=lambda step: step.sequence):
        tied = list(equals)
        _refuse_unclear_tie(tied, stated, context)
        after |= {step.id: last for step in tied if step.id not in stated}
        followed = {before for step in tied for before in after[step.id]}
        last = [*(step for step in last if step not in followed), *(step.id for step in tied)]
    return after


def _stated(steps: list[StepRows], names: Names, context: ReadContext) -> dict[str, list[str]]:
    rows = [(step, row) for step in steps for row in step.rows if "after" in row.values]
    stated: dict[str, list[str]] = {}
    for step, row in rows:
        own = resolve_ids(row, "after", names, context)
        if set(stated.setdefault(step.id, own)) != set(own):
            row.refuse(context, "after", f"differs from an earlier row of the step {step.id!r}")
    return stated


def _refuse_unclear_tie(tied: list[StepRows], stated: dict[str, list[str]], context: ReadContext) -> None:
    """Some systems give one number to alternatives, and others to steps that are all done."""
    if len(tied) > 1 and any(step.id not in stated for step in tied):
        first, second = tied[:2]
        cause = (
            f"{second.id!r} has the number of {first.id!r}, at {first.rows[0].place()}. If either station "
            "will do, give both rows one step name; if both are done, number them apart, or fill in 'after' "
            "for both to leave their order free"
        )
        second.rows[0].refuse(context, "sequence", cause)


def cycle_cell(steps: list[StepRows], after: dict[str, list[str]]) -> tuple[Row, str]:
    """Where to report a cycle: at an `after` on it, or else at one that goes against the listed order."""
    try:
        TopologicalSorter(after).prepare()
        suspects = steps
    except CycleError as error:
        suspects = [step for step in steps if step.id in error.args[1]]
    place = {step.id: number for number, step in enumerate(steps)}
    backward = [step for step in suspects if any(place[each] >= place[step.id] for each in after[step.id])]
    row = next(filter(None, (step.row_with("after") for step in [*backward, *suspects])), None)
    return (row, "after") if row else (steps[0].rows[0], "station")

"""From the rows of one routing to its steps, as a scenario states them."""

from typing import Any

from twin.files.tables.context import ReadContext
from twin.files.tables.grid import folded
from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.routings.failures import failure_entry, failure_field
from twin.files.workbook.routings.grouping import StepRows, group_steps, step_names
from twin.files.workbook.routings.ordering import cycle_cell, predecessors


def read_steps(rows: list[Row], path: str, builder: ScenarioBuilder) -> list[dict[str, Any]]:
    """`path` is where the steps will stand in the scenario. A routing with a faulty row has none."""
    context = builder.context
    steps = group_steps(rows, context) if _are_sound(rows) else []
    names = builder.step_names[path] = step_names(steps)
    after = predecessors(steps, names, context) if _are_sound(rows) else {}
    entries = [
        _entry(step, after[step.id], context) | failure_entry(step, names, context) for step in steps if after
    ]
    if not _are_sound(rows):
        builder.is_whole = False
        return []
    builder.came_from(path, *cycle_cell(steps, after))
    for index, step in enumerate(steps):
        _record_cells(step, f"{path}[{index}]", builder)
    _note_assumptions(steps, builder)
    return entries


def _are_sound(rows: list[Row]) -> bool:
    return all(row.is_sound for row in rows)


def _entry(step: StepRows, after: list[str], context: ReadContext) -> dict[str, Any]:
    def by_station(field: str) -> dict[str, float]:
        return {row.values["station"]: row.values[field] for row in step.rows if field in row.values}

    entry: dict[str, Any] = {"id": step.id, "times": by_station("time"), "after": after}
    for field in ("fixed", "setup"):
        if figures := by_station(field):
            is_shared = len(figures) == len(step.rows) and len(set(figures.values())) == 1
            entry[field] = min(figures.values()) if is_shared else figures
    for row in (row for row in step.rows if "wait" in row.values):
        if entry.setdefault("wait", row.values["wait"]) != row.values["wait"]:
            cause = f"differs from {entry['wait']} in an earlier row: a step has one wait, at any station"
            row.refuse(context, "wait" if "wait" in row.bound else "move", cause)
    return entry


def _record_cells(step: StepRows, path: str, builder: ScenarioBuilder) -> None:
    builder.came_from(path, step.rows[0])
    builder.came_from(f"{path}.id", step.rows[0], "step" if step.name else "station")
    for field in ("after", "wait", "fixed", "setup", "optional"):
        builder.came_from(f"{path}.{field}", step.row_with(field) or step.rows[0], field)
    for row in step.rows:
        station = row.values["station"]
        if stated := failure_field(row):
            builder.came_from(f"{path}.fails", row, stated)
        builder.came_from(f"{path}.times.{station}", row, "rate" if "rate" in row.values else "time")
        for field in row.values.keys() & {"fixed", "setup"}:
            builder.came_from(f"{path}.{field}.{station}", row, field)


def _doubtful_bond(step: StepRows) -> str | None:
    """The one column that makes these rows a step, unless it is headed `step` and so leaves no doubt."""
    if step.name is None:
        return "sequence"
    is_plain = step.sequence is not None or folded(step.rows[0].bound["step"].heading.name) == "step"
    return None if is_plain else "step"


def _note_assumptions(steps: list[StepRows], builder: ScenarioBuilder) -> None:
    first = steps[0].rows[0]
    for step in steps:
        if len(step.rows) > 1 and (field := _doubtful_bond(step)):
            what = f"rows with the same {field} are alternatives: one step, done at any one of their stations"
            builder.context.note_once(step.rows[1].place(field), what)
        elif step.is_bare and step.id != step.rows[0].values["station"]:
            builder.context.note_once(
                step.rows[0].place("station"), "a station that is listed twice is visited twice"
            )
    is_ordered = steps[0].sequence is not None or "after" in first.bound
    if len(steps) > 1 and not is_ordered and builder.data.get("routes") != "in-order":
        what = "steps without a sequence number go in any order; number them, or set routes to in-order"
        builder.context.note_once(first.place(), what)

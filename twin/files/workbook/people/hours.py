"""When people are there: their rows of the sheet `shifts`, and the sheet `absences`."""

from contextlib import suppress

from twin.files.tables import cells
from twin.files.tables.context import ReadContext
from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.people.operators import pool_members


def read_own_shifts(rows: list[Row], builder: ScenarioBuilder) -> None:
    """Each of the rows names an operator."""
    members = pool_members(builder)
    for row in rows:
        if "station" in row.values:
            row.refuse(builder.context, "station", "must be empty: a shift is a station's or an operator's")
        elif (name := row.values["operator"]) in members:
            cause = f"the members of {members[name][0]} share its hours; name the pool, or list {name} alone"
            row.refuse(builder.context, "operator", cause)
        else:
            _add_to_operator(row, "shifts", builder)


def read_absences(rows: list[Row], builder: ScenarioBuilder) -> None:
    members = pool_members(builder)
    for row in (row for row in rows if row.is_sound):
        if row.values["operator"] in members:
            row.values["operator"], number = members[row.values["operator"]]
            if row.values.setdefault("member", number) != number:
                row.refuse(builder.context, "member", f"must be {number} or empty for this operator")
        _include_last_day(row, builder.context)
        _add_to_operator(row, "absences", builder)


def _include_last_day(row: Row, context: ReadContext) -> None:
    """Leave from Monday to Friday takes the Friday too, and a date alone is that day."""
    field = "to" if "to" in row.values else "from"
    cell, bound = row.cell(field), row.bound[field]
    if context.clock and bound.time_position is None and not cells.has_time_of_day(cell):
        with suppress(ValueError):
            row.values["to"] = context.clock.due_time(cells.day(cell, bound.conventions))
            context.note_once(row.place(field), "an absence to a date without a time includes that day")


def _add_to_operator(row: Row, field: str, builder: ScenarioBuilder) -> None:
    name, operators = row.values.pop("operator"), builder.data.get("operators", [])
    if not operators and builder.is_whole:
        row.refuse(
            builder.context, "operator", f"unknown operator {name!r}; list them in a sheet 'operators'"
        )
    for index, operator in enumerate(operators):
        if operator["id"] == name:
            builder.came_from(f"operators[{index}].{field}", row)
            builder.append(operator, f"operators[{index}].{field}", row.values, row)

"""A shop's operators, from its sheets `operators` and `skills`, and from those that its stations name."""

import re
from typing import Any, NamedTuple

from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row
from twin.files.workbook import layouts, syntax
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.people.ticks import are_marks
from twin.limits import MAX_OPERATORS

_SHIFT_FIELDS = ("days", "from", "to", "breaks")
_SICKNESS_FIELDS = ("mean_between", "mean_length")
_PEOPLE_SHOWN = 12


class _Skills(NamedTuple):
    """What one sheet says of one person, from this row on. `stations` is None for all of them."""

    row: Row
    stations: list[str] | None


def read_operators(
    listed: list[Row], skilled: list[Row], stations: list[Row], builder: ScenarioBuilder
) -> None:
    """The first of the three sheets that names anyone says who there is.

    Args:
        listed: The rows of `operators`.
        skilled: The rows of `skills`, of which a person may have several.
        stations: The rows of `stations`. Their `operators` are taken out.
        builder: Gets the operators, and their names.
    """
    context = builder.context
    listed, skilled = ([row for row in rows if "id" in row.values] for rows in (listed, skilled))
    builder.refuse_repeats(
        ((row, "id") for row in listed), "; give each person one row, with all their skills"
    )
    if not listed:
        syntax.unify_spellings(skilled, "id")
    named = _named_at_stations(stations, [row.values["id"] for row in listed or skilled], context)
    people: dict[str, Row] = {}
    for row in listed or skilled or named:
        people.setdefault(row.values["id"], row)
    if not people:
        return
    if not (listed or skilled):
        who = ", ".join(map(repr, list(people)[:_PEOPLE_SHOWN]))
        context.note(named[0].place("operators"), f"work needs one of its station's operators: {who}")
    _refuse_details(skilled, people, context)
    names = Names("operator", people)
    sources = [_skills_by_person(rows, names, context) for rows in (listed, skilled, named)]
    for name, row in people.items():
        operator = _add_operator(row, builder)
        given = [source[name] for source in sources if name in source]
        if given:
            operator["skills"] = _agreed(name, given, context)
        elif sources[1] or sources[2]:
            where = "the sheet 'skills'" if sources[1] else "the stations' operators"
            row.refuse(context, "id", f"{name} is missing from {where}; add them, or give them skills here")
        elif sources[0] and row.is_sound:
            context.note_once(row.place("skills"), "an operator whose skills are empty can run every station")
    context.names["operator"] = Names("operator", [*people, *pool_members(builder)])


def pool_members(builder: ScenarioBuilder) -> dict[str, tuple[str, int]]:
    """The pool and the number of each."""
    return {
        f"{pool['id']}-{number}": (pool["id"], number)
        for pool in builder.data.get("operators", ())[:MAX_OPERATORS]
        for number in range(1, min(pool.get("count", 0), MAX_OPERATORS) + 1)
    }


def _named_at_stations(stations: list[Row], known: list[str], context: ReadContext) -> list[Row]:
    """A row for each station and person, as a list of skills would have."""
    names, named = Names("operator", known), []
    for row in (row for row in stations if "operators" in row.values):
        given = row.values["operators"]
        if not (isinstance(given, list) or names.find(given)) and are_marks([given]):
            flag = Namings(layouts.STATIONS, context).flag("operators")
            cause = "must name who can run the station, and not count them: an operation holds one person"
            advice = f"list the people in a sheet 'operators', and leave this column out with {flag}"
            context.refuse_once(row.place("operators"), f"{cause}; {advice}")
            people = []
        elif known:
            people = syntax.resolve_ids(row, "operators", names, context)
        else:
            people = given if isinstance(given, list) else re.split(r"[,;|/\n]| or ", given)
        del row.values["operators"]
        bound, skills = row.bound | {"id": row.bound["operators"]}, [row.values.get("id", "")]
        named += [
            Row(row.grid, row.index, bound, {"id": person, "skills": skills})
            for person in map(str.strip, people)
            if person and (known or person.lower() != "none")
        ]
    if not known:
        syntax.unify_spellings(named, "id")
    return named


def _refuse_details(skilled: list[Row], people: dict[str, Row], context: ReadContext) -> None:
    """All but skills is taken from a person's first row, so a later one must not say anything else."""
    for row in skilled:
        first = people.get(row.values["id"])
        for field in sorted(row.values.keys() - {"id", "skills"}):
            if first is None or first.values.get(field) != row.values[field]:
                row.refuse(context, field, "belongs in the person's one row of the sheet 'operators'")
        is_plural = row.bound["id"].heading.name.lower().endswith("s")
        if first is row and is_plural and re.search("[,;]", row.values["id"]):
            row.refuse(context, "id", "must be one person; give each a row of their own")


def _skills_by_person(rows: list[Row], names: Names, context: ReadContext) -> dict[str, _Skills]:
    found: dict[str, _Skills] = {}
    for row in rows:
        if (name := names.find(row.values["id"])) is None:
            row.refuse(context, "id", names.unknown(row.values["id"]))
        elif "skills" in row.values:
            first, before = found.get(name, (row, []))
            more = row.values["skills"]
            found[name] = _Skills(first, None if before is None or more is None else [*before, *more])
    return found


def _agreed(name: str, given: list[_Skills], context: ReadContext) -> list[str] | None:
    first, *others = given
    everywhere = list(context.names["station"].ids) if "station" in context.names else []
    ours, *theirs = (set(everywhere if each.stations is None else each.stations) for each in given)
    for other, stations in zip(others, theirs, strict=True):
        if stations != ours:
            cause = f"{name} has other skills at {first.row.place()}; keep them in one place"
            other.row.refuse(context, "id", cause)
    return first.stations


def _add_operator(row: Row, builder: ScenarioBuilder) -> dict[str, Any]:
    values, path = row.values, f"operators[{len(builder.data.get('operators', ()))}]"
    operator: dict[str, Any] = {field: values[field] for field in ("id", "count") if field in values}
    builder.append(builder.data, "operators", operator, row)
    for field in _SICKNESS_FIELDS:
        builder.came_from(f"{path}.sickness.{field}", row, f"sickness_{field}")
        if f"sickness_{field}" in values:
            operator.setdefault("sickness", {})[field] = values[f"sickness_{field}"]
    shift = {field: values[field] for field in _SHIFT_FIELDS if field in values}
    for hours in values.get("shifts") or ([{}] if shift else []):
        builder.came_from(f"{path}.shifts", row)
        builder.append(operator, f"{path}.shifts", shift | hours, row, "shifts" if hours else None)
    return operator

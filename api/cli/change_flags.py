"""The short flags of `whatif`, as variants.

A flag reads `[SUBJECT=]VALUE[,FIELD=VALUE]...`. Several values in one place, as in `1.1,1.2`, are a sweep.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from twin.analysis.amounts import is_change_in_percent
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.edits import changed
from twin.analysis.variants.expansion import in_turn
from twin.analysis.variants.forms import CHANGE, Change
from twin.errors import Fault, InputError
from twin.scenario import Scenario
from twin.scenario.explain import read
from twin.scenario.hours import DAYS
from twin.scenario.roster import operators_by_name

# A change's fields, each with its values.
Fields = dict[str, list[Any]]


class Grammar(NamedTuple):
    """`bare` is the field that a first value without `SUBJECT=` goes to."""

    type: str
    subject: str | None
    value: str
    bare: str
    fields: tuple[str, ...] = ()


GRAMMARS = {
    "--rush": Grammar("rush_order", "product", "quantity", "product", ("kind", "at", "due", "weight", "id")),
    "--down": Grammar("station_down", "station", "duration", "station", ("at", "unit")),
    "--bench": Grammar("extra_bench", "station", "count", "station"),
    "--overtime": Grammar("overtime", "station", "duration", "duration", ("days", "from", "to", "operator")),
    "--hire": Grammar("extra_operator", "like", "count", "like", ("skills", "shift", "days", "id")),
    "--without": Grammar("without_operator", "operator", "operator", "operator"),
    "--absent": Grammar("operator_absent", "operator", "duration", "operator", ("at", "planned")),
    "--teach": Grammar("teach", "operator", "station", "operator"),
    "--demand": Grammar("demand", None, "factor", "factor"),
    "--returns": Grammar("returns", None, "factor", "factor"),
    "--setups": Grammar("setups", "station", "factor", "factor"),
    "--processing": Grammar("processing", "station", "factor", "factor"),
    "--late": Grammar("late_delivery", "part", "delay", "part", ("quantity", "delivery", "at")),
    "--stock": Grammar("extra_stock", "part", "quantity", "part", ("at",)),
    "--lead-time": Grammar("lead_time", "part", "duration", "part"),
    "--yield": Grammar("yield", "part", "amount", "amount", ("factor", "product", "step")),
    "--fails": Grammar("failure_rate", "step", "chance", "chance", ("factor", "scrap", "product")),
    "--no-flow-rule": Grammar("flow_rule", None, "enabled", "enabled"),
}


def flag_variants(
    flags: Iterable[tuple[str, str]], together: bool, snapshot: Snapshot
) -> list[dict[str, Any]]:
    """One variant for each flag, or one for them all `together`."""
    scenario = snapshot.scenario
    changes = [
        (f"{flag} {text}", _change(GRAMMARS[flag], text, scenario, f"{flag} {text}")) for flag, text in flags
    ]
    variants = [changes] if together and changes else [[each] for each in changes]
    for each in variants:
        _check(each, snapshot)
    return [_variant([fields for _, fields in each]) for each in variants]


def _change(grammar: Grammar, text: str, scenario: Scenario, place: str) -> Fields:
    stations, people = {station.id for station in scenario.stations}, operators_by_name(scenario)
    names = {*stations, *people, *(product.id for product in scenario.products)}
    if grammar.subject == "part":
        names = {part.id for part in scenario.parts}
    elif grammar.subject == "step":
        names = {*stations, *(step.id for step in scenario.all_steps())}
    fields = _fields(grammar, text, names, place)
    if "factor" in grammar.fields:
        return _with_factor(fields, grammar.value, place)
    if grammar.type == "extra_operator":
        return _of_newcomer(fields, stations, place)
    is_persons = all(name in people and name not in stations for name in fields.get("station", [""]))
    if grammar.type == "overtime" and is_persons and "operator" not in fields:
        fields["operator"] = fields.pop("station")
    return fields


def _with_factor(fields: Fields, level: str, place: str) -> Fields:
    """A percentage with a sign is a change of the `level`, and one without is the level itself."""
    signed = set(map(is_change_in_percent, fields.get(level, ())))
    if len(signed) > 1:
        raise InputError.at(place, "a sweep is of levels such as 0.5,0.7, or of changes such as -20%,+20%")
    if True in signed and "factor" not in fields:
        fields["factor"] = fields.pop(level)
    return fields


def _of_newcomer(fields: Fields, stations: Collection[str], place: str) -> Fields:
    """`skills=A+B` and `shift=14:00-22:00,days=mon-fri` are each one value, whichever marks part them."""
    if skills := fields.get("skills"):
        fields["skills"] = [
            [name for each in skills for name in ([each] if each in stations else each.split("+"))]
        ]
    days = [day for each in fields.pop("days", ()) for part in each.split("+") for day in _days(part, place)]
    hours = [each.partition("-") for each in fields.pop("shift", ())]
    if bool(days) != bool(hours) or not all(to for _, _, to in hours):
        raise InputError.at(place, "a shift needs its hours and its days: shift=14:00-22:00,days=mon-fri")
    return fields | (
        {"shifts": [[{"from": begin, "to": to, "days": days} for begin, _, to in hours]]} if hours else {}
    )


def _days(text: str, place: str) -> list[str]:
    """One day, or a range such as `mon-fri` or `sat-tue`."""
    week: list[str] = [*DAYS, *DAYS]
    ends = [each.strip().lower() for each in text.split("-")]
    if len(ends) > 2 or not set(ends) <= set(week):
        raise InputError.at(place, f"{text!r} is not a day such as mon, or a range such as mon-fri")
    first = week.index(ends[0])
    return week[first : week.index(ends[-1], first) + 1]


def _fields(grammar: Grammar, text: str, names: Collection[str], place: str) -> Fields:
    fields, current = {"type": [grammar.type]}, grammar.bare
    if grammar.subject and (subject := _subject(grammar, text, names)):
        mark, text = text[len(subject) :][:1], text[len(subject) + 1 :]
        fields[grammar.subject] = [subject]
        current = grammar.subject if mark == "," else grammar.value
    for token in filter(None, map(str.strip, text.split(","))):
        name, sign, value = token.partition("=")
        if sign and name in fields:
            raise InputError.at(place, f"{name} is given twice")
        current = name if sign else current
        fields.setdefault(current, []).append(value if sign else token)
    return fields


def _subject(grammar: Grammar, text: str, names: Collection[str]) -> str | None:
    """The station, product or operator that the text begins with. The shop's own names may hold any mark."""
    ending = "($|[=:,])" if grammar.bare == grammar.subject else "[=:]"
    # As in `test,scrap=0.5`, which has no value of the usual field.
    ending += "|,(?=[a-z]+=)" if "factor" in grammar.fields else ""
    if known := [name for name in names if re.match(f"{re.escape(name)}({ending})", text)]:
        return max(known, key=len)
    match = re.match("([^=:,]+)[=:]", text)
    return match[1] if match and match[1] not in (grammar.subject, grammar.value, *grammar.fields) else None


def _check(changes: Sequence[tuple[str, Fields]], snapshot: Snapshot) -> None:
    """Try a variant's changes now, while a fault can still be put down to its flag."""
    points: list[list[Change]] = []
    for place, fields in changes:
        first = {name: values[0] for name, values in fields.items()}
        others = ({**first, name: value} for name, values in fields.items() for value in values[1:])
        with _put_down_to(place):
            points.append([read(Change, CHANGE, data) for data in (first, *others)])
    for index, _ in in_turn(each[0] for each in points):
        with _put_down_to(changes[index][0]):
            tried = [changed(snapshot, change, 0, "") for change in points[index]]
        snapshot = tried[0]


@contextmanager
def _put_down_to(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults = (Fault(place, str(Fault(each.place.lstrip("."), each.cause))) for each in error.faults)
        raise InputError(faults) from None


def _variant(changes: list[Fields]) -> dict[str, Any]:
    sweeps = [
        {"change": index, "field": name, "values": values}
        for index, fields in enumerate(changes)
        for name, values in fields.items()
        if len(values) > 1
    ]
    if len(sweeps) > 1:
        swept = " and ".join(str(sweep["field"]) for sweep in sweeps)
        raise InputError.at("sweep", f"a variant can sweep only one value, but {swept} have several")
    firsts = [{name: values[0] for name, values in fields.items()} for fields in changes]
    return {"changes": firsts, "sweep": sweeps[0] if sweeps else None}

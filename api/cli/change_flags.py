"""The short flags of `whatif`, as variants.

A flag reads `[SUBJECT=]VALUE[,FIELD=VALUE]...`. Several values in one place, as in `1.1,1.2`, are a sweep.
"""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.edits import changed
from twin.analysis.variants.forms import CHANGE, Change
from twin.errors import Fault, InputError
from twin.scenario.explain import read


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
    "--overtime": Grammar("overtime", "station", "duration", "duration", ("days", "from", "to")),
    "--demand": Grammar("demand", None, "factor", "factor"),
    "--returns": Grammar("returns", None, "factor", "factor"),
    "--setups": Grammar("setups", "station", "factor", "factor"),
    "--processing": Grammar("processing", "station", "factor", "factor"),
    "--no-flow-rule": Grammar("flow_rule", None, "enabled", "enabled"),
}


def flag_variants(
    flags: Iterable[tuple[str, str]], together: bool, snapshot: Snapshot
) -> list[dict[str, Any]]:
    """One variant for each flag, or one for them all `together`."""
    scenario = snapshot.scenario
    names = {*(station.id for station in scenario.stations), *(product.id for product in scenario.products)}
    changes = []
    for flag, text in flags:
        fields = _fields(GRAMMARS[flag], text, names, f"{flag} {text}")
        _check(fields, snapshot, f"{flag} {text}")
        changes.append(fields)
    return list(map(_variant, [changes] if together and changes else [[each] for each in changes]))


def _fields(grammar: Grammar, text: str, names: Collection[str], place: str) -> dict[str, list[str]]:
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
    """The station or product that the text begins with. The shop's own names may hold any mark."""
    ending = "($|[=:,])" if grammar.bare == grammar.subject else "[=:]"
    if known := [name for name in names if re.match(re.escape(name) + ending, text)]:
        return max(known, key=len)
    match = re.match("([^=:,]+)[=:]", text)
    return match[1] if match and match[1] not in (grammar.subject, grammar.value, *grammar.fields) else None


def _check(fields: dict[str, list[str]], snapshot: Snapshot, place: str) -> None:
    """Try the change now, while a fault can still be put down to its flag."""
    first = {name: values[0] for name, values in fields.items()}
    try:
        for data in [first, *({**first, name: v} for name, values in fields.items() for v in values[1:])]:
            changed(snapshot, read(Change, CHANGE, data), 0, "")
    except InputError as error:
        faults = (Fault(place, str(Fault(each.place.lstrip("."), each.cause))) for each in error.faults)
        raise InputError(faults) from None


def _variant(changes: list[dict[str, list[str]]]) -> dict[str, Any]:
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

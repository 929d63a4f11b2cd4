"""JSON, read strictly and written one entry to a line."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from twin.errors import Fault, InputError, raise_any
from twin.files.limits import MAX_NESTING

TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels"
_LINE_WIDTH = 160


class _WithRepeats(dict[str, Any]):
    repeated: list[str]


def parse_json(text: str, name: str) -> object:
    try:
        document = json.loads(text, object_pairs_hook=_mapping)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError.at(place, f"is not valid JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise InputError.at(name, TOO_DEEP) from None
    except ValueError:
        raise InputError.at(name, "holds a number with thousands of digits") from None
    raise_any(Fault(place.lstrip(".") or name, cause) for place, cause in _faults(document, "", 0, name))
    return document


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) == len(pairs):
        return mapping
    marked = _WithRepeats(mapping)
    marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return marked


def _faults(value: object, place: str, depth: int, name: str) -> Iterator[tuple[str, str]]:
    if depth > MAX_NESTING:
        raise InputError.at(name, TOO_DEEP)
    if isinstance(value, dict):
        for key in value.repeated if isinstance(value, _WithRepeats) else ():
            yield f"{place}.{_printable(key)}", "is given twice"
        for key, item in value.items():
            if not isinstance(item, int | str):
                yield from _faults(item, f"{place}.{_printable(key)}", depth + 1, name)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _faults(item, f"{place}[{index}]", depth + 1, name)
    elif isinstance(value, float) and not math.isfinite(value):
        yield place, f"must be a finite number, but is {json.dumps(value)}"


def _printable(key: str) -> str:
    return key if key.isprintable() else ascii(key)


def format_json(document: object) -> str:
    return _formatted(document, 0) + "\n"


def _formatted(value: object, depth: int) -> str:
    line = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict | list) or (depth and _fits_a_line(value, line, depth)):
        return line
    indent = "  " * depth
    if isinstance(value, list):
        brackets, entries = "[]", [_formatted(item, depth + 1) for item in value]
    else:
        brackets = "{}"
        entries = [f"{_formatted(key, 0)}: {_formatted(item, depth + 1)}" for key, item in value.items()]
    body = ",\n".join(f"{indent}  {entry}" for entry in entries)
    return f"{brackets[0]}\n{body}\n{indent}{brackets[1]}"


def _fits_a_line(value: dict[str, Any] | list[Any], line: str, depth: int) -> bool:
    items = value.values() if isinstance(value, dict) else value
    is_flat = not any(isinstance(item, dict | list) for item in items)
    return is_flat or (depth > 1 and len(line) <= _LINE_WIDTH)

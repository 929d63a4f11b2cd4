"""Text in cells: tidied on the way in, and protected from that tidying on the way out."""

import json
import re
from contextlib import suppress

from twin.files.text import composed

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_GUARDED = re.compile(rf"'[{re.escape(''.join(_FORMULA_STARTS))}0-9]")
_AS_FORMULA = re.compile(r'="([^"]*)"')
_EDGES = " \t\n\r\xa0\u200b\ufeff\u2009\u202f\u3000"
SPREADSHEET_ERROR = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|#+)")


def read_text(cell: str) -> str:
    """Without the spaces around it, or what keeps it text in a spreadsheet: '=A1, ="007" and "quotes"."""
    text = composed(cell.strip(_EDGES).strip()).replace("\xa0", " ")
    if not text.startswith(("'", "=", '"')):
        return text
    if _GUARDED.match(text):
        return text[1:]
    if formula := _AS_FORMULA.fullmatch(text):
        return formula[1]
    if text[0] == text[-1] == '"':
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def is_total(text: str) -> bool:
    return text.strip(" :").lower() in (
        "total",
        "totals",
        "grand total",
        "subtotal",
        "sum",
        "summe",
        "gesamt",
    )


def literal(text: str) -> str:
    """A cell that `read_text` gives back as this very text."""
    is_safe = read_text(text) == text and not re.search(r"\r|_x[0-9A-Fa-f]{4}|^\[|^<r>", text)
    if is_safe and not SPREADSHEET_ERROR.fullmatch(text) and not is_total(text):
        return text
    return quoted_json(text)


def quoted_json(value: object) -> str:
    """In ASCII, and without the _x0041_ escapes on which writers and readers of workbooks disagree."""
    return json.dumps(value).replace("_x", "\\u005fx")


def guarded(text: str) -> str:
    """For a CSV file, where only an apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text

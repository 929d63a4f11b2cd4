"""The columns in which a log counts the parts that were recovered: one for each part."""

import re

import numpy as np

from twin.files.tables import cells
from twin.files.tables.columns import Column
from twin.logs.arrays import Floats

FIELD = "gave "
_VERBS = "gave|recovered|salvaged|harvested|reclaimed"
_COUNTS = r"(?:qty|quantity|pcs|count)"
_HEADER = re.compile(
    rf"(?:{_COUNTS}[\W_]+)?(?:(?:{_VERBS})[\W_]+(\w.*?)\)?|(.+?)[\W_]+(?:{_VERBS})|(?:{_VERBS}))(?:[\W_]+{_COUNTS}\)?)?",
    re.IGNORECASE,
)
_NO_COUNT = re.compile(r"%|\b(rate|share|value|cost|date|time|by|kg|weight)\b", re.IGNORECASE)
# The part of a column that names none, such as `Qty recovered`.
UNNAMED = "recovered"


def yield_column(header: str) -> Column | None:
    """For `gave: PCB`, `Recovered PCB`, `PCB recovered` and the like."""
    match = _HEADER.fullmatch(header) if len(header) < 200 else None
    if match is None or (_NO_COUNT.search(header) and not header.startswith("gave")):
        return None
    part = match[1] or match[2]
    if header.startswith("gave: "):
        part = header.removeprefix("gave: ")
    elif not part or re.fullmatch(f"{_COUNTS}|parts|pieces", part, re.IGNORECASE):
        part = UNNAMED
    return Column(FIELD + part, cells.quantity)


def with_blanks_settled(gave: Floats, is_marked: bool) -> Floats:
    """By booking and part. A blank is 0 beside another part's count, and in a column that never has a 0.

    In a log that `is_marked`, as an export of actuals is, a row of blanks is one that nobody reported.
    """
    is_stated = ~np.isnan(gave)
    spells_zero = (gave == 0).any(axis=0) | is_marked
    return np.where(is_stated | (spells_zero & ~is_stated.any(axis=1, keepdims=True)), gave, 0)

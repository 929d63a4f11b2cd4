"""An operation's handovers in one cell: `2026-03-23 14:00:00 -> Ann; 2026-03-23 22:00:00 -> nobody`."""

import re
from collections.abc import Iterable
from typing import Any

from twin.files.tables import cells
from twin.files.tables.grid import DASHES, Cell, shown
from twin.files.tables.output import moment_value
from twin.files.tables.texts import literal, quoted_json, read_text
from twin.model.plans import Handover
from twin.time.clock import Clock

_NOBODY = "nobody"
_HANDOVER = re.compile(r'([^;>→]+?)(?:-?>|→) *("(?:[^"\\]|\\.)*" *|[^;]*)(?:;|\Z)')


def handovers_value(handovers: Iterable[Handover], clock: Clock | None) -> str | None:
    return "; ".join(f"{moment_value(at, clock)} -> {_name(who)}" for at, who in handovers) or None


def _name(operator: str) -> str:
    is_plain = re.fullmatch(r"\w([\w .-]*\w)?", operator) and literal(operator) == operator
    return (
        operator
        if is_plain and operator.lower() != _NOBODY
        else quoted_json(operator)
        if operator
        else _NOBODY
    )


def read_handovers(cell: Cell, conventions: cells.Conventions) -> list[dict[str, Any]]:
    """As a plan's plain data has them."""
    text, handovers, position = "" if cell in DASHES else cells.any_text(cell), [], 0
    while position < len(text):
        if (match := _HANDOVER.match(text, position)) is None:
            raise ValueError(
                f"must be times and names, as in '2026-03-27 14:00 -> Ann', but is {shown(cell)}"
            )
        who = "" if match[2].strip().lower() == _NOBODY else read_text(match[2])
        handovers.append({"at": cells.moment(match[1].strip(), conventions), "operator": who})
        position = match.end()
    return handovers

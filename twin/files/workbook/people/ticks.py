"""What the marks of a skill matrix mean. A level or a doubtful mark is never guessed at."""

import re
from collections.abc import Sequence

from twin.files.tables import cells
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import DASHES, Cell, shown
from twin.files.tables.names import loose
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row
from twin.files.workbook.syntax import TRUTH_WORDS

_CHECKS = frozenset("✓✔☑✅√🗸🗹")
_CROSSES = frozenset("✗✘✕✖×❌")
_MEANINGS = (
    TRUTH_WORDS
    | dict.fromkeys(("x", "ja", "ok", *"+*•●■☒", *_CHECKS), True)
    | dict.fromkeys(("", "nein", "n/a", *"☐□○", *DASHES), False)
)
_LEVEL = re.compile(r"[0-9]([.,][0-9]+)?|[0-9]+%|[◔◑◕]")
_LEVELS_SHOWN = 6


def _mark(text: str) -> str:
    """Without the sign that makes a check mark an emoji."""
    return loose(text).replace("\ufe0f", "")


def are_marks(found: Sequence[Cell]) -> bool:
    """Whether most of these filled cells are ticks or levels."""
    marks = [_mark(cells.any_text(cell)) for cell in found]
    count = sum(mark in _MEANINGS or mark in _CROSSES or bool(_LEVEL.fullmatch(mark)) for mark in marks)
    return 2 * count > len(marks)


def read_ticks(rows: Sequence[Row], fields: Sequence[str], namings: Namings, context: ReadContext) -> None:
    """Put True or False in place of the text that each of the rows has for these fields."""
    said = {_mark(text): _mark(meant) for text, meant in namings.meanings.get("skills", {}).items()}
    marked = [(row, field, _mark(row.values.get(field, ""))) for row in rows for field in fields]
    meanings = _plain_meanings({mark for _, _, mark in marked})
    meanings |= {mark: _MEANINGS[meant] for mark, meant in said.items() if meant in _MEANINGS}
    if unclear := [each for each in marked if each[2] not in meanings]:
        row, field, _ = next((each for each in unclear if each[2] != "1"), unclear[0])
        marks = sorted({mark for _, _, mark in unclear})[:_LEVELS_SHOWN]
        flags = " ".join(namings.flag(f"skills:{mark}", "yes") for mark in marks)
        cause = f"{shown(row.cell(field))} is no plain tick, and a person can run a station or cannot"
        advice = f"write x or leave it empty, or say {flags}, with no for each mark that is not enough"
        row.refuse(context, field, f"{cause}; {advice}")
    for row, field, mark in marked:
        row.values[field] = meanings.get(mark, True)


def _plain_meanings(marks: set[str]) -> dict[str, bool]:
    """Of a matrix that has these marks. Among levels, 1 may be a learner; beside check marks, x may be no."""
    meanings = dict(_MEANINGS)
    if any(_LEVEL.fullmatch(mark) for mark in marks - {"0", "1"}):
        del meanings["1"]
    if marks & _CHECKS:
        meanings |= dict.fromkeys(_CROSSES, False)
        if marks <= _CHECKS | {"x"}:
            del meanings["x"]
    return meanings

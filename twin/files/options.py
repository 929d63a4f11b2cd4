"""What the user says about a file that the file itself leaves open."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

from twin.errors import Fault, raise_any

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


def _say_nothing(note: str) -> None:
    pass


@dataclass(frozen=True)
class ReadOptions:
    """Each is needed only where a file is ambiguous.

    `sheet` chooses among a workbook's sheets where one table is wanted. `on_note` hears what a reader assumed
    or passed over, such as a column that it does not know.
    """

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    on_note: Callable[[str], None] = _say_nothing

    def __post_init__(self) -> None:
        faults = []
        if self.date_order not in (None, *get_args(DateOrder)):
            faults.append(Fault("--date-order", f"must be dmy, mdy or ymd, but is {self.date_order!r}"))
        if self.decimal not in (None, *get_args(DecimalMark)):
            faults.append(Fault("--decimal", f"must be '.' or ',', but is {self.decimal!r}"))
        if self.encoding is not None and not _is_encoding(self.encoding):
            faults.append(Fault("--encoding", f"unknown encoding {self.encoding!r}; try utf-8 or cp1252"))
        raise_any(faults)


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True

"""What the user says about a file that the file itself leaves open."""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self, get_args

from twin.errors import Fault, InputError, raise_any

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]
# In place of a field, it names a column that gives none.
IGNORE = "ignore"
# The tables that are files of their own, beside a scenario.
SINGLE_TABLES = ("plan", "log")
_KEY = re.compile(r"(?:(?!notes?\.)([a-z]+)\.)?([^:]*)(?::(.*))?", re.DOTALL | re.IGNORECASE)


def _say_nothing(*_: object) -> None:
    pass


class ColumnKey(NamedTuple):
    """What stands before the `=` of a `--column`: `[TABLE.]FIELD[:VALUE]`."""

    table: str | None
    field: str
    value: str | None

    @classmethod
    def parse(cls, key: str) -> Self:
        parts = _KEY.fullmatch(key.strip())
        assert parts
        return cls(parts[1] and parts[1].lower(), parts[2].strip(), parts[3])


class ChosenColumns(dict[str, dict[str, str]]):
    """As the `on_columns` of `ReadOptions`, it keeps what it hears: by table, the header of each field."""

    def __call__(self, table: str, columns: dict[str, str]) -> None:
        self[table] = columns


@dataclass(frozen=True)
class ReadOptions:
    """Each is needed only where a file is ambiguous.

    Args:
        date_order: How to read 03/04/2026.
        decimal: The decimal mark in 1.234.
        encoding: The code page of a text file that is not Unicode.
        sheet: Chooses among a workbook's sheets where one table is wanted.
        on_note: Hears what a reader assumed or passed over, such as a column that it does not know.
        columns: The header that gives each field, or "" where there is none. A key may name its table, as in
            `routings.setup`. With a value, as in `status:90`, it says what the cells of that value mean.
        remembered: As `columns`, from an earlier file. One whose header this file lacks is chosen anew.
        on_columns: Hears a table's name, and the header that gave each of its fields.
    """

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    on_note: Callable[[str], None] = _say_nothing
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    remembered: Mapping[str, str] = field(default_factory=dict, hash=False)
    on_columns: Callable[[str, dict[str, str]], None] = field(default=_say_nothing, hash=False)

    def __post_init__(self) -> None:
        faults = []
        if self.date_order not in (None, *get_args(DateOrder)):
            faults.append(Fault("--date-order", f"must be dmy, mdy or ymd, but is {self.date_order!r}"))
        if self.decimal not in (None, *get_args(DecimalMark)):
            faults.append(Fault("--decimal", f"must be '.' or ',', but is {self.decimal!r}"))
        if self.encoding is not None and not _is_encoding(self.encoding):
            faults.append(Fault("--encoding", f"unknown encoding {self.encoding!r}; try utf-8 or cp1252"))
        if not isinstance(self.columns, Mapping) or not all(
            isinstance(text, str) for pair in self.columns.items() for text in pair
        ):
            faults.append(Fault("columns", "must map each field to a header, or to '' for none"))
        raise_any(faults)

    def for_table(self, table: str, fields: Container[str] | None = None) -> Self:
        """With the `columns` that name no table, or only those of these `fields`, kept for this one."""

        def aimed(key: str) -> str:
            parts = ColumnKey.parse(key)
            is_taken = parts.table is None and (fields is None or parts.field.lower() in fields)
            return f"{table}.{key.strip()}" if is_taken else key

        return replace(self, columns={aimed(key): header for key, header in self.columns.items()})

    def aimed_only(self) -> Self:
        """Without the `columns` that name no table."""
        return self.without_table(None)

    def without_table(self, table: str | None) -> Self:
        kept = {key: header for key, header in self.columns.items() if ColumnKey.parse(key).table != table}
        return replace(self, columns=kept)


def parse_columns(flags: Iterable[str]) -> dict[str, str]:
    """Texts of the form FIELD=HEADER as the `columns` of `ReadOptions`."""
    columns: dict[str, str] = {}
    for flag in flags:
        key, equals, header = (part.strip() for part in flag.partition("="))
        parts = ColumnKey.parse(key)
        if not (equals and parts.field):
            cause = f"must be FIELD=HEADER, or FIELD= where there is none, but is {flag[:60]!r}"
            raise InputError.at("--column", cause)
        if parts.field.lower() == IGNORE and parts.value is None:
            # Several columns may be left out, so each needs a key of its own.
            key, header = f"{key}:{header}", ""
        if columns.setdefault(key, header) != header:
            raise InputError.at("--column", f"{key!r} is given twice: as {columns[key]!r} and as {header!r}")
    return columns


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True

"""Tables on their way out, as CSV or as a workbook. Text is written as text, never as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from twin.errors import InputError
from twin.files.tables.texts import guarded, literal
from twin.time.clock import Clock


class Verbatim(str):
    """Text that is already in the form in which its cell is read."""


Value = str | int | float | bool | date | None
_EXCEL_ROWS, _EXCEL_CHARACTERS, _EXCEL_TITLE = 1_048_576, 32_767, 31


@dataclass(frozen=True)
class Sheet:
    """By column: `help` shows on its header, `choices` make a drop-down, `id_columns` keep a typed 007.

    A `remark` stands beside the table in a workbook, in no cell.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    help: Mapping[str, str] = field(default_factory=dict)
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    id_columns: Sequence[str] = ()
    remark: str = ""


def local_date(time: int, clock: Clock) -> datetime | None:
    """With its offset only in the hour that a clock change repeats. None outside a spreadsheet's years."""
    with suppress(ValueError, OverflowError):
        moment = clock.to_datetime(time)
        is_repeated = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
        if 1905 <= moment.year <= 9000:
            return moment if is_repeated else moment.replace(tzinfo=None)
    return None


def moment_value(time: int | None, clock: Clock | None) -> Value:
    moment = local_date(time, clock) if clock and time is not None else None
    if moment is None:
        return time
    return moment.isoformat(" ") if moment.tzinfo else moment


def _as_text(value: Value) -> str:
    if isinstance(value, str):
        return value if isinstance(value, Verbatim) else literal(value)
    if isinstance(value, datetime):
        return value.isoformat(" ", "milliseconds" if value.microsecond else "seconds")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value).removesuffix(".0")


def csv_bytes(sheet: Sheet) -> bytes:
    """With a byte-order mark only where Excel needs one to see that the file is UTF-8."""
    lines = io.StringIO()
    # A spreadsheet that splits at semicolons would find a formula in the middle of an unquoted cell.
    plain, quoting = csv.writer(lines), csv.writer(lines, quoting=csv.QUOTE_ALL)
    for row in (sheet.header, *sheet.rows):
        texts = [guarded(_as_text(value)) if isinstance(value, str) else _as_text(value) for value in row]
        (quoting if re.search(r"[;\t]", "".join(texts)) else plain).writerow(texts)
    text = lines.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    import xlsxwriter

    packed = io.BytesIO()
    workbook = xlsxwriter.Workbook(packed, {"in_memory": True})
    formats = {
        "header": {"bold": True, "bg_color": "#E8EDF4", "bottom": 1, "num_format": "@"},
        "id": {"num_format": "@"},
        "day": {"num_format": "yyyy-mm-dd"},
        "moment": {"num_format": "yyyy-mm-dd hh:mm:ss"},
        "fine moment": {"num_format": "yyyy-mm-dd hh:mm:ss.000"},
    }
    styles = {name: workbook.add_format(style) for name, style in formats.items()}
    taken = {"history"}
    for sheet in sheets:
        if len(sheet.rows) >= _EXCEL_ROWS:
            raise InputError.at(
                sheet.title, f"has {len(sheet.rows):,} rows, more than Excel's limit; use CSV"
            )
        page = workbook.add_worksheet(_free_title(sheet.title, taken))
        _lay_out(page, sheet, styles)
        for row, values in enumerate(sheet.rows, start=1):
            for column, value in enumerate(values):
                _write(page, row, column, value, styles)
    workbook.close()
    return packed.getvalue()


def _free_title(wanted: str, taken: set[str]) -> str:
    """Excel's titles are short, lack some signs, and must differ in more than case."""
    stem = re.sub(r"[\[\]:*?/\\']|[^\x20-\uffff]", "_", wanted)
    title, repeat = stem[:_EXCEL_TITLE], 1
    while title.lower() in taken:
        repeat += 1
        title = f"{stem[: _EXCEL_TITLE - 7]} ({repeat})"
    taken.add(title.lower())
    return title


def _write(page: Any, row: int, column: int, value: Value, styles: Mapping[str, Any]) -> None:
    # The writer keeps 16 digits of a number, and some need 17.
    if isinstance(value, str | bool) or (isinstance(value, float) and float(f"{value:.16G}") != value):
        if len(text := _as_text(value)) > _EXCEL_CHARACTERS:
            raise InputError.at(f"{page.name}, row {row + 1}", "a text is too long for a workbook's cell")
        page.write_string(row, column, text)
    elif isinstance(value, datetime):
        page.write_datetime(row, column, value, styles["fine moment" if value.microsecond else "moment"])
    elif isinstance(value, date):
        page.write_datetime(row, column, value, styles["day"])
    elif value is not None:
        page.write_number(row, column, value)


def _lay_out(page: Any, sheet: Sheet, styles: Mapping[str, Any]) -> None:
    for column, name in enumerate(sheet.header):
        longest = max((len(_as_text(row[column])) for row in sheet.rows[:200]), default=0)
        width = min(60, max(8, len(name) + 4, longest + 2))
        page.set_column(column, column, width, styles["id"] if name in sheet.id_columns else None)
        page.write_string(0, column, literal(name), styles["header"])
        if name in sheet.help:
            page.data_validation(0, column, 0, column, {"validate": "any", "input_message": sheet.help[name]})
        if name in sheet.choices:
            choices = {"validate": "list", "source": list(sheet.choices[name]), "error_type": "warning"}
            page.data_validation(1, column, _EXCEL_ROWS - 1, column, choices)
    if sheet.remark:
        page.insert_textbox(1, len(sheet.header) + 1, sheet.remark, {"width": 460, "height": 200})
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_header("&L&A&RPage &P of &N")

"""The sheets of an Excel workbook."""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from twin.errors import InputError
from twin.files.limits import MAX_VALUES
from twin.files.tables.grid import Cell, Grid, Padded, Percent, column_letters
from twin.files.tables.xlsx_survey import (
    SheetSurvey,
    elements,
    number_formats,
    padded_styles,
    percent_styles,
    timed_styles,
)
from twin.files.tables.zip_form import pack
from twin.time.clock import as_datetime

_BOOK, _LINKS, _STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
_STRINGS = "xl/sharedstrings.xml"
_STRING_COUNT = re.compile(rb"uniqueCount(?=\s*=)")


def is_workbook(members: Mapping[str, bytes]) -> bool:
    return any(path.lower() == _BOOK for path in members)


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and its class cannot be imported.
        damage = isinstance(error, CalamineError | ExpatError | LookupError | ValueError | OverflowError)
        if not damage and type(error).__name__ != "PanicException":
            raise
        raise InputError.at(name, "is damaged, or holds a date or duration out of all range") from None


class Workbook:
    """A sheet is looked at only when asked for, so that a user's other sheets cost nothing."""

    def __init__(self, members: Mapping[str, bytes], name: str) -> None:
        self._name = name
        self._parts = {path.lower(): content for path, content in members.items()}
        self._cells_left = MAX_VALUES
        with _undamaged(name):
            book = elements(self._parts[_BOOK])
            self._sheet_parts = _sheet_parts(book, self._parts[_LINKS])
            formats = number_formats(self._parts[_STYLES]) if _STYLES in self._parts else {}
            self._padded, self._timed = padded_styles(formats), timed_styles(formats)
            self._percent = percent_styles(formats)
            from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in book)
            self._day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._repacked(members)))
            self.titles = [
                sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
            ]

    def _repacked(self, members: Mapping[str, bytes]) -> bytes:
        """Only what was measured and surveyed, and no stated count by which calamine would claim memory."""
        paths = {path.lower(): path for path in members}
        parts = dict(self._parts)
        if _STRINGS in parts:
            parts[_STRINGS] = _STRING_COUNT.sub(b"statedCount", parts[_STRINGS], count=1)
        return pack({paths[path]: content for path, content in parts.items()}, compress=False)

    def grid(self, title: str) -> Grid:
        place = f"{self._name}, sheet {title if title.isprintable() else ascii(title)}"
        with _undamaged(place):
            survey = SheetSurvey(
                self._parts[self._sheet_parts[title]], self._padded, self._timed, self._percent
            )
            self._cells_left -= survey.height * survey.width
            if self._cells_left < 0:
                corner = f"row {survey.height:,} and column {column_letters(survey.width - 1)}"
                raise InputError.at(place, f"reaches to {corner}, past the limit of {MAX_VALUES:,} cells")
            sheet = self._book.get_sheet_by_name(title)
            rows = [list(map(self._cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            _apply_survey(rows, survey)
            _fill_merged(rows, sheet.merged_cell_ranges or [])
        return Grid(place, rows)

    def _cell(self, cell: Cell) -> Cell:
        """A time of day of 24:00 or more arrives as one of the calendar's first days."""
        if isinstance(cell, date) and 0 <= (as_datetime(cell) - self._day_zero).days < 60:
            return as_datetime(cell) - self._day_zero
        return cell


def _sheet_parts(book: list[tuple[str, Mapping[str, str]]], links: bytes) -> dict[str, str]:
    targets = {link["Id"]: link["Target"] for tag, link in elements(links) if tag == "Relationship"}
    sheets = [
        (sheet["name"], targets[sheet["id"]]) for tag, sheet in book if tag == "sheet" and sheet.get("id")
    ]
    if len(dict(sheets)) < len(sheets):
        raise ValueError("two sheets have one name")
    return {
        title: posixpath.normpath(target if target.startswith(("/", "xl/")) else f"xl/{target}")
        .lstrip("/")
        .lower()
        for title, target in sheets
    }


def _apply_survey(rows: list[list[Cell]], survey: SheetSurvey) -> None:
    for (row, column), broken in survey.broken.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = broken
    for (row, column), digits in survey.digits.items():
        number = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if isinstance(number, int | float) and float(number).is_integer():
            rows[row][column] = Padded(number, f"{int(number):0{digits}}")
    for row, column in survey.percentages:
        number = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if isinstance(number, int | float) and not isinstance(number, bool):
            rows[row][column] = Percent(number)
    for row, column in survey.midnights:
        day = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if isinstance(day, date):
            rows[row][column] = as_datetime(day)


def _fill_merged(rows: list[list[Cell]], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell that is merged down over several rows holds for each of them."""
    reached: dict[int, int] = {}
    for (top, left), (bottom, right) in sorted(merged):
        if left == right and reached.get(left, -1) < top < len(rows) and left < len(rows[top]):
            reached[left] = bottom
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row) and any(cell != "" for cell in row):
                    row[left] = rows[top][left]

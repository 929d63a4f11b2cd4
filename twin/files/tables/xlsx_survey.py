"""What calamine does not tell about a workbook.

It reads #N/A, and a formula that was never calculated, as an empty cell; it reads 007 as 7, 5% as 0.05,
and a midnight as a date alone; and it claims memory for the whole rectangle around a sheet's cells. So the
XML is looked through first.
"""

import re
from collections.abc import Callable, Container, Mapping
from functools import cache
from xml.parsers import expat

from twin.files.tables.grid import Broken

Attributes = Mapping[str, str]
_ADDRESS = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "22": "m/d/yy h:mm"}
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')
_UNCALCULATED = Broken("holds a formula without a result; open the workbook in Excel and save it")


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook has no document type")


def _parser(on_element: Callable[[str, Attributes], None]) -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = on_element
    return parser


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def elements(xml: bytes) -> list[tuple[str, Attributes]]:
    """Each element's name and attributes, without their prefixes."""
    found: list[tuple[str, Attributes]] = []

    def take(tag: str, attributes: Attributes) -> None:
        found.append((_local(tag), {_local(key): value for key, value in attributes.items()}))

    _parser(take).Parse(xml, True)
    return found


def number_formats(styles: bytes) -> dict[str, str]:
    """By cell style, where it is the workbook's own, a percentage or a date with its time."""
    codes = dict(_BUILT_IN_FORMATS)
    formats: list[str] = []
    section = ""
    for tag, attributes in elements(styles):
        if tag == "numFmt" and not section:
            codes[attributes["numFmtId"]] = attributes.get("formatCode", "")
        elif tag in ("cellXfs", "cellStyleXfs"):
            section = tag
        elif tag == "xf" and section == "cellXfs":
            formats.append(attributes.get("numFmtId", ""))
    return {str(style): codes[number] for style, number in enumerate(formats) if number in codes}


def padded_styles(formats: Mapping[str, str]) -> dict[str, int]:
    """The cell styles whose number format is all zeros, with its number of digits."""
    return {style: len(code) for style, code in formats.items() if re.fullmatch("00+", code)}


def timed_styles(formats: Mapping[str, str]) -> set[str]:
    """The cell styles that show a time of day."""
    return {style for style, code in formats.items() if "h" in _LITERAL.sub("", code).lower()}


def percent_styles(formats: Mapping[str, str]) -> set[str]:
    return {style for style, code in formats.items() if "%" in _LITERAL.sub("", code)}


@cache
def _column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


class SheetSurvey:
    """A sheet's extent, and by (row, column) its broken and padded cells, midnights and percentages."""

    def __init__(
        self, xml: bytes, padded: Mapping[str, int], timed: Container[str] = (), percent: Container[str] = ()
    ) -> None:
        self.height = self.width = 0
        self.broken: dict[tuple[int, int], Broken] = {}
        self.digits: dict[tuple[int, int], int] = {}
        self.midnights: list[tuple[int, int]] = []
        self.percentages: list[tuple[int, int]] = []
        self._padded, self._timed, self._percent = padded, timed, percent
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._parser = _parser(self._take)
        self._parser.Parse(xml, True)

    def _take(self, tag: str, attributes: Attributes) -> None:
        tag = _local(tag) if ":" in tag else tag
        self._parser.CharacterDataHandler = None
        if tag == "c":
            self._enter_cell(attributes)
        elif tag in ("v", "is", "f"):
            self._take_content(tag)
        elif tag == "row":
            self._row, self._column, self._cell = int(attributes.get("r", self._row + 2)) - 1, -1, {}

    def _enter_cell(self, attributes: Attributes) -> None:
        self._cell = attributes
        if "r" not in attributes:
            self._column += 1
        elif address := _ADDRESS.fullmatch(attributes["r"]):
            self._row, self._column = int(address[2]) - 1, _column_index(address[1])
        else:
            raise ValueError("a cell has no sound address")

    def _take_content(self, tag: str) -> None:
        if self._row < 0 or self._column < 0:
            return
        at = self._row, self._column
        self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        if tag == "f" and self._cell.get("t") != "str":
            self.broken[at] = _UNCALCULATED
        elif tag == "is":
            self.broken.pop(at, None)
        elif tag == "v" and (at in self.broken or self._cell.get("t") == "e" or self._is_timed()):
            self._parser.CharacterDataHandler = self._take_result
        if self._percent and self._cell.get("s") in self._percent:
            self.percentages.append(at)
        if self._padded and self._cell.get("s") in self._padded:
            self.digits[at] = self._padded[self._cell["s"]]

    def _is_timed(self) -> bool:
        return self._cell.get("s", "0") in self._timed

    def _take_result(self, text: str) -> None:
        at = self._row, self._column
        if self._is_timed() and text.partition(".")[2][:4] in ("", "0", "00", "000", "0000", "9999"):
            self.midnights.append(at)
        if text.strip() and self._cell.get("t") == "e":
            self.broken[at] = Broken(f"holds the error {text.strip()[:20]!r}")
        elif text.strip():
            self.broken.pop(at, None)

"""CSV files, with whichever separator."""

import csv
import io
import re
from collections.abc import Container
from itertools import islice

from twin.errors import InputError
from twin.files.limits import MAX_COLUMNS, MAX_VALUES
from twin.files.tables.grid import Grid, folded

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_ROWS_SAMPLED = 50


def parse_csv(text: str, name: str, header_words: Container[str]) -> Grid:
    """`header_words` are folded column names, by which the separator is recognised."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:100_000], each, header_words))
    if text.count(separator) + text.count("\n") > MAX_VALUES:
        raise InputError.at(name, f"has more than the limit of {MAX_VALUES:,} cells")
    # Spaces after a closing quote would make the strict reader refuse a sound file.
    quoted = re.escape(separator)
    text = (
        re.sub(rf'((?:^|{quoted}) *"(?:[^"]|"")*+") *', r"\1", text, flags=re.MULTILINE)
        if '" ' in text
        else text
    )
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, ValueError):
        cause = "has a quotation mark that is not closed where its cell ends, or a cell of over 128 kB"
        raise InputError.at(f"{name}, row {len(rows) + 1}", cause) from None
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise InputError.at(name, f"has more than the limit of {MAX_COLUMNS:,} columns")
    return Grid(name, rows, separator)


def _fit(sample: str, separator: str, header_words: Container[str]) -> tuple[int, int]:
    """The best separator shows a header soonest, or else leaves no other separators in its cells."""
    try:
        rows = list(islice(csv.reader(io.StringIO(sample), delimiter=separator), _ROWS_SAMPLED))
    except csv.Error:
        rows = []
    headers = (at for at, row in enumerate(rows) if sum(folded(cell) in header_words for cell in row) > 1)
    cleanness = (
        sum(-2 if any(other in cell for other in _SEPARATORS) else 1 for cell in row) for row in rows
    )
    return -next(headers, _ROWS_SAMPLED), max(cleanness, default=0)

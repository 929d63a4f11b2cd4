"""CSV files, with whichever separator."""

import csv
import io
import re
from collections.abc import Container, Iterator
from itertools import chain, islice

from twin.errors import InputError
from twin.files.limits import MAX_COLUMNS, MAX_VALUES
from twin.files.tables.grid import Grid, folded

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_ROWS_SAMPLED = 50


def parse_csv(text: str, name: str, header_words: Container[str]) -> Grid:
    """`header_words` are folded column names, by which the separator is recognised."""
    separator, rows = split_csv(iter([text]), name, header_words)
    if text.count(separator) + text.count("\n") > MAX_VALUES:
        raise InputError.at(name, f"has more than the limit of {MAX_VALUES:,} cells")
    return Grid(name, list(rows), separator)


def split_csv(
    blocks: Iterator[str], name: str, header_words: Container[str]
) -> tuple[str, Iterator[list[str]]]:
    """The separator, and the rows as they are asked for, of a text that comes in blocks of whole lines."""
    first = next(blocks, "")
    if declared := _DECLARED.match(first):
        separator, first = declared[1], first[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(first[:100_000], each, header_words))
    lines = chain.from_iterable(io.StringIO(_tidied(block, separator)) for block in chain([first], blocks))
    return separator, _rows(lines, separator, name)


def _tidied(text: str, separator: str) -> str:
    """Spaces after a closing quote would make the strict reader refuse a sound file."""
    if '" ' not in text:
        return text
    return re.sub(rf'((?:^|{re.escape(separator)}) *"(?:[^"]|"")*+") *', r"\1", text, flags=re.MULTILINE)


def _rows(lines: Iterator[str], separator: str, name: str) -> Iterator[list[str]]:
    count = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            if len(row) > MAX_COLUMNS:
                raise InputError.at(name, f"has more than the limit of {MAX_COLUMNS:,} columns")
            count += 1
            yield row
    except InputError:
        raise
    except (csv.Error, ValueError):
        cause = "has a quotation mark that is not closed where its cell ends, or a cell of over 128 kB"
        raise InputError.at(f"{name}, row {count + 1}", cause) from None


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

"""Scenarios from files, in whichever form."""

import os
from pathlib import Path

from twin.errors import InputError, unknown
from twin.files.bundled import bundled_names, load_bundled
from twin.files.classic.instance import is_classic
from twin.files.classic.reading import FORM_BY_SUFFIX, read_classic
from twin.files.disk import read_bytes
from twin.files.documents import DOCUMENT_SUFFIXES, parse_document, suffix_of
from twin.files.options import IGNORE, SINGLE_TABLES, ColumnKey, ReadOptions
from twin.files.tables.book import CSV_SUFFIXES, holds_tables, open_book, open_folder
from twin.files.text import decode_text
from twin.files.workbook.layouts import HEADER_WORDS
from twin.files.workbook.orders.layout import ORDERS
from twin.files.workbook.orders.order_list import read_jobs
from twin.files.workbook.reading import read_workbook
from twin.scenario import Scenario, parse_scenario
from twin.scenario.versions import with_format_1_dues
from twin.time.clock import MIDNIGHT_NOTE

# Beside a workbook, a `--column` of these fields is for the order list.
ORDER_FIELDS = frozenset({IGNORE, "job", *(column.field for column in ORDERS.columns)})


def load_scenario(
    source: str | Path, options: ReadOptions | None = None, jobs: Path | None = None
) -> Scenario:
    """Read a scenario, in any of its forms.

    Args:
        source: A file, a folder of CSV files, or else the name of a bundled scenario.
        options: What settles an ambiguous file, and who hears the readers' notes.
        jobs: An order list that replaces the scenario's jobs, which it then need not have.

    Raises:
        InputError: It names every fault that was found.
    """
    options = options or ReadOptions()
    if jobs is None:
        return _load(str(source), options, needs_jobs=True)
    has_sheets = os.path.isdir(source) or holds_tables(b"", str(source))  # noqa: PTH112
    options = options.for_table(ORDERS.title, ORDER_FIELDS if has_sheets else None)
    scenario = _load(str(source), options.without_table(ORDERS.title), needs_jobs=False)
    return read_jobs(read_bytes(Path(jobs)), str(jobs), scenario, options.aimed_only())


def read_scenario(data: bytes, filename: str, options: ReadOptions | None = None) -> Scenario:
    """The scenario in an uploaded file. `filename` only tells its form, and names it in errors."""
    return _read(data, filename, options or ReadOptions(), needs_jobs=True)


def _load(source: str, options: ReadOptions, needs_jobs: bool) -> Scenario:
    # Unlike those of pathlib, these two tests are simply false for a name that no file could have.
    if os.path.isdir(source):  # noqa: PTH112
        book = open_folder(Path(source), options, HEADER_WORDS)
        if book:
            return read_workbook(book, source, options, needs_jobs)
        if source not in bundled_names():
            raise InputError.at(source, "is a folder without CSV files")
    elif os.path.exists(source):  # noqa: PTH110
        return _read(read_bytes(Path(source)), source, options, needs_jobs)
    if source in bundled_names():
        _note_unused_columns(source, options)
        return load_bundled(source)
    cause = unknown("file or bundled scenario", source, bundled_names())
    raise InputError.at(
        "", cause if cause.endswith("?") else f"{cause}; `shoptwin scenarios` lists the bundled"
    )


def _read(data: bytes, name: str, options: ReadOptions, needs_jobs: bool) -> Scenario:
    if suffix_of(name) in CSV_SUFFIXES:
        cause = (
            "is one table, and a scenario needs several: name their folder, or give an order list with --jobs"
        )
        raise InputError.at(name, cause)
    if holds_tables(data, name):
        return read_workbook(open_book(data, name, options, HEADER_WORDS), name, options, needs_jobs)
    _note_unused_columns(name, options)
    text = decode_text(data, name, options)
    if suffix_of(name) in FORM_BY_SUFFIX or (suffix_of(name) not in DOCUMENT_SUFFIXES and is_classic(text)):
        return read_classic(text, name, options)
    document = parse_document(text, name)
    if not isinstance(document, dict):
        raise InputError.at(name, "must be a mapping with stations, products and jobs")
    if not needs_jobs:
        document.setdefault("jobs", [])
    if with_format_1_dues(document) != document:
        options.on_note(f"{name}: {MIDNIGHT_NOTE}")
    return parse_scenario(document)


def _note_unused_columns(name: str, options: ReadOptions) -> None:
    if unused := [key for key in options.columns if ColumnKey.parse(key).table not in SINGLE_TABLES]:
        options.on_note(f"{name}: is no table, so --column was not used for {', '.join(map(repr, unused))}")

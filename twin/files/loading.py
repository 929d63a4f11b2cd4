"""Scenarios from files, in whichever form."""

import os
from pathlib import Path

from twin.errors import InputError, unknown
from twin.files.bundled import bundled_names, load_bundled
from twin.files.disk import read_bytes
from twin.files.documents import DOCUMENT_SUFFIXES, parse_document, suffix_of
from twin.files.openshop import is_openshop, parse_openshop
from twin.files.options import ReadOptions
from twin.files.tables.book import CSV_SUFFIXES, holds_tables, open_book, open_folder
from twin.files.text import decode_text
from twin.files.workbook.layouts import HEADER_WORDS
from twin.files.workbook.order_list import read_jobs
from twin.files.workbook.reading import read_workbook
from twin.scenario import Scenario, parse_scenario


def load_scenario(
    source: str | Path, options: ReadOptions | None = None, jobs: Path | None = None
) -> Scenario:
    """The scenario in a file or a folder of CSV files, or else the bundled one of that name.

    The table `jobs` replaces its jobs, which it then need not have. Raises InputError with every fault found.
    """
    options = options or ReadOptions()
    scenario = _load(str(source), options, needs_jobs=jobs is None)
    return scenario if jobs is None else read_jobs(read_bytes(Path(jobs)), str(jobs), scenario, options)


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
    text = decode_text(data, name, options)
    if suffix_of(name) not in DOCUMENT_SUFFIXES and is_openshop(text):
        return parse_scenario(parse_openshop(text, name))
    document = parse_document(text, name)
    if isinstance(document, dict) and not needs_jobs:
        document.setdefault("jobs", [])
    return parse_scenario(document)

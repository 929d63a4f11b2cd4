"""Telling apart the files that a live shop may be sent for its order list."""

from twin.files.documents import DOCUMENT_SUFFIXES, suffix_of
from twin.files.loading import ORDER_FIELDS
from twin.files.options import ReadOptions
from twin.files.tables.book import holds_tables, open_book
from twin.files.tables.zip_form import is_archive
from twin.files.workbook.layouts import EVENTS, HEADER_WORDS, JOBS, PINS, STATIONS
from twin.files.workbook.orders.layout import ORDERS
from twin.files.workbook.reading import read_workbook
from twin.scenario import Scenario

_OF_JOBS = (JOBS, PINS, EVENTS)


def is_document(data: bytes, filename: str) -> bool:
    """Whether it is JSON or YAML, and no table."""
    if holds_tables(data, filename):
        return False
    return suffix_of(filename) in DOCUMENT_SUFFIXES or data.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"[", b"{")


def split_off_workshop(
    data: bytes, filename: str, options: ReadOptions
) -> tuple[Scenario | None, ReadOptions]:
    """A whole workbook without its jobs, pins and events, and the options that are left for its order list.

    Tables that have no stations, or of which `options` names one sheet, are an order list and nothing else.
    """
    book = open_book(data, filename, options, HEADER_WORDS) if is_archive(data) and not options.sheet else {}
    if not any(map(STATIONS.is_titled, book)):
        return None, options
    sheets = {title: grid for title, grid in book.items() if not any(e.is_titled(title) for e in _OF_JOBS)}
    options = options.for_table(ORDERS.title, ORDER_FIELDS)
    workshop = read_workbook(sheets, filename, options.without_table(ORDERS.title), needs_jobs=False)
    return workshop, options.aimed_only()

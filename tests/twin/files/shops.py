"""Small scenarios and tables that the tests of the file formats share."""

import io

import openpyxl
import pytest

from twin.errors import InputError
from twin.files import ReadOptions, read_jobs, read_scenario
from twin.files.tables.zip_form import pack
from twin.scenario import parse_scenario

TINY = {
    "stations": [{"id": "M1"}, {"id": "M2"}],
    "products": [
        {"id": "SP1", "times": {"M1": 10, "M2": 200}},
        {"id": "SP2", "times": {"M1": 10, "M2": 180}},
    ],
    "jobs": [{"id": "J1", "product": "SP1", "due": 2730}],
}
TINY_TABLES = {
    "stations": "id\nM1\nM2\n",
    "products": "id,M1,M2\nSP1,10,200\nSP2,10,180\n",
    "jobs": "id,product,due\nJ1,SP1,2730\n",
}
CALENDAR = {"start": "2026-03-02T08:00", "timezone": "Europe/Berlin"}


def tiny(**changes):
    return parse_scenario(TINY | changes)


def from_tables(notes=None, **tables):
    """The tiny shop, with these CSV files added or, for None, taken away."""
    files = {
        f"{name}.csv": text.encode() for name, text in (TINY_TABLES | tables).items() if text is not None
    }
    return read_scenario(
        pack(files), "shop.zip", ReadOptions(on_note=([] if notes is None else notes).append)
    )


def jobs_of(table, scenario=None, name="orders.csv", **options):
    data = table.encode() if isinstance(table, str) else table
    return read_jobs(data, name, scenario or tiny(), ReadOptions(**options)).jobs


def workbook(edit=None, **sheets):
    """Written by openpyxl, which shares no code with the reader or the writer under test."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    return saved(book)


def saved(book):
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


def faults_of(read, *arguments, **options):
    with pytest.raises(InputError) as raised:
        read(*arguments, **options)
    return [str(fault) for fault in raised.value.faults]

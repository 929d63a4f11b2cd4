"""A set of named tables, whether a workbook, a folder or zip of CSV files, or one CSV file."""

from collections.abc import Callable, Container, Mapping
from functools import partial
from pathlib import Path, PurePath, PurePosixPath

from twin.errors import InputError
from twin.files.disk import check_size, explained, read_bytes
from twin.files.documents import suffix_of
from twin.files.options import ReadOptions
from twin.files.tables.csv_form import parse_csv
from twin.files.tables.grid import Grid
from twin.files.tables.zip_form import is_archive, unpack
from twin.files.text import decode_text

# Each table by its title. It is read when called.
Book = dict[str, Callable[[], Grid]]
CSV_SUFFIXES = (".csv", ".tsv")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"


def holds_tables(data: bytes, name: str) -> bool:
    is_packed = is_archive(data) or data.startswith(_OLD_OFFICE_MARK)
    return is_packed or suffix_of(name) in (*CSV_SUFFIXES, *WORKBOOK_SUFFIXES, ".zip")


def open_book(data: bytes, name: str, options: ReadOptions, header_words: Container[str]) -> Book:
    check_size(len(data), name)
    if not data:
        raise InputError.at(name, "is empty")
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError.at(
            name, "is an old .xls workbook, or locked by a password; save it as a plain .xlsx"
        )
    if not is_archive(data):
        if suffix_of(name) in (*WORKBOOK_SUFFIXES, ".zip"):
            raise InputError.at(name, f"is not a real {suffix_of(name)} file; if it is text, name it .csv")
        return {PurePath(name).stem: partial(_csv_grid, lambda: data, name, options, header_words)}
    from twin.files.tables.xlsx_form import Workbook, is_workbook

    members = unpack(data, name)
    if is_workbook(members):
        workbook = Workbook(members, name)
        return {title: partial(workbook.grid, title) for title in workbook.titles}
    contents = {path: partial(members.__getitem__, path) for path in members if _is_csv(PurePosixPath(path))}
    if not contents:
        raise InputError.at(
            name, "is neither an .xlsx workbook nor a zip of CSV files; save it as one of them"
        )
    return _csv_book(contents, options, header_words)


def csv_files(folder: Path) -> list[Path]:
    with explained(folder, "read"):
        return sorted(path for path in folder.iterdir() if _is_csv(path) and path.is_file())


def open_folder(folder: Path, options: ReadOptions, header_words: Container[str]) -> Book:
    return _csv_book(
        {path.name: partial(read_bytes, path) for path in csv_files(folder)}, options, header_words
    )


def _is_csv(path: PurePath) -> bool:
    """Hidden files and Excel's lock files are not."""
    return path.suffix.lower() in CSV_SUFFIXES and not path.name.startswith((".", "~$"))


def _csv_book(
    contents: Mapping[str, Callable[[], bytes]], options: ReadOptions, words: Container[str]
) -> Book:
    book: Book = {}
    for path, content in contents.items():
        title = PurePosixPath(path).stem
        if title in book:
            raise InputError.at(path, f"another file is also called {title!r}; keep one of them")
        book[title] = partial(_csv_grid, content, path, options, words)
    return book


def _csv_grid(content: Callable[[], bytes], name: str, options: ReadOptions, words: Container[str]) -> Grid:
    return parse_csv(decode_text(content(), name, options), name, words)

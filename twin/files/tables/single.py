"""Finding one table, such as an order list, in a file that may hold several."""

from twin.errors import InputError, unknown
from twin.files.options import ReadOptions
from twin.files.tables.book import Book, open_book
from twin.files.tables.columns import Layout, find_header
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, folded
from twin.files.tables.rows import Row, read_rows


def read_table(data: bytes, name: str, layout: Layout, context: ReadContext) -> list[Row]:
    """The faults of single rows stay in `context`, for the caller to add its own."""
    book = open_book(data, name, context.options, header_words(layout, context.options))
    rows = read_rows(choose_sheet(book, name, layout, context.options.sheet), layout, context)
    if rows is None:
        raise InputError(context.faults)
    return rows


def header_words(layout: Layout, options: ReadOptions) -> set[str]:
    """The folded headers by which a CSV file of this table shows its separator."""
    named = map(folded, (*options.columns.values(), *options.remembered.values()))
    return {*filter(None, named), *(word for column in layout.columns for word in column.words)}


def choose_sheet(book: Book, name: str, layout: Layout, sheet: str | None) -> Grid:
    if not book:
        raise InputError.at(name, "has no sheet")
    if sheet is not None:
        for title in sorted(book, key=lambda title: title != sheet):
            if folded(title) == folded(sheet):
                return book[title]()
        raise InputError.at(name, f"{unknown('sheet', sheet, book)} It has {', '.join(map(repr, book))}")
    if layout.title in book:
        return book[layout.title]()
    grids = {title: read() for title, read in book.items()}
    headers = {title: header for title, grid in grids.items() if (header := find_header(grid, layout))}
    fitting = [title for title, header in headers.items() if not header.missing(layout)]
    if len(fitting) > 1:
        titles = ", ".join(map(repr, fitting))
        raise InputError.at(
            name, f"the sheets {titles} could each be the {layout.title}; choose with --sheet"
        )
    nearest = max(headers, key=lambda title: len(headers[title].fields), default=next(iter(book)))
    return grids[fitting[0] if fitting else nearest]

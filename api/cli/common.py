"""What the commands share: options, output and progress."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

    from twin.files import ReadOptions
    from twin.scenario import Scenario

BREAKS_RULES = 1
BAD_INPUT = 2
_MOST_FAULTS_SHOWN = 200
_READING = "Reading spreadsheets"

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A file, or a bundled name.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
SeedOption = Annotated[
    int, typer.Option(min=0, max=2**63 - 1, metavar="N", show_default=True, help="Random seed.")
]
DatabaseOption = Annotated[
    str | None,
    typer.Option(
        "--db", metavar="URL", help="A SQLAlchemy URL. By default SHOPTWIN_DB, or else shoptwin.db."
    ),
]
JobsOption = Annotated[
    Path | None, typer.Option(metavar="TABLE", help="Replace the jobs by those of a CSV or .xlsx table.")
]
DateOrderOption = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="How to read 03/04/2026.", rich_help_panel=_READING)
]
DecimalOption = Annotated[
    str | None, typer.Option(metavar=".|,", help="The decimal mark in 1.234.", rich_help_panel=_READING)
]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page, such as cp1252.", rich_help_panel=_READING)
]
SheetOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet that holds the table.", rich_help_panel=_READING)
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FIELD=HEADER",
        help="The column that gives a field; FIELD= if there is none. Repeat for more.",
        rich_help_panel=_READING,
    ),
]


def read_options(
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None = None,
    column: list[str] | None = None,
    table: str | None = None,
    plan: Path | None = None,
) -> "ReadOptions":
    """A `column` is for the `table`, if given, or for the `plan`, if that is a table with its field."""
    from twin.files import ReadOptions
    from twin.files.options import ChosenColumns, parse_columns
    from twin.files.plans import for_plan
    from twin.files.tables.book import holds_tables

    columns = parse_columns(column or ())
    options = ReadOptions(date_order, decimal, encoding, sheet, note, columns, on_columns=ChosenColumns())  # type: ignore[arg-type]
    if plan and holds_tables(b"", str(plan)):
        options = for_plan(options)
    return options.for_table(table) if table else options


def spare_inputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse to write over a file that the same command reads or writes."""
    # Text that is no file is a bundled name or a run's id; a database may be yet to be made.
    files = (path for path in inputs if path and (isinstance(path, Path) or os.path.lexists(path)))
    used = set(map(os.path.realpath, files))
    for path in filter(None, outputs):
        if os.path.realpath(path) in used:
            raise InputError.at(str(path), "is already read or written by this command; choose another name")
        used.add(os.path.realpath(path))


def console(stderr: bool = False) -> "Console":
    """Without markup or emoji codes, so that users' text stays text."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 160
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "") -> None:
    typer.echo(text)


def note(text: str) -> None:
    typer.echo(f"note: {text}", err=True)


def complain(error: InputError) -> None:
    for fault in error.faults[:_MOST_FAULTS_SHOWN]:
        typer.echo(f"error: {fault}", err=True)
    if len(error.faults) > _MOST_FAULTS_SHOWN:
        typer.echo(f"error: and {len(error.faults) - _MOST_FAULTS_SHOWN:,} more", err=True)


def print_json(document: object, reading: "ReadOptions | None" = None) -> None:
    """With `reading`, it also says which column gave each field of the tables that were read."""
    columns: object = reading and reading.on_columns
    if isinstance(document, dict) and isinstance(columns, dict) and columns:
        document = {**document, "columns": columns}
    typer.echo(json.dumps(document, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    """Numbers get thousands separators, and a column of them is set to the right."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    listed = list(rows)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column, header in enumerate(headers):
        numeric = any(isinstance(row[column], int | float) for row in listed)
        table.add_column(Text(header), justify="right" if numeric else "left", overflow="fold")
    for row in listed:
        table.add_row(*(Text(figure(cell)) for cell in row))
    say(f"\n{title}" if title else "")
    console().print(table)


def print_operations(headers: Sequence[str], rows: Sequence[Sequence[object]], title: str) -> None:
    """A table with the columns `step` and `station`.

    Steps are left out if they only repeat the stations, and so is a column `operator` that names nobody.
    """
    step, station = headers.index("step"), headers.index("station")
    idle = {step} if all(row[step] == row[station] for row in rows) else set()
    if "operator" in headers and not any(row[headers.index("operator")] for row in rows):
        idle.add(headers.index("operator"))
    shown = [index for index in range(len(headers)) if index not in idle]
    print_table([headers[index] for index in shown], [[row[index] for index in shown] for row in rows], title)


def figure(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def moment(scenario: "Scenario", time: int | None) -> str | int | None:
    """A time as a table shows it: as a date in the shop's time zone, if it has one."""
    clock = scenario.clock
    return f"{clock.to_datetime(time):%a %Y-%m-%d %H:%M:%S}" if clock and time is not None else time


@contextmanager
def progress(label: str) -> Iterator[Callable[[float, float], None]]:
    """Gives a function to call with what is done and the total. It spins until that is first called.

    On a terminal it draws a bar; in a log it writes a line every few seconds.
    """
    if not sys.stderr.isatty():
        yield _progress_lines(label)
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _progress_lines(label: str, every: float = 5.0) -> Callable[[float, float], None]:
    from time import monotonic

    last = monotonic()

    def report(done: float, total: float) -> None:
        nonlocal last
        if total and monotonic() - last >= every:
            last = monotonic()
            typer.echo(f"{label}: {done / total:.0%}", err=True)

    return report


def ensure_compiled(scenario: "Scenario | None" = None) -> None:
    """Say so before the long wait that a new install has: once for operators or parts, and once without."""
    from optimizer.jit.compilation import compile_kernels, is_compiled
    from optimizer.jit.settings import cache_folder

    for_operators = bool(scenario and (scenario.operators or scenario.parts))
    if not is_compiled(for_operators):
        note("compiling the optimizer for this machine; this takes up to a minute, once")
        with progress("Compiling"):
            compile_kernels(for_operators)
        if not is_compiled(for_operators):
            cause = f"the cache hook is off or {cache_folder()} cannot be written"
            note(f"{cause}, so every run will compile; XDG_CACHE_HOME moves the folder")


def database_file(db: str | None) -> Path | None:
    from db.storage.engines import file_of, parse_url

    return file_of(parse_url(db))


def write_report(page: str, asked: Path | None, usual: str, as_json: bool) -> None:
    """The work is done and stored by now, so only a report that was asked for can fail the command."""
    from twin.files import write_file

    path = asked or Path(usual)
    try:
        write_file(path, page.encode())
    except InputError as error:
        if asked:
            raise
        note(f"{error}; --report names another file")
    else:
        typer.echo(f"Report: {path.resolve()}", err=as_json)

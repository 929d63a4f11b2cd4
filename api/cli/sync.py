"""The command `sync`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from api.cli import common
from api.cli.common import note, print_json, print_table, say

if TYPE_CHECKING:
    from twin import Scenario

commands = typer.Typer()
_ROWS_SHOWN = 50
_OUTCOMES = ("added", "changed", "cancelled", "unchanged")


@commands.command()
def sync(
    shop: Annotated[str, typer.Argument(metavar="SHOP", help="A live shop's id.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Today's order list, or a whole scenario.")],
    missing: Annotated[
        Literal["keep", "cancel"], typer.Option(help="What becomes of open jobs that the list lacks.")
    ] = "keep",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Cancel even if the list seems cut short.")] = False,
    workshop: Annotated[
        Literal["keep", "new", "all"],
        typer.Option(help="What to take of a whole scenario's stations, products, times and hours."),
    ] = "keep",
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    column: common.ColumnOption = None,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
) -> None:
    """Bring a live shop's jobs in step with an order list. A server may be running on the same database."""
    from api.usecases.common.lookup import look_up
    from api.usecases.live.syncing import Syncing, sync_jobs
    from db import open_database
    from twin.files.disk import read_bytes

    asked = Syncing(missing, force, workshop, dry_run)
    options, data = common.read_options(date_order, decimal, encoding, sheet, column), read_bytes(file)
    with open_database(db, create=False) as database:
        scenario = look_up(database, shop, "shop")[1].scenario
        outcome = sync_jobs(database, shop, data, str(file), options, asked)
    for each in outcome["notes"]:
        note(each)
    if as_json:
        print_json(outcome)
    else:
        _show(outcome, scenario)


def _show(outcome: dict[str, Any], scenario: "Scenario") -> None:
    counts = ", ".join(f"{len(outcome[name]):,} {name}" for name in _OUTCOMES)
    say(
        f"{scenario.name}: {counts}."
        + (" This was a dry run: nothing is stored." if outcome["dry_run"] else "")
    )
    _print_some(["job", "is", "field", "old", "new"], list(_job_rows(outcome, scenario)), "Jobs")
    changes = outcome["workshop"]["changes"] if outcome["workshop"] else []
    rows = [
        [each["place"], _text(each["old"]), _text(each["new"]), "yes" if each["undoes"] else ""]
        for each in changes
    ]
    _print_some(["what", "old", "new", "undoes an update"], rows, "Workshop")


def _job_rows(outcome: dict[str, Any], scenario: "Scenario") -> Iterator[list[str]]:
    def shown(field: str, value: Any) -> str:
        return _text(common.moment(scenario, value) if field in ("due", "release") else value)

    for kind in ("cancelled", "changed", "added"):
        for job in outcome[kind]:
            fields = outcome["values"][job]
            if kind == "added" and "status" not in fields:
                order = f"{fields['quantity']['new']:,} of {fields['product']['new']}"
                due = f", due {shown('due', fields['due']['new'])}" if "due" in fields else ""
                yield [job, kind, "", "", order + due]
            else:
                yield from ([job, kind, n, shown(n, v["old"]), shown(n, v["new"])] for n, v in fields.items())


def _text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else common.figure(value)


def _print_some(headers: list[str], rows: list[list[str]], title: str) -> None:
    if len(rows) > _ROWS_SHOWN:
        title += f": the first {_ROWS_SHOWN} of {len(rows):,} rows; --json gives more"
    if rows:
        print_table(headers, rows[:_ROWS_SHOWN], title)

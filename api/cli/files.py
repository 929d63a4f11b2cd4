"""The commands `init`, `convert`, `scenarios` and `schema`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli import common
from api.cli.common import print_json, print_table, say
from twin.errors import InputError

if TYPE_CHECKING:
    from twin import Scenario
    from twin.files import ReadOptions

commands = typer.Typer()
_FORMS = ".xlsx, .json, .yaml, .zip or .txt; without an ending, a folder of CSV files."


@commands.command()
def init(
    target: Annotated[Path, typer.Argument(metavar="[FILE]", help=_FORMS)] = Path("workshop.xlsx"),
    source: Annotated[
        str | None, typer.Option("--from", metavar="SCENARIO", help="Start from this scenario instead.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    as_json: common.JsonOption = False,
) -> None:
    """Write a filled-in workbook of a small workshop, to edit into your own."""
    from twin.files import load_scenario, save_scenario, starter_scenario
    from twin.files.disk import is_taken

    if is_taken(target) and not force:
        raise InputError.at(str(target), "exists already; choose another name, or replace it with --force")
    scenario = load_scenario(source) if source else starter_scenario()
    save_scenario(scenario, target)
    _report_written(scenario, target, as_json)
    if not as_json:
        say(f"Edit it, then run: shoptwin plan {target} --out plan.xlsx")


@commands.command()
def convert(
    scenario: common.ScenarioArgument,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help=_FORMS)],
    jobs: common.JobsOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Check a scenario and write it in another form, without loss."""
    from twin.files import load_scenario, save_scenario

    reading = common.read_options(date_order, decimal, encoding, sheet, column)
    loaded = load_scenario(scenario, reading, jobs)
    common.spare_inputs([target], [scenario, jobs])
    save_scenario(loaded, target)
    _report_written(loaded, target, as_json, reading)


@commands.command()
def scenarios(as_json: common.JsonOption = False) -> None:
    """List the bundled scenarios, which every command takes by name."""
    from twin.files import bundled_names, load_bundled

    bundled = [
        _facts(each) | {"description": each.description} for each in map(load_bundled, bundled_names())
    ]
    if as_json:
        print_json({"scenarios": bundled})
    else:
        print_table(list(bundled[0]), [list(facts.values()) for facts in bundled])


@commands.command()
def schema(as_json: Annotated[bool, typer.Option("--json", hidden=True)] = True) -> None:
    """Print the JSON Schema of a scenario file."""
    from twin.files import scenario_schema
    from twin.files.json_form import format_json

    typer.echo(format_json(scenario_schema()), nl=False)


def _facts(scenario: "Scenario") -> dict[str, Any]:
    counts = {name: len(getattr(scenario, name)) for name in ("stations", "products", "jobs", "events")}
    return {"name": scenario.name, **counts}


def _report_written(
    scenario: "Scenario", target: Path, as_json: bool, reading: "ReadOptions | None" = None
) -> None:
    facts = _facts(scenario)
    if as_json:
        print_json({"file": str(target), **facts}, reading)
    else:
        say("Wrote {}: {stations:,} stations, {products:,} products, {jobs:,} jobs.".format(target, **facts))

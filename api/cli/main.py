"""The `shoptwin` command."""

import sys
from typing import Annotated

import typer

from api.cli import (
    analysis,
    calibrate,
    discover,
    files,
    parts,
    planning,
    research,
    runs,
    service,
    sync,
    training,
    whatif,
    why,
)
from api.cli.common import BAD_INPUT, complain
from api.cli.interrupts import ending_on_ctrl_c
from twin.errors import InputError

app = typer.Typer(
    help="A digital twin and scheduler for workshops that build orders and take returns apart.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(planning.commands)
app.add_typer(runs.commands)
app.add_typer(whatif.commands)
app.add_typer(analysis.commands)
app.add_typer(training.commands)
app.add_typer(why.commands)
app.add_typer(parts.commands)
app.add_typer(calibrate.commands)
app.add_typer(discover.commands)
app.add_typer(files.commands)
app.add_typer(research.commands)
app.add_typer(sync.commands)
app.add_typer(service.commands)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"shoptwin {version('shoptwin')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's code page lacks must not end the command.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        with ending_on_ctrl_c():
            app(prog_name="shoptwin")
    except InputError as error:
        complain(error)
        sys.exit(BAD_INPUT)

"""The command `calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli import common, fidelity
from api.cli.common import note, print_json, print_table, say
from twin.errors import InputError

if TYPE_CHECKING:
    from twin import Scenario
    from twin.calibration import Calibration
    from twin.calibration.changes import Drift

commands = typer.Typer()
_ROWS_SHOWN = 10
_WHAT = {"processing": "per piece", "fixed": "per lot", "fail_chance": "chance", "scrap_share": "scrap share"}


@commands.command()
def calibrate(
    source: Annotated[
        str,
        typer.Argument(
            metavar="RUN|SCENARIO",
            help="A stored run or live shop; with --log or --run, a scenario.",
        ),
    ],
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A log of bookings: CSV, .xlsx or XES.")
    ] = None,
    run: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Fit SCENARIO to this stored run or live shop."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the updated scenario here.")] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An HTML report that sets the twin beside the log, with charts."),
    ] = None,
    accept: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Make only this change; * matches anything. Repeat for more."),
    ] = None,
    holdout: Annotated[
        float, typer.Option(metavar="SHARE", help="The latest share, on which the forecast is tried.")
    ] = 0.25,
    jobs: common.JobsOption = None,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Fit times, setups, noise and failure rates to a log or to stored actuals, and show what drifted."""
    from api.reports import fidelity_report
    from twin.calibration import calibrate_log
    from twin.files import load_scenario, save_scenario

    if log and run:
        raise InputError.at("", "give --log or --run, not both")
    if not (log or run or source.isdigit() or source == "latest"):
        raise InputError.at(source, "is no run's id; to calibrate a scenario, add --log FILE or --run ID")
    if jobs and not (log or run):
        raise InputError.at("--jobs", "needs a scenario, with --log or --run")
    if report and not log:
        raise InputError.at("--report", "needs --log; `shoptwin report RUN` sets a run beside its plans")
    common.spare_inputs([out, report], [log, jobs])
    options = common.read_options(date_order, decimal, encoding, sheet, column, table="log" if log else None)
    loaded = load_scenario(source, options, jobs) if log or run else None
    with common.progress("Calibrating"):
        if loaded and log:
            result = calibrate_log(loaded, log, str(log), options, holdout=holdout)
        else:
            result = _from_database(db, run or source, loaded, holdout)
        result = result.accepting(accept) if accept else result
        twins = _twins(result)
    if out:
        save_scenario(result.scenario, out)
    if as_json:
        print_json(result.dump(), options)
    else:
        _show(result)
    if twins and not as_json:
        fidelity.show(twins)
    if twins and report:
        common.write_report(fidelity_report(result.scenario.name, twins), report, str(report), as_json)
    elif log and not (twins and as_json):
        note(
            "--report FILE draws the twin beside the log" if twins else "the log's jobs could not be replayed"
        )
    note(f"wrote {out}" if out else "nothing was changed; --out FILE writes the updated scenario")


def _twins(result: "Calibration") -> dict[str, Any]:
    """By the name of its column: the twin before and after, or just the one if nothing has changed."""
    dumps = {name: each.dump() for name, each in (result.fidelity or {}).items()}
    return {"twin": dumps["after"]} if dumps and not result.drift else dumps


def _from_database(
    url: str | None, source: str, scenario: "Scenario | None", holdout: float
) -> "Calibration":
    import twin.calibration
    from api.usecases.reading.history import read_history
    from db import open_database

    with open_database(url, create=False) as database:
        stored = read_history(database, source)
        scenario = scenario or stored.scenario
        if scenario.time_unit != stored.scenario.time_unit:
            raise InputError.at("time_unit", f"must be {stored.scenario.time_unit}, as in the run")
        return twin.calibration.calibrate(scenario, stored.state.actuals(), stored.events, holdout=holdout)


def _show(result: "Calibration") -> None:
    from api.reports.fidelity_tables import rates_table

    left_out = f", with {result.left_out:,} records left out" if result.left_out else ""
    say(
        f"{result.scenario.name}: fitted to {result.operations:,} operations{left_out}. "
        f"Values changed: {len(result.drift):,}."
    )
    header = ["id", "what", "samples", "was", "observed"]
    if result.drift:
        print_table([*header, "now", "change"], map(_drift_row, result.drift), "What drifted")
    if others := result.not_applied:
        some = f"{_ROWS_SHOWN} of {len(others):,}, which --json lists" if len(others) > _ROWS_SHOWN else ""
        why = "not accepted" if any(each.significant for each in others) else "chance could explain them"
        title = f"Not changed: {why}. --accept ID makes a change" + (f" ({some})" if some else "")
        print_table([*header, "would be", "change"], map(_drift_row, others[:_ROWS_SHOWN]), title)
    if result.rates:
        print_table(*rates_table([each.dump() for each in result.rates]))
    if result.oddities:
        rows = [(each.kind, each.count, each.treatment, each.examples[0]) for each in result.oddities]
        print_table(["oddity", "count", "treatment", "first"], rows, "Oddities")
    if held := result.holdout:
        unit = result.scenario.time_unit
        errors = [
            (name, round(error.mae, 1), round(100 * error.mape, 1), round(error.bias, 1))
            for name, error in (("before", held.before), ("after", held.after))
        ]
        title = f"Forecast error on the last {held.operations:,} operations, fitted without them"
        print_table(["", f"mean error ({unit})", "mean error (%)", f"bias ({unit})"], errors, title)


def _drift_row(drift: "Drift") -> list[object]:
    observed = drift.observed and round(drift.observed, 3 if drift.observed < 10 else 1)
    change = "new" if drift.change is None else f"{drift.change:+.0%}"
    return [
        drift.id,
        _WHAT.get(drift.parameter, drift.parameter),
        drift.samples,
        drift.before,
        observed,
        drift.after,
        change,
    ]

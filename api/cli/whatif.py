"""The commands `whatif` and `whatifs`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli import analysis_options as options
from api.cli import common
from api.cli.common import print_json, print_table, say
from api.cli.runs import HtmlOption
from twin.errors import Fault, InputError

if TYPE_CHECKING:
    from twin import Scenario, Snapshot
    from twin.analysis.variants.forms import Variant

commands = typer.Typer()
_CHANGES = "Changes: each is a variant, and several values (1.1,1.2) are a sweep"
Flags = list[str] | None


def _change(metavar: str, what: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=what, rich_help_panel=_CHANGES)


@commands.command()
def whatif(
    scenario: options.SourceArgument,
    changes: Annotated[
        list[Path] | None, typer.Argument(metavar="CHANGES", help="JSON or YAML files of variants.")
    ] = None,
    rush: Annotated[Flags, _change("PRODUCT[=N]", "A rush order: SP3, or SP3=5,at=+1h,due=+3h.")] = None,
    down: Annotated[Flags, _change("STATION=TIME", "A station down: M2=2h, or M2=2h,at=+30min.")] = None,
    bench: Annotated[Flags, _change("STATION[=N]", "Another unit: M2, or M2=2.")] = None,
    overtime: Annotated[
        Flags, _change("[WHOSE=]TIME", "After each day: 2h, M2=2h,days=3, or one operator's: W1=2h.")
    ] = None,
    hire: Annotated[
        Flags, _change("LIKE[=N]", "Another operator: W1, or skills=M1+M2,shift=14:00-22:00,days=mon-fri.")
    ] = None,
    without: Annotated[Flags, _change("OPERATOR", "One operator fewer: W1, or a pool's id.")] = None,
    absent: Annotated[
        Flags, _change("OPERATOR=TIME", "An absence: W1=1d, or W1=4h,at=+1d,planned=yes.")
    ] = None,
    teach: Annotated[Flags, _change("OPERATOR=STATION", "One more skill: W1=M2.")] = None,
    demand: Annotated[Flags, _change("FACTOR", "More or fewer orders: 1.2, or +20%.")] = None,
    returns: Annotated[Flags, _change("FACTOR", "More or fewer returns.")] = None,
    setups: Annotated[Flags, _change("[STATION=]FACTOR", "Scale setup times: 0.5, or M2=-30%.")] = None,
    processing: Annotated[Flags, _change("[STATION=]FACTOR", "Scale processing times.")] = None,
    late: Annotated[
        Flags, _change("PART=TIME", "Its next delivery is late: PCB=2d, or PCB,quantity=0.")
    ] = None,
    stock: Annotated[Flags, _change("PART=N", "So many more: PCB=10, PCB=-2, or PCB=10,at=+1d.")] = None,
    lead_time: Annotated[Flags, _change("PART=TIME", "Another lead time: PCB=3d.")] = None,
    yields: Annotated[
        Flags, _change("[PART=]AMOUNT", "What each returned piece gives: PCB=0.5, or -20%.", "--yield")
    ] = None,
    fails: Annotated[
        Flags, _change("[STEP=]CHANCE", "Another failure rate: test=0.2, +50%, or test=0.1,scrap=0.5.")
    ] = None,
    no_flow_rule: Annotated[
        bool, typer.Option("--no-flow-rule", help="The flow rule off.", rich_help_panel=_CHANGES)
    ] = False,
    together: Annotated[
        bool, typer.Option("--together", help="Make one variant of all the flags.", rich_help_panel=_CHANGES)
    ] = False,
    policy: Annotated[
        Flags, typer.Option(metavar="P", help=f"{options.POLICY_HELP} Repeat to compare.")
    ] = None,
    at: options.AtOption = None,
    jobs: common.JobsOption = None,
    replications: options.ReplicationsOption = None,
    seed: common.SeedOption = 0,
    noise: options.NoiseOption = None,
    effort: options.EffortOption = None,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    report: HtmlOption = None,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Compare the shop with variants of it, on the same random numbers. The answer is stored and drawn."""
    from api.cli.analysis_tables import show_comparison
    from api.usecases.studies.whatifs import store_whatif
    from db import open_database
    from twin import what_if
    from twin.policies import check_policy

    flags = {
        "--rush": rush,
        "--down": down,
        "--bench": bench,
        "--overtime": overtime,
        "--hire": hire,
        "--without": without,
        "--absent": absent,
        "--teach": teach,
        "--demand": demand,
        "--returns": returns,
        "--setups": setups,
        "--processing": processing,
        "--late": late,
        "--stock": stock,
        "--lead-time": lead_time,
        "--yield": yields,
        "--fails": fails,
        "--no-flow-rule": ["false"] if no_flow_rule else None,
    }
    reading = common.read_options(date_order, decimal, encoding, sheet, column)
    snapshot, settings = options.start_from(scenario, at, db, None, jobs, reading)
    policies = policy or ["reschedule"]
    variants = _variants(changes or [], flags, together, snapshot)
    common.spare_inputs([report], [scenario, jobs, common.database_file(db), *(changes or ())])
    for name in policies:
        check_policy(name)
    options.prepare_planning(
        [*policies, *(each.policy for each in variants if each.policy)], snapshot.scenario
    )
    with (
        options.study(settings, replications, seed, noise, effort, workers, cluster) as study,
        open_database(db) as database,
    ):
        comparison = what_if(snapshot, variants, policies, **study)
        result = comparison.dump()
        asked = [each.model_dump(mode="json", exclude_none=True) for each in variants]
        effort = study["settings"].effort
        request = {"variants": asked, "policies": policies, "at": at, "noise": noise, "effort": effort}
        source = scenario if options.is_stored(scenario) else None
        stored = store_whatif(database, snapshot.scenario, request, result, source)
    if as_json:
        print_json({"whatif": stored, **result}, reading)
    else:
        show_comparison(comparison)
        say(f"\nStored as what-if {stored}.")
    if report or not as_json:
        _write_report(stored, result, snapshot.scenario, report, as_json)


@commands.command()
def whatifs(
    whatif: Annotated[str | None, typer.Argument(metavar="ID", help="Show this one again.")] = None,
    report: HtmlOption = None,
    limit: Annotated[int, typer.Option(min=1, max=10**9, metavar="N", help="How many to list.")] = 100,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """List the stored what-ifs, newest first, or show one again."""
    from api.usecases.studies.whatifs import list_whatifs, load_whatif
    from db import open_database
    from twin import parse_scenario

    if report and whatif is None:
        raise InputError.at("--report", "needs the ID of a what-if")
    common.spare_inputs([report], [common.database_file(db)])
    with open_database(db, create=False) as database:
        found = list_whatifs(database, None, None, limit) if whatif is None else load_whatif(database, whatif)
    if as_json:
        print_json(
            {"whatifs": found["whatifs"]} if whatif is None else {"whatif": found["id"], **found["result"]}
        )
    elif whatif is None:
        columns = ("id", "created", "name", "source")
        print_table(columns, ([each[name] for name in columns] for each in found["whatifs"]))
    else:
        for variant in found["result"]["variants"]:
            say(f"{variant['name']} ({variant['policy']}): {variant['sentence']}")
        for assumption in found["result"].get("assumptions", ()):
            say(assumption)
    if report:
        _write_report(
            found["id"], found["result"], parse_scenario(found["request"]["scenario"]), report, as_json
        )


def _write_report(
    whatif: str, result: dict[str, Any], scenario: "Scenario", path: Path | None, as_json: bool
) -> None:
    from api.reports import whatif_report

    common.write_report(whatif_report(result, scenario), path, f"shoptwin-whatif-{whatif}.html", as_json)


def _variants(
    files: list[Path], flags: dict[str, Flags], together: bool, snapshot: "Snapshot"
) -> "list[Variant]":
    from api.cli.change_flags import flag_variants
    from twin.analysis.variants.expansion import comparison_rows, parse_variants
    from twin.files import decode_document
    from twin.files.disk import read_bytes

    variants = []
    for path in files:
        data = decode_document(read_bytes(path), str(path))
        try:
            variants += (own := parse_variants(data))
            comparison_rows(snapshot, own, ["hold"], 0)
        except InputError as error:
            raise InputError(Fault(str(path), str(fault)) for fault in error.faults) from None
    given = [(flag, text) for flag, texts in flags.items() for text in texts or ()]
    return variants + parse_variants(flag_variants(given, together, snapshot))

"""The commands `serve`, `token` and `backup`."""

from typing import Annotated

import typer

from api.cli import common
from api.cli.common import note, print_json, print_table, say
from api.usecases.common.limits import Limits

commands = typer.Typer()
_tokens = typer.Typer(
    help="Make, list and revoke the tokens that give access to the service.", no_args_is_help=True
)
commands.add_typer(_tokens, name="token")


def _limit(meaning: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        min=1, max=10**6, metavar="N", help=meaning, rich_help_panel="Limits"
    )
    return option


@commands.command()
def serve(
    host: Annotated[str, typer.Option(metavar="H", help="Any but loopback needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free one.")] = 8000,
    db: common.DatabaseOption = None,
    workers: Annotated[int, typer.Option(min=0, max=64, metavar="N", help="Tasks that run at once.")] = 2,
    max_body_mb: Annotated[int, _limit("Megabytes in a request.")] = Limits.body_bytes // 2**20,
    max_batch: Annotated[int, _limit("Events in a batch.")] = Limits.batch_events,
    max_time_limit: Annotated[int, _limit("Seconds of one search.")] = Limits.solver_seconds,
    max_replications: Annotated[int, _limit("Replications of one variant.")] = Limits.replications,
    max_tasks: Annotated[int, _limit("Unfinished tasks.")] = Limits.queued_tasks,
    max_task_seconds: Annotated[int, _limit("Seconds that a task may take.")] = Limits.task_seconds,
) -> None:
    """Serve the HTTP API and the planner's page."""
    from api.http.server import bind, run_server
    from db import open_database

    limits = Limits(
        body_bytes=max_body_mb * 2**20,
        batch_events=max_batch,
        solver_seconds=max_time_limit,
        replications=max_replications,
        queued_tasks=max_tasks,
        task_seconds=max_task_seconds,
    )
    with open_database(db) as database, bind(database, host, port) as listener:
        common.ensure_compiled()
        run_server(
            database, listener, limits, workers, lambda url: say(f"Serving at {url} (API: {url}/docs)")
        )


@_tokens.command()
def create(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Who or what will hold it.")],
    role: Annotated[
        str, typer.Option("--role", metavar="ROLE", help="read; floor (may also send events); or planner.")
    ],
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Make a token. From the first one on, every request needs one."""
    from api.usecases.admin.tokens import create_token
    from db import open_database

    with open_database(db) as database:
        token, secret = create_token(database, name, role)
    if as_json:
        print_json({**token._asdict(), "token": secret})
    else:
        say(secret)
        note("only its hash is stored, so it cannot be shown again; send it as 'Authorization: Bearer TOKEN'")


@_tokens.command("list")
def list_(db: common.DatabaseOption = None, as_json: common.JsonOption = False) -> None:
    """List the tokens."""
    from api.usecases.admin.tokens import list_tokens
    from db import open_database

    with open_database(db, create=False) as database:
        tokens = list_tokens(database)
    if as_json:
        print_json({"tokens": [token._asdict() for token in tokens]})
    elif tokens:
        print_table(tokens[0]._fields, tokens)
    else:
        say("There are no tokens, so the service answers on loopback only.")


@_tokens.command()
def revoke(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The token's name or id.")],
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Revoke a token. Running servers refuse it at once."""
    from api.usecases.admin.tokens import revoke_token
    from db import open_database

    with open_database(db, create=False) as database:
        token = revoke_token(database, name)
    if as_json:
        print_json({"id": token.id, "name": token.name})
    else:
        say(f"Revoked {token.name}.")


@commands.command()
def backup(
    target: Annotated[str, typer.Argument(metavar="TARGET", help="A new file, or an empty database's URL.")],
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Copy the database as it is at this instant, while it is in use. This also restores and moves one."""
    from api.usecases.admin.backup import back_up
    from db import open_database
    from db.storage.engines import file_of
    from twin.errors import InputError

    with open_database(db, create=False) as database, common.progress("Copying") as advance:
        if database.is_sqlite and not file_of(database.url):
            raise InputError.at("db", "does not exist, so there is nothing to back up")
        rows = back_up(database, target, advance)
    if as_json:
        print_json({"rows": rows})
    else:
        counts = {
            "live shops": rows["shops"] - rows["runs"],
            **{n: rows[n] for n in ("runs", "events", "plans")},
        }
        say("Copied: " + ", ".join(f"{name} {count:,}" for name, count in counts.items()) + ".")

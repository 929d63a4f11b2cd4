"""Databases that a release filled: dumping and restoring them, and all that is then asked of them."""

import csv
import io
import json
import lzma
import os
import re
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from itertools import islice
from operator import itemgetter
from pathlib import Path

from sqlalchemy import MetaData, create_engine, make_url, select

from tests.api.servers import Server
from tests.releases.command import shoptwin
from tests.releases.history import BUSY_SHOP, REWORK_SHOP, RULE_RUN, RUN, SEARCH, SHIFT_SHOP, STUDY, fill
from tests.releases.recordings import write_recording
from tests.releases.shops import SHOPS

DUMPS = {"sqlite": "sqlite.db.xz", "postgresql": "postgresql.sql.xz"}


def kind_of(url):
    return make_url(url).get_backend_name()


@contextmanager
def connected(url):
    """A transaction that goes around shoptwin."""
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    try:
        with engine.begin() as connection:
            yield connection
    finally:
        engine.dispose()


def rows_of(url, name):
    with connected(url) as connection:
        (tables := MetaData()).reflect(connection, only=[name])
        table = tables.tables[name]
        return [dict(row) for row in connection.execute(select(table)).mappings()]


def actuals_in(url):
    """No route reads this table, but users' own queries may."""
    return sorted(rows_of(url, "actuals"), key=itemgetter("shop", "job", "station"))


def dump(url):
    if kind_of(url) == "sqlite":
        with closing(sqlite3.connect(make_url(url).database)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return Path(make_url(url).database).read_bytes()
    command = ["pg_dump", "--no-owner", "--no-privileges", "--rows-per-insert=500", url]
    script = subprocess.run(command, capture_output=True, check=True).stdout
    # Comments, settings and psql's own commands tie a dump to one version of PostgreSQL.
    return re.sub(rb"(?m)^(--|SET |\\|SELECT pg_catalog.set_config).*\n", b"", script)


def restore(folder, url):
    """Load the release's database of the same kind into the empty one at `url`."""
    content = lzma.decompress((folder / DUMPS[kind_of(url)]).read_bytes())
    if kind_of(url) == "sqlite":
        Path(make_url(url).database).write_bytes(content)
        return
    with connected(url) as connection:
        connection.connection.cursor().execute(content)


def read_paths():
    yield from ("/v1/shops", "/v1/runs", "/v1/whatifs", "/v1/whatifs/1", "/v1/whatifs/2")
    yield from ("/v1/tasks", "/v1/tasks/1", "/v1/tasks/2")
    for source in (RUN, RULE_RUN, BUSY_SHOP, SHIFT_SHOP):
        parts = "", "/events?limit=10000", "/plans", "/variance", "/state", "/state?at=110", "/scenario"
        yield from (source + part for part in (*parts, "/why-late", "/exports/variance?format=csv"))
    for source in (RUN, BUSY_SHOP, SHIFT_SHOP):
        parts = "/plan", "/plans/1", "/exports/plan?format=csv", "/exports/dispatch?format=csv"
        yield from (source + part for part in parts)
    for shop, draft in ((BUSY_SHOP, 1), (SHIFT_SHOP, 2)):
        parts = "/deviations?limit=1000", "/history", f"/drafts/{draft}", f"/drafts/{draft}/plans/0"
        yield from (shop + part for part in parts)
        yield from (f"{shop}/stations/M{number}/next" for number in range(1, 5))
    parts = (
        "/plans/2",
        "/plans/3",
        "/state?at=712",
        "/state?at=3500",
        "/why-late?job=J9",
        "/stations/Coat/2/next",
    )
    yield from (BUSY_SHOP + part for part in parts)
    yield from (f"{RUN}/plans/7", f"{REWORK_SHOP}/events", f"{REWORK_SHOP}/plans/1")


def fetch(server, path):
    if not path.endswith("csv"):
        return server.get(path)
    return list(
        csv.DictReader(io.StringIO(server.http.get(path).raise_for_status().content.decode("utf-8-sig")))
    )


def streamed(server, shop, count):
    with server.http.stream("GET", f"{shop}/stream", headers={"Last-Event-ID": "0"}) as response:
        fields = (line.split(": ", 1) for line in response.iter_lines() if line.startswith(("id:", "data:")))
        return [json.loads(value) for _, value in islice(fields, 2 * count)]


def read_by_http(server):
    server.task_ended({"id": "2"})
    answers = {path: fetch(server, path) for path in read_paths()}
    return answers | {"stream": streamed(server, SHIFT_SHOP, 10)}


def read_by_command(url):
    study = "--policy hold --replications 2 --noise 0.2 --workers 1 --effort 0.1"
    lines = ["runs", "report 1", "report 2", "whatifs", "whatifs 1", "why 1", "why 3 J20", "token list"]
    lines += [f"risk 1 --at 100 {study}", f"quote 3 A --confidence 0.5 {study}", "calibrate 3"]
    return {line: shoptwin(*line.split(), "--db", url) for line in lines}


def statuses_by_token(server, tokens):
    requests = (
        ("GET", BUSY_SHOP, None),
        ("POST", f"{BUSY_SHOP}/events", []),
        ("PATCH", f"{BUSY_SHOP}/settings", {}),
    )
    return {
        name: [
            server.http.request(method, path, json=body, headers=bearer(token)).status_code
            for method, path, body in requests
        ]
        for name, token in tokens.items()
    }


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def go_on(server, unsent):
    """Use the database further, in ways that lean on what it holds."""
    events = f"{BUSY_SHOP}/events"
    old = {"id": "early-6", "type": "job_cancelled", "at": 706, "job": "Yearly"}
    archived = [
        {"id": "void", "type": "voided", "at": 6000, "event": "J11@M1-operation_finished"},
        {"id": "due", "type": "due_changed", "at": 900, "job": "J12", "due": 500},
    ]
    # These were the release's defaults. It refuses the request, which names a setting that it lacks.
    server.http.patch(f"{SHIFT_SHOP}/settings", json={"preference": 0.5, "change_price": 0, "due_margin": 0})
    server.http.patch(f"{BUSY_SHOP}/settings", json={"due_margin": 0})
    answers = {
        "the old draft": server.post(f"{BUSY_SHOP}/drafts/1/publish"),
        "the overtaken draft": server.post(f"{SHIFT_SHOP}/drafts/2/publish", None, 409)["violations"],
        "the overtaken draft, retimed": server.post(f"{SHIFT_SHOP}/drafts/2/publish", {"retime": True}),
        "an old event again": server.post(events, [old]),
        "an old id again": server.post(events, [old | {"at": 707}], 409)["status"],
        "more reports": server.post(events, unsent),
        "news of archived jobs": server.post(events, archived),
        "a new plan": server.post(f"{BUSY_SHOP}/reschedule", SEARCH),
        "a new plan on shifts": server.post(f"{SHIFT_SHOP}/reschedule", SEARCH),
        "a new draft": server.post(f"{BUSY_SHOP}/reschedule", SEARCH | {"draft": True}),
        "a new task": server.result(f"{SHIFT_SHOP}/risk", STUDY),
        "a new shop": server.open_shop(SHOPS["tiny"]),
    }
    run = server.result("/v1/runs", {"shop": "3", "policy": "edd"})
    answers["a run of the history"] = {name: run[name] for name in ("run", "makespan", "total_tardiness")}
    return answers | {part: server.get(f"{BUSY_SHOP}/{part}") for part in ("state", "variance", "deviations")}


def answers_of(url, held, folder):
    """`held` is what `fill` gave."""
    answers = {"commands": read_by_command(url), "actuals": actuals_in(url)}
    with Server(url, folder, "--workers", "1") as server:
        server.http.headers.update(bearer(held["tokens"]["office"]))
        answers["routes"] = read_by_http(server)
        answers["rework"] = server.get(f"{REWORK_SHOP}/state")["actuals"]
        answers["tokens"] = statuses_by_token(server, held["tokens"])
        answers["going on"] = go_on(server, held["unsent"])
    return answers


def record(folder):
    recording = {}
    for url in (f"sqlite:///{Path('shop.db').absolute()}", os.environ["EMPTY_POSTGRES"]):
        held = fill(url, Path.cwd())
        assert rows_of(url, "checkpoints")
        assert rows_of(url, "closed_jobs")
        (folder / DUMPS[kind_of(url)]).write_bytes(lzma.compress(dump(url)))
        recording[kind_of(url)] = {"held": held, "answers": answers_of(url, held, Path.cwd())}
    write_recording(folder / "stored.json.xz", recording)

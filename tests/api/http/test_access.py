import anyio
import httpx
import pytest

from api.http.app import create_app
from api.http.examples import EVENTS, SCENARIO
from api.http.server import bind
from api.http.service import Service
from api.usecases.admin.tokens import create_token, revoke_token
from api.usecases.common.limits import Limits
from db import open_database
from db.tables import tokens
from twin import InputError


def ask(app, method, path, **options):
    async def request():
        async with httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://localhost"
        ) as client:
            return await client.request(method, path, **options)

    return anyio.run(request)


@pytest.mark.parametrize(
    "host", ["shop.example", "localhost.example", "127.0.0.1.example:80", "localhost@x", ""]
)
def test_without_tokens_another_host_name_is_refused(server, host):
    for path in ("/v1/shops", "/", "/health"):
        server.get(path, 403, headers={"Host": host})


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:1", "[::1]:8000"])
def test_loopback_has_several_names(server, host):
    assert server.get("/v1/session", headers={"Host": host})["role"] == "planner"


def test_without_tokens_only_the_servers_own_page_may_write(server):
    foreign = ("http://shop.example", "null", "http://127.0.0.1:1")
    for headers in ({"Sec-Fetch-Site": "cross-site"}, *({"Origin": origin} for origin in foreign)):
        server.post("/v1/shops", SCENARIO, 403, headers=headers)
    server.post(
        "/v1/shops", SCENARIO, 201, headers={"Origin": server.address, "Sec-Fetch-Site": "same-origin"}
    )


def test_bodies_and_batches_have_limits(server, shop):
    assert server.get("/v1/session")["limits"]["body_bytes"] == 2**20
    server.post(f"{shop}/events", content=b"[]".ljust(2**20))
    server.post(f"{shop}/events", status=413, content=b"[]".ljust(2**20 + 1))
    server.post(f"{shop}/events", status=413, content=(b" " * 2**16 for _ in range(17)))
    repairs = [{"type": "repaired", "at": 1, "station": "M1"}] * 501
    server.post(f"{shop}/events", repairs, 413)
    assert server.post(f"{shop}/events", repairs[1:])["last_seq"] == 500


def test_each_role_may_do_its_part_and_no_more(url):
    with open_database(url) as database:
        app = create_app(Service(database, Limits(), on_loopback=True), workers=0)
        shop = ask(app, "POST", "/v1/shops", json=SCENARIO).headers["location"]
        secrets = {
            role: create_token(database, f"a {role}", role)[1] for role in ("read", "floor", "planner")
        }
        calls = [
            ("GET", f"{shop}/stations/M1/next", None),
            ("GET", "/metrics", None),
            ("POST", f"{shop}/events", EVENTS),
            ("PATCH", f"{shop}/settings", {}),
            ("POST", f"{shop}/risk", {}),
            ("GET", "/health", None),
        ]

        def statuses(secret):
            headers = {"Authorization": f"Bearer {secret}", "Host": "shop.example"} if secret else {}
            return [ask(app, *call[:2], json=call[2], headers=headers).status_code for call in calls]

        assert statuses(None) == statuses("guess") == [401] * 5 + [200]
        assert statuses(secrets["read"]) == [200, 200, 403, 403, 403, 200]
        assert statuses(secrets["floor"]) == [200, 200, 200, 403, 403, 200]
        assert statuses(secrets["planner"]) == [200, 200, 200, 200, 202, 200]
        with database.connected() as connection:
            assert not any(
                secret in str(connection.execute(tokens.select()).all()) for secret in secrets.values()
            )
        for role in secrets:
            revoke_token(database, f"a {role}")
        assert statuses(secrets["planner"]) == statuses(None) == [401] * 5 + [200]
        for path, methods in app.openapi()["paths"].items():
            for method in methods if path != "/health" else ():
                assert ask(app, method, path).status_code == 401


def test_it_binds_beyond_loopback_only_with_a_token(tmp_path):
    with open_database(str(tmp_path / "shop.db")) as database:
        with pytest.raises(InputError, match="needs a token"):
            bind(database, "0.0.0.0", 0)
        app = create_app(Service(database, Limits(), on_loopback=False), workers=0)
        assert ask(app, "GET", "/v1/shops").status_code == 401
        create_token(database, "erp", "floor")
        # Bound, but never listening.
        bind(database, "0.0.0.0", 0).close()


def test_the_floor_may_send_and_void_every_event_but_a_planners_own(url):
    """As the table of roles in the manual has it."""
    with open_database(url) as database:
        app = create_app(Service(database, Limits(), on_loopback=True), workers=0)
        shop = ask(app, "POST", "/v1/shops", json=SCENARIO).headers["location"]
        update = ask(app, "PUT", f"{shop}/scenario", json=SCENARIO).json()["event"]
        secrets = {role: create_token(database, role, role)[1] for role in ("floor", "planner")}

        def status(role, kind, **fields):
            headers = {"Authorization": f"Bearer {secrets[role]}"}
            batch = [{"type": kind, "at": 5, **fields}]
            return ask(app, "POST", f"{shop}/events", json=batch, headers=headers).status_code

        work = {"job": "J1", "station": "M1"}
        allowed = [
            status("floor", "operation_progressed", pieces=0, **work),
            status("floor", "operation_paused", id="slip", **work),
            status("floor", "voided", event="slip"),
            status("floor", "job_changed", job="J1", quantity=2),
            status("floor", "job_cancelled", job="J2"),
        ]
        assert allowed == [200] * 5
        assert [status(role, "voided", event=update) for role in secrets] == [403, 200]
        assert status("floor", "doubt_settled", id="any") == 403
        bearers = ({"Authorization": f"Bearer {secret}"} for secret in secrets.values())
        lists = (ask(app, "PUT", f"{shop}/jobs", json=[], headers=each) for each in bearers)
        assert [each.status_code for each in lists] == [403, 200]

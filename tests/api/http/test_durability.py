"""Real processes that are killed, disks that fill up and connections that drop."""

import resource
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path

import httpx
import pytest
from sqlalchemy import make_url

from api.http.examples import PART_EVENTS, SCENARIO, STOCKED
from db import open_database
from tests.api.http.shorthand import QUICK, event
from tests.api.servers import Server, wait_for
from tests.databases import empty_database

linux_only = pytest.mark.skipif(not Path("/proc/self").exists(), reason="it looks at processes through /proc")


def batch(number, size=20):
    return [event("due_changed", number, job="J1", due=due) for due in range(size)]


def stored_ids(server, shop):
    return [each["id"] for each in server.get(f"{shop}/events?limit=10000")["events"]]


def children(server):
    threads = Path(f"/proc/{server.process.pid}/task").iterdir()
    return [pid for thread in threads for pid in (thread / "children").read_text().split()]


def is_gone(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return True


@linux_only
def test_what_was_acknowledged_survives_kill_9(url, tmp_path):
    acknowledged = []

    def send_until_killed(server, shop):
        with suppress(httpx.TransportError), httpx.Client(base_url=server.address, trust_env=False) as client:
            for number in count():
                acknowledged.extend(client.post(f"{shop}/events", json=batch(number)).json()["ids"])

    with Server(url, tmp_path) as server, ThreadPoolExecutor() as threads:
        shop, other = server.open_shop(SCENARIO), server.post("/v1/shops?bundled=case-6", None, 201)["id"]
        plan, stocked = server.post(f"{shop}/reschedule", QUICK), server.open_shop(STOCKED)
        server.post(f"{stocked}/events", PART_EVENTS)
        books = server.get(f"{stocked}/state")
        task = server.post(f"/v1/shops/{other}/reschedule", {"time_limit": 1.5, "background": True}, 202)
        workers = wait_for(
            lambda: server.get(f"/v1/tasks/{task['id']}")["status"] == "running" and children(server)
        )
        senders = [threads.submit(send_until_killed, server, shop) for _ in range(2)]
        wait_for(lambda: len(acknowledged) >= 200)
        server.stop(kill=True)
        for sender in senders:
            sender.result()
    wait_for(lambda: all(map(is_gone, workers)))
    with Server(url, tmp_path) as server:
        stored = stored_ids(server, shop)
        assert set(acknowledged) <= set(stored)
        assert len(stored) % 20 == 0
        assert server.get(f"{shop}/plan") == plan
        assert (server.get(f"{stocked}/state"), books["stock"]) == (books, {"PCB": 3})
        assert server.task_ended(task)["result"]["version"] == 1
        long = server.post(f"/v1/shops/{other}/reschedule", {"time_limit": 300}, 202)
        wait_for(lambda: server.get(f"/v1/tasks/{long['id']}")["status"] == "running")
        workers = children(server)
        with httpx.stream("GET", f"{server.address}{shop}/stream", trust_env=False) as stream:
            assert server.stop() == 0
            assert b"event: ready" in stream.read()
    wait_for(lambda: all(map(is_gone, workers)))
    with open_database(url) as database, database.connected() as connection:
        assert connection.exec_driver_sql("SELECT status FROM tasks ORDER BY id").scalars().all() == [
            "done",
            "queued",
        ]


def test_two_servers_on_one_database_never_publish_a_version_twice(url, tmp_path):
    with ThreadPoolExecutor(8) as threads:
        # Started together on an empty database, so that they race to migrate it too.
        first, second = threads.map(lambda _: Server(url, tmp_path), range(2))
        with first, second:
            servers, shop = [first, second] * 6, first.open_shop(SCENARIO)
            plans = list(threads.map(lambda server: server.post(f"{shop}/reschedule", QUICK), servers))
            assert sorted(plan["version"] for plan in plans) == list(range(1, 13))
            drafts = [
                (each, each.post(f"{shop}/reschedule", {"draft": True, **QUICK})["draft"]) for each in servers
            ]
            answers = threads.map(lambda each: each[0].http.post(f"{shop}/drafts/{each[1]}/publish"), drafts)
            assert sorted(answer.status_code for answer in answers) == [200] + [409] * 11
            same = batch(0)
            assert (
                sum(threads.map(lambda server: server.post(f"{shop}/events", same)["stored"], servers)) == 20
            )
            flips = [
                [event(("breakdown", "repaired")[n % 2], n, station="M1") for n in range(k, 3600, 12)]
                for k in range(12)
            ]
            list(threads.map(lambda server, events: server.post(f"{shop}/events", events), servers, flips))
            assert [each["seq"] for each in second.get(f"{shop}/events?limit=9999")["events"]] == list(
                range(1, 3621)
            )
            assert first.get(f"{shop}/state") == second.get(f"{shop}/state")


def fill_until_refused(server, shop, status):
    acknowledged = []
    for number in range(400):
        response = server.http.post(f"{shop}/events", json=(events := batch(number)))
        if response.status_code != 200:
            break
        acknowledged += response.json()["ids"]
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert stored_ids(server, shop) == acknowledged
    return response.json()["detail"], events, acknowledged


def assert_recovered(server, shop, refused, acknowledged):
    assert server.post(f"{shop}/events", refused)["stored"] == len(refused)
    assert stored_ids(server, shop) == acknowledged + [each["id"] for each in refused]
    assert server.post(f"{shop}/reschedule", QUICK)["version"] == 1


@linux_only
def test_a_full_disk_is_a_507_until_there_is_room_again(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    # A small disk that only the server's own process has, and that goes with it.
    prefix = ["unshare", "-rm", "sh", "-c", f'mount -t tmpfs -o size=3m none "{disk}" && exec "$@"', "sh"]
    if subprocess.run(["env", *prefix, "true"], capture_output=True).returncode:
        pytest.skip("a private disk needs user namespaces, which this system does not allow")
    with Server(f"sqlite:///{disk}/shop.db", tmp_path, prefix=prefix) as server:
        ballast = Path(f"/proc/{server.process.pid}/root{disk}/ballast")
        ballast.write_bytes(bytes(2**21))
        shop = server.open_shop(SCENARIO)
        detail, *events = fill_until_refused(server, shop, 507)
        assert detail == "database: the disk is full"
        ballast.unlink()
        assert_recovered(server, shop, *events)


@linux_only
def test_a_write_that_the_system_refuses_is_a_503_until_it_is_allowed_again(tmp_path):
    with Server(f"sqlite:///{tmp_path}/shop.db", tmp_path) as server:
        shop, pid = server.open_shop(SCENARIO), server.process.pid
        limits = resource.prlimit(pid, resource.RLIMIT_FSIZE)
        resource.prlimit(
            pid, resource.RLIMIT_FSIZE, ((tmp_path / "shop.db-wal").stat().st_size + 300_000, limits[1])
        )
        _, *events = fill_until_refused(server, shop, 503)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, limits)
        assert_recovered(server, shop, *events)


class Cable:
    """A relay to the database that can be cut."""

    def __init__(self, host, port):
        self.is_cut, self._ends, self._far = False, [], (host, port or 5432)
        self.listener = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if self.is_cut:
                    near.close()
                    continue
                self._ends += (ends := [near, socket.create_connection(self._far)])
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._relay, args=pair, daemon=True).start()

    def _relay(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)

    def cut(self):
        self.is_cut = True
        while self._ends:
            with suppress(OSError), self._ends.pop() as end:
                end.shutdown(socket.SHUT_RDWR)


def test_a_lost_connection_is_a_503_until_it_is_back(tmp_path):
    with empty_database("postgres", tmp_path) as direct:
        cable = Cable((far := make_url(direct)).host, far.port)
        url = far.set(host="127.0.0.1", port=cable.listener.getsockname()[1]).render_as_string(
            hide_password=False
        )
        with cable.listener, Server(url, tmp_path) as server:
            shop = server.open_shop(SCENARIO)
            acknowledged = server.post(f"{shop}/events", batch(0))["ids"]
            cable.cut()
            refusal = server.post(f"{shop}/events", refused := batch(1), 503)
            assert refusal["detail"].startswith("database: cannot be used")
            server.get("/health", 503)
            cable.is_cut = False
            assert server.get("/health") == {"status": "ok"}
            # An outage between two requests goes unnoticed.
            cable.cut()
            cable.is_cut = False
            assert_recovered(server, shop, refused, acknowledged)
            assert not far.password or far.password not in str(refusal) + server.log.read_text()
        cable.cut()

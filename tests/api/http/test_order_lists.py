import json

from tests.api.cli.conftest import shoptwin  # noqa: F401
from tests.api.http.shorthand import QUICK, places
from tests.api.servers import wait_for

TODAY = "Order,Item,Qty,Due\nJ1,SP1,2,700\nJ3,SP2,1,800\n"


def put(server, shop, query="", status=200, listed=TODAY):
    return server.call("PUT", f"{shop}/jobs?filename=today.csv&{query}", status=status, content=listed)


def test_a_list_is_tried_and_then_taken(server, shop):
    lists = {"added": ["J3"], "changed": ["J1"], "cancelled": [], "unchanged": [], "kept": ["J2"]}
    for query, events in (("dry_run=true", 0), ("", 2)):
        assert lists.items() <= put(server, shop, query).items()
        assert server.get(shop)["events"] == events
    assert put(server, shop)["unchanged"] == ["J1", "J3"]
    assert places(put(server, shop, "missing=drop", 422)) == ["missing"]
    assert "row 3" in put(server, shop, status=422, listed=TODAY.replace("SP2", "SP9"))["detail"]
    put(server, "/v1/shops/999999", status=404)


def test_a_running_server_replans_after_the_command(server, shop, shared_url, shoptwin, tmp_path):  # noqa: F811
    server.post(f"{shop}/reschedule", QUICK)
    server.call("PATCH", f"{shop}/settings", {"auto_replan": True, "quiet_seconds": 0, "effort": 0.01})
    (tmp_path / "today.csv").write_text(TODAY)
    command = f"sync {shop.rpartition('/')[2]} today.csv --db {shared_url} --column due="
    assert "1 added, 1 changed, 0 cancelled, 0 unchanged" in shoptwin(f"{command} --dry-run")
    with server.http.stream("GET", f"{shop}/stream") as stream:
        assert json.loads(shoptwin(f"{command} --json"))["values"]["J1"] == {"quantity": {"old": 1, "new": 2}}
        assert any('"job_added"' in line for line in stream.iter_lines())
    wait_for(lambda: "J3" in {each["job"] for each in server.get(f"{shop}/plan")["operations"]})

import re
import subprocess
import sys

from jsonschema import Draft202012Validator
from prometheus_client.parser import text_string_to_metric_families

from api.http import examples
from tests.api.http.shorthand import QUICK
from tests.api.servers import Server, wait_for


def task_of_a_log(server, route):
    """In the log, M1 takes four times as long as the examples say."""
    log = "job,product,station,start,end\n" + "".join(f"W{n},SP1,M1,{n}00,{n}40\n" for n in range(1, 9))
    return server.task_ended(server.post(f"{route}?filename=log.csv", status=202, content=log))["id"]


def test_every_example_succeeds_and_every_answer_has_its_documented_shape(server):
    document = server.get("/openapi.json")
    shop = server.open_shop(examples.SCENARIO)
    server.post(f"{shop}/events", examples.EVENTS)
    server.post(f"{shop}/reschedule", QUICK)
    staffed = server.open_shop({**examples.SCENARIO, "operators": [{"id": "W1"}]}).rpartition("/")[2]
    server.post(f"/v1/shops/{staffed}/reschedule", QUICK)
    server.post(f"/v1/shops/{staffed}/events", examples.EVENTS[:1])
    run = server.result("/v1/runs", examples.REPLAY)["run"]
    task = server.task_ended(server.post(f"{shop}/whatif", examples.WHAT_IF, 202))
    ids = {
        "shops": shop.rpartition("/")[2],
        "runs": run,
        "tasks": task["id"],
        "whatifs": task["result"]["whatif"],
        "discoveries": task_of_a_log(server, "/v1/discoveries"),
    }
    values, called = {"version": 1, "index": 0, "station": "M2", "subject": "plan", "name": "case-1"}, 0
    for pattern, methods in document["paths"].items():
        for method, operation in methods.items():
            if "{draft}" in pattern:
                values["draft"] = server.post(f"{shop}/reschedule", {"draft": True, **QUICK})["draft"]
            if "{doubt}" in pattern:
                server.post(f"{shop}/events", [examples.EVENTS[1] | {"id": "again", "at": 13}])
                values["doubt"] = server.get(f"{shop}/doubts")["doubts"][0]["id"]
            media = (
                operation.get("requestBody", {})
                .get("content", {"application/json": {}})
                .get("application/json")
            )
            if pattern.endswith("/stream") or media is None:
                continue
            needs_people = "/operators" in pattern or "/training" in pattern
            source = staffed if needs_people else ids.get([*pattern.split("/"), ""][2])
            if pattern.endswith("/runs/{id}/training"):
                source = server.result("/v1/runs", {"scenario": examples.STAFFED, "policy": "edd"})["run"]
            path = pattern.format(id=source, operator="W1", **values)
            example = media["examples"]["plain"]["value"] if "examples" in media else media.get("example")
            if pattern.endswith("/calibration/accept"):
                example |= {"task": task_of_a_log(server, path.removesuffix("/accept"))}
            response = server.http.request(method, path, json=example)
            assert response.is_success, (method, path, response.text)
            shown = operation["responses"][str(response.status_code)]["content"]
            if schema := shown[response.headers["content-type"].partition(";")[0]].get("schema", {}):
                body = response.json() if "json" in response.headers["content-type"] else response.text
                Draft202012Validator({**schema, "components": document["components"]}).validate(body)
            if response.status_code == 202:
                assert server.task_ended(response.json())["status"] == "done"
            called += 1
    assert called > 50


def test_the_docs_load_nothing_from_elsewhere(server):
    links = re.findall(r'(?:src|href)="([^"]+)"', server.http.get("/docs").text)
    assert len(links) >= 2
    assert all(re.match("/[^/]", link) and server.http.get(link).status_code == 200 for link in links)


def test_what_the_framework_refuses_is_a_problem_too(server, shop):
    server.get("/v1/nothing", 404)
    server.call("DELETE", "/v1/shops", status=405)
    assert server.get(f"{shop}/events?limit=0", 422)["errors"][0]["place"] == "limit"
    for unknown in ("999999", "nope", "1%00", "9" * 40):
        server.get(f"/v1/shops/{unknown}/plan", 404)
        server.post(f"/v1/shops/{unknown}/reschedule", {}, 404)


def test_metrics_and_the_log_tell_of_each_request(server, shop):
    def samples():
        families = text_string_to_metric_families(server.http.get("/metrics").text)
        return {
            (each.name, *sorted(each.labels.values())): each.value for f in families for each in f.samples
        }

    before = samples()
    server.post(f"{shop}/events", examples.EVENTS)
    grown = {key: value - before.get(key, 0) for key, value in samples().items()}
    assert grown["shoptwin_events_total", "stored"] == 4
    assert grown["shoptwin_requests_total", "/v1/shops/{id}/events", "200", "POST"] == 1
    (line,) = wait_for(lambda: [line for line in server.log_lines() if line.get("path") == f"{shop}/events"])
    assert (line["method"], line["status"]) == ("POST", 200)


def test_schemathesis_finds_no_server_error(tmp_path):
    with Server(
        f"sqlite:///{tmp_path}/shop.db", tmp_path, "--max-time-limit", "1", "--max-tasks", "9999"
    ) as server:
        shop = server.open_shop(examples.SCENARIO)
        server.post(f"{shop}/events", examples.EVENTS)
        server.post(f"{shop}/reschedule", QUICK)
        server.post(f"{shop}/reschedule", {"draft": True, **QUICK})
        checks = (
            "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
        )
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.address}/openapi.json"]
        command += ["--checks", checks, "--seed", "1", "--max-examples", "5", "--phases", "examples,fuzzing"]
        command += ["--exclude-path-regex", "/stream$", "--suppress-health-check", "all", "--no-color"]
        # A request may ask to wait 30 s for a task.
        command += ["--request-timeout", "60"]
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert sum(line["message"] == "request" for line in server.log_lines()) > 200
    assert [line for line in server.log_lines() if line["level"] == "error"] == []

import twin
from tests.twin.discovery.logs import log_of, one_at_a_time
from twin.files import read_scenario

LOG = log_of(one_at_a_time(lambda _: [("Saw", 1, 2), ("Pack", 1)], jobs=3), "Order,Item,Qty,Where,Start,End")


def test_a_shop_is_opened_from_a_log(server):
    path = "/v1/discoveries?filename=log.csv&column=station%3DWhere&timezone=Asia/Tokyo"
    task = server.task_ended(server.post(path, status=202, content=LOG))
    scenario = twin.parse_scenario(task["result"]["scenario"])
    assert (scenario.timezone, [each.id for each in scenario.stations]) == ("Asia/Tokyo", ["Saw", "Pack"])
    assert task["result"]["fidelity"]["measures"]["median_flow_time"]["twin"] == 240
    assert server.open_shop(task["result"]["scenario"])
    found = f"/v1/discoveries/{task['id']}"
    assert read_scenario(server.http.get(f"{found}/scenario?format=xlsx").content, "shop.xlsx") == scenario
    assert "Saw → Pack" in server.http.get(f"{found}/report").text


def test_a_log_that_cannot_be_read_fails_its_task_and_has_no_report(server):
    server.post("/v1/discoveries?filename=log.csv", status=422, content=b"")
    server.post("/v1/discoveries?timezone=Nowhere", status=422, content=LOG)
    task = server.task_ended(server.post("/v1/discoveries?filename=log.csv", status=202, content=LOG))
    assert "station" in task["error"]["detail"]
    server.get(f"/v1/discoveries/{task['id']}/report", 404)

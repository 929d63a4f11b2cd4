import itertools
import json
from pathlib import Path

import twin
from twin.files import scenario_schema, starter_scenario


def test_from_the_starter_workbook_to_a_validated_plan(shoptwin):
    shoptwin("init")
    Path("orders.csv").write_text("Order No;Model;Qty;Due Date\n007;SP1;4;24.03.2026 12:00\n")
    shoptwin("plan workshop.xlsx --jobs orders.csv --iterations 2 --out plan.xlsx --dispatch lists.csv")
    verdict = json.loads(shoptwin("validate workshop.xlsx plan.xlsx --jobs orders.csv --json"))
    assert (verdict["valid"], verdict["makespan"]) == (True, 4 * (1 + 8 + 3 + 2))
    assert len(Path("lists.csv").read_text().splitlines()) == 1 + 4


def test_init_replaces_nothing_unless_forced(shoptwin):
    Path("workshop.xlsx").write_text("mine")
    assert "--force" in shoptwin("init", status=2)
    assert Path("workshop.xlsx").read_text() == "mine"
    shoptwin("init --force")
    assert twin.load_scenario("workshop.xlsx") == starter_scenario()


def test_convert_goes_through_every_form_without_loss(shoptwin):
    chain = ["alarm-panel-day", "a.xlsx", "folder", "a.yaml", "a.zip", "a.json"]
    for source, target in itertools.pairwise(chain):
        assert json.loads(shoptwin(f"convert {source} {target} --json"))["file"] == target
    assert twin.load_scenario("a.json") == twin.load_scenario("alarm-panel-day")


def test_no_command_writes_over_what_it_reads(shoptwin):
    shoptwin("init")
    before = Path("workshop.xlsx").read_bytes()
    for command in ("plan workshop.xlsx --out workshop.xlsx", "convert workshop.xlsx ./workshop.xlsx"):
        assert "already read or written" in shoptwin(command, status=2)
    assert Path("workshop.xlsx").read_bytes() == before


def test_scenarios_and_schema(shoptwin):
    assert "alarm-panel-fortnight" in shoptwin("scenarios")
    assert len(json.loads(shoptwin("scenarios --json"))["scenarios"]) == 9
    assert json.loads(shoptwin("schema")) == scenario_schema()


def test_calibrate_takes_a_named_column_and_one_change_and_draws_the_log(shoptwin):
    shop = {"stations": [{"id": "A"}, {"id": "B"}], "products": [{"id": "P", "times": {"A": 5, "B": 5}}]}
    Path("shop.json").write_text(json.dumps(shop | {"jobs": []}))
    rows = (
        f"W{n},{at},4,{n}{start},{n}{start + 40}"
        for n in range(1, 9)
        for at, start in (("A", 100), ("B", 200))
    )
    Path("log.csv").write_text("\n".join(["job,station,Lot,start,end", *rows]))
    command = "calibrate shop.json --log log.csv"
    assert "--column quantity=Lot" in shoptwin(command, status=2)
    command += " --column quantity=Lot --accept processing/B/P"
    found = json.loads(shoptwin(f"{command} --json --out new.json --report new.html"))
    assert twin.load_scenario("new.json").products[0].times == {"A": 5, "B": 10}
    assert [found["fidelity"][when]["measures"]["work"]["twin"] for when in ("before", "after")] == [320, 480]
    assert (found["columns"]["log"]["quantity"], found["not_applied"][0]["id"]) == ("Lot", "processing/A/P")
    assert "Work by station" in Path("new.html").read_text()
    assert "Not changed: not accepted" in shoptwin(command)


def test_calibrate_from_a_stored_run_and_from_its_exported_log(shoptwin):
    slower = twin.dump_scenario(twin.load_scenario("alarm-panel-day"))
    for product in slower["products"]:
        product["times"]["M9"] = 78
    Path("slower.json").write_text(json.dumps(slower))
    shoptwin("replay slower.json --policy fifo --json")
    shoptwin("report 1 --out log.xlsx --json")
    own = json.loads(shoptwin("calibrate 1 --json"))
    assert all(70 < product["times"]["M9"] < 86 for product in own["scenario"]["products"])
    for source in ("--run latest", "--log log.xlsx"):
        assert "What drifted" in shoptwin(f"calibrate alarm-panel-day {source} --out fitted.yaml")
        assert all(70 < product.times["M9"] < 86 for product in twin.load_scenario("fitted.yaml").products)
    assert "--log" in shoptwin("calibrate alarm-panel-day", status=2)


def test_a_column_is_named_for_the_order_list_and_for_the_plan(shoptwin):
    shoptwin("init")
    Path("orders.csv").write_text("Order No,Model,Amount\nA-1,SP1,4\n")
    assert "--column quantity=Amount" in shoptwin("plan workshop.xlsx --jobs orders.csv", status=2)
    listed = "--jobs orders.csv --column quantity=Amount --json"
    planned = json.loads(shoptwin(f"plan workshop.xlsx {listed} --iterations 2 --out plan.csv"))
    assert planned["columns"] == {"jobs": {"id": "Order No", "product": "Model", "quantity": "Amount"}}
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace(",end,", ",bis,"))
    verdict = json.loads(shoptwin(f"validate workshop.xlsx plan.csv {listed} --column end=bis"))
    assert (verdict["makespan"], verdict["columns"]["plan"]["end"]) == (4 * (1 + 8 + 3 + 2), "bis")

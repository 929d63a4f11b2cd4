import json
from pathlib import Path

from tests.twin.parts import step, supplied_data

MOUNT = [step("A", 10, uses={"PCB": 1, "Screw": 4}, fails={"chance": 0.5})]
PARTS = {"PCB": 0, "Screw": {"lead_time": 30}}


def write(jobs):
    Path("shop.json").write_text(json.dumps(supplied_data(PARTS, jobs, flow_rule=True)))


def test_a_plan_that_leaves_jobs_out_says_so_and_so_does_its_check(shoptwin):
    orders = {"O1": {"steps": MOUNT, "due": 45}, "O2": {"steps": MOUNT, "due": 900}}
    write({**orders, "R": [step("A", 10, gives={"PCB": 1})]})
    planned = shoptwin("plan shop.json --iterations 2 --out plan.csv")
    assert "only 2 of 3 jobs" in planned
    assert "the makespan would be 50, and O1 would be late" in planned
    checked = shoptwin("validate shop.json plan.csv")
    assert "valid, but leaves out 1 of 3 jobs" in checked
    for shown in planned, checked:
        rows = [line.split() for line in shown.splitlines()]
        assert ["Screw", "4", "0", "30"] in rows
        assert ["O2", "900", "PCB", "1"] in rows
        assert "NOT PLANNED" in shown
        assert "gives way for O1" in shown
    verdict = json.loads(shoptwin("validate shop.json plan.csv --json"))
    assert verdict["short"] == [{"job": "O2", "part": "PCB", "quantity": 1}]
    assert "the MILP cannot model parts" in shoptwin("validate shop.json plan.csv --milp", status=2)


def test_a_shop_in_which_every_job_is_short_gets_its_list(shoptwin):
    write({"O": MOUNT})
    assert "every job is short" in shoptwin("plan shop.json")
    (empty,) = json.loads(shoptwin("plan shop.json --json"))["front"]
    assert (empty["operations"], empty["purchases"], len(empty["short"])) == ([], [], 1)

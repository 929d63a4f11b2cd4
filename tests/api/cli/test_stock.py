"""The command `parts`, and parts in the other questions."""

import json
from pathlib import Path

import openpyxl
import pytest

import twin
from tests.twin.analysis.test_parts import loop
from tests.twin.parts import step, supplied


@pytest.fixture(autouse=True)
def shop(shoptwin):
    twin.save_scenario(loop(), Path("shop.json"))


def test_a_scenario_is_planned_and_written_out(shoptwin):
    printed = shoptwin("parts shop.json --out parts.xlsx --report parts.html")
    assert "Order 6 × Screw by time 10 min" in printed
    assert 'data-draw="parts"' in Path("parts.html").read_text(encoding="utf-8")
    assert list(openpyxl.load_workbook("parts.xlsx")["purchases"].values)[1] == ("Screw", 6, 40, 10)
    assert "--policy" in shoptwin("parts latest --policy edd", status=2)


def test_a_stored_run_is_reviewed_as_its_replay_is(shoptwin):
    printed = shoptwin("replay shop.json --policy edd")
    assert "jobs done        2 (orders 1, returns 1), cancelled 0" in printed
    assert "short of parts 1" in printed
    assert "15, of which 27% recovered; bought 6" in printed
    stored, replayed = (
        json.loads(shoptwin(f"parts {each} --json")) for each in ("latest", "shop.json --policy edd")
    )
    assert stored == replayed
    assert json.loads(shoptwin("parts latest --at 35 --json"))["feeds"] == stored["feeds"]
    assert "Big cannot be done: it is short of 1 × Case" in shoptwin("why latest Big")


def test_risk_and_quote_say_what_cannot_be_supplied(shoptwin):
    assert "Big (100%, of Case)" in shoptwin("risk shop.json --policy edd")
    printed = shoptwin("quote shop.json PO --policy edd")
    assert "No date can be promised" in printed
    assert "job_added" not in printed


def test_the_flags_of_a_what_if(shoptwin):
    flags = (
        "--late Case=1h --late Case,quantity=0 --stock PCB=-1 --lead-time Case=0 --yield PCB=50% --yield -20%"
    )
    flags += " --fails B=0.1,0.2 --fails B,chance=0.1,scrap=1"
    compared = json.loads(shoptwin(f"whatif shop.json --policy edd --replications 1 --json {flags}"))
    assert [each["name"] for each in compared["variants"][1:]] == [
        "Case delivery late by 1h",
        "Case delivery called off",
        "1 fewer PCB",
        "Case with a lead time of 0",
        "yield of PCB 0.5",
        "yield × 0.8",
        "failures at B 0.1",
        "failures at B 0.2",
        "failures at B 0.1 with scrap 1",
    ]
    assert "unknown part 'PBC'" in shoptwin("whatif shop.json --late PBC=1h", status=2)


def test_training_says_which_columns_it_read(shoptwin):
    staffed = supplied({}, {"O": [step("A", 5)]}, operators=[{"id": "W"}])
    twin.save_scenario(staffed, Path("staffed.json"))
    Path("orders.csv").write_text("Order No,Model\n1,PO\n")
    ranking = json.loads(shoptwin("training staffed.json --jobs orders.csv --json"))
    assert ranking["columns"]["jobs"] == {"id": "Order No", "product": "Model"}

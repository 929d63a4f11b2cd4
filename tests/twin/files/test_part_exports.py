import csv
import io

import openpyxl
import pytest

import twin
from tests.twin.state.parts import did, panels
from twin.files import dispatch_export, plan_export, variance_export
from twin.files.plans import read_plan_document
from twin.live.variance import variance_of
from twin.model.plans import Operation, Plan, Purchase, Shortage
from twin.model.shop import Shop
from twin.state import apply, opening_state

SHOP = twin.parse_scenario(
    {
        "stations": [{"id": "A"}],
        "parts": [{"id": "Box", "lead_time": 5}, {"id": "PCB", "stock": 1}],
        "products": [
            {"id": "P", "steps": [{"id": "pack", "times": {"A": 1}, "uses": {"Box": 0.5}}]},
            {"id": "Q", "steps": [{"id": "mount", "times": {"A": 1}, "uses": {"PCB": 1}}]},
        ],
        "jobs": [
            {"id": "J1", "product": "P", "quantity": 5},
            {"id": "J2", "product": "Q", "quantity": 3, "due": 9},
        ],
    }
)
PLAN = Plan(
    10,
    0,
    (Operation("J1", "A", 0, 5, 10, 5, 1, step="pack"),),
    purchases=(Purchase("Box", 3, 5, 0),),
    short=(Shortage("J2", "PCB", 2),),
)


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_plan_with_purchases_and_short_jobs_validates_again(form):
    verdict = twin.validate(SHOP, read_plan_document(plan_export(SHOP, PLAN, form), f"plan.{form}", SHOP))
    assert not verdict.violations
    assert (verdict.plans[0].purchases, verdict.plans[0].short) == (PLAN.purchases, PLAN.short)


def test_short_jobs_come_first_and_operations_say_what_to_fetch():
    short, packing, purchase = table(plan_export(SHOP, PLAN, "csv"))
    assert (short["job"], short["short"]) == ("J2", "NOT PLANNED: lacks 2 x PCB")
    assert (packing["pieces"], packing["fetch"]) == ("5", "3 x Box")
    assert [purchase[name] for name in ("buy", "quantity", "order_by", "needed_by")] == ["Box", "3", "0", "5"]
    assert [(row["job"], row["fetch"]) for row in table(dispatch_export(SHOP, PLAN, "csv"))] == [
        ("J2", ""),
        ("J1", "3 x Box"),
    ]


def test_a_workbook_never_shows_a_short_job_as_on_time():
    book = openpyxl.load_workbook(io.BytesIO(plan_export(SHOP, PLAN, "xlsx")))
    assert book.sheetnames == ["plan", "short", "purchases", "completions", "summary"]
    assert list(book["completions"].values)[1][-3:] == (None, None, "NOT PLANNED: lacks 2 x PCB")
    assert list(book["summary"].values)[-1] == ("short_jobs (left out of the figures above)", 1)
    assert openpyxl.load_workbook(io.BytesIO(dispatch_export(SHOP, PLAN, "xlsx"))).sheetnames == [
        "short",
        "A",
    ]


def test_a_running_shops_exports_go_by_the_pieces_that_are_left():
    shop = twin.parse_scenario(panels())
    state = opening_state(Shop(shop))
    for event in [
        *did("mount", 0, 100),
        *did("test", 100, 150, scrapped=2, reworked=3),
        *did("strip", 150, 210, gave={"PCB": 6}),
    ]:
        apply(state, event)
    work = Operation("O", "X", 0, 210, 273, step="repair#2"), Operation("O", "A", 0, 290, 306, step="pack")
    rows = table(dispatch_export(shop, Plan(306, 0, work, at=210), "csv", state=state))
    assert [(row["pieces"], row["fetch"]) for row in rows] == [("8", "4 x Box"), ("3", "3 x Fuse")]
    rows = table(variance_export(shop, variance_of(state, []), "csv", state=state))
    cells = [
        [row[name] for name in ("pieces", "good", "scrapped", "reworked", "used", "gave: PCB")]
        for row in rows
    ]
    assert cells == [
        ["10", "10", "0", "0", "10 x PCB", ""],
        ["10", "5", "2", "3", "", ""],
        ["10", "10", "0", "0", "", "6"],
    ]

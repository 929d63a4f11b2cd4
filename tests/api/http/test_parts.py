"""Parts, scrap and rework over HTTP, in the shop of the reference's examples."""

import pytest
from jsonschema import Draft202012Validator

from api.http.examples import PART_EVENTS, STOCKED
from tests.api.http.shorthand import QUICK, event, places


@pytest.fixture
def shop(server):
    shop = server.open_shop(STOCKED)
    server.post(f"{shop}/events", PART_EVENTS)
    return shop


def test_the_examples_keep_the_books_and_every_field_is_documented(server, shop):
    document = server.get("/openapi.json")
    for schema in document["components"]["schemas"].values():
        schema.setdefault("additionalProperties", False)
    plan = server.post(f"{shop}/reschedule", QUICK)
    draft = server.post(f"{shop}/reschedule", {"draft": True, **QUICK})
    board, station = server.get(f"{shop}/state"), server.get(f"{shop}/stations/M2/next")
    for shape, answer in {"Plan": plan, "Draft": draft, "Board": board, "WhatNext": station}.items():
        schema = {"$ref": f"#/components/schemas/{shape}", "components": document["components"]}
        Draft202012Validator(schema).validate(answer)
    # 2 at the start, 6 recovered, 5 used and 1 received; then 3 are counted.
    assert [server.get(f"{shop}/state?at={at}")["stock"]["PCB"] for at in (0, 50, 220, 230)] == [2, 3, 4, 3]
    deliveries = [(each["delivery"], each["quantity"], each["due"]) for each in board["deliveries"]]
    assert deliveries == [("PCB@600", 3, 700), ("PO-17", 3, 960)]
    assert plan["purchases"] == [{"part": "PCB", "quantity": 3, "at": 1130, "order_by": 230}]
    assert [(each["step"], each["lot_size"]) for each in station["next"]] == [("test#2", 2), ("test", 12)]


FINISH = {"job": "J1", "station": "M2"}
OWN_STEPS = [{"id": "s", "times": {"M1": 1}, "uses": {"PBC": 1}}]


@pytest.mark.parametrize(
    ("kind", "fields", "place", "cause"),
    [
        ("parts_received", {"part": "PBC", "quantity": 1}, "part", "unknown part 'PBC'"),
        ("parts_received", {"part": "PCB", "quantity": 0}, "quantity", "equal to 1"),
        ("stock_counted", {"part": "PCB", "quantity": -1}, "quantity", "negative"),
        (
            "delivery_moved",
            {"part": "PCB", "delivery": "PO-7", "due": 999},
            "delivery",
            "'PO-17' outstanding",
        ),
        ("operation_finished", {**FINISH, "gave": {"PBC": 1}}, "gave.PBC", "unknown part"),
        ("operation_finished", {**FINISH, "reworked": 3}, "reworked", "has only 2 pieces at test#2"),
        ("job_changed", {"job": "J2", "steps": OWN_STEPS}, "steps[0].uses.PBC", "unknown part"),
    ],
)
def test_what_cannot_be_is_refused_with_its_place(server, shop, kind, fields, place, cause):
    batch = [event("parts_received", 240, part="PCB", quantity=1), event(kind, 250, **fields)]
    problem = server.post(f"{shop}/events", batch, 422)
    assert (places(problem), cause in problem["detail"]) == ([f"events[1].{place}"], True), problem
    assert server.get(f"{shop}/state")["stock"] == {"PCB": 3}

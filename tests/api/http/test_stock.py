"""The review of parts, and the questions that allow for them, asked of a live shop."""

from api.usecases.reading.shop_at import shop_at
from db import open_database
from db.eventlog.movements import past_movements
from tests.api.http.shorthand import QUICK, event, started
from tests.twin.parts import step, supplied_data

SHOP = supplied_data(
    {"X": {"deliveries": [{"at": 300, "quantity": 1}]}},
    {
        "R": {"steps": [step("A", 10, gives={"X": 1})], "quantity": 3},
        "O1": {"steps": [step("B", 10, uses={"X": 1})], "quantity": 2, "due": 40},
        "O2": {"steps": [step("B", 10, uses={"X": 1})], "due": 100},
    },
)


def test_a_live_shop_s_parts_run_from_what_happened_into_the_plan(server, shared_url):
    shop = server.open_shop(SHOP)
    server.post(f"{shop}/reschedule", QUICK)
    gave = event("operation_finished", 30, job="R", station="A", gave={"X": 2})
    server.post(f"{shop}/events", [started(0, "R", "A"), gave, started(35, "O1", "B")])
    review = server.get(f"{shop}/parts")
    assert review["parts"][0]["levels"] == [[0, 0], [30, 2], [35, 0], [300, 0]]
    assert [(each["source"], each["quantity"], each["job"]) for each in review["feeds"]] == [("R", 2, "O1")]
    assert review["recovered_share"] == 0.6667
    assert server.get(f"{shop}/parts?at=0")["parts"][0]["recovered"] == 3
    assert server.http.get(f"{shop}/parts?format=csv").text.splitlines()[1].startswith("X,,,0,1,0,2,")
    assert "Parts: " in server.http.get(f"{shop}/parts?format=html").text

    (wait,) = server.get(f"{shop}/why-late?job=O2")["jobs"][0]["part_waits"]
    assert (wait["source"], wait["at"], wait["taken_by"]) == ("delivery", 300, ["O1"])
    late = {"changes": [{"type": "late_delivery", "part": "X", "delay": "2h"}]}
    compared = server.result(f"{shop}/whatif", {"variants": [late], "policies": ["edd"]})
    assert [each["makespan"]["mean"] for each in compared["variants"]] == [310, 430]

    with open_database(shared_url) as database, database.reading() as connection:
        row = shop_at(database, shop.rpartition("/")[2]).row
        movements, _ = past_movements(connection, row, 32, 35)
    assert [each[:4] for each in movements] == [(32, "X", 2, "opening"), (35, "X", -2, "used")]

from tests.twin.live.shops import live, report
from tests.twin.routings import COATED, routed
from twin.live.station import what_next


def coming(shop, station):
    return [
        (each["job"], each["step"], each["ready"], each["waits_for"], [b["reason"] for b in each["blockers"]])
        for each in what_next(shop, station, 10)["next"]
    ]


def test_a_second_visit_waits_for_the_steps_and_the_wait_before_it():
    scenario, tested = routed(COATED), report("finished", 10, "J1", "A")
    assert coming(live(scenario), "A") == [
        ("J1", "test1", True, None, []),
        ("J1", "test2", False, "A", ["step", "step"]),
    ]
    coating = live(scenario, [tested, report("started", 10, "J1", "B")], 12)
    assert coming(coating, "A") == [("J1", "test2", False, "B", ["elsewhere", "step"])]
    coated = [tested, report("finished", 15, "J1", "B")]
    assert coming(live(scenario, coated, 74), "A") == [("J1", "test2", False, None, ["wait"])]
    assert coming(live(scenario, coated, 75), "A") == [("J1", "test2", True, None, [])]


def test_a_job_waits_for_another_until_that_has_rested():
    scenario = routed([{"id": "s", "times": {"A": 10}, "wait": 5}], jobs=({}, {"after": ["J1"]}))
    done = [report("finished", 10, "J1", "A")]
    assert coming(live(scenario, done, 14), "A") == [("J2", "s", False, None, ["job"])]
    assert coming(live(scenario, done, 15), "A") == [("J2", "s", True, None, [])]


def test_a_step_is_unplanned_at_all_of_its_stations_or_at_none():
    added = {"type": "job_added", "at": 0, "job": {"id": "N", "product": "P"}}
    shop = live(routed([{"id": "s", "times": {"A": 10, "B": 30}}], stations="ABC"), [added])
    assert [what_next(shop, station, 10)["unplanned"] for station in "ABC"] == [["N"], ["N"], []]


def test_a_pinned_start_is_named_but_leaves_the_job_ready():
    pin = {"type": "pinned", "at": 0, "job": "J1", "station": "A", "start": 30}
    assert coming(live(routed(COATED), [pin]), "A")[0] == ("J1", "test1", True, None, ["pin"])

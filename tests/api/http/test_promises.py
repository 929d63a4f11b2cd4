"""Risk, quotes and what-ifs of a live shop: its own settings and history, and promises that it keeps."""

import pytest

from tests.api.http.shorthand import QUICK, event, finished, places, started, times

ONE_STATION = {"time_unit": "min", "stations": [{"id": "A"}], "products": [{"id": "P", "times": {"A": 60}}]}
ORDER = {"order": {"product": "P"}}


def added(at, name, **fields):
    return event("job_added", at, job={"id": name, "product": "P", "release": at, **fields})


@pytest.fixture
def frozen(server):
    """Six jobs of 60 on one station, of which four begin within the frozen window."""
    jobs = [{"id": f"J{number}", "product": "P", "due": 1000} for number in range(6)]
    shop = server.open_shop({**ONE_STATION, "jobs": jobs})
    server.call("PATCH", f"{shop}/settings", {"frozen_window": 240})
    server.post(f"{shop}/reschedule", QUICK)
    return shop


def test_a_quote_keeps_to_the_shops_frozen_window_and_the_shop_keeps_to_the_quote(server, frozen):
    answer = server.result(f"{frozen}/quote", ORDER)
    assert (answer["promise"], answer["due"]) == (300, 300)
    assert "Automatic replanning is off" in answer["sentence"]
    for _ in range(2):
        server.post(f"{frozen}/events", [answer["booking"]])
    server.post(f"{frozen}/events", [added(0, "RUSH", due=0, weight=20)])
    plan = times(server.post(f"{frozen}/reschedule", QUICK))
    assert (plan["NEW@A"], plan["RUSH@A"]) == ((240, 300), (300, 360))


def test_a_question_overrides_only_the_settings_that_it_names(server, frozen):
    assert server.result(f"{frozen}/quote", {**ORDER, "settings": {"effort": 2}})["promise"] == 300
    assert server.result(f"{frozen}/quote", {**ORDER, "settings": {"frozen_window": 0}})["promise"] == 60


def test_a_what_if_keeps_to_the_shops_frozen_window(server, frozen):
    rush = {"changes": [{"type": "rush_order", "product": "P"}]}
    answer = server.result(f"{frozen}/whatif", {"variants": [rush]})
    assert answer["variants"][1]["total_tardiness"]["mean"] == 300 - 60
    assert len(answer["assumptions"]) == 2


def test_risk_allows_for_orders_like_those_that_came(server):
    shop = server.open_shop({**ONE_STATION, "jobs": []})
    history = [
        each
        for at in range(0, 1200, 100)
        for each in (
            added(at, f"J{at}", due=at + 60),
            started(at, f"J{at}", "A"),
            finished(at + 60, f"J{at}", "A"),
        )
    ]
    server.post(f"{shop}/events", [*history, added(1150, "X"), event("job_cancelled", 1160, job="X")])
    answer = server.result(f"{shop}/risk", {"replications": 2})
    assert answer["arrivals"] == {"source": "history", "rate": 0.01, "sample": 11, "load": 0.6}
    assert "one every 1 h 40 min" in answer["sentence"]
    early = server.result(f"{shop}/risk", {"at": 500, "replications": 2})
    assert "too little history" in early["assumptions"][0]
    stated = server.result(f"{shop}/quote", {**ORDER, "arrivals": "12/d", "replications": 9})
    assert stated["arrivals"]["load"] == 0.5
    for question, body in (("risk", {}), ("quote", ORDER)):
        assert places(server.post(f"{shop}/{question}", {**body, "arrivals": "many"}, 422)) == ["arrivals"]


def test_risk_under_a_rule_answers_for_an_order_and_a_return_that_cross(server):
    product = {"id": "P", "times": {"A": 60, "B": 30}, "precedence": [["B", "A"]]}
    shop = server.open_shop({"stations": [{"id": "A"}, {"id": "B"}], "products": [product], "jobs": []})
    for name, kind in (("O", "order"), ("R", "return")):
        server.http.post(f"{shop}/events", json=[added(0, name, kind=kind)]).raise_for_status()
    assert {job["job"] for job in server.result(f"{shop}/risk", {"policy": "edd"})["jobs"]} == {"O", "R"}

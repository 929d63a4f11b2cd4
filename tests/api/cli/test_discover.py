import json
from pathlib import Path

from tests.twin.discovery.logs import log_of, one_at_a_time

ROWS = one_at_a_time(lambda _: [("<b>Saw</b>", 1, 2), ("Pack", 1)])


def test_a_discovered_shop_is_written_reported_and_replayed(shoptwin):
    Path("log.csv").write_bytes(log_of(ROWS))
    printed = shoptwin("discover log.csv --out shop.xlsx")
    assert "60 rows make 60 operations. The scenario has 2 stations, 1 product and 30 jobs." in printed
    assert "The twin is close to the log" in printed
    report = Path("shop-report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Saw&lt;/b&gt; → Pack" in report
    assert "<b>Saw" not in report
    assert json.loads(shoptwin("replay shop.xlsx --policy spt --json"))["makespan"] == (29 * 25 + 4) * 60


def test_the_report_lists_the_logs_people(shoptwin):
    Path("log.csv").write_bytes(
        log_of([(*row, "<i>W1") for row in ROWS], "Order,Item,Qty,Machine,Start,End,Worker")
    )
    shoptwin("discover log.csv --report found.html")
    assert "&lt;i&gt;W1" in Path("found.html").read_text(encoding="utf-8").partition(">Operators<")[2]


def test_a_column_is_named_outright_and_json_has_the_scenario(shoptwin):
    Path("log.csv").write_bytes(log_of(ROWS, "Order,Item,Qty,Where,Start,End"))
    assert "--column" in shoptwin("discover log.csv", 2)
    found = json.loads(shoptwin("discover log.csv --column station=Where --no-waits --json"))
    assert found["columns"]["log"]["station"] == "Where"
    assert found["fidelity"]["measures"]["median_flow_time"] == {"log": 240, "twin": 120, "error": -0.5}
    assert len(found["scenario"]["jobs"]) == 30
    assert [path.name for path in Path().iterdir()] == ["log.csv"]


def test_the_log_is_not_written_over(shoptwin):
    Path("log.xlsx").write_bytes(b"kept")
    assert "choose another name" in shoptwin("discover log.xlsx --out log.xlsx", 2)
    assert Path("log.xlsx").read_bytes() == b"kept"

import json
import sys

import pytest

import twin
from api.cli.change_flags import flag_variants
from api.cli.main import main
from api.usecases.live.ingestion import take_events
from api.usecases.live.shops import open_shop
from db import open_database
from twin.analysis.variants.expansion import parse_variants

SHOP = {
    "start": "2026-03-02T08:00",
    "shifts": [{"from": "08:00", "to": "16:00"}],
    "stations": [{"id": "M1", "default_setup": 10}, {"id": "[b]Saw: 2"}],
    "products": [{"id": "A", "times": {"M1": 100}}, {"id": "B", "times": {"M1": 50}}],
    "jobs": [{"id": "J1", "product": "A", "due": 200}, {"id": "J2", "product": "B", "due": 120}],
}


@pytest.fixture
def shoptwin(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds shop.json, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SHOPTWIN_DB", raising=False)
    (tmp_path / "shop.json").write_text(json.dumps(SHOP))

    def run(command, status=0):
        monkeypatch.setattr(sys, "argv", ["shoptwin", *command.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        assert stopped.value.code == status, err
        return err if status else json.loads(out) if "--json" in command else out

    return run


@pytest.mark.parametrize(
    ("flag", "text", "title", "sweep"),
    [
        ("--rush", "A", "rush order A", None),
        ("--rush", "A=5,at=+1h,due=2026-03-02T12:00", "rush order 5 × A at +1h due 2026-03-02T12:00", None),
        ("--rush", "A,B,kind=return", "rush return A", ("product", ("A", "B"))),
        ("--down", "M1:600", "M1 down for 600", None),
        ("--down", "M1=1h,2h,at=60", "M1 down for 1h at 60", ("duration", ("1h", "2h"))),
        ("--bench", "[b]Saw: 2=2", "2 more benches at [b]Saw: 2", None),
        ("--overtime", "2h,days=3", "overtime of 2h a day for 3 days", None),
        ("--overtime", "from=+8h,to=+10h,station=M1", "overtime from +8h to +10h at M1", None),
        ("--demand", "+20%", "demand × 1.2", None),
        ("--setups", "M1=-30%", "setups × 0.7 at M1", None),
    ],
)
def test_a_flag_reads_as_a_variant(flag, text, title, sweep):
    snapshot = twin.Snapshot.of(twin.parse_scenario(SHOP))
    (variant,) = parse_variants(flag_variants([(flag, text)], False, snapshot))
    assert variant.title(snapshot.scenario) == title
    assert (variant.sweep and (variant.sweep.field, variant.sweep.values)) == sweep


def test_whatif_compares_files_and_flags_and_is_stored_and_drawn(shoptwin, tmp_path):
    (tmp_path / "ideas.yaml").write_text("- name: quick\n  changes: [{type: processing, factor: 0.5}]\n")
    result = shoptwin("whatif shop.json ideas.yaml --setups 2,3 --policy fifo --report r.html --json")
    assert [(each["name"], each["policy"], each["makespan"]["high"]) for each in result["variants"]] == [
        ("baseline", "fifo", 160),
        ("quick", "fifo", 85),
        ("setups × 2", "fifo", 170),
        ("setups × 3", "fifo", 180),
    ]
    assert result["variants"][3]["sweep"] == {"name": "setups factor", "field": "factor", "value": 3}
    assert "quick" in (tmp_path / "r.html").read_text()
    assert shoptwin(f"whatifs {result['whatif']} --json") == result
    assert [each["id"] for each in shoptwin("whatifs --json")["whatifs"]] == [result["whatif"]]


def test_flags_can_be_taken_together(shoptwin, tmp_path):
    text = shoptwin("whatif shop.json --setups 0 --processing 2 --together --policy fifo --noise 0.1")
    assert "setups × 0, processing × 2: Against the baseline, makespan rises by 2 min" in text
    assert (tmp_path / "shoptwin-whatif-1.html").exists()


def test_a_stored_run_is_forked_and_explained_without_being_touched(shoptwin):
    run = shoptwin("replay shop.json --policy fifo --json")["run"]
    before = shoptwin(f"report {run} --json")
    for moment, makespan in (("", 100), ("--at +1min", 110), ("--at 2026-03-02T08:01:45", 160)):
        result = shoptwin(f"whatif {run} {moment} --bench M1 --policy fifo --json")
        assert [each["makespan"]["mean"] for each in result["variants"]] == [160, makespan]
    assert shoptwin("why latest J2 --json")["jobs"][0]["parts"]["waiting"] == 100
    assert "busy with J1" in shoptwin(f"why {run} J2")
    assert shoptwin(f"report {run} --json") == before


def test_a_live_shop_is_questioned_from_where_it_stands(shoptwin):
    """J1 has begun, and the station is down from 40 to 100: J1 ends at 160, and J2 at 220."""
    events = [
        {"type": "operation_started", "at": 0, "job": "J1", "station": "M1"},
        {"type": "breakdown", "at": 40, "station": "M1", "duration": 60},
    ]
    with open_database(None) as database:
        shop = open_shop(database, twin.parse_scenario(SHOP))["id"]
        take_events(database, shop, events, len(events))
    result = shoptwin(f"whatif {shop} --at 50 --bench M1 --policy hold --json")
    assert [each["makespan"]["mean"] for each in result["variants"]] == [220, 160]
    assert [job["p90"] for job in shoptwin(f"risk {shop} --at 50 --json")["jobs"]] == [220, 160]
    parts = shoptwin(f"why {shop} J2 --at 50 --json")["jobs"][0]["parts"]
    assert parts == {"work": 50, "setups": 10, "waiting": 100, "outages": 60, "closed": 0}


def test_risk_and_quote(shoptwin):
    riskiest = shoptwin("risk shop.json --policy fifo --json")["jobs"][0]
    assert (riskiest["job"], riskiest["on_time"], riskiest["p90_date"]) == (
        "J2",
        0,
        "2026-03-02T08:02:40+00:00",
    )
    assert "J2 (0%)" in shoptwin("risk shop.json --policy fifo")
    assert shoptwin("quote shop.json B --quantity 2 --policy edd --json")["promise"] == 100
    assert "It adds to the lateness of J1 and J2." in shoptwin("quote shop.json B --quantity 2 --policy edd")


def test_a_stated_rate_is_allowed_for_and_a_quote_says_how_to_book_it(shoptwin):
    assert shoptwin("risk shop.json --policy edd --arrivals 12/h --json")["arrivals"]["rate"] == 1 / 300
    said = shoptwin("quote shop.json B --policy edd --arrivals 12/h")
    assert "one every 5 min" in " ".join(said.split())
    assert json.loads(said.splitlines()[-1])["type"] == "job_added"


def test_a_plan_is_chosen_by_simulation_and_then_questioned(shoptwin, tmp_path):
    proposal = shoptwin("plan shop.json --iterations 5 --choose-by simulation --noise 0.3 --json")
    assert proposal["simulated"][proposal["chosen"]]["total_tardiness"]["mean"] > 0
    (tmp_path / "plan.json").write_text(json.dumps(proposal))
    assert shoptwin("why shop.json --plan plan.json --json")["late_jobs"] == 0
    assert shoptwin("risk shop.json --plan plan.json --json")["policy"] == "hold"


@pytest.mark.parametrize(
    ("command", "fault"),
    [
        ("whatif shop.json --bench M2", "--bench M2: station: unknown station 'M2'"),
        ("whatif shop.json --down M1", "--down M1: duration: is required"),
        ("whatif shop.json --down M1=1h,att=5", "did you mean 'at'?"),
        ("whatif shop.json --demand 1.1,lots", "--demand 1.1,lots: factor: must be"),
        ("whatif shop.json --down M1=1h,2h,at=1,2", "can sweep only one value"),
        ("whatif shop.json shop.json", "shop.json: variants[0]."),
        ("whatif shop.json --policy edf", "did you mean 'edd'?"),
        ("whatif shop.json --policy edd --replications 0", "replications: must be from 1"),
        ("whatif shop.json --at 5", "--at: needs the id of a stored run"),
        ("whatif shop.json --report shop.json", "already read"),
        ("risk shop.json --policy edd --noise nan", "noise: must be from 0"),
        ("risk shop.json --policy edd --arrivals 12", "arrivals: must be history, none, or a rate"),
        ("quote shop.json C --policy edd", "order.product: unknown product 'C'"),
        ("why shop.json J3", "job: unknown job 'J3'"),
        ("plan shop.json --noise 0.1", "needs --choose-by simulation"),
    ],
)
def test_bad_input_is_named_and_leaves_nothing_behind(shoptwin, tmp_path, command, fault):
    assert fault in shoptwin(command, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["shop.json"]

import json
from pathlib import Path

import pytest

import twin


def test_generate_writes_a_table_and_prints_one_shape(shoptwin):
    shoptwin("generate table-4 --out examples --seed 3")
    assert len(list(Path("examples").iterdir())) == 14
    printed = twin.parse_scenario(json.loads(shoptwin("generate example-5 --seed 3")))
    assert printed == twin.load_scenario("examples/example-5-3.json")


def test_an_exact_front_passes_the_milp_and_a_damaged_plan_does_not(shoptwin):
    shoptwin("generate 3x3 --out shop.yaml")
    Path("front.json").write_text(
        shoptwin("plan shop.yaml --algorithm epsilon --intervals 3 --time-limit 60 --json")
    )
    assert "valid" in shoptwin("validate shop.yaml front.json --milp")
    plan = json.loads(Path("front.json").read_text())["front"][0]
    Path("plan.json").write_text(json.dumps(plan | {"makespan": plan["makespan"] - 1}))
    violations = json.loads(shoptwin("validate shop.yaml plan.json --milp --json", status=1))["violations"]
    assert {(each["rule"], *each["equations"]) for each in violations} == {("makespan", 12), ("milp", 12)}


def test_the_milp_is_exported_with_a_legend(shoptwin):
    shoptwin("milp case-1 model.lp --setup-rule cumulative --epsilon 500")
    text = Path("model.lp").read_text()
    assert "\\ M13 is station 'M13'" in text
    assert " eq1_epsilon_tardiness: +1 T_J1 +1 T_J2 +1 T_J3 +1 T_J4 <= 500" in text


def test_compare_keeps_a_name_as_text(shoptwin):
    data = json.loads(shoptwin("generate 5x3")) | {"name": "<b>[red]shop"}
    Path("shop.json").write_text(json.dumps(data))
    command = "compare shop.json --algorithm movdo --algorithm nsga2 --time-limit 0.02 --repeats 2"
    assert "<b>[red]shop" in shoptwin(f"{command} --report report.html")
    assert "<b>[red]" not in Path("report.html").read_text()
    document = json.loads(shoptwin(f"{command} --json"))
    assert (len(document["runs"]), document["ranking"]["blocks"]) == (4, 2)


def test_tune_on_a_users_scenario(shoptwin):
    document = json.loads(shoptwin("tune case-1 --time-limit 0.01 --repeats 1 --json --report tuning.html"))
    assert len(document["trials"]) == 9
    assert all(level in document["levels"][name] for name, level in document["best"].items())
    assert "mean S/N" in Path("tuning.html").read_text()


def test_the_quick_study_writes_every_section(shoptwin):
    document = json.loads(shoptwin("reproduce --quick --json --report study.html"))
    page = Path("paper-results.md").read_text(encoding="utf-8")
    assert all(
        part in page for part in ("Table 3", "Table 4", "Tables 5 and 6", "Table 7", *document["findings"])
    )
    assert "34,210, 36,214 and 34,118 for case-5 cannot be right" in page
    assert "36,577 and 31,563 for case-6 cannot be right" in page


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("generate 10x6e", "did you mean"),
        ("generate 0x3", "at least one job"),
        ("generate 4x1", "one station"),
        ("generate 4x3 --orders 5", "from 0 to the 4 jobs"),
        ("generate 9999x9999", "over the limit"),
        ("generate 4x3 --due-range nan", "due range"),
        ("generate table-5", "name a folder"),
        ("milp case-1 model.txt", ".lp or .mps"),
        ("milp alarm-panel-fortnight model.lp", "cannot model shifts"),
        ("compare case-1 --algorithm nsga", "did you mean 'nsga2'"),
        ("compare case-1 --report .", "cannot be written"),
        ("tune case-1 --time-limit nan", "finite"),
        ("plan case-1 --intervals 3", "only the algorithms epsilon and cpsat"),
    ],
)
def test_bad_input_names_its_cause(shoptwin, command, cause):
    assert cause in shoptwin(command, status=2)
    assert not list(Path().iterdir())

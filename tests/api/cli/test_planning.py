import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.twin.shops import tiny_data

ROOT = Path(__file__).parents[3]


def shoptwin(*arguments):
    command = [sys.executable, "-m", "api", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


@pytest.fixture
def scenario(tmp_path):
    data = tiny_data()
    data["jobs"][0]["id"] = "[bold]:smile:[/red]"
    (tmp_path / "tiny.json").write_text(json.dumps(data))
    return tmp_path / "tiny.json"


def test_what_plan_writes_validates_until_it_is_damaged(scenario, tmp_path):
    written = json.loads(shoptwin("plan", scenario, "--iterations", 5, "--json").stdout)
    assert {"front", "chosen", "bounds", "seconds"} <= written.keys()
    (tmp_path / "plan.json").write_text(json.dumps(written))
    checked = shoptwin("validate", scenario, tmp_path / "plan.json", "--json")
    assert checked.returncode == 0
    assert json.loads(checked.stdout) == {
        "valid": True,
        "violations": [],
        "makespan": 510,
        "total_tardiness": 110,
    }

    del written["front"][0]["operations"][0]
    (tmp_path / "plan.json").write_text(json.dumps(written["front"][0]))
    checked = shoptwin("validate", scenario, tmp_path / "plan.json")
    assert checked.returncode == 1
    assert "missing (eq. 3, 10, 11)" in checked.stdout


def test_a_name_is_shown_as_it_was_written(scenario):
    assert "[bold]:smile:[/red]" in shoptwin("plan", scenario, "--iterations", 5).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "case-7"], "did you mean"),
        (["plan", "case-1", "--time-limit", "nan"], "time_limit"),
        (["validate", "case-1", "nowhere.json"], "nowhere.json"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(arguments, message):
    done = shoptwin(*arguments, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_help_loads_no_heavy_library():
    script = "import sys, api.cli.main; print(*sorted({name.split('.')[0] for name in sys.modules}))"
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"numpy", "numba", "pydantic", "sqlalchemy", "fastapi", "scipy"} & set(loaded.stdout.split())

import json
import signal
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from api.cli.common import ensure_compiled
from api.http.examples import SCENARIO
from tests.api.servers import ROOT, wait_for


@pytest.fixture(autouse=True)
def tiny(tmp_path, monkeypatch):
    monkeypatch.delenv("SHOPTWIN_DB", raising=False)
    (tmp_path / "tiny.json").write_text(json.dumps({**SCENARIO, "name": "[bold]tiny"}))


def test_report_reads_back_what_replay_printed(shoptwin):
    replayed = json.loads(shoptwin("replay tiny.json --seed 4 --json"))
    reported = json.loads(shoptwin(f"report {replayed['run']} --json"))
    assert reported.items() >= replayed.items()
    assert (len(replayed["actuals"]), replayed["violations"]) == (4, [])
    assert [each["trigger"] for each in reported["plans"]][:1] == ["start"]
    assert len(reported["plans"]) == replayed["reschedules"] + 1
    assert {each["station"] for each in reported["variance"]["stations"]} == {"M1", "M2"}
    assert sorted(each.name for each in Path().iterdir()) == ["shoptwin.db", "tiny.json"]


def test_replay_prints_the_outcome_the_differences_and_the_reports_path(shoptwin, monkeypatch):
    monkeypatch.setenv("SHOPTWIN_DB", "sqlite:///elsewhere.db")
    printed = shoptwin("replay tiny.json")
    assert printed.startswith("Run 1: [bold]tiny, policy reschedule, seed 0")
    assert "Largest differences" in printed
    assert Path(printed.rpartition("Report: ")[2].strip()).stat().st_size > 10_000
    assert "none to compare" in shoptwin("replay tiny.json --policy fifo --report second.html")
    assert [each["policy"] for each in json.loads(shoptwin("runs --json"))["runs"]] == ["fifo", "reschedule"]
    assert "[bold]tiny" in shoptwin("runs --db elsewhere.db")
    assert "By station" in shoptwin("report 1 --out variance.csv")
    assert len(Path("variance.csv").read_text().splitlines()) == 5


def test_a_given_plan_is_followed_to_the_second(shoptwin):
    Path("front.json").write_text(shoptwin("plan case-1 --iterations 20 --json"))
    front = json.loads(Path("front.json").read_text())
    actuals = json.loads(shoptwin("replay case-1 --plan front.json --policy hold --json"))["actuals"]
    assert sorted(map(str, actuals)) == sorted(map(str, front["front"][front["chosen"]]["operations"]))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("report 7", "there is no run '7'"),
        ("report 7 --db typo.db", "typo.db does not exist"),
        ("report latest", "there is no run"),
        ("replay tiny.json --policy fifi", "did you mean 'fifo'"),
        ("replay tiny.json --effort nan", "effort"),
        ("replay tiny.json --db tiny.json", "tiny.json: cannot be used: file is not a database"),
        ("replay tiny.json --db missing/shop.db", "does not exist"),
        ("replay tiny.json --db mysql://host/name", "SQLite or PostgreSQL"),
        ("replay tiny.json --db ://", "is not a URL"),
        ("backup copy.db", "nothing to back up"),
        ("token revoke nobody", "unknown token"),
        ("serve --db sqlite://", "in memory"),
    ],
)
def test_bad_input_is_exit_2_and_leaves_no_file(shoptwin, command, cause):
    assert cause in shoptwin(command, 2)
    assert [each.name for each in Path().iterdir()] == ["tiny.json"]


def test_serve_says_when_its_port_is_taken(shoptwin):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen" in shoptwin(f"serve --port {taken.getsockname()[1]}", 2)


def test_tokens_are_made_listed_revoked_and_backed_up(shoptwin):
    secret = shoptwin("token create erp --role floor").strip()
    assert "in use" in shoptwin("token create erp --role read", 2)
    assert "unknown role" in shoptwin("token create boss --role admin", 2)
    shoptwin("token revoke erp")
    shoptwin("backup copy.db")
    (listed,) = json.loads(shoptwin("token list --json --db copy.db"))["tokens"]
    assert (listed["name"], listed["role"], bool(listed["revoked"])) == ("erp", "floor", True)
    assert secret.encode() not in Path("copy.db").read_bytes()


def test_ctrl_c_leaves_a_sound_database(shoptwin, tmp_path):
    shoptwin("replay tiny.json --policy fifo --json")
    command = [
        sys.executable,
        "-m",
        "api",
        "replay",
        "alarm-panel-fortnight",
        "--db",
        f"{tmp_path}/shoptwin.db",
    ]
    # Tests that a shell has put in the background pass on that Ctrl-C is ignored.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as replaying:
        wait_for(Path("shoptwin.db-wal").exists)
        replaying.send_signal(signal.SIGINT)
        assert "Traceback" not in replaying.stderr.read()
    assert replaying.returncode == 130
    assert json.loads(shoptwin("replay tiny.json --policy fifo --json"))["run"] == "2"


def test_a_folder_that_cannot_be_written_is_named_with_the_way_out(shoptwin, monkeypatch):
    # Permissions would not stop a test that runs as root.
    monkeypatch.setattr("db.storage.database.os.access", lambda path, _: Path(path) != Path.cwd())
    assert "cannot be written; name another file with --db" in shoptwin("replay tiny.json --policy fifo", 2)


@pytest.mark.parametrize(("command", "page"), [("replay", "run"), ("whatif --replications 1", "whatif")])
def test_only_a_report_that_was_asked_for_can_fail_the_command(shoptwin, command, page):
    Path(f"shoptwin-{page}-1.html").mkdir()
    assert "Report:" not in shoptwin(f"{command} tiny.json --policy fifo")
    asked = f"{command} tiny.json --policy fifo --report shoptwin-{page}-1.html"
    assert f"shoptwin-{page}-1.html" in shoptwin(asked, 2)


@pytest.mark.parametrize(
    "command", ["replay tiny.json", "whatif tiny.json --replications 1", "replay case-1 --db kept.db"]
)
def test_a_report_never_replaces_the_scenario_or_the_database(shoptwin, command):
    target = "kept.db" if "--db" in command else "tiny.json"
    assert "choose another name" in shoptwin(f"{command} --policy fifo --report {target}", 2)
    assert json.loads(Path("tiny.json").read_text())["jobs"]


def test_a_cache_that_cannot_be_kept_is_named(monkeypatch, capsys):
    monkeypatch.setattr("optimizer.jit.compilation.is_compiled", lambda _: False)
    monkeypatch.setattr("optimizer.jit.compilation.compile_kernels", lambda _: None)
    ensure_compiled()
    assert "cannot be written, so every run will compile" in capsys.readouterr().err

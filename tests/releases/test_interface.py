import pytest

from tests.releases import interface
from tests.releases.client import PARTS
from tests.releases.command import run_command
from tests.releases.recordings import assert_as_recorded, read_recording

RECORDED = read_recording("interface")
SEEN_BY_CLIENT = read_recording("client")
# The release gave a quote two dates. With none asked for, `due` is now the promise.
_QUOTE = SEEN_BY_CLIENT["questions"][4]
_QUOTE["due"] = _QUOTE["promise"]
# Nor is the date without hurry any longer before the promise.
_QUOTE = SEEN_BY_CLIENT["the_command_line"][6]
_QUOTE["unhurried"] = max(_QUOTE["unhurried"], _QUOTE["promise"])
# The floor took twice the 52 that was believed. The release's fit stopped short of that.
for _, _products in SEEN_BY_CLIENT["the_manuals_other_imports"]:
    for _times in _products:
        _times["M9"] = 104
# Unless it is stated, the price on changes is now a small one that fits the shop.
for _each in RECORDED["exports"]["twin.PolicySettings"]["parameters"]:
    if _each["name"] == "change_price":
        _each["default"] = "None"


@pytest.mark.parametrize("part", SEEN_BY_CLIENT)
def test_a_program_written_against_the_release_still_works(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_as_recorded(SEEN_BY_CLIENT[part], PARTS[part](tmp_path), part)


@pytest.mark.parametrize("name", RECORDED["exports"])
def test_an_export_takes_and_offers_what_it_did(name):
    old, new = RECORDED["exports"][name], interface.exports()[name]
    assert new["fields"] == old["fields"]
    assert set(old["members"]) <= set(new["members"])
    named = [each for each in old["parameters"] if not each["kind"].startswith("VAR_")]
    by_position = [each["name"] for each in named if each["kind"] != "KEYWORD_ONLY"]
    leading = new["parameters"][: len(by_position)]
    assert [each["name"] for each in leading if each["kind"] != "KEYWORD_ONLY"] == by_position
    defaults = {
        each["name"]: each["default"] for each in new["parameters"] if not each["kind"].startswith("VAR_")
    }
    for each in named:
        assert each["default"] in ("required", defaults.pop(each["name"])), each["name"]
    assert "required" not in defaults.values()


@pytest.mark.parametrize("command", RECORDED["flags"])
def test_a_command_has_the_flags_that_it_had(command):
    """An unknown flag is refused before `--help` is heeded, and a hidden alias is not."""
    given = [word for flag in RECORDED["flags"][command] for word in (flag, "1")]
    status, _, complaint = run_command(*command.split(), *given, "--help")
    assert status == 0, complaint


def test_an_unknown_flag_is_refused_even_with_help():
    assert run_command("plan", "--no-such-flag", "1", "--help")[0] == 2


def test_every_route_is_there_with_its_fields(tmp_path):
    today = interface.routes(tmp_path)
    assert RECORDED["routes"].keys() <= today.keys()
    lost = {route: set(fields) - set(today[route]) for route, fields in RECORDED["routes"].items()}
    assert {route: fields for route, fields in lost.items() if fields} == {}

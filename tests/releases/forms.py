"""Every form of scenario and plan file that a release writes, and what each means when it is read."""

import json

import twin
from tests.releases.command import shoptwin
from tests.releases.recordings import write_recording
from tests.releases.shops import SHOPS

ENDINGS = (".json", ".yaml", ".xlsx", ".zip", "")
SCENARIO_FILES = [*(f"everything{ending}" for ending in ENDINGS), "classic.txt", "starter.xlsx"]
SCENARIO_FILES += ["end-to-end.xlsx", "cumulative.yaml"]
PLAN_FILES = ["plan.json", "plan.xlsx", "plan.csv", "front.json", "dispatch.csv"]
SEARCH = ("--iterations", 5, "--seed", 1)


def write_files(folder):
    bare = SHOPS["classic"] | {"jobs": [{"id": name, "product": name} for name in "ABCD"]}
    shoptwin("init", folder / "starter.xlsx", "--force")
    for name in SCENARIO_FILES:
        if shop := (SHOPS | {"classic": bare}).get(name.partition(".")[0]):
            twin.save_scenario(twin.parse_scenario(shop), folder / name)
    for ending in ("json", "xlsx", "csv"):
        front = shoptwin(
            "plan",
            folder / "everything.json",
            *SEARCH,
            "--out",
            folder / f"plan.{ending}",
            "--dispatch",
            folder / "dispatch.csv",
        )
    (folder / "front.json").write_text(json.dumps(front | {"seconds": 0.1}) + "\n")


def meaning_of_scenario(file):
    """Its fields, and a plan and a run, which show a default that has changed."""
    scenario = twin.load_scenario(file)
    return {
        "fields": twin.dump_scenario(scenario),
        "plan": twin.plan(scenario, iterations=5).dump(),
        "run": twin.replay(scenario, "hold", settings=twin.PolicySettings(effort=0)).dump(),
    }


def meaning_of_plan(file):
    scenario = file.with_name("everything.json")
    return {
        "verdict": shoptwin("validate", scenario, file),
        "why": shoptwin("why", scenario, "J1", "--plan", file),
    }


def meaning_of_order_list(folder):
    return shoptwin("plan", folder / "everything.json", "--jobs", folder / "everything" / "jobs.csv", *SEARCH)


def record(folder):
    (files := folder / "files").mkdir(exist_ok=True)
    write_files(files)
    meanings = {name: meaning_of_scenario(files / name) for name in SCENARIO_FILES}
    meanings |= {name: meaning_of_plan(files / name) for name in PLAN_FILES}
    write_recording(folder / "forms.json.xz", meanings | {"order list": meaning_of_order_list(files)})

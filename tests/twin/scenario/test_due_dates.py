"""A due date without a time of day means the end of that day, except in a file that states format 1."""

import json
from datetime import date

import pytest

from tests.twin.files.orders import JOINERY, SHOP, at, jobs_in
from tests.twin.files.shops import from_tables
from twin.analysis.amounts import time_of
from twin.files import ReadOptions, read_scenario, scenario_bytes
from twin.model.events import parse_events
from twin.scenario import dump_scenario, parse_scenario

JOB = {"id": "A-1", "product": "STOOL", "release": "2026-03-03", "due": "2026-03-04"}
EVENTS = [
    {"type": "job_added", "at": 0, "job": JOB | {"id": "A-2"}},
    {"type": "due_changed", "at": 1, "job": "A-1", "due": "2026-03-04"},
    {"type": "job_changed", "at": 2, "job": "A-1", "due": "2026-03-04"},
]
DATA = JOINERY | {"jobs": [JOB], "events": EVENTS}


def dues(scenario):
    added, *changed = scenario.events
    return {each.due for each in (*scenario.jobs, added.job, *changed)}


@pytest.mark.parametrize(("stated", "hour"), [({}, 24), ({"format": 2}, 24), ({"format": 1}, 0)])
def test_in_a_document(stated, hour):
    notes = []
    scenario = read_scenario(
        json.dumps(DATA | stated).encode(), "shop.json", ReadOptions(on_note=notes.append)
    )
    assert (dues(scenario), scenario.jobs[0].release) == ({at(4, hour)}, at(3, 0))
    assert ["format 1" in note for note in notes] == [True] * (hour == 0)


@pytest.mark.parametrize(("stated", "hour"), [("", 24), ("format,2", 24), ("format,1", 0)])
def test_in_a_workbook(stated, hour):
    notes, settings = [], f"setting,value\nstart,2026-03-02 08:00\ntime_unit,min\n{stated}"
    scenario = from_tables(notes, settings=settings, jobs="id,product,due\nJ1,SP1,04.03.2026")
    assert scenario.jobs[0].due == at(4, hour)
    assert ["format 1" in note for note in notes] == [hour == 0]


def test_in_whatever_is_sent_to_a_shop_of_format_1():
    assert SHOP.format == 1
    added, changed, _ = parse_events(EVENTS, SHOP.clock)
    assert added.added.due == changed.due == at(4)
    assert jobs_in("id,product,due\nA-1,STOOL,2026-03-04")[0][3] == at(4)
    assert time_of("2026-03-04", SHOP, 0, "due", is_due=True) == at(4)


@pytest.mark.parametrize("form", ["json", "yaml", "xlsx", "zip"])
@pytest.mark.parametrize("events", [[], EVENTS], ids=["format 1", "format 2"])
def test_a_stored_scenario_keeps_its_due_dates(form, events):
    scenario = parse_scenario(DATA | {"events": events})
    assert parse_scenario(dump_scenario(scenario)) == scenario
    assert read_scenario(scenario_bytes(scenario, form), f"shop.{form}") == scenario


@pytest.mark.parametrize(
    ("unit", "start", "day", "due"),
    [
        ("h", "2026-03-29T00:00", date(2026, 3, 29), 23),
        ("h", "2026-10-25T00:00", "2026-10-25", 25),
        ("h", "2026-03-02T08:30", "2026-03-02", 15),
        ("d", "2026-03-02T08:00", "2026-03-04", 2),
    ],
)
def test_the_days_end_follows_the_clocks_and_is_taken_down_to_the_unit(unit, start, day, due):
    job = {"id": "A-1", "product": "STOOL", "due": day}
    calendar = {"time_unit": unit, "start": start, "timezone": "Europe/Berlin"}
    assert parse_scenario(JOINERY | calendar | {"jobs": [job]}).jobs[0].due == due

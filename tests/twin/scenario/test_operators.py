import pytest

from tests.twin.staff import away, staffed
from twin import InputError, dump_scenario, load_scenario, parse_scenario, save_scenario
from twin.model.shop import Shop

JOBS = [{"A": 60, "B": 30}]
HOUR = 60
# From a Monday's midnight.
DAYS = {"start": "2026-03-02T00:00", "shifts": [{"from": "08:00", "to": "16:00"}]}


def works(name, begin, end, **fields):
    return {"id": name, "shifts": [{"from": begin, "to": end, **fields}]}


def open_hours(calendar):
    return [hour for hour in range(24) if calendar.next_open(hour * HOUR) == hour * HOUR]


@pytest.mark.parametrize(
    ("operators", "changes", "message"),
    [
        ([{"id": "W", "skills": ["A"]}], {}, "stations[1]: no operator is skilled for B"),
        (
            [{"id": "W", "skills": ["a"]}],
            {},
            "operators[0].skills[0]: unknown station 'a'; did you mean 'A'?",
        ),
        ([works("W", "16:00", "08:00")], DAYS, "skilled for A (W) are never there while it is open"),
        (
            ["W"],
            {**DAYS, "stations": ["A", {**works("B", "20:00", "22:00", unit=2), "units": 2}]},
            "stations[1]: the operators who are skilled for B (W) are never there while its unit 2 is open",
        ),
        (
            [works("W", "08:00", "16:00")],
            {},
            "operators[0].shifts: shifts need the scenario to have a 'start'",
        ),
        (["W", "W"], {}, "operators[1].id: duplicate id 'W'"),
        ([{"id": "W", "count": 2}, "W-2"], {}, "operators[1].id: 'W-2' is also a member of the pool 'W'"),
        ([{"id": "W", "count": 600}, {"id": "X", "count": 600}], {}, "1,200 people are more than the limit"),
        ([{"id": "W", "absences": [{"from": 0, "to": 5, "member": 1}]}], {}, "is 1, but W is not a pool"),
        ([{"id": "W", "skill": ["A"]}], {}, "unknown field 'skill'; did you mean 'skills'?"),
        (["W"], {"setup_rule": "cumulative"}, "cannot have operators"),
        (
            ["W"],
            {"maintenance": [{"from": 0, "to": 5, "operator": "W"}]},
            "belongs in the operator's 'absences'",
        ),
        (["W"], {"events": [{"type": "operator_absent", "at": 0, "operator": "W"}]}, "needs a duration"),
        (
            [],
            {"events": [{"type": "operator_back", "at": 0, "operator": "W"}]},
            "the shop lists no operators",
        ),
        (
            [{"id": "W", "skills": ["A"]}, "X"],
            {"pins": [{"job": "J1", "station": "B", "operator": "W"}]},
            "pins[0].operator: W is not skilled for B",
        ),
        (
            [{"id": "W", "skills": ["A", "B"]}],
            {
                "stations": "ABC",
                "events": [
                    {"type": "job_changed", "at": 0, "job": "J1", "steps": [{"id": "s", "times": {"C": 1}}]}
                ],
            },
            "events[0].steps[0].times.C: no operator is skilled for C",
        ),
    ],
)
def test_a_fault_names_its_place_and_its_cause(operators, changes, message):
    with pytest.raises(InputError) as caught:
        staffed(operators, JOBS, **changes)
    assert message in str(caught.value)


def test_a_station_that_is_unattended_or_unused_needs_nobody():
    scenario = staffed([{"id": "W", "skills": ["A"]}], JOBS, ["A", {"id": "B", "attended": "none"}, "C"])
    assert Shop(scenario).staff.attendance == {"A": "all", "B": "none", "C": "none"}


def test_a_night_shift_reaches_into_the_next_week():
    operators = [works("W", "22:00", "09:00", days=["sun"])]
    scenario = staffed(
        operators, JOBS, **DAYS | {"shifts": [{"days": ["mon"], "from": "08:00", "to": "16:00"}]}
    )
    assert Shop(scenario).staff.able(("A", 1)) == ("W",)


def test_operators_are_written_as_format_2_and_never_dropped(tmp_path):
    pool = away("X", (5, 9), count=2, sickness={"mean_between": 900, "mean_length": 30})
    scenario = staffed([pool], JOBS, pins=[{"job": "J1", "station": "A", "operator": "X"}])
    assert (scenario.format, scenario.is_deterministic) == (2, False)
    assert parse_scenario(dump_scenario(scenario)) == scenario
    save_scenario(scenario, tmp_path / "shop.xlsx")
    assert load_scenario(tmp_path / "shop.xlsx") == scenario


@pytest.mark.parametrize(
    ("overtime", "longer"),
    [
        ({}, {"A", "B", "C", "Day-1", "Day-2", "Noon"}),
        ({"station": "B"}, {"B", "Noon"}),
        ({"operator": "Day-2"}, {"A", "Day-2"}),
        ({"operator": "Day"}, {"A", "Day-1"}),
        ({"operator": "Early"}, {"A", "B", "Early"}),
        ({"operator": "Early", "station": "B"}, {"B", "Early"}),
    ],
)
def test_overtime_has_its_people_and_its_stations(overtime, longer):
    operators = [
        {"id": "Day", "count": 2, "skills": ["A"]},
        works("Early", "06:00", "10:00"),
        works("Noon", "12:00", "16:00"),
    ]
    periods = [{"from": 16 * HOUR, "to": 18 * HOUR, **overtime}]
    shop = Shop(
        staffed(operators, JOBS, ["A", "B", {"id": "C", "attended": "none"}], overtime=periods, **DAYS)
    )
    calendars = {name: own[0] for name, own in shop.calendars.items()}
    calendars |= {name: person.calendar for name, person in shop.staff.people.items()}
    assert {name for name, calendar in calendars.items() if 17 in open_hours(calendar)} == longer


def test_holidays_hold_for_own_shifts_and_an_absence_may_be_one_members():
    pool = {"id": "X", "count": 2, "absences": [{"from": 33 * HOUR, "to": 40 * HOUR, "member": 2}]}
    shop = Shop(staffed([pool, works("W", "06:00", "10:00")], JOBS, holidays=["2026-03-02"], **DAYS))
    worked = {
        name: each.calendar.open_between(0, 48 * HOUR) / HOUR for name, each in shop.staff.people.items()
    }
    assert worked == {"X-1": 8, "X-2": 1, "W": 4}

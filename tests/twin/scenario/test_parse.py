import copy
import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop, tiny, tiny_data
from twin import InputError, dump_scenario, parse_scenario
from twin.model.shop import Shop

BERLIN = {"start": "2026-03-27T08:00", "timezone": "Europe/Berlin"}


def changed(data, path, value):
    data = holder = copy.deepcopy(data)
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["jobs", 0, "product"], "SP11", "jobs[0].product: unknown product 'SP11'; did you mean 'SP1'?"),
        (["jobs", 0, "relase"], 3, "jobs[0].relase: unknown field 'relase'; did you mean 'release'?"),
        (["setup_rul"], "attached", "setup_rul: unknown field 'setup_rul'; did you mean 'setup_rule'?"),
        (["jobs", 1, "id"], "J1", "jobs[1].id: duplicate id 'J1', also at jobs[0]"),
        (["jobs", 0, "due"], -1, "jobs[0].due: must not be negative"),
        (["jobs", 0, "due"], True, "jobs[0].due: must be a number"),
        (
            ["jobs", 0, "due"],
            "2026-01-01",
            "jobs[0].due: '2026-01-01' is not a whole number, and a date needs",
        ),
        (["jobs", 0, "weight"], 0.0001, "jobs[0].weight: 0.0001 has more than three decimals"),
        (["jobs", 0, "quantity"], 0, "jobs[0].quantity: must be greater than or equal to 1"),
        (["jobs", 0, "known_at"], 5, "jobs[0]: known_at (5) is after the release (0)"),
        (["jobs", 0, "id"], "a\0b", "jobs[0].id: 'a\\x00b' holds a control character"),
        (["products", 0, "times", "M1"], float("nan"), "products[0].times.M1: must be a finite number"),
        (["jobs", 0, "quantity"], 1.5, "jobs[0].quantity: must be a whole number, but is 1.5"),
        (["products", 0, "times", "M1"], 10**30, "products[0].times.M1: must be less than or equal to"),
        (["products", 0, "times", "M9"], 1, "products[0].times.M9: unknown station 'M9'"),
        (
            ["products", 0, "precedence"],
            [["M1", "M2"], ["M2", "M1"]],
            "products[0].precedence: cyclic precedence",
        ),
        (["setups", "M2", "SP1", "SPX"], 1, "setups.M2.SP1.SPX: unknown product or family 'SPX'"),
        (["stations", 0, "set_up_for"], ["SP1", "SP2"], "stations[0].set_up_for: has 2 entries for 1 units"),
        (["stations", 0, "set_up_for"], 1.5, "stations[0].set_up_for: must be text"),
        (["pins"], [{"job": "J1", "station": "M1", "unit": 2}], "pins[0].unit: M1 has no unit 2"),
        (["events"], [{"type": "operation_started"}], "events[0]: 'operation_started' is reported by a live"),
        (["events"], [{"type": "x"}], "events[0]: unknown event type 'x' (one of job_added, job_cancelled"),
        (["events"], [{"type": "job_cancelled", "at": 0, "job": "X"}], "events[0].job: unknown job 'X'"),
        (
            ["events"],
            [{"type": "breakdown", "at": 0, "station": "M1"}],
            "events[0].duration: a breakdown needs",
        ),
        (["events"], [{"type": "brakedown", "at": 0}], "did you mean 'breakdown'?"),
        (
            ["shifts"],
            [{"from": "08:00", "to": "16:00"}],
            "shifts: shifts need the scenario to have a 'start'",
        ),
        (
            ["timezone"],
            "Europe/Berlim",
            "timezone: unknown time zone 'Europe/Berlim'; did you mean 'Europe/Berlin'?",
        ),
        (["format"], 3, "format: this file is from a newer shoptwin"),
    ],
)
def test_a_fault_is_named_by_its_place_and_cause(path, value, message):
    with pytest.raises(InputError) as refusal:
        parse_scenario(changed(tiny_data(), path, value))
    assert message in str(refusal.value)


def test_all_faults_come_at_once():
    jobs = [{"id": "J1", "product": "SP1", "due": -1}, {"id": "J2"}]
    with pytest.raises(InputError) as refusal:
        tiny(jobs=jobs)
    assert [fault.place for fault in refusal.value.faults] == ["jobs[0].due", "jobs[1].product"]


def test_one_station_cannot_put_both_kinds_first():
    data = tiny_data(stations=[{"id": "M1"}], setups={})
    data["products"] = [{"id": name, "times": {"M1": 1}} for name in ("SP1", "SP2")]
    with pytest.raises(InputError, match="flow_rule: the flow rule cannot be met: M1 is both"):
        parse_scenario(data)
    assert len(parse_scenario({**data, "flow_rule": False}).jobs) == 2


def test_routes_that_run_against_the_flow_rule_both_ways_are_refused():
    data = changed(tiny_data(), ["products", 0, "precedence"], [["M2", "M1"]])
    parse_scenario(data)
    with pytest.raises(InputError, match="J1 must visit M2 before M1, and J2 the reverse"):
        parse_scenario(changed(data, ["products", 1, "precedence"], [["M1", "M2"]]))


def test_the_cumulative_rule_is_for_static_shops():
    with pytest.raises(InputError, match="cannot have events"):
        tiny(setup_rule="cumulative", events=[{"type": "job_cancelled", "at": 5, "job": "J1"}])


def test_end_to_end_routes_and_pairs_through_a_skipped_station():
    stations = [{"id": name} for name in "ABCDE"]
    product = {"id": "P", "times": dict.fromkeys("ABDE", 1), "precedence": [["D", "C"], ["C", "B"]]}
    shop = Shop(tiny(stations=stations, products=[product], setups={}, jobs=[], routes="end-to-end"))

    def after(kind):
        routing = shop.routings.of_product("P", kind)
        return {step: set(routing.ancestors(step)) for step in routing.steps}

    assert after("order") == {"A": set(), "D": {"A"}, "B": {"A", "D"}, "E": {"A", "B", "D"}}
    assert after("return") == {"E": set(), "D": {"E"}, "B": {"E", "D"}, "A": {"E", "B", "D"}}


@pytest.mark.parametrize(
    ("date", "hours"),
    [("2026-03-30T08:00", 71), ("2026-03-27T08:00Z", 1), ("2026-03-28", 40), ("2026-03-27T06:00", -2)],
)
def test_dates_count_real_time_from_the_start(date, hours):
    scenario = parse_scenario(changed(tiny_data(**BERLIN, time_unit="h"), ["jobs", 0, "due"], date))
    assert scenario.jobs[0].due == hours


@pytest.mark.parametrize(
    ("date", "cause"),
    [
        ("2026-03-29T02:00", "does not exist in Europe/Berlin"),
        ("2026-10-25T02:00", "happens twice in Europe/Berlin"),
        ("2026-03-27T08:30", "not a whole number of h"),
        ("03/04/2026", "is not a date such as"),
        ("2500-01-01", "over 100 years"),
    ],
)
def test_an_unclear_date_is_refused(date, cause):
    with pytest.raises(InputError, match=rf"jobs\[0\].due: .*{cause}"):
        parse_scenario(changed(tiny_data(**BERLIN, time_unit="h"), ["jobs", 0, "due"], date))


@for_seeds(50)
def test_a_dumped_scenario_reads_back_the_same(seed):
    scenario = random_shop(seed, disturbed=True)
    assert parse_scenario(dump_scenario(scenario)) == scenario


def paths_in(data, path=()):
    children = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for step, child in children:
        yield (*path, step)
        yield from paths_in(child, (*path, step))


@for_seeds(400)
def test_any_value_anywhere_is_either_a_working_shop_or_an_input_error(seed):
    chance = random.Random(seed)
    data = dump_scenario(random_shop(seed % 20, disturbed=True))
    junk = [None, True, -1, 0, 1e400, 10**99, "", "\ud800", "M1", "0001-01-01", "../x", [], [[]], {}, {1: 2}]
    try:
        scenario = parse_scenario(changed(data, chance.choice(list(paths_in(data))), chance.choice(junk)))
    except InputError as refusal:
        places = [fault.place.encode() for fault in refusal.faults]
    else:
        places = list(Shop(scenario).stations)
    assert places
    assert all(places)

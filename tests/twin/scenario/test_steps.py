import pickle

import pytest

from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed, routed_data
from tests.twin.shops import random_shop, tiny, tiny_data
from twin import InputError, Operation, dump_scenario, parse_scenario
from twin.model.shop import Shop
from twin.scenario import Job

ONE = {"id": "s", "times": {"A": 1}}
TWICE = [ONE, {**ONE, "id": "t"}]
SHIFT = {"from": "08:00", "to": "16:00"}
START = "2026-03-02T08:00"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            routed_data([{"id": "s", "times": {}}]),
            "products[0].steps[0].times: a step needs at least one station",
        ),
        (routed_data([{"id": "s"}]), "products[0].steps[0].times: is required"),
        (
            routed_data([{"id": "s", "times": {"a": 1}}]),
            "steps[0].times.a: unknown station 'a'; did you mean 'A'?",
        ),
        (routed_data([{**ONE, "wiat": 1}]), "steps[0].wiat: unknown field 'wiat'; did you mean 'wait'?"),
        (routed_data([{**ONE, "fixed": -1}]), "products[0].steps[0].fixed: must not be negative"),
        (routed_data([{**ONE, "setup": {"A": 1.5}}]), "products[0].steps[0].setup.A: must be a whole number"),
        (routed_data([{**ONE, "fixed": {"B": 1}}]), "products[0].steps[0]: 'fixed' names 'B'"),
        (routed_data([ONE, ONE]), "products[0].steps[1].id: duplicate id 's'"),
        (routed_data([{**ONE, "after": ["t"]}]), "products[0].steps[0].after: unknown step 't'"),
        (routed_data([{**ONE, "after": ["s"]}]), "products[0].steps: cyclic precedence for P orders: s → s"),
        (
            routed_data([{**ONE, "after": ["t"]}, TWICE[1]], routes="in-order"),
            "products[0].steps: cyclic precedence for P orders with routes 'in-order'",
        ),
        (
            routed_data([ONE], [{"steps": [{**ONE, "after": ["s"]}]}]),
            "jobs[0].steps: cyclic precedence for job J1",
        ),
        (routed_data([ONE], [{"product": "p", "steps": [ONE]}]), "jobs[0].product: unknown product 'p'"),
        (routed_data([ONE], [{"after": ["J9"]}]), "jobs[0].after: unknown job 'J9'"),
        (
            routed_data([ONE], [{"after": ["J2"]}, {"after": ["J1"]}]),
            "jobs[0].after: these jobs wait for each other",
        ),
        (
            routed_data(
                [ONE],
                [{"after": ["X"]}],
                events=[{"type": "job_added", "at": 5, "job": {"id": "X", "product": "P"}}],
            ),
            "jobs[0].after: X is added by an event",
        ),
        (routed_data([ONE], [{"notes": {"a": ["b"]}}]), "jobs[0].notes.a: must be text"),
        (routed_data(None), "products[0]: needs 'times' with at least one station, or 'steps'"),
        (
            routed_data(None, products=[{"id": "P", "times": {"A": 1}, "steps": [ONE]}]),
            "has both 'steps' and 'times'",
        ),
        (
            routed_data(TWICE, pins=[{"job": "J1", "station": "A", "start": 5}]),
            "pins[0].step: J1 at A could mean step 's' or 't'",
        ),
        (
            routed_data([ONE], pins=[{"job": "J1", "station": "B", "step": "s"}]),
            "pins[0].station: J1 does s at A, not at B",
        ),
        (
            routed_data(
                COATED,
                pins=[
                    {"job": "J1", "station": "A", "start": 5},
                    {"job": "J1", "station": "A", "step": "test1"},
                ],
            ),
            "pins[1]: duplicate id 'J1@test1'",
        ),
        (
            routed_data([ONE], start=START, shifts=[{**SHIFT, "unit": 1}]),
            "shifts[0].unit: a unit's shift belongs in",
        ),
        (
            routed_data([ONE], stations=[{"id": "A", "shifts": [{**SHIFT, "unit": 2}]}], start=START),
            "stations[0].shifts[0].unit: A has no unit 2",
        ),
        (
            routed_data(
                [ONE],
                stations=[{"id": "A", "shifts": [SHIFT, {**SHIFT, "unit": 1, "days": []}]}],
                start=START,
            ),
            "stations[0].shifts: this calendar never opens",
        ),
        (routed_data([ONE], start=START, shifts=[{**SHIFT, "to": "16:59:59"}]), "shifts need whole minutes"),
        (
            routed_data(COATED, setup_rule="cumulative"),
            "setup_rule: 'cumulative' is the paper's static model and cannot have waits",
        ),
        (routed_data([ONE], format=3), "format: this file is from a newer shoptwin"),
    ],
)
def test_a_fault_names_its_place_and_cause(data, message):
    with pytest.raises(InputError) as error:
        parse_scenario(data)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "change",
    [
        {"routes": "in-order"},
        {"products": [{"id": name, "times": {"M1": 0.5}} for name in ("SP1", "SP2")]},
        {"jobs": [{"id": "J", "product": "SP1", "notes": {"line": 10}}]},
        {"jobs": [{"id": "J", "steps": [{"id": "s", "times": {"M1": 1}}]}]},
        {"pins": [{"job": "J1", "station": "M1", "step": "M1"}]},
        {"start": START, "stations": [{"id": "M1", "shifts": [{**SHIFT, "unit": 1}]}, {"id": "M2"}]},
    ],
)
def test_only_a_scenario_that_needs_format_2_is_written_in_it(change):
    assert dump_scenario(tiny())["format"] == 1
    assert dump_scenario(parse_scenario(tiny_data(format=1, **change)))["format"] == 2


@for_seeds(40)
def test_a_scenario_and_its_jobs_are_read_back_as_they_were_dumped(seed):
    scenario = random_shop(seed, disturbed=True, steps=True)
    assert parse_scenario(dump_scenario(scenario)) == scenario
    assert [Job.load(job.dump()) for job in scenario.jobs] == list(scenario.jobs)


def order_of(scenario, kind):
    routing = Shop(scenario).routings.of_product("P", kind)
    assert all(routing.precedes(*pair) for pair in zip(routing.order, routing.order[1:], strict=False))
    return list(routing.order)


def test_in_order_follows_the_stations_or_the_steps_and_returns_go_back():
    by_station = routed(
        None, products=[{"id": "P", "times": {"C": 1, "A": 1}}], stations="ABC", routes="in-order"
    )
    assert (order_of(by_station, "order"), order_of(by_station, "return")) == (["A", "C"], ["C", "A"])
    assert order_of(routed(COATED, routes="in-order"), "return") == ["test2", "coat", "test1"]
    own = routed(None, products=[{"id": "P", "steps": COATED, "return_steps": TWICE}], routes="in-order")
    assert order_of(own, "return") == ["s", "t"]


def test_an_operation_is_a_tuple_of_eight_that_keeps_its_step_and_wait():
    operation = Operation("J", "A", 1, 2, 3, step="test", wait=4)
    assert tuple(operation) == ("J", "A", 1, 2, 3, None, None, ())
    for copy in (
        pickle.loads(pickle.dumps(operation)),
        operation._replace(unit=None),
        Operation(**operation._asdict()),
    ):
        assert (copy, copy.step, copy.wait) == (operation, "test", 4)
    assert operation != operation._replace(step="other")
    assert Operation("J", "A", 1, 2, 3).step == "A"

"""Each part of a real routing, against an optimum worked out by hand."""

import pytest

from tests.twin.routings import COATED, routed, routed_data, step_times
from tests.twin.shops import state_after
from twin import InputError, PolicySettings, parse_scenario, plan, replay
from twin.model.events import Event
from twin.planning import PlanSettings, replan
from twin.policies import POLICIES

QUICK = PlanSettings(iterations=10, threads=1)
DAY = {"start": "2026-03-02T08:00", "shifts": [{"from": "08:00", "to": "16:00"}]}


def step(name, station, time, **more):
    return {"id": name, "times": {station: time}, **more}


def own_setups(rule):
    """Each product's own setup, the first from nothing: 60 + 10 + 10 + 90 + 10."""
    products = [
        {"id": name, "steps": [step("press", "A", 10, setup=setup)]} for name, setup in [("P", 60), ("Q", 90)]
    ]
    return routed_data(None, [{}, {"product": "Q"}, {}], products=products, setup_rule=rule)


# The data of a scenario, and its least makespan.
CASES = {
    "a second job fits in the first one's wait": (routed_data(COATED, [{}, {}]), 115),
    "each station has its own time": (
        routed_data([{"id": "mill", "times": {"A": 30, "B": 50}}], [{}, {}]),
        50,
    ),
    "a slow alternative is left alone": (
        routed_data([{"id": "s", "times": {"A": 99, "B": 30}}], [{}] * 3),
        90,
    ),
    "a time per lot": (routed_data([step("bake", "A", 0.5, fixed=45)], [{"quantity": 100}]), 95),
    "a time per lot at one station": (
        routed_data([{"id": "s", "times": {"A": 3, "B": 1}, "fixed": {"B": 25}}], [{"quantity": 10}]),
        30,
    ),
    "the lot is rounded, not the piece": (routed_data([step("s", "A", 0.3)], [{"quantity": 11}]), 4),
    "a rate that has no exact decimal": (routed_data([step("s", "A", 60 / 700)], [{"quantity": 700}]), 60),
    "a tenth that floats cannot hold": (routed_data([step("s", "A", 0.1)], [{"quantity": 30}]), 3),
    "a last wait counts": (routed_data([step("s", "A", 10, wait=50)], [{}, {}]), 70),
    "a wait holds the job from unordered steps": (
        routed_data([step("a", "A", 10, wait=30), step("b", "B", 10, wait=20)]),
        70,
    ),
    "a wait runs through the night": (
        routed_data([step("glue", "A", 420, wait=600), step("sand", "B", 5, after=["glue"])], **DAY),
        24 * 60 + 5,
    ),
    "own setups": (own_setups("attached"), 180),
    "own setups, ahead": (own_setups("anticipatory"), 180),
    "another step of the product needs its own setup": (
        routed_data([step("a", "A", 10, setup=5), step("b", "A", 10, setup=7, after=["a"])], [{}, {}]),
        52,
    ),
    "an entry goes before an own setup": (
        routed_data([step("a", "A", 10, setup=50)], [{}, {}], setups={"A": {"P": {"P": 3}}}),
        73,
    ),
    "a unit that is set up for the product": (
        routed_data([step("a", "A", 10, setup=50)], stations=[{"id": "A", "set_up_for": "P"}]),
        10,
    ),
    "a job waits for a job and its wait": (
        routed_data([step("s", "A", 10, wait=15)], [{"after": ["J2"]}, {}], [{"id": "A", "units": 2}]),
        50,
    ),
    "an attached setup waits for the job before": (
        routed_data([step("s", "A", 10)], [{}, {"after": ["J1"], "steps": [step("t", "B", 5, setup=8)]}]),
        23,
    ),
    "an anticipatory setup does not": (
        routed_data(
            [step("s", "A", 10)],
            [{}, {"after": ["J1"], "steps": [step("t", "B", 5, setup=8)]}],
            setup_rule="anticipatory",
        ),
        15,
    ),
    "steps in order": (
        routed_data(
            [step("cut", "A", 30), step("weld", "B", 30), step("paint", "C", 30)],
            [{}] * 3,
            "ABC",
            routes="in-order",
        ),
        150,
    ),
    "returns go the other way": (
        routed_data([step("a", "A", 30), step("b", "B", 30)], [{}, {"kind": "return"}], routes="in-order"),
        60,
    ),
    "an early and a late unit": (
        routed_data(
            [step("grind", "A", 480)],
            [{}, {}],
            [
                {
                    "id": "A",
                    "units": 2,
                    "shifts": [
                        {"unit": 1, "from": "06:00", "to": "14:00"},
                        {"unit": 2, "from": "14:00", "to": "22:00"},
                    ],
                }
            ],
            start="2026-03-02T06:00",
        ),
        960,
    ),
    # Were the order's second test bound too, the return would start at 95.
    "the flow rule binds the first visit alone": (
        routed_data(COATED, [{}, {"kind": "return", "steps": [step("wipe", "A", 50)]}], flow_rule=True),
        95,
    ),
    "the flow rule gives way to an order that waits for a return": (
        routed_data([step("s", "A", 10)], [{"after": ["J2"]}, {"kind": "return"}], flow_rule=True),
        20,
    ),
    # The order leads at A, and the return at B: each takes the station where it need not wait.
    "the flow rule binds only the station that is chosen": (
        routed_data([{"id": "s", "times": {"A": 10, "B": 10}}], [{}, {"kind": "return"}], flow_rule=True),
        10,
    ),
}


@pytest.mark.parametrize("algorithm", ["movdo", "cpsat"])
@pytest.mark.parametrize("case", CASES)
def test_the_least_makespan_is_found(case, algorithm):
    data, makespan = CASES[case]
    budget = {"iterations": 30} if algorithm == "movdo" else {"time_limit": 20}
    proposal = plan(parse_scenario(data), algorithm=algorithm, objective="makespan", threads=1, **budget)
    assert proposal.bounds.makespan <= proposal.best.makespan == makespan


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_beats_the_optimum_or_breaks_a_rule(policy):
    for case, (data, makespan) in CASES.items():
        run = replay(parse_scenario(data), policy, settings=PolicySettings(effort=0.5))
        assert (case, run.violations, run.state.deviations, run.makespan >= makespan) == (case, [], [], True)


def test_a_dispatch_rule_gives_a_step_to_the_idle_station_that_is_quicker():
    scenario = routed([{"id": "s", "times": {"A": 50, "B": 30}}], [{}, {}])
    assert step_times(replay(scenario, "fifo").actuals) == [("J1", "s", "B", 0, 30), ("J2", "s", "A", 0, 50)]


def test_a_wait_counts_toward_tardiness():
    assert plan(routed([step("s", "A", 10, wait=50)], [{"due": 20}]), iterations=1).best.total_tardiness == 40


def test_a_routing_of_over_63_steps_is_planned_and_kept_in_order():
    steps = [step(f"s{number}", "AB"[number % 2], 10) for number in range(80)]
    best = plan(routed(steps, [{}, {}], routes="in-order"), iterations=5, objective="makespan").best
    assert best.makespan == 810
    assert [each.step for each in best.operations if each.job == "J1"] == [each["id"] for each in steps]


def test_a_pin_chooses_the_station():
    pins = [{"job": "J1", "step": "s", "station": "A"}]
    best = plan(routed([{"id": "s", "times": {"A": 99, "B": 1}}], pins=pins), iterations=1).best
    assert step_times(best.operations) == [("J1", "s", "A", 0, 99)]


def test_a_pin_inside_a_wait_is_named():
    with pytest.raises(InputError, match=r"pins\[0\].*cannot hold.*starts it at 75"):
        plan(routed(COATED, pins=[{"job": "J1", "step": "test2", "station": "A", "start": 30}]), iterations=1)


def test_a_replan_keeps_what_is_left_of_a_wait():
    state = state_after(
        routed(COATED), ("operation_finished", 10, "J1", "A"), ("operation_finished", 18, "J1", "B")
    )
    assert step_times(replan(state, 30, settings=QUICK).best.operations)[2] == ("J1", "test2", "A", 78, 98)


def test_a_replan_has_a_job_wait_for_one_that_is_under_way_or_resting():
    scenario = routed([step("s", "A", 10, wait=50)], [{}, {"after": ["J1"]}])
    started = Event("operation_started", 5, "J1", "A")
    for events in ([started], [started, ("operation_finished", 15, "J1", "A")]):
        best = replan(state_after(scenario, *events), 15, settings=QUICK, history=False).best
        assert (step_times(best.operations)[-1], best.makespan) == (("J2", "s", "A", 65, 75), 125)


def test_no_optimum_is_claimed_where_the_flow_rule_was_laid_on_more_than_the_first_visit():
    # The order could go to A for 10, and to B while the return has A: the best plan ends at 70.
    steps = [step("a1", "A", 10), step("a2", "A", 10), step("b", "B", 50)]
    scenario = routed(steps, [{}, {"kind": "return", "steps": [step("r", "A", 50)]}], "ABC", flow_rule=True)
    proposal = plan(scenario, algorithm="cpsat", time_limit=20, threads=1)
    assert (proposal.status, proposal.bounds.makespan <= 70) == ("feasible", True)


@pytest.mark.parametrize("algorithm", ["movdo-published", "nsga2", "moaco", "mocs", "epsilon"])
def test_the_papers_algorithms_name_what_they_lack(algorithm):
    with pytest.raises(InputError, match=f"{algorithm} cannot model.*alternative"):
        plan(routed([{"id": "s", "times": {"A": 1, "B": 2}}]), algorithm=algorithm, time_limit=1)

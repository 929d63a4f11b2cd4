"""A live shop is its twin: the SimPy floor reports to a real server, and gets the plans of a replay."""

import pytest

from tests.twin.routings import routed_data
from twin import PolicySettings, parse_scenario, replay
from twin.model.events import dump_event
from twin.model.plans import Operation, Plan
from twin.model.shop import Shop
from twin.simulation import script_of
from twin.simulation.disturbances import Disturbances
from twin.simulation.floor import ShopFloor
from twin.simulation.follower import Follower
from twin.state import State

STEPS = [
    {"id": "solder", "times": {"Hand": 24, "Wave": 14}},
    {"id": "test1", "times": {"Test": 4}, "fixed": 6, "after": ["solder"]},
    {"id": "coat", "times": {"Booth": 9}, "after": ["test1"], "wait": 15},
    {"id": "test2", "times": {"Test": 7}, "after": ["coat"]},
]
OTHER = [{"id": "strip", "times": {"Hand": 20}}, {"id": "check", "times": {"Test": 12, "Booth": 18}}]
WORKSHOP = routed_data(
    None,
    [],
    [
        {"id": "Hand", "units": 2, "default_setup": 6},
        {"id": "Wave", "failures": {"mtbf": 90, "mttr": 12}},
        {"id": "Booth", "default_setup": 10},
        {"id": "Test", "default_setup": 4},
    ],
    products=[{"id": "P", "steps": STEPS}, {"id": "Q", "steps": OTHER}],
    noise={"processing_cv": 0.35, "setup_cv": 0.2},
)
JOBS = [
    {
        "id": f"J{n}",
        "product": "PPQ"[n % 3],
        "release": 25 * (n // 3),
        "due": 70 + 12 * n,
        "quantity": 1 + n % 2,
    }
    for n in range(8)
]
EVENTS = [
    {"type": "breakdown", "at": 30, "station": "Test", "duration": 14},
    {"type": "job_added", "at": 42, "job": {"id": "rush", "product": "Q", "due": 90, "weight": 4}},
    {"type": "due_changed", "at": 55, "job": "J6", "due": 120},
    {"type": "job_changed", "at": 58, "job": "J7", "quantity": 3},
    {"type": "job_cancelled", "at": 64, "job": "J4"},
]


class Terminal:
    """Controls a floor with no policy of its own: it reports, asks for a review, and follows what it gets."""

    def __init__(self, server, shop, state):
        self.server, self.shop, self.state = server, shop, state
        self.events, self.sent, self.plans = [], 0, []

    def take_charge(self, view):
        self.view = view
        self.follow(Plan(0, 0, ()))

    def follow(self, plan):
        self.follower = Follower(self.state, plan)
        self.follower.take_charge(self.view)

    def review(self, now, triggers):
        """It does not tell a disturbance from any other event."""

    def assignments(self, now):
        news = [dump_event(each._replace(id=f"{n:05}")) for n, each in enumerate(self.events)][self.sent :]
        self.sent += self.server.post(f"{self.shop}/events", news)["stored"] if news else 0
        answer = self.server.post(f"{self.shop}/review", {"at": now})
        if plan := answer["plan"]:
            listed = [each for each in plan["operations"] if each["job"] in self.state.open_jobs]
            operations = tuple(
                Operation(**{**each, "pauses": tuple(map(tuple, each["pauses"]))}) for each in listed
            )
            self.plans.append((plan["version"], plan["at"], set(answer["causes"]), operations))
            self.follow(Plan(0, 0, operations, plan["at"]))
        if self.state.open_jobs:
            self.view.wake_at(now + 1)
        return self.follower.assignments(now)

    def may_process(self, job, step, now):
        return self.follower.may_process(job, step, now)

    def finished(self, visit):
        self.follower.finished(visit)


@pytest.mark.parametrize(
    ("seed", "rule", "settings"),
    [
        (1, "attached", {}),
        (2, "anticipatory", {"frozen_window": 20, "change_price": 2, "drift_tolerance": 0.6, "effort": 2}),
    ],
)
def test_the_floor_gets_from_the_server_the_plans_of_the_replay(server, seed, rule, settings):
    workshop = {**WORKSHOP, "setup_rule": rule}
    scenario = parse_scenario({**workshop, "jobs": JOBS, "events": EVENTS})
    run = replay(scenario, "reschedule", seed, PolicySettings(**settings))

    shop, state = server.open_shop(workshop), State(Shop(scenario))
    server.call("PATCH", f"{shop}/settings", settings)
    terminal = Terminal(server, shop, state)
    floor = ShopFloor(state, 0, seed, terminal)
    terminal.events = floor.events
    Disturbances(floor, script_of(scenario), seed)
    floor.env.run(until=run.makespan + 1)

    expected = [
        (each.version, each.at, set(each.trigger.split(", ")), each.plan.operations) for each in run.plans
    ]
    assert terminal.plans == expected
    assert state.actuals() == run.actuals
    causes = [causes for _, _, causes, _ in terminal.plans]
    assert causes.count({"drift"}) >= 3
    assert set().union(*causes) >= {each["type"] for each in EVENTS} | {"repaired"}

"""A live shop is its twin: the SimPy floor reports to a real server, and gets the plans of a replay."""

from dataclasses import replace

import pytest

from tests.twin.routings import routed_data
from twin import PolicySettings, parse_scenario, replay
from twin.model.events import dump_event
from twin.model.plans import Plan, load_plan
from twin.model.shop import Shop
from twin.policies.hold import BUYS_AHEAD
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


BUILD = [
    {"id": "mount", "times": {"Hand": 6}, "uses": {"PCB": 1, "Screw": 2}},
    {
        "id": "test",
        "times": {"Test": 4},
        "fails": {"chance": 0.3, "rework": ["repair", "test"], "scrap": 0.3},
    },
    {"id": "repair", "times": {"Hand": 5}, "uses": {"Screw": 1}, "optional": True},
    {"id": "coat", "times": {"Booth": 3}},
]
STRIP = [{"id": "strip", "times": {"Hand": 4}, "gives": {"PCB": 0.7}, "wait": 5}]
STOCKED = WORKSHOP | {
    "routes": "in-order",
    "products": [{"id": "P", "steps": BUILD, "return_steps": STRIP}],
    "parts": [
        {"id": "PCB", "stock": 3, "deliveries": [{"at": 40, "quantity": 3}]},
        {"id": "Screw", "stock": 10, "lead_time": 20},
    ],
}
LOTS = [
    {"id": f"J{n}", "product": "P", "release": 8 * n, "due": 50 + 15 * n, "quantity": 3}
    | ({"kind": "return"} if n in (1, 4) else {})
    for n in range(6)
]
PART_EVENTS = [
    {"type": "delivery_moved", "at": 21, "part": "PCB", "due": 55},
    {"type": "stock_counted", "at": 33, "part": "Screw", "quantity": 0},
    {"type": "parts_received", "at": 80, "part": "PCB", "quantity": 4},
]


def without_figures(plan):
    """A live shop's count its closed jobs too."""
    return replace(plan, makespan=0, total_tardiness=0)


def as_compared(causes):
    """A live shop goes by its books, where a new gap looks like a purchase that is still to be placed."""
    return set(causes) - {"shortage", "purchase_overdue", "yield"}


class Terminal:
    """Controls a floor with no policy of its own: it reports, asks for a review, and follows what it gets."""

    def __init__(self, server, shop, state):
        self.server, self.shop, self.state = server, shop, state
        self.events, self.sent, self.plans = [], 0, []

    def take_charge(self, view):
        self.view = view
        self.follow(Plan(0, 0, ()))

    def follow(self, plan):
        self.follower = Follower(self.state, plan, buys_ahead=BUYS_AHEAD)
        self.follower.take_charge(self.view)

    def review(self, now, triggers):
        """It does not tell a disturbance from any other event."""

    def assignments(self, now):
        news = [dump_event(each._replace(id=f"{n:05}")) for n, each in enumerate(self.events)][self.sent :]
        self.sent += self.server.post(f"{self.shop}/events", news)["stored"] if news else 0
        answer = self.server.post(f"{self.shop}/review", {"at": now})
        if plan := answer["plan"]:
            listed = [each for each in plan["operations"] if each["job"] in self.state.open_jobs]
            loaded = load_plan(plan | {"operations": listed})
            self.plans.append((plan["version"], as_compared(answer["causes"]), without_figures(loaded)))
            self.follow(loaded)
        if self.state.open_jobs:
            self.view.wake_at(now + 1)
        return self.follower.assignments(now)

    def may_process(self, job, step, now):
        return self.follower.may_process(job, step, now)

    def finished(self, visit):
        self.follower.finished(visit)


def run_both(server, workshop, jobs, events, seed, settings):
    """Gives the replay, the causes of its plans, and the live shop."""
    scenario = parse_scenario({**workshop, "jobs": jobs, "events": events})
    run = replay(scenario, "reschedule", seed, PolicySettings(**settings))

    shop, state = server.open_shop(workshop), State(Shop(scenario))
    server.call("PATCH", f"{shop}/settings", settings)
    terminal = Terminal(server, shop, state)
    floor = ShopFloor(state, 0, seed, terminal)
    terminal.events = floor.events
    Disturbances(floor, script_of(scenario), seed)
    floor.env.run(until=run.makespan + 1)

    expected = [
        (each.version, as_compared(each.trigger.split(", ")), without_figures(each.plan))
        for each in run.plans
    ]
    assert terminal.plans == expected
    assert state.actuals() == run.actuals
    return run, [causes for _, causes, _ in terminal.plans], shop


@pytest.mark.parametrize(
    ("seed", "rule", "settings"),
    [
        (1, "attached", {}),
        (2, "anticipatory", {"frozen_window": 20, "change_price": 2, "drift_tolerance": 0.6, "effort": 2}),
    ],
)
def test_the_floor_gets_from_the_server_the_plans_of_the_replay(server, seed, rule, settings):
    _, causes, _ = run_both(server, {**WORKSHOP, "setup_rule": rule}, JOBS, EVENTS, seed, settings)
    assert causes.count({"drift"}) >= 3
    assert set().union(*causes) >= {each["type"] for each in EVENTS} | {"repaired"}


def test_so_does_a_floor_with_parts_rework_and_scrap(server):
    run, causes, shop = run_both(server, {**STOCKED, "setup_rule": "anticipatory"}, LOTS, PART_EVENTS, 2, {})
    assert set().union(*causes) >= {"rework", "shortfall", "supplied", "delivery_moved", "stock_counted"}
    assert any(each.plan.purchases for each in run.plans)
    board = server.get(f"{shop}/state")
    assert board["stock"] == {part: each.level(run.makespan) for part, each in run.state.stock.items()}
    assert {job["id"]: job["good"] for job in board["jobs"]} == {n: j.good for n, j in run.state.jobs.items()}

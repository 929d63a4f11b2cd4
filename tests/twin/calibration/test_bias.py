"""A correct shop stays as it is, however its work was booked; and only what is reported changes."""

import random
from itertools import pairwise

import pytest

import twin
from tests.twin.calibration.test_logs import counts
from tests.twin.files.shops import faults_of
from tests.twin.properties import for_seeds
from twin import calibrate_log
from twin.calibration.changes import Change
from twin.calibration.editing import with_changes
from twin.model.shop import Shop

HEADER = "order,machine,item,order qty,start,end,report type,rework,worker"


def true_shop(draw, noise):
    """Each product goes A, then B or C, then the oven, and may come back to A."""

    def step(name, stations):
        times = {station: draw.choice([0.25, 1.5, 4, 11]) for station in stations}
        return {
            "id": name,
            "times": times,
            "fixed": draw.choice([0, 0, 30]),
            "setup": draw.choice([None, 20]),
        }

    def steps():
        oven = {"id": "bake", "times": {"Oven": draw.choice([2, 5])}}
        return [step("cut", "A"), step("form", "BC"), oven, step("check", "A")][: draw.choice([3, 4])]

    return twin.parse_scenario(
        {
            "routes": "in-order",
            "stations": [{"id": name} for name in ("A", "B", "C", "Oven")],
            "products": [{"id": f"P{n}", "steps": steps()} for n in range(draw.randint(1, 3))],
            "jobs": [],
            "noise": {"processing_cv": noise},
        }
    )


class Clerk:
    """Books a shop's work one operation after another, in all the ways that real logs have."""

    def __init__(self, shop, draw, noise, pace):
        self.shop, self.draw, self.noise, self.pace = Shop(shop), draw, noise, pace
        self.counts_pieces, self.rows, self.now, self.set_up_for = draw.random() < 0.6, [], 0, {}

    def book(self, job, station, start, end, kind="D", done=0, rework="", worker="Ann"):
        cells = [job[0], station, job[1], job[2], start, end, kind, rework, worker, done]
        self.rows.append(",".join(map(str, cells if self.counts_pieces else cells[:-1])))

    def work(self, jobs, step, station):
        """Several jobs are one joint booking."""
        modes = [self.shop.product_routing(job[1], "order").steps[step].modes[station] for job in jobs]
        if setup := self.shop.setups[station].time(self.set_up_for.get(station), modes[0].setup_state):
            self.book(jobs[0], station, self.now, self.now + setup, "S")
        self.set_up_for[station], self.now = modes[0].setup_state, self.now + setup
        work = self.pace.get(station, 1) * sum(
            mode.duration(job[2]) for mode, job in zip(modes, jobs, strict=True)
        )
        work *= self.draw.lognormvariate(-(self.noise**2) / 2, self.noise)
        parts = self.draw.randint(1, 4)
        shares = [0, *sorted(self.draw.uniform(0.05, 0.95) for _ in range(parts - 1)), 1]
        for begin, end in pairwise(shares):
            down = self.draw.choice([0] * 19 + [25])
            start, self.now = self.now, self.now + work * (end - begin) + down
            for job in jobs:
                done = int(job[2] * end) - int(job[2] * begin)
                self.book(job, station, start, self.now, done=done)
                self.damage(job, station, start)
            if down:
                self.book(jobs[0], station, start, start + down, "B")
            self.now += self.draw.choice([0, 7, 900])

    def damage(self, job, station, start):
        match self.draw.randrange(30):
            case 0:
                self.rows.append(self.rows[-1])
            case 1:
                self.book(job, station, start, self.now, worker="Bo")
            case 2:
                self.book(job, station, start, start)
            case 3:
                self.book(job, "Canteen", start, start + 1)
            case 4 | 5:
                self.rows.pop()
                self.book(job, station, *self.draw.choice([(start, ""), (self.now, start)]))

    def log(self, count):
        products = list(self.shop.products)
        for pair in range(count // 2):
            jobs = [
                (f"W{pair}{n}", self.draw.choice(products), self.draw.choice([4, 12, 60, 200])) for n in "ab"
            ]
            for step in ("cut", "form", "bake", "check"):
                due = [job for job in jobs if step in self.shop.product_routing(job[1], "order").steps]
                for together in (
                    [due] if step == "bake" and self.draw.random() < 0.5 else [[job] for job in due]
                ):
                    station = {"form": self.draw.choice("BC"), "bake": "Oven"}.get(step, "A")
                    self.work(together, step, station)
            if self.draw.random() < 0.2:
                self.book(jobs[0], "Oven", self.now, self.now + 9, done=1, rework="Y")
                self.now += 9
        self.draw.shuffle(self.rows)
        return "\n".join([HEADER + ",qty completed" * self.counts_pieces, *self.rows]).encode()


def calibrated(seed, noise, pace=None, count=40):
    draw = random.Random(seed)
    shop = true_shop(draw, noise)
    return shop, calibrate_log(shop, Clerk(shop, draw, noise, pace or {}).log(count), "log.csv", holdout=0)


@for_seeds(30)
def test_a_correct_shop_stays_as_it_is_over_split_joint_and_damaged_bookings(seed):
    shop, result = calibrated(seed, noise=(0, 0, 0.1, 0.4)[seed % 4])
    # The log has breakdowns, which the shop does not know of.
    assert [each for each in result.drift if not each.id.startswith("failures")] == []
    assert (result.scenario.products, result.scenario.setups) == (shop.products, shop.setups)
    assert result.operations > 60


@pytest.mark.parametrize("seed", range(4))
def test_a_slow_station_gets_its_work_back_from_such_a_log(seed):
    shop, result = calibrated(seed, noise=0.05, pace={"Oven": 1.5, "A": 0.6}, count=100)

    def work(scenario, station):
        routings = [Shop(scenario).product_routing(each.id, "order") for each in scenario.products]
        modes = [
            step.modes[station] for its in routings for step in its.steps.values() if station in step.modes
        ]
        return sum(mode.duration(lot) for mode in modes for lot in (4, 12, 60, 200))

    paces = {station: work(result.scenario, station) / work(shop, station) for station in ("A", "B", "Oven")}
    assert paces == pytest.approx({"A": 0.6, "B": 1, "Oven": 1.5}, rel=0.05)


def lathe(time=60, **product):
    products = [{"id": "PIN", "times": {"Lathe": time, "Wash": 5}, **product}]
    return {"stations": [{"id": "Lathe"}, {"id": "Wash"}], "products": products, "jobs": []}


def of_lots(data, lots, wash=None):
    """Each lot is its pieces and its time on the lathe."""
    rows = [
        f"W{n},Lathe,PIN,{pieces},{n}00000,{n * 100_000 + time}" for n, (pieces, time) in enumerate(lots, 1)
    ]
    rows += [
        f"W{n},Wash,PIN,{lots[n - 1][0]},{n}90000,{n * 100_000 + 90_000 + wash * lots[n - 1][0]}"
        for n in range(1, 5)
        if wash
    ]
    log = "\n".join(["order,machine,item,qty,start,end", *rows]).encode()
    return calibrate_log(twin.parse_scenario(data), log, "log.csv")


LOTS_WITH_A_FIXED_TIME = [(pieces, 900 + 45 * pieces) for pieces in (1, 3, 8, 50, 300) * 2]


def test_large_lots_count_for_more():
    """Too few for a line: 312 pieces took 28,080, which is 90 each."""
    result = of_lots(lathe(), [(4, 380), (8, 700), (300, 27_000)] * 2)
    assert [(each.id, each.observed) for each in result.drift] == [
        ("processing/Lathe/PIN", pytest.approx(90))
    ]


def test_a_time_per_piece_gains_decimals():
    assert of_lots(lathe(1), [(400, 130)] * 3).scenario.products[0].times["Lathe"] == 0.325


@pytest.mark.parametrize("routes", ["open", "in-order", "end-to-end"])
@pytest.mark.parametrize("more", [{}, {"return_times": {"Lathe": 7, "Wash": 2}}])
def test_a_time_per_lot_is_found_and_the_routings_stay(routes, more):
    ordered = {"precedence": [["Lathe", "Wash"]]} if routes == "open" else {}
    data = lathe(**ordered, **more) | {"routes": routes}
    result = of_lots(data, LOTS_WITH_A_FIXED_TIME)
    assert [(each.parameter, each.after) for each in result.drift] == [("processing", 45), ("fixed", 900)]
    for kind in ("order", "return"):
        old, new = (
            Shop(each).product_routing("PIN", kind) for each in (twin.parse_scenario(data), result.scenario)
        )
        expected = dict(old.steps)
        if kind == "order" or not more:
            mode = old.steps["Lathe"].modes["Lathe"]._replace(time=45, fixed=900)
            expected["Lathe"] = old.steps["Lathe"]._replace(modes={"Lathe": mode})
        assert (new.steps, new.order) == (expected, old.order)


def test_two_passes_of_a_step_that_the_routing_has_once_are_its_work():
    rows = [
        f"W{n},{station},PIN,10,10,{n}{start:04},{n}{start + time:04}"
        for n in range(1, 9)
        for station, start, time in (("Lathe", 0, 400), ("Wash", 400, 50), ("Lathe", 450, 200))
    ]
    log = "\n".join(["order,machine,item,order qty,qty completed,start,end", *rows]).encode()
    result = calibrate_log(twin.parse_scenario(lathe()), log, "log.csv")
    assert (result.changes, counts(result)["repeat_visit"]) == ([], 8)


def test_changes_are_accepted_one_by_one():
    result = of_lots(lathe(), [(10, 900)] * 4, wash=8)
    assert {each.id for each in result.drift} == {"processing/Lathe/PIN", "processing/Wash/PIN"}
    some = result.accepting(["processing/Wash/PIN"])
    assert some.scenario == twin.parse_scenario(lathe(times={"Lathe": 60, "Wash": 8}))
    assert [each["id"] for each in some.dump()["not_applied"]] == ["processing/Lathe/PIN"]
    assert some.accepting(["processing/*"]) == result
    assert result.accepting([]).scenario == twin.parse_scenario(lathe())
    assert faults_of(result.accepting, ["processing/Wash/PI"]) == [
        "accept: unknown change 'processing/Wash/PI'; did you mean 'processing/Wash/PIN'?"
    ]


def test_a_stored_change_is_refused_once_its_value_has_moved():
    changes = [Change.load(each) for each in of_lots(lathe(), [(10, 900)] * 4).dump()["drift"]]
    assert with_changes(twin.parse_scenario(lathe(90)), changes) == twin.parse_scenario(lathe(90))
    for moved in (lathe(75), lathe(times={"Wash": 5})):
        (fault,) = faults_of(with_changes, twin.parse_scenario(moved), changes)
        assert fault.startswith("processing/Lathe/PIN: has been changed or removed")


def leaves(data, path=()):
    entries = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else None
    return (
        {path: data}
        if entries is None
        else {k: v for key, it in entries for k, v in leaves(it, (*path, key)).items()}
    )


def test_the_scenario_differs_in_the_reported_values_alone():
    believed, floor = (
        twin.load_scenario("alarm-panel-day"),
        twin.dump_scenario(twin.load_scenario("alarm-panel-day")),
    )
    for product in floor["products"]:
        product["times"]["M9"] = 70
    run = twin.replay(twin.parse_scenario(floor), "fifo", 1)
    result = twin.calibrate(believed, run.actuals, run.events)
    old, new = (leaves(twin.dump_scenario(each)) for each in (believed, result.scenario))
    changed = sorted(value for path, value in new.items() if old.get(path) != value)
    assert changed == sorted(each.after for each in result.drift)
    assert ({each.station for each in result.drift}, old.keys()) == ({"M9"}, new.keys())
    assert result.not_applied

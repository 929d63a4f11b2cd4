"""People in a log. The hidden shop is simulated here, by code that the twin does not share."""

from random import Random

from tests.twin.discovery.logs import found_in, one_at_a_time
from twin.files import read_scenario, scenario_bytes
from twin.scenario.hours import DAYS, Shift
from twin.scenario.roster import common_minutes

HEADER = "Order,Item,Qty,Machine,Start,End,Worker,Type"
# Skills, and the hour at which each one's eight hours begin.
PEOPLE = {
    "Ann": (("Bench", "Mill", "Oven"), 6),
    "Bob": (("Mill", "Oven", "Pack"), 6),
    "Cy": (("Bench", "Mill", "Oven", "Pack"), 14),
    "Di": (("Bench", "Pack"), 14),
}
# In minutes: the setup, the run, and how long they hold a person.
ROUTE = {"Bench": (0, 40, 40), "Mill": (15, 45, 15), "Oven": (0, 50, 0), "Pack": (0, 30, 30)}


def hidden_log(seed, weeks=4):
    """Minute by minute, on weekdays. Nobody begins what they cannot finish in their shift."""
    random, rows, waiting = Random(seed), [], []
    free = dict.fromkeys([*PEOPLE, *ROUTE], 0)
    for now in (minute for minute in range(weeks * 7 * 1440) if minute // 1440 % 7 < 5):
        if 360 <= now % 1440 < 1200 and random.random() < 1 / 85:
            waiting.append([f"W{now}", list(ROUTE), now])
        for job in (job for job in waiting if job[1] and max(job[2], free[job[1][0]]) <= now):
            station = job[1][0]
            setup, run, held = ROUTE[station]
            able = [
                name
                for name, (skills, hour) in PEOPLE.items()
                if station in skills and free[name] <= now and 0 <= now % 1440 - 60 * hour < 480 - held
            ]
            if able:
                name, spans = (
                    random.choice(able),
                    [(now, now + setup, "setup"), (now + setup, now + setup + run, "run")],
                )
                rows += [
                    (job[0], "PIN", 1, station, a / 60, b / 60, name, kind) for a, b, kind in spans if b > a
                ]
                free[name], free[station] = now + held, now + setup + run
                job[1:] = job[1][1:], free[station]
        waiting = [job for job in waiting if job[1]]
    return rows


def attendance(scenario):
    return {station.id: station.attended for station in scenario.stations}


def test_a_hidden_shops_people_are_found():
    found = found_in(hidden_log(1), HEADER)
    shop = found.scenario
    assert attendance(shop) == {"Bench": "all", "Mill": "setup", "Oven": "none", "Pack": "all"}
    assert {each.id: each.skills for each in shop.operators} == {
        name: each[0] for name, each in PEOPLE.items()
    }
    for operator in shop.operators:
        hour = PEOPLE[operator.id][1]
        true = Shift.model_validate({"days": DAYS[:5], "from": f"{hour}:00", "to": f"{hour + 8}:00"})
        assert common_minutes(operator.shifts, (true,)) >= 0.85 * 2400
        assert common_minutes(operator.shifts) <= 1.1 * 2400
    assert found.fidelity.is_close
    assert "operators" not in [each.kind for each in found.fidelity.not_represented]
    assert read_scenario(scenario_bytes(shop, "xlsx"), "shop.xlsx") == shop


def by_turns(route):
    return [(*row, "Ann", "run") for row in one_at_a_time(route)]


def test_people_can_be_left_out():
    found = found_in(by_turns(lambda _: [("Saw", 1)]), HEADER, operators=False)
    assert (found.scenario.operators, attendance(found.scenario)) == ((), {"Saw": "all"})
    assert [each.kind for each in found.fidelity.not_represented] == ["operators"]


def test_the_machine_that_is_left_runs_alone_and_not_the_bench_that_its_person_went_to():
    rows = []
    for job in range(20):
        rows.append((f"M{job}", "PIN", 1, "Mill", 25 * job, 25 * job + 4, "Ann", "run"))
        rows.append((f"B{job}", "BOX", 1, "Bench", 25 * job + 1, 25 * job + 3, "Ann", "run"))
        rows.append((f"B{job}", "BOX", 1, "Wash", 25 * job + 3, 25 * job + 4, "", "run"))
    assert attendance(found_in(rows, HEADER).scenario) == {"Mill": "none", "Bench": "all", "Wash": "none"}


def test_work_waits_for_nobody_if_that_is_closer_to_the_log():
    # Each day's first orders are done side by side, under no name. Ann does the rest one at a time.
    rows, stations = [], ("Saw", "Mill", "Drill", "Press")
    for day in range(12):
        for place, station in enumerate(stations):
            begin = 25 * day + 4 + 2 * place
            rows.append((f"A{day}{station}", station, 1, station, 25 * day, 25 * day + 2, "", "run"))
            rows.append((f"B{day}{station}", station, 1, station, begin, begin + 2, "Ann", "run"))
            rows += [(f"C{station}", station, 1, station, begin + 10, begin + 12, "Ann", "run")] * (not day)
    found = found_in(rows, HEADER)
    assert ([each.id for each in found.scenario.operators], set(attendance(found.scenario).values())) == (
        ["Ann"],
        {"none"},
    )
    assert found.fidelity.is_close
    assert "too long (over 20%). --operators" in found.fitted[-1]
    assert set(attendance(found_in(rows, HEADER, operators=True).scenario).values()) == {"all"}

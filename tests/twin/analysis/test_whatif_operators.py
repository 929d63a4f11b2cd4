import json
import random

import pytest

import twin
from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop
from tests.twin.staff import away, staffed
from twin import InputError, PolicySettings, Snapshot, what_if
from twin.analysis.variants.expansion import comparison_rows
from twin.model.events import ABSENCES
from twin.model.shop import Shop
from twin.runs import simulate
from twin.simulation import script_of
from twin.state import State, fold

QUICK = PolicySettings(effort=0)
POLICIES = ["fifo", "hold", "reschedule"]
MONDAY = {"start": "2026-03-23T08:00"}
DAY = 24 * 60


def hours(begin, to):
    return [{"from": begin, "to": to, "days": ["mon", "tue", "wed", "thu", "fri"]}]


def compared(source, *changes, policy="fifo", **study):
    return what_if(source, [{"changes": changes}], [policy], settings=QUICK, **study).variants


def makespans(source, *changes, **study):
    return [variant.makespan.mean for variant in compared(source, *changes, **study)]


def refusal(source, *changes):
    with pytest.raises(InputError) as error:
        compared(source, *changes)
    return str(error.value.faults[0])


def moment_of(scenario, now, policy="fifo", seed=0):
    run = twin.replay(scenario, policy, seed, QUICK)
    state = fold(State(Shop(scenario)), [event for event in run.events if event.at <= now])
    plan = next((each.plan for each in reversed(run.plans) if each.at <= now), None)
    return Snapshot.at(state, now, plan, [event for event in script_of(scenario) if event.at > now])


def hire(**fields):
    return {"type": "extra_operator", **fields}


def without(operator):
    return {"type": "without_operator", "operator": operator}


def absent(operator, duration, **fields):
    return {"type": "operator_absent", "operator": operator, "duration": duration, **fields}


def teach(operator, station):
    return {"type": "teach", "operator": operator, "station": station}


@pytest.mark.parametrize("policy", POLICIES)
def test_more_and_fewer_people(policy):
    """60 at A and 40 at B take one person 100, and two 60."""
    one, two = (staffed(names, [{"A": 60}, {"B": 40}]) for names in (["W1"], ["W1", "W2"]))
    assert makespans(one, hire(like="W1"), policy=policy) == [100, 60]
    assert makespans(two, without("W1"), policy=policy) == [60, 100]
    split = staffed(["W1", {"id": "W2", "skills": []}], [{"A": 60}, {"B": 40}])
    assert makespans(split, teach("W2", "B"), policy=policy) == [100, 60]


def test_each_persons_shares_go_by_name():
    stations = ["A", {"id": "B", "attended": "setup", "default_setup": 10, "set_up_for": "P1"}]
    people = [{"id": "W1", "skills": ["A"]}, {"id": "W2", "skills": ["B"]}]
    scenario = staffed(people, [{"A": 60}, {"B": 70}], stations)
    changes = [without("W1"), hire(like="W1"), absent("W2", 20)]
    comparison = what_if(scenario, [{"changes": changes}], ["fifo"])
    before, after = comparison.variants
    means = {name: [each.mean for each in shares.values()] for name, shares in after.operators.items()}
    assert means == {"W2": [0, 0.1, 0.2, 0.7, 100], "NEW": [0.6, 0, 0, 0.4, 100]}
    assert before.operators["W1"]["busy"].mean == 0.75
    assert after.operators["W2"]["setup"].difference.mean == -0.025
    assert after.operators["NEW"]["busy"].difference is None
    assert json.loads(json.dumps(comparison.dump()))["variants"][1]["operators"][1]["operator"] == "NEW"


def test_the_bottleneck_is_people_who_are_busier_than_any_station():
    comparison = what_if(
        staffed([{"id": "P", "count": 2}], [{at: 30} for at in "ABCD"], "ABCD"), [], ["fifo"]
    )
    (baseline,) = comparison.variants
    assert comparison.sentence(baseline).endswith("the bottleneck is the operators P-1 and P-2.")
    assert compared(staffed(["W1"], [{"A": 30}]))[0].bottleneck_operators == ()


@pytest.mark.parametrize("policy", POLICIES)
def test_work_in_hand_keeps_its_progress_when_its_operator_goes(policy):
    """W1 has done 30 of 100. W2 is away until 50, and does the other 70."""
    now = moment_of(staffed(["W1", away("W2", (0, 50))], [{"A": 100}]), 30, policy)
    assert makespans(now, without("W1"), policy=policy) == [100, 120]
    assert makespans(now, without("W1"), hire(), policy=policy) == [100, 100]
    assert makespans(now, absent("W1", 10), policy=policy) == [100, 110]


def test_a_station_must_keep_somebody():
    people = [{"id": "W1", "skills": ["A"]}, {"id": "W2", "skills": ["B", "C"]}]
    scenario = staffed(people, [{"A": 60}, {"B": 40}], "ABC")
    assert "without W2, nobody can staff B;" in refusal(scenario, without("W2"))
    assert makespans(scenario, without("W2"), teach("W1", "B")) == [60, 100]
    rush = {"type": "rush_order", "id": "R", "steps": [{"id": "x", "times": {"C": 5}}]}
    assert "nobody can staff C;" in refusal(scenario, without("W2"), teach("W1", "B"), rush)
    alone = staffed([{"id": "W1", "skills": ["A"]}], [{"A": 60}], "AC")
    assert "no operator is skilled for C" in refusal(alone, rush)
    assert "the shop has no operator" in refusal(alone, without("W1"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (teach("W1", "A"), "W1 is skilled for A already"),
        (teach("W1", "C"), "C needs no operator"),
        (teach("W1", "B"), "W1 is never there while B is open"),
        (teach("w1", "B"), "did you mean 'W1'"),
        (hire(skills=["Z"]), "skills[0]: unknown station"),
        (hire(id="W2"), "duplicate id"),
        (hire(skills=["B"]), "none of their stations"),
        (absent("W9", 5), "unknown operator"),
        ({"type": "overtime", "operator": "W1", "station": "B", "duration": 5}, "not skilled for B"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(change, cause):
    night = hours("22:00", "06:00")
    stations = ["A", {"id": "B", "shifts": night}, {"id": "C", "attended": "none"}]
    people = [{"id": "W1", "skills": ["A"]}, {"id": "W2", "shifts": night}]
    scenario = staffed(people, [{"A": 5}], stations, shifts=hours("08:00", "16:00"), **MONDAY)
    assert cause in refusal(scenario, change)


def test_a_shop_without_operators_says_so(pair):
    for change in (hire(), without("W1"), absent("W1", 5), teach("W1", "M1")):
        assert "lists no operators" in refusal(pair, change)


@pytest.mark.parametrize(
    ("events", "end"),
    [
        ([], 150),
        ([("absent", 5, None), ("back", 30, None)], 155),
        ([("absent", 5, None), ("back", 90, None)], 185),
        ([("absent", 20, 10), ("absent", 80, None), ("back", 90, None)], 160),
        ([("absent", 40, 40)], 170),
        ([("back", 120, None)], 150),
    ],
)
def test_an_absence_adds_to_the_scripted_ones(events, end):
    """100 of work, and W1 is away from 10 to 60."""
    script = [
        {"type": f"operator_{kind}", "operator": "W1", "at": at, **({"duration": lasts} if lasts else {})}
        for kind, at, lasts in events
    ]
    scenario = staffed(["W1"], [{"A": 100}], events=script)
    for planned in (False, True):
        assert makespans(scenario, absent("W1", 50, at=10, planned=planned))[1] == end


def test_a_pools_absence_takes_a_member_who_would_have_been_there():
    pool = {"id": "P", "count": 2, "absences": [{"from": 0, "to": 500, "member": 2}]}
    _, after = compared(staffed([pool], [{"A": 100}]), absent("P", 50))
    assert (after.name, after.makespan.mean) == ("one of P absent for 50", 150)


def test_overtime_for_one_person_is_theirs_alone():
    """Two jobs of 9 h on 8-hour days."""
    people = [{"id": "W1", "skills": ["A"]}, {"id": "W2", "skills": ["B"]}]
    jobs = [{"A": 540, "job": {"due": 540}}, {"B": 540, "job": {"due": 540}}]
    scenario = staffed(people, jobs, shifts=hours("08:00", "16:00"), **MONDAY)
    overtime = {"type": "overtime", "duration": "1h"}
    late = DAY - 480
    for change, tardiness in ((overtime | {"operator": "W1"}, late), (overtime, 0)):
        assert [each.total_tardiness.mean for each in compared(scenario, change)] == [2 * late, tardiness]


@pytest.mark.parametrize("shop", [None, hours("08:00", "20:00"), [{"from": "00:00", "to": "24:00"}]])
def test_overtime_begins_when_the_last_operator_leaves(shop):
    people = [
        {"id": "W1", "shifts": hours("08:00", "12:00")},
        {"id": "W2", "shifts": hours("12:00", "16:00")},
    ]
    scenario = staffed(people, [{"A": 540}], shifts=shop, **MONDAY)
    before, after = compared(scenario, {"type": "overtime", "duration": "1h"})
    assert (before.makespan.mean, after.makespan.mean) == (DAY + 60, 540)
    assert [shares["hours"].mean for shares in after.operators.values()] == [240, 300]


def test_overtime_at_an_unattended_station_calls_nobody_in():
    oven = {"id": "A", "attended": "none", "shifts": hours("08:00", "20:00")}
    scenario = staffed(["W1"], [{"A": 780}], [oven, "B"], shifts=hours("08:00", "16:00"), **MONDAY)
    _, after = compared(scenario, {"type": "overtime", "duration": "1h", "station": "A"})
    assert (after.makespan.mean, after.operators["W1"]["hours"].mean) == (780, 480)


def test_overtime_that_nobody_would_come_to_is_noted():
    people = [{"id": "W1", "shifts": hours("08:00", "12:00")}]
    scenario = staffed(people, [{"A": 300}], shifts=hours("08:00", "16:00"), **MONDAY)
    evening = {"type": "overtime", "from": 600, "to": 700}
    unstaffed, by_one = (compared(scenario, each)[1] for each in (evening, evening | {"operator": "W1"}))
    assert unstaffed.notes[0].startswith("No operator is there")
    assert (unstaffed.makespan.mean, by_one.makespan.mean, by_one.notes) == (DAY + 60, 660, ())


def test_nobody_works_overtime_after_a_day_off():
    scenario = staffed([away("W1", (0, 480))], [{"A": 60}], shifts=hours("08:00", "16:00"), **MONDAY)
    assert makespans(scenario, {"type": "overtime", "duration": "1h", "operator": "W1"}) == [DAY + 60] * 2


@pytest.mark.parametrize("learner", ["P", "P-1", "P-2"])
def test_a_pool_meets_the_same_days_when_one_member_is_taught(learner):
    pool = {"id": "P", "count": 3, "skills": ["A"], "sickness": {"mean_between": 200, "mean_length": 30}}
    scenario = staffed(
        [pool | {"absences": [{"from": 20, "to": 90, "member": 2}]}],
        [{"A": 500}] * 3,
        [{"id": "A", "units": 3}, "B"],
        shifts=hours("08:00", "16:00"),
        overtime=[{"from": 480, "to": 600, "operator": "P"}],
        events=[{"type": "operator_absent", "operator": "P", "at": 0, "duration": 45}],
        noise={"processing_cv": 0.2},
        **MONDAY,
    )
    rows = comparison_rows(Snapshot.of(scenario), [{"changes": [teach(learner, "B")]}], ["fifo"], 0)
    days = []
    for row in rows:
        run = simulate(state := row.snapshot.state(), row.snapshot.script, 0, "fifo", 1, QUICK, None)
        absences = [event for event in run.events if event.type in ABSENCES and event.at < DAY]
        days.append((absences, [each.calendar.closed_between(0, DAY) for each in state.operators.values()]))
    assert days[0] == days[1]
    assert len(days[0][0]) > 6
    skilled = [name for name, person in state.shop.staff.people.items() if "B" in person.skills]
    assert skilled == ["P-3" if learner == "P" else learner]


def test_work_that_was_pinned_to_the_leaver_is_noted():
    scenario = staffed(["W1", "W2"], [{"A": 60}], pins=[{"job": "J1", "station": "A", "operator": "W1"}])
    _, after = compared(scenario, without("W1"), policy="hold")
    assert (after.makespan.mean, after.notes) == (60, ("It changes who may do the pinned work of J1.",))


def test_a_quote_and_new_orders_go_by_the_peoples_hours():
    person = {"id": "W1", "shifts": hours("08:00", "16:00")}
    scenario = staffed([person], [{"A": 300}, {"B": 120}], **MONDAY)
    assert twin.quote(scenario, {"product": "P2", "quantity": 5}, policy="spt").promise == 2 * DAY + 60
    rush = {"type": "rush_order", "product": "P2", "quantity": 5}
    (_, row) = comparison_rows(Snapshot.of(scenario), [{"changes": [rush]}], ["fifo"], 0)
    assert [job.due for job in row.snapshot.jobs() if job.id == "RUSH"] == [DAY + 120]
    # Two orders of 210 on average, in 480.
    assert "keeps W1 88% busy" in Snapshot.of(scenario).allowance("2/d").note


def random_changes(chance, scenario):
    names = [name for entry in scenario.operators for name in (entry.id, *entry.members)]
    station = chance.choice(scenario.stations).id
    changes = [
        hire(like=chance.choice(names)),
        without(chance.choice(names)),
        teach(chance.choice(names), station),
        absent(chance.choice(names), chance.choice([20, 300]), at="+7", planned=chance.random() < 0.5),
        {"type": "overtime", "duration": 90, "days": 2, "operator": chance.choice([None, *names])},
        {"type": "extra_bench", "station": station},
        {"type": "rush_order", "product": scenario.products[0].id},
        {"type": "demand", "factor": chance.choice([0.5, 1.5])},
        {"type": "processing", "factor": 0.7},
    ]
    return [[each] for each in changes[:3]] + [chance.sample(changes, 3)]


@for_seeds(8)
def test_any_variant_of_any_moment_finishes_its_work(seed):
    chance = random.Random(seed)
    scenario = random_shop(seed, operators=True, disturbed=True, steps=seed % 2)
    policy = chance.choice(["edd", "hold", "reschedule"])
    now = moment_of(scenario, chance.choice([0, 13, 40, 110]), policy, seed)
    for changes in random_changes(chance, scenario):
        try:
            (_, row) = comparison_rows(now, [{"changes": changes}], [policy], 0)
        except InputError:
            continue
        state = row.snapshot.state()
        run = simulate(state, row.snapshot.script, now.now, policy, seed, QUICK, None)
        assert not state.open_jobs
        assert {event.operator for event in run.events} <= {"", *state.shop.staff.names}
        for shares in compared(now, *changes, policy=policy, replications=1)[1].operators.values():
            *parts, _ = (each.mean for each in shares.values())
            assert sum(parts) == pytest.approx(1, abs=1e-5)

"""Following a plan with parts, in shops worked by hand."""

from dataclasses import replace

from tests.twin.parts import step, supplied
from tests.twin.shops import state_after
from twin import Plan
from twin.model.plans import Operation, Purchase
from twin.simulation.floor import ShopFloor
from twin.simulation.follower import Follower
from twin.simulation.nominal import run_at_nominal_times

TAKE = step("A", 10, id="take", uses={"X": 1})
GIVE = step("B", 10, id="give", gives={"X": 1})


def stocked(jobs, **part):
    return supplied({"X": part}, {f"J{number}": job for number, job in enumerate(jobs, 1)})


def planned(job, station, start, end, setup=0, step="take", **more):
    return Operation(job, station, setup, start, end, start - setup, 1, step=step, **more)


def plan_of(*operations, **more):
    return Plan(operations[-1].end, 0, operations, 0, **more)


def followed(state, plan, **options):
    floor = ShopFloor(state, 0, 1, Follower(state, plan, **options))
    floor.wake_at(0)
    floor.env.run()
    return floor


def starts(actuals):
    return {each.job: each.start for each in actuals}


def test_a_job_that_is_early_leaves_the_part_to_the_one_that_the_plan_gave_it():
    jobs = [{"steps": [TAKE], "release": 30}, {"steps": [TAKE | {"times": {"B": 10}}]}]
    plan = plan_of(planned("J1", "A", 30, 40), planned("J2", "B", 100, 110))
    for stock, second in ((1, 100), (2, 0)):
        state = state_after(stocked(jobs, stock=stock, deliveries=[{"at": 100, "quantity": 1}]))
        assert starts(followed(state, plan).state.actuals()) == {"J1": 30, "J2": second}


def test_the_nominal_floor_sets_up_while_the_part_rests_and_yields_what_was_counted_on():
    jobs = [
        {"steps": [TAKE | {"setup": 4}], "quantity": 2},
        {"steps": [GIVE | {"gives": {"X": 0.7}, "wait": 5}], "quantity": 3},
    ]
    plan = plan_of(planned("J2", "B", 0, 30, step="give", wait=5), planned("J1", "A", 35, 55, setup=4))
    actuals, deviations = run_at_nominal_times(state_after(stocked(jobs)), plan)
    assert [(each.begin, each.start, each.gave) for each in actuals.values()] == [
        (0, 0, {"X": 2}),
        (31, 35, None),
    ]
    assert deviations == []


def test_a_purchase_is_placed_by_its_date_and_cut_to_what_is_missing():
    plan = plan_of(planned("J1", "A", 80, 110), purchases=(Purchase("X", 3, 80, 30),))
    for stock, ahead, bought in ((0, 0, [(30, 3)]), (1, 0.25, [(10, 2)]), (3, 0, [])):
        state = state_after(stocked([{"steps": [TAKE], "quantity": 3}], stock=stock, lead_time=50))
        events = followed(state, plan, buys_ahead=ahead).events
        assert [(each.at, each.quantity) for each in events if each.type == "parts_ordered"] == bought
        assert starts(state.actuals()) == {"J1": bought[0][0] + 50 if bought else 0}


def test_a_part_with_a_lead_time_of_nothing_is_there_at_once():
    state = state_after(stocked([{"steps": [TAKE]}], lead_time=0))
    plan = plan_of(planned("J1", "A", 0, 10), purchases=(Purchase("X", 1, 0, 0),))
    assert starts(run_at_nominal_times(state, plan)[0].values()) == {"J1": 0}
    assert run_at_nominal_times(state, replace(plan, purchases=()))[0] == {}


def test_a_setup_that_the_plan_gives_up_frees_its_unit_once_it_has_had_its_time():
    jobs = [{"steps": [TAKE | {"setup": 8}]}, {"steps": [GIVE | {"times": {"A": 10}}]}]
    state = state_after(stocked(jobs), ("setup_started", 0, "J1", "A"))
    plan = plan_of(planned("J2", "A", 0, 10, step="give"), planned("J1", "A", 18, 28, setup=8))
    assert starts(run_at_nominal_times(state, plan)[0].values()) == {"J2": 0, "J1": 18}
    assert starts(followed(state, plan).state.actuals()) == {"J2": 8, "J1": 26}
    assert state.deviations == []

"""Why-late and plan against actual, with parts and work that fails."""

import twin
from tests.twin.analysis.test_parts import loop, work
from tests.twin.parts import step, supplied
from twin.analysis.explain.why import explain
from twin.live.variance import variance_of
from twin.model.shop import Shop
from twin.policies import PolicySettings, opening_plan
from twin.state import fold, opening_state


def spent(job):
    return {part: time for part, time in job.parts.items() if time}


def user(due, **fields):
    return {"steps": [step("A", 10, uses={"X": 1})], "due": due, **fields}


def of_plan(shop, job=None):
    return twin.why_late(shop, job, opening_plan(opening_state(Shop(shop)), 0, PolicySettings()))


def test_it_names_the_delivery_and_who_took_the_last_one():
    parts = {"X": {"stock": 1, "deliveries": [{"at": 100, "quantity": 1}]}}
    answer = twin.why_late(twin.replay(supplied(parts, {"O1": user(10), "O2": user(20)}), "edd"))
    (job,) = answer.jobs
    assert spent(job) == {"missing_parts": 100, "work": 10}
    assert job.part_waits == (("A", "A", "X", 1, 100, "delivery", None, 100, ("O1",)),)
    assert [(each.job, each.held_by, each.needs) for each in job.chain] == [("O2", "part", "X")]
    assert "until the delivery at time 100 min; the last before that went to O1" in answer.sentence(job)
    assert answer.dump()["bottleneck"]["part"] == "X"


def test_the_chain_goes_back_through_the_return():
    (job,) = of_plan(loop(), "O").jobs
    assert spent(job) == {"missing_parts": 40, "work": 10}
    assert job.part_waits[0][2:8] == ("PCB", 5, 40, "return", "R", 40)
    assert [(each.job, each.held_by) for each in job.chain] == [("R", "release"), ("O", "part")]


def test_a_purchase_that_was_put_off_is_not_blamed_for_the_queue():
    shop = supplied({"X": {"lead_time": 5}}, {f"O{n}": user(n) for n in range(1, 5)})
    for answer in (of_plan(shop), twin.why_late(twin.replay(shop, "hold"))):
        last = max(answer.jobs, key=lambda job: job.end)
        assert spent(last) == {"missing_parts": 5, "waiting": 30, "work": 10}
        assert (last.part_waits[0].source, answer.bottleneck_part) == ("purchase", None)


def test_a_short_job_is_explained_and_is_late():
    shop = supplied(
        {"X": 1}, {"O1": user(50), "O2": user(900), "O3": {"steps": [step("B", 1)], "after": ["O2"]}}
    )
    for answer in (of_plan(shop), twin.why_late(twin.replay(shop, "edd"))):
        short, behind = answer.jobs
        assert (answer.late_jobs, answer.undelivered, answer.bottleneck_part) == (1, ("O2", "O3"), "X")
        assert spent(short) == {"missing_parts": short.end}
        assert short.lateness > 0
        assert answer.sentence(short).endswith(
            "1 × X, which nothing in sight supplies. What there is goes to O1."
        )
        assert answer.sentence(behind) == "O3 cannot be done: it waits for O2, and that lacks 1 × X."


def test_a_shop_in_which_every_job_is_short_has_a_bottleneck():
    bottleneck = of_plan(supplied({"X": 0}, {"O": user(5)})).dump()["bottleneck"]
    assert (bottleneck["station"], bottleneck["part"]) == (None, "X")


def failing(quantity, **fails):
    return supplied(
        {}, {"O": {"steps": [step("A", 10, fails=fails), step("B", 10)], "quantity": quantity, "due": 999}}
    )


def test_it_names_the_rework_with_its_waiting_and_the_scrap():
    events = [
        *work("O", "A", 0, 50, reworked=2, scrapped=1),
        *work("O", "A", 55, 75, "A#2"),
        *work("O", "B", 75, 115),
    ]
    state = fold(opening_state(Shop(failing(5, chance=0.1))), events)
    answer = explain(state, state.actuals(), "O")
    assert spent(answer.jobs[0]) == {"work": 90, "rework": 20, "waiting": 5}
    assert answer.jobs[0].failures == (("A", 2, 1, 1, 25),)
    assert "2 pieces failed A and went to rework, which cost it 25 min" in answer.sentence(answer.jobs[0])


def test_a_lost_job_is_never_said_to_be_on_time():
    answer = twin.why_late(twin.replay(failing(1, chance=1, scrap=1), "fifo"))
    assert answer.late_jobs == 1
    assert answer.sentence(answer.jobs[0]).startswith("O is lost")


def test_a_plan_s_room_for_rework_is_named():
    (job,) = of_plan(failing(4, chance=0.5), "O").jobs
    assert [(wait.reason, wait.time) for wait in job.waits] == [("rework_room", 40)]


def test_neither_scrap_nor_rework_is_quick_or_slow_work():
    run = twin.replay(failing(20, chance=0.5, scrap=0.5), "hold")
    compared = variance_of(run.state, run.plans)
    assert run.shortfalls
    assert compared.unplanned_work["A"] > 0
    assert [each.processing_ratio for each in compared.stations.values()] == [1, 1]
    assert {each.first.processing_delta for each in compared.operations if each.first} == {0}

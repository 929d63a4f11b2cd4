"""Whatever a floor reports, the state stays sound and the shop can go on from it."""

import json
import random

from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop
from twin import PolicySettings
from twin.model.events import Event
from twin.model.shop import Shop
from twin.planning import PlanSettings, replan
from twin.policies import POLICIES
from twin.runs import simulate
from twin.state import apply, opening_state
from twin.state.serialization import copy_state, dump_state, load_state
from twin.validation import reproduction_violations

REPORTS = ["setup_started", "operation_started", "operation_finished"] * 3
REPORTS += ["operation_paused", "operation_progressed"] * 2
OTHERS = ["breakdown", "repaired", "job_cancelled", "pinned", "job_changed"]


def any_event(chance, state, at):
    job, station = chance.choice(list(state.jobs.values())), chance.choice(list(state.units))
    kind = chance.choice(REPORTS + OTHERS)
    if kind in ("breakdown", "repaired"):
        return Event(kind, at, station=station)
    if kind == "job_changed":
        steps = [{"id": name, "times": {name: 9}} for name in chance.sample(list(state.units), 1)]
        changes = chance.choice([{"quantity": chance.randint(1, 5)}, {"release": at + 20}, {"steps": steps}])
        return Event(kind, at, job.id, changes=changes)
    return Event(
        kind,
        at,
        job.id,
        "" if kind == "job_cancelled" else station,
        unit=chance.choice([None, chance.randint(1, len(state.units[station]))]),
        step=chance.choice(["", chance.choice(job.routing.at.get(station, ("",)))]),
        start=at + 50 if kind == "pinned" else None,
        pieces=chance.randint(0, job.spec.quantity) if kind.endswith(("paused", "progressed")) else None,
    )


def assert_sound(state):
    running = [visit for job in state.jobs.values() for visit in job.visits.values() if visit.end is None]
    assert {id(visit) for visit in running} == {id(unit.busy) for unit in state.all_units() if unit.busy}
    for job in state.jobs.values():
        left = len(job.to_do()) + sum(visit.job == job.id for visit in running)
        assert (job.unfinished, job.id in state.open_jobs) == (left, left > 0)
        assert all(state.unit_of(visit).busy is visit for visit in running)
        assert all(step == visit.step for step, visit in job.visits.items())
    assert all(actual.begin <= actual.start <= actual.end for actual in state.actuals())


def check(seed):
    chance = random.Random(seed)
    shop = Shop(random_shop(seed, steps=seed % 5))
    state, stored, at, plan = opening_state(shop), opening_state(shop), 0, None
    for _ in range(6):
        for _ in range(4):
            at += chance.choice([0, 5, 30, 200])
            event, finished = any_event(chance, state, at), len(state.actuals())
            apply(state, event)
            assert_sound(state)
            assert len(state.actuals()) >= finished
            stored = load_state(shop, json.loads(json.dumps(dump_state(stored))))
            apply(stored, event)
            assert json.dumps(dump_state(stored)) == json.dumps(dump_state(state))
        settings = PlanSettings(iterations=1, threads=1, frozen_window=seed % 3 * 40)
        plan = replan(state, at, plan, settings).best
        assert not reproduction_violations(state, plan)
    run = simulate(copy_state(state), [], at, chance.choice(POLICIES), seed, PolicySettings(effort=0.1))
    assert not run.state.open_jobs


test_the_shop_can_go_on_from_any_reports = for_seeds(60)(check)

"""Nothing that a policy holds leads to what has yet to happen."""

import gc
from types import FunctionType, GeneratorType, ModuleType

import pytest
from simpy import Environment

from tests.twin.shops import one_station
from twin import PolicySettings, replay
from twin.policies import POLICIES, make_policy
from twin.runs import runner
from twin.simulation.draws import Lognormal

SEED, LATER = 987_654_321, 7_777
SCENARIO = one_station(
    [{}, {"id": "unreleased", "release": LATER}],
    station={"failures": {"mtbf": 500, "mttr": 20}},
    noise={"processing_cv": 0.3},
    pins=[{"job": "unreleased", "station": "M", "start": LATER}],
    events=[
        {"type": "breakdown", "at": LATER, "station": "M", "duration": 5},
        {"type": "job_added", "at": LATER, "job": {"id": "rush", "product": "P"}},
    ],
)


def reachable(root):
    """By attributes, containers, bound methods, closures and generators, but not through a module."""
    seen, left = {}, [root]
    while left:
        if id(each := left.pop()) not in seen and not isinstance(each, type | ModuleType):
            seen[id(each)] = each
            left += each.__closure__ or () if isinstance(each, FunctionType) else gc.get_referents(each)
    return seen.values()


def secrets_in(root):
    found = set()
    for each in reachable(root):
        if isinstance(each, Environment | Lognormal | GeneratorType):
            found.add(type(each).__name__)
        elif isinstance(each, int | str) and each in (SEED, LATER, "unreleased", "rush"):
            found.add(each)
    return found


@pytest.mark.parametrize("name", POLICIES)
def test_a_policy_cannot_reach_the_script_the_seed_or_the_draws(name, monkeypatch):
    made, found = [], {}

    def kept(*arguments, **options):
        made.append(make_policy(*arguments, **options))
        return made[0]

    monkeypatch.setattr(runner, "make_policy", kept)
    run = replay(
        SCENARIO,
        name,
        SEED,
        PolicySettings(effort=0.1),
        progress=lambda now, *_: found.setdefault(now, secrets_in(made[0])),
    )
    assert set().union(*(secrets for now, secrets in found.items() if now < LATER)) == set()
    assert found[LATER] == {LATER, "unreleased", "rush"}
    assert run.scenario == SCENARIO

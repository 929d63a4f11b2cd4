"""Running a floor from a state until its last job is done, or only short ones are left."""

from collections.abc import Callable, Sequence

from twin.errors import InputError
from twin.model.events import Event
from twin.model.plans import Plan
from twin.model.shop import Shop
from twin.planning.settings import MAX_SEED
from twin.policies import PolicySettings, make_policy
from twin.runs.run import Run
from twin.runs.short_jobs import is_stalled
from twin.scenario import Scenario
from twin.simulation.disturbances import Disturbances
from twin.simulation.floor import ShopFloor
from twin.simulation.script import script_after_opening, script_of
from twin.state import State, fold
from twin.state.fold import opening_events
from twin.validation import valid_plan

# Told the simulated time, the jobs closed and the jobs in all. It may raise to stop the run.
Progress = Callable[[int, int, int], None]


def replay(
    scenario: Scenario,
    policy: str = "reschedule",
    seed: int = 0,
    settings: PolicySettings | None = None,
    plan: Plan | None = None,
    progress: Progress | None = None,
) -> Run:
    """Run a scenario through the twin. The same arguments always give the same run.

    A given `plan`, for all the scenario's jobs, is the first in force, and its idle time is kept.
    """
    state = State(Shop(scenario))
    if plan is None:
        return _run(state, [], script_of(scenario), 0, policy, seed, settings, None, progress)
    opening, script = opening_events(scenario), script_after_opening(scenario)
    return _run(state, opening, script, 0, policy, seed, settings, valid_plan(scenario, plan), progress)


def simulate(
    state: State,
    script: Sequence[Event],
    now: int = 0,
    policy: str = "reschedule",
    seed: int = 0,
    settings: PolicySettings | None = None,
    plan: Plan | None = None,
    progress: Progress | None = None,
) -> Run:
    """Run on from `state`, which is used up, as it is at `now`. `script` is what is yet to happen, in order.

    `plan` is the one in force: it must cover the state's open jobs. Without it the policy makes its own.
    """
    return _run(state, [], script, max(now, state.floor_time), policy, seed, settings, plan, progress)


def _run(
    state: State,
    opening: Sequence[Event],
    script: Sequence[Event],
    now: int,
    policy_name: str,
    seed: int,
    settings: PolicySettings | None,
    plan: Plan | None,
    progress: Progress | None,
) -> Run:
    if not 0 <= seed <= MAX_SEED:
        raise InputError.at("seed", f"must be from 0 to {MAX_SEED:,}, but is {seed}")
    settings = settings or PolicySettings()
    fold(state, opening)
    shop = state.shop
    state.shop = workshop = _without_future(shop)
    policy = make_policy(policy_name, state, settings, plan, keeps_idle_time=bool(opening))
    floor = ShopFloor(state, now, seed, policy)
    floor.events += opening
    disturbances = Disturbances(floor, script, seed)
    done = floor.env.event()

    def after_decision() -> None:
        if progress:
            closed = len(state.jobs) - len(state.open_jobs)
            progress(int(floor.env.now), closed, len(state.jobs) + disturbances.arrivals_left)
        if state.open_jobs:
            is_over = bool(state.stock) and not disturbances.news_left and is_stalled(state)
        else:
            is_over = not (disturbances.arrivals_left or disturbances.changes_left)
        if is_over and not done.triggered:
            done.succeed()

    floor.after_decision = after_decision
    floor.wake_at(now)
    floor.env.run(until=done)
    if state.shop is workshop:
        state.shop = shop
    return Run(policy_name, seed, settings, state, floor.events, policy.versions)


def _without_future(shop: Shop) -> Shop:
    """The shop that a policy sees. Its scenario lists no jobs, pins or events: those come in their time."""
    scenario = shop.scenario
    if not (scenario.jobs or scenario.pins or scenario.events):
        return shop
    return Shop(scenario.model_copy(update={"jobs": (), "pins": (), "events": ()}))

"""Running a floor from a state until its last job is done."""

from collections.abc import Callable, Sequence

from twin.errors import InputError
from twin.events import Event, job_added
from twin.planning.settings import MAX_SEED
from twin.plans import Plan
from twin.policies import PolicySettings, make_policy
from twin.scenario import Scenario
from twin.shop import Shop
from twin.simulation.disturbances import Disturbances
from twin.simulation.floor import Floor
from twin.simulation.run import Run
from twin.simulation.script import script_of
from twin.state import State, fold
from twin.validation import validate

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
    script = script_of(scenario)
    if plan:
        verdict = validate(scenario, plan)
        if not verdict.valid:
            raise InputError.at("plan", f"cannot be run: {verdict.violations[0].message}")
        plan, listed = verdict.plans[0], {job.id for job in scenario.jobs}
        known = [job_added(job, 0) for job in scenario.jobs]
        pins = [
            Event("pinned", 0, p.job, p.station, p.unit, start=p.start)
            for p in scenario.pins
            if p.job in listed
        ]
        later = [e for e in script if not (e.job in listed and (e.added or e._replace(at=0) in pins))]
        return _run(State(Shop(scenario)), known + pins, later, 0, policy, seed, settings, plan, progress)
    return _run(State(Shop(scenario)), [], script, 0, policy, seed, settings, None, progress)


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
    policy = make_policy(policy_name, state, settings, plan, keeps_idle_time=bool(opening))
    floor = Floor(state, now, seed, policy)
    floor.events += opening
    disturbances = Disturbances(floor, script, seed)
    done = floor.env.event()

    def after_decision() -> None:
        if progress:
            closed = len(state.jobs) - len(state.open_jobs)
            progress(int(floor.env.now), closed, len(state.jobs) + disturbances.arrivals_left)
        if not state.open_jobs and not disturbances.arrivals_left and not done.triggered:
            done.succeed()

    floor.after_decision = after_decision
    floor.wake_at(now)
    floor.env.run(until=done)
    return Run(policy_name, seed, settings, state, floor.events, policy.versions)

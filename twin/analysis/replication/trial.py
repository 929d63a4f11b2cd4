"""One snapshot under one policy, ready to be run again and again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from twin.analysis.arrivals.stream import OrderStream
from twin.analysis.replication.measures import (
    Replication,
    measure,
    undone_jobs,
    with_operator_shares,
    worked_since,
)
from twin.analysis.replication.open_floor import OpenFloor
from twin.analysis.replication.snapshot import Snapshot, resting_jobs
from twin.analysis.replication.undisturbed import UndisturbedFloor, is_undisturbed
from twin.model.events import Event
from twin.model.plans import Plan
from twin.model.shop import Shop
from twin.planning import keep_plan
from twin.planning.settings import MAX_SEED
from twin.policies import PolicySettings, ReplanPolicy, opening_plan
from twin.policies.rules import RULES
from twin.runs import simulate
from twin.runs.runner import Progress
from twin.scenario import Job
from twin.simulation.draws import uniform
from twin.state import State
from twin.state.absences import absences, known_absences
from twin.state.downtime import downtime, known_outages

# What one new plan costs, in simulated operations, for sharing out the work.
_PLAN_COST = {"hold": 500, "reschedule": 3000}
_UNDISTURBED_SPEEDUP = 5


@dataclass(frozen=True)
class Trial:
    """A snapshot under one policy. Orders from `arrivals` compete with its jobs, but count in no figure."""

    snapshot: Snapshot
    policy: str
    settings: PolicySettings
    arrivals: OrderStream | None = None

    def cost(self) -> int:
        """The rough work of one replication, in simulated operations."""
        routes, jobs = Shop(self.snapshot.scenario).routings, list(self.snapshot.jobs())
        operations = sum(len(routes.of(job).steps) for job in jobs)
        if self.is_one_pass(self.snapshot.state()):
            return 10 + operations // _UNDISTURBED_SPEEDUP
        drifts = operations // 10 if self.policy == "reschedule" else 0
        known = operations + (len(self.snapshot.script) + drifts) * _PLAN_COST.get(self.policy, 0)
        # About as many orders arrive as there are, before those are done.
        return 10 + known + (known + len(jobs) * _PLAN_COST.get(self.policy, 0) if self.arrivals else 0)

    def is_one_pass(self, state: State) -> bool:
        """Whether a replication needs no SimPy floor."""
        return self.policy == "hold" and not self.arrivals and is_undisturbed(self.snapshot, state)

    def with_job(self, job: Job) -> "Trial":
        """With one more job, which the shop hears of now."""
        return replace(self, snapshot=self.snapshot.with_arrivals([(job, self.snapshot.now)]))

    def planned(self, afresh: bool = False, rival: Plan | None = None) -> "Trial":
        """With the plan that all its replications begin with. Planning sees no seed and no future.

        `hold` keeps a plan in force unless told to plan `afresh`. The order of a `rival` plan is taken
        where it does as well, so that a search's bad luck is not put down to a change in the shop.
        """
        state, now, in_force = self.snapshot.known_state(), self.snapshot.now, self.snapshot.plan
        if self.policy in RULES or not state.open_jobs:
            plan = None
        elif in_force and self.policy == "hold" and not afresh:
            plan = keep_plan(state, now, in_force, history=False)
        else:
            plan = opening_plan(state, now, replace(self.settings, threads=None), in_force)
            if rival and _is_as_good(kept := keep_plan(state, now, rival, history=False), plan):
                plan = kept
        return self._with_plan(plan)

    def as_the_shop_plans(self, afresh: bool = False, rival: Plan | None = None) -> "Trial":
        """As `planned`, but a shop that replans begins with the very plan that it would make next."""
        snapshot = self.snapshot
        if self.policy != "reschedule" or snapshot.plan is None:
            return self.planned(afresh, rival)
        policy, state = ReplanPolicy(self.settings), snapshot.known_state()
        return self._with_plan(policy.plan(state, snapshot.now, snapshot.plan, snapshot.version))

    def _with_plan(self, plan: Plan | None) -> "Trial":
        return replace(self, snapshot=replace(self.snapshot, plan=plan))


def _is_as_good(one: Plan, other: Plan) -> bool:
    return (
        one.makespan <= other.makespan
        and one.total_tardiness <= other.total_tardiness
        and len(one.missed_pins) <= len(other.missed_pins)
    )


def replication_seed(seed: int, number: int) -> int:
    """The first replication is the replay with that seed. No two seeds share a replication."""
    return int(uniform(seed, "replication", number) * MAX_SEED) if number else seed


def run_replications(
    trial: Trial, seed: int, numbers: Iterable[int], with_finishes: bool, progress: Progress | None = None
) -> list[Replication]:
    """Run one batch of a trial's replications. This is what a worker does."""
    snapshot, seeds = trial.snapshot, (replication_seed(seed, number) for number in numbers)
    state = snapshot.state()
    if trial.is_one_pass(state):
        floor = UndisturbedFloor(snapshot, state)
        return [floor.run(each, with_finishes) for each in seeds]
    if trial.arrivals:
        busy = OpenFloor(snapshot, state.shop, trial.arrivals)
        return [busy.run(trial.policy, trial.settings, each, progress) for each in seeds]
    return [simulated(trial, state.shop, each, with_finishes, progress) for each in seeds]


def simulated(
    trial: Trial, shop: Shop, seed: int, with_finishes: bool, progress: Progress | None = None
) -> Replication:
    """One replication on the SimPy floor."""
    snapshot, now = trial.snapshot, trial.snapshot.now
    state = snapshot.state(shop)
    known, away = known_outages(state, now), known_absences(state, now)
    closed = state.jobs.keys() - state.open_jobs.keys() - {job.id for job in resting_jobs(state, now)}
    run = simulate(state, snapshot.script, now, trial.policy, seed, trial.settings, snapshot.plan, progress)
    # A complete job may hold a unit or be waited for, but counts in no figure.
    jobs = [job for name, job in state.jobs.items() if name not in closed]
    outages = downtime(shop, run.events, known)
    worked, bought = worked_since(shop, jobs, now), _bought(run.events) if state.stock else 0
    outcome = measure(shop, jobs, now, worked, outages, with_finishes, undone_jobs(state), bought)
    if not shop.staff:
        return outcome
    return with_operator_shares(outcome, shop, jobs, now, absences(shop, run.events, away))


def _bought(events: Iterable[Event]) -> int:
    return sum(event.quantity or 0 for event in events if event.type == "parts_ordered")

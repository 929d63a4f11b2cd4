"""When a shop replans, and how. Replays, what-ifs and live shops all decide here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from twin.limits import MAX_DURATION
from twin.model.plans import Plan
from twin.planning import chosen_plan
from twin.policies.drift import DriftWatch, mean_operation, work_ahead
from twin.policies.handovers import handover_deadline
from twin.policies.parts_watch import ROUTINE_EVENTS, PartsWatch
from twin.policies.settings import PolicySettings
from twin.state import State

# Search iterations for each operation left, and the most for one plan. Many short searches beat a few long
# ones, because noise soon undoes a plan's fine timing.
OPENING_ITERATIONS, MOST_OPENING_ITERATIONS = 2.0, 1000
REPLAN_ITERATIONS, MOST_REPLAN_ITERATIONS = 0.25, 150
# The defaults: a share of a job's remaining work, and a share of a mean operation.
DUE_MARGIN = 0.2
CHANGE_PRICE = 0.02


@dataclass(frozen=True)
class ReplanPolicy:
    """Decides from a state, the plan in force and the time. It keeps nothing between two decisions."""

    settings: PolicySettings

    def causes(
        self, state: State, plan: Plan | None, now: int, disturbances: Iterable[str] = ()
    ) -> list[str]:
        """Why a new plan is due at `now`. Empty if none is.

        Args:
            state: The shop at `now`.
            plan: The plan in force.
            now: The time.
            disturbances: The types of the events since the plan, other than reports of work.

        Returns:
            `start` for work without any plan. Otherwise the `disturbances`, but for what was expected of a
            part; `drift` for work that is too far from its planned end; the `PartsWatch.obstacles`; `yield`
            for work that gave other parts than were counted on; `unplanned_work` for a pause or an extra
            step; and `handover` for work that waits for its operator while another could go on with it.
        """
        if plan is None:
            return ["start"] if state.open_jobs else []
        if not state.open_jobs and not _lists_dropped_work(state, plan):
            return []
        watch = self.drift_watch(state, plan)
        parts = PartsWatch(state, plan, watch.tolerance)
        causes = [
            e for e in dict.fromkeys(disturbances) if e not in ROUTINE_EVENTS or parts.is_surprised(now)
        ]
        causes += parts.obstacles(now)
        if not causes and parts.has_yield_to_use():
            causes = ["yield"]
        if not causes and _has_unplanned_work(state, plan):
            causes = ["unplanned_work"]
        if not causes and handover_deadline(state, plan, now) == now:
            causes = ["handover"]
        has_drifted = watch.any_ends_off_plan(now) or (not causes and watch.is_overdue(now))
        return ["drift", *causes] if has_drifted else causes

    def drift_watch(self, state: State, plan: Plan) -> DriftWatch:
        """It tells when `causes` is next worth asking, if no disturbance comes first."""
        return DriftWatch(state, plan, self.settings.drift_tolerance)

    def parts_watch(self, state: State, plan: Plan) -> PartsWatch:
        """It tells when a delivery or a purchase will be overdue, and so when `causes` is worth asking."""
        return PartsWatch(state, plan, self.drift_watch(state, plan).tolerance)

    def plan(
        self,
        state: State,
        now: int,
        in_force: Plan | None,
        version: int,
        *,
        seconds: float | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> Plan:
        """The validated plan for the open jobs that follows the one `in_force`, which has this `version`.

        The same arguments give the same plan, unless `seconds` takes the place of the budget of iterations or
        the search is `cancelled`.
        """
        iterations = min(2 + REPLAN_ITERATIONS * operations_left(state), MOST_REPLAN_ITERATIONS)
        settings = self.settings_in(state, in_force)
        search = settings.for_search(iterations if in_force else _opening_iterations(state), version)
        if seconds is not None:
            search = replace(search, iterations=None, time_limit=seconds)
        return chosen_plan(state, now, in_force, replace(search, cancelled=cancelled))

    def settings_in(self, state: State, in_force: Plan | None) -> PolicySettings:
        """Its settings, with the margin and the price that suit this shop where they are None."""
        margin, price = self.settings.due_margin, self.settings.change_price
        if margin is None:
            margin = 0 if state.shop.scenario.is_deterministic else DUE_MARGIN
        if price is None:
            price = round(CHANGE_PRICE * mean_operation(work_ahead(state, in_force))) if in_force else 0
        return replace(self.settings, due_margin=margin, change_price=min(price, MAX_DURATION))


def opening_plan(state: State, now: int, settings: PolicySettings, previous: Plan | None = None) -> Plan:
    """A plan with the larger budget of a first one, searched from the `previous` plan if there is one."""
    search = ReplanPolicy(settings).settings_in(state, previous).for_search(_opening_iterations(state), 0)
    return chosen_plan(state, now, previous, search)


def _opening_iterations(state: State) -> float:
    return min(OPENING_ITERATIONS * operations_left(state), MOST_OPENING_ITERATIONS)


def operations_left(state: State) -> int:
    return sum(job.unfinished for job in state.open_jobs.values())


def _has_unplanned_work(state: State, plan: Plan) -> bool:
    planned = {operation.id for operation in plan.operations}
    short = plan.short_jobs
    jobs = (job for job in state.open_jobs.values() if job.id not in short)
    return not planned.issuperset((job.id, step) for job in jobs for step in (*job.visits, *job.to_do()))


def _lists_dropped_work(state: State, plan: Plan) -> bool:
    """Whether a job closed without some of its planned work, as a cancelled one does."""
    jobs = state.jobs
    return any(each.job in jobs and each.step not in jobs[each.job].visits for each in plan.operations)

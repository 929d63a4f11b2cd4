"""Rescheduling a live shop, and publishing the plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from api.usecases.errors import ConflictError
from api.usecases.forms import Rescheduling
from api.usecases.limits import Limits
from api.usecases.lookup import look_up, time_of
from api.usecases.plans import dump_changes
from api.usecases.standing import Standing, standing_of
from db import Database
from db.plans import add_live_plan
from db.shops import ShopRow, change_shop, lock_shop
from optimizer.runtime.threads import usable_cores
from twin.errors import InputError
from twin.model.plans import Operation, Plan, dump_plan, in_order
from twin.planning import PlanSettings, Proposal, compare_plans, keep_plan, replan
from twin.policies import PlanVersion

# Asked during a search, which ends with the best plan so far once it says yes.
Stop = Callable[[], bool] | None
# The default search takes a millisecond for each open operation, within these bounds.
_SHORTEST_SEARCH, _LONGEST_SEARCH = 0.25, 2.0
# A search of more seconds than this leaves one core to intake and the database.
_ON_EVERY_CORE = 0.5


def within_limits(database: Database, shop_id: str, asked: Rescheduling, limits: Limits) -> Rescheduling:
    """All that can be checked without a search. A budget of iterations is given a time limit too."""
    row, shop = look_up(database, shop_id, "shop")
    if asked.base_version is not None:
        check_version(row, asked.base_version)
    seconds = asked.time_limit
    if seconds is not None and seconds > limits.solver_seconds:
        cause = f"must be at most this server's limit of {limits.solver_seconds:,} s, but is {seconds:g}"
        raise InputError.at("time_limit", cause)
    PlanSettings(algorithm=asked.algorithm)
    if seconds is None and asked.iterations is not None:
        seconds = min(limits.inline_seconds, limits.solver_seconds)
    return asked.model_copy(update={"at": time_of(asked.at, shop.clock), "time_limit": seconds})


def reschedule(
    database: Database, shop_id: str, asked: Rescheduling, stop: Stop, trigger: str = "request"
) -> dict[str, Any]:
    """Search from where the shop stands, and publish. Events that came meanwhile are worked in."""
    standing = standing_for(database, shop_id, asked)
    plan = propose(standing, asked, stop, whole_front=False).best
    while True:
        row = look_up(database, shop_id)[0]
        if (row.last_seq, row.version) != (standing.row.last_seq, standing.row.version):
            standing = standing_for(database, shop_id, asked)
            plan = retimed(standing, plan, standing.now if asked.at is None else 0)
        if published := publish(database, standing, plan, trigger):
            return published


def standing_for(database: Database, shop_id: str, asked: Rescheduling) -> Standing:
    standing = standing_of(database, look_up(database, shop_id, "shop")[0].id)
    if asked.base_version is not None:
        check_version(standing.row, asked.base_version)
    return standing


def check_version(row: ShopRow, base_version: int) -> None:
    if row.version != base_version:
        cause = f"is {base_version}, but the current plan is version {row.version}; reschedule again"
        raise ConflictError.at("base_version", cause)


def propose(standing: Standing, asked: Rescheduling, stop: Stop, *, whole_front: bool) -> Proposal:
    """Its plans are validated, and hold the open jobs."""
    at = time_of(asked.at, standing.state.shop.clock)
    return replan(
        standing.state,
        standing.now if at is None else at,
        standing.plan,
        replace(_search_settings(standing, asked), cancelled=stop),
        history=False,
        whole_front=whole_front,
    )


def retimed(standing: Standing, plan: Plan, not_before: int) -> Plan:
    return keep_plan(standing.state, max(plan.at or 0, not_before), plan, history=False)


def with_finished(standing: Standing, plan: Plan, finished: Sequence[Operation]) -> Plan:
    operations = in_order([*finished, *plan.operations])
    makespan, total_tardiness = standing.state.score(operations)
    return replace(plan, makespan=makespan, total_tardiness=total_tardiness, operations=operations)


def publish(database: Database, standing: Standing, plan: Plan, trigger: str) -> dict[str, Any] | None:
    """Make a validated plan the current one. None if another was published since `standing`."""
    changes = compare_plans(standing.state, standing.plan, plan)
    version = PlanVersion(standing.row.version + 1, plan.at or 0, trigger, plan, changes)
    finished = standing.finished_besides(plan)
    whole = with_finished(standing, plan, finished)
    with database.writing() as connection:
        row = lock_shop(connection, standing.row.id)
        if row.version != standing.row.version:
            return None
        add_live_plan(connection, row.id, version, whole, finished, row.last_seq)
        change_shop(connection, row.id, version=version.version)
    heading = {"version": version.version, "trigger": trigger, "changes": dump_changes(changes)}
    return {**heading, **dump_plan(whole, standing.state.shop.clock)}


def _search_settings(standing: Standing, asked: Rescheduling) -> PlanSettings:
    shared = ("time_limit", "preference", "frozen_window", "change_price")
    values = {name: getattr(standing.settings, name) for name in shared}
    values.update({name: value for name in shared if (value := getattr(asked, name)) is not None})
    if values["time_limit"] is None:
        operations = sum(job.unfinished for job in standing.state.open_jobs.values())
        values["time_limit"] = min(max(operations / 1000, _SHORTEST_SEARCH), _LONGEST_SEARCH)
    chosen = asked.model_dump(include={"iterations", "seed", "objective", "algorithm"})
    threads = max(1, usable_cores() - 1) if values["time_limit"] > _ON_EVERY_CORE else None
    return PlanSettings(**values, **chosen, threads=threads)

"""A reschedule as a draft: look at its front, then publish one plan of it."""

from dataclasses import replace
from typing import Any

from api.usecases.common.errors import ConflictError
from api.usecases.common.forms import Publishing, Rescheduling
from api.usecases.common.lookup import look_up, missing, number_of
from api.usecases.live.rescheduling import Stop, check_version, publish_fitted, search, shop_to_plan
from api.usecases.reading.plans import dump_changes
from db import Database
from db.eventlog.states import StoredShopAt, read_live_shop
from db.queries.plans import Draft, add_draft, read_draft
from twin.live.board import dump_ids
from twin.live.forecast import forecast
from twin.live.frozen import frozen_operations
from twin.live.publishing import objections, retimed, with_todays_supply
from twin.live.shop_at import ShopAt
from twin.model.plans import Plan, completions, dump_plan, dump_supply, in_order
from twin.planning import Changes, Proposal, compare_plans
from twin.planning.planner import Figures


def make_draft(database: Database, shop_id: str, asked: Rescheduling, stop: Stop) -> dict[str, Any]:
    shop = shop_to_plan(database, shop_id, asked.base_version, asked.at)[0]
    proposal = search(shop, asked, stop, whole_front=True)
    front = [(plan, compare_plans(shop.state, shop.plan, plan)) for plan in proposal.front]
    finished = shop.finished_besides(proposal.best)
    ended, tardiness = shop.state.score(finished)

    def figures(makespan: int, total_tardiness: float) -> dict[str, float]:
        return {"makespan": max(ended, makespan), "total_tardiness": round(tardiness + total_tardiness, 3)}

    window = shop.settings.frozen_window if asked.frozen_window is None else asked.frozen_window
    summary = {
        "base_version": shop.row.version,
        "at": proposal.best.at,
        "chosen": proposal.chosen,
        "bounds": figures(*proposal.bounds),
        "frozen": dump_ids(frozen_operations(shop.state, shop.plan, proposal.best.at or 0, window)),
        "front": [
            {**figures(plan.makespan, plan.total_tardiness), **_consequences(shop, plan, changes)}
            for plan, changes in front
        ],
    }
    with database.writing() as connection:
        number = add_draft(connection, shop.row.id, Draft(summary, front, tuple(finished)))
    return {"draft": str(number), **summary}


def show_draft(database: Database, shop_id: str, draft_id: str) -> dict[str, Any]:
    return {"draft": draft_id, "frozen": [], **_find(database, shop_id, draft_id)[1].summary}


def show_draft_plan(database: Database, shop_id: str, draft_id: str, index: int) -> dict[str, Any]:
    number, draft = _find(database, shop_id, draft_id)
    plan, changes = _entry(draft, index)
    listed, operations = draft.summary["front"][index], in_order([*draft.finished, *plan.operations])
    figures = {name: listed[name] for name in Figures._fields}
    whole = replace(plan, **figures, operations=operations)
    shop = read_live_shop(database, number)
    outcome = {"changes": dump_changes(changes), "forecast": forecast(shop.state, plan, shop.at)}
    return {**outcome, **dump_plan(whole, shop.state.shop.clock)}


def proposal_of(database: Database, shop_id: str, draft_id: str) -> Proposal:
    draft = _find(database, shop_id, draft_id)[1]
    front = tuple(plan for plan, _ in draft.front)
    return Proposal(front, draft.summary["chosen"], Figures(**draft.summary["bounds"]), "feasible", 0.0)


def publish_draft(database: Database, shop_id: str, draft_id: str, asked: Publishing) -> dict[str, Any]:
    """Publish one plan of a draft, once it is validated again against the floor as it is now."""
    draft = _find(database, shop_id, draft_id)[1]
    plan = _entry(draft, draft.summary["chosen"] if asked.index is None else asked.index)[0]
    base_version = draft.summary["base_version"]

    def fit(shop: StoredShopAt) -> Plan:
        check_version(shop.row, base_version)
        current = with_todays_supply(shop, plan)
        if not (violations := objections(shop, current)):
            return current
        if asked.retime:
            return retimed(shop, plan, shop.at)
        error = ConflictError.at("draft", f"events have overtaken it: {violations[0].message}")
        error.violations = violations
        raise error

    shop, at = shop_to_plan(database, shop_id, base_version, plan.at)
    return publish_fitted(database, shop, fit, "draft", at)


def _consequences(shop: ShopAt, plan: Plan, changes: Changes) -> dict[str, Any]:
    ends, jobs = completions(plan.operations), shop.state.jobs
    late = [job for job, end in ends.items() if jobs[job].tardiness(end)]
    late += (each.job for each in plan.short or () if jobs[each.job].due is not None)
    supply = dump_supply(plan, shop.state.shop.clock)
    return {"changes": changes.summary(), "late": list(dict.fromkeys(late)), **supply}


def _find(database: Database, shop_id: str, draft_id: str) -> tuple[int, Draft]:
    row = look_up(database, shop_id, "shop")[0]
    with database.connected() as connection:
        draft = read_draft(connection, row.id, number_of(draft_id))
    if draft is None:
        raise missing("draft", draft_id)
    return row.id, draft


def _entry(draft: Draft, index: int) -> tuple[Plan, Changes]:
    if index >= len(draft.front):
        raise missing("plan of this draft with the index", index)
    return draft.front[index]

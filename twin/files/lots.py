"""What the tables of plans and actuals say of pieces and parts."""

from collections.abc import Mapping
from typing import Any

from twin.model.plans import Operation, Plan, Shortage
from twin.scenario import Job
from twin.scenario.amounts import used_by
from twin.scenario.routing_book import RoutingBook
from twin.state import State

Entry = dict[str, Any]
GAVE = "gave: "
_MOST_PART_COLUMNS = 50


def parts_value(parts: Mapping[str, int] | None) -> str | None:
    return "; ".join(f"{count} x {part}" for part, count in (parts or {}).items()) or None


def short_entry(shortage: Shortage) -> Entry:
    lack = f"{shortage.quantity} x {shortage.part}"
    why = f"waits for {shortage.behind}, which lacks {lack}" if shortage.behind else f"lacks {lack}"
    return {"short": f"NOT PLANNED: {why}", "part": shortage.part, "lacks": shortage.quantity} | (
        {"behind": shortage.behind} if shortage.behind else {}
    )


def purchase_entries(plan: Plan) -> list[Entry]:
    """The most urgent first."""
    return [
        {"buy": each.part, "quantity": each.quantity, "order_by": each.order_by, "needed_by": each.at}
        for each in sorted(plan.purchases or (), key=lambda each: each.order_by)
    ]


def planned_lot(
    operation: Operation, job: Job, routings: RoutingBook, state: State | None, at: int | None
) -> Entry:
    """Its pieces, and the parts to fetch for it. A running shop's `state` knows of scrap and rework."""
    known = state.jobs.get(job.id) if state else None
    routing = known.routing if known else routings.of(job)
    step = routing.steps.get(operation.step) or routing.defined.get(operation.step.rpartition("#")[0])
    is_known = known is not None and operation.step in routing.steps
    pieces = operation.pieces or (known.pieces(operation.step) if known and is_known else job.quantity)
    visits = known.visits.values() if known and at is not None else ()
    starts = (each.start for each in visits if operation.step == (each.part_of or each.step))
    has_parts = any(start is not None and start < (at or 0) for start in starts)
    entry: Entry = {"pieces": pieces if routing.counts_pieces or pieces != job.quantity else None}
    if step:
        entry["fetch"] = None if has_parts else parts_value(used_by(step.uses, pieces))
    return entry


def actual_lots(state: State) -> tuple[list[str], dict[tuple[str, str], Entry]]:
    """The columns for what was given, and the cells of each actual by job and step.

    A yield that nobody reported stays empty, so that the table can be read as a log.
    """
    actuals = state.actuals()
    parts = list(dict.fromkeys(part for actual in actuals for part in actual.gave or ()))
    is_wide = len(parts) <= _MOST_PART_COLUMNS
    entries: dict[tuple[str, str], Entry] = {}
    for actual in actuals if any(actual.lot for actual in actuals) else ():
        quantity = state.jobs[actual.job].spec.quantity
        pieces = quantity if actual.pieces is None and "part" not in actual.marks else actual.pieces
        gave = None if "inferred_yield" in actual.marks else actual.gave
        entries[actual.id] = {
            "quantity": quantity,
            "pieces": pieces,
            "good": None if pieces is None else pieces - actual.scrapped - actual.reworked,
            "scrapped": actual.scrapped,
            "reworked": actual.reworked,
            "used": parts_value(actual.used),
            "gave": parts_value(gave),
        } | {GAVE + part: gave.get(part, 0) for part in parts if is_wide and gave is not None}
    return [GAVE + part for part in parts] if is_wide else ["gave"], entries


def job_outcomes(state: State) -> dict[str, Entry]:
    """By job that has lost pieces or sent some to rework."""
    reworked: dict[str, int] = {}
    for actual in state.actuals():
        reworked[actual.job] = reworked.get(actual.job, 0) + actual.reworked
    return {
        name: {"shortfall": job.shortfall, "reworked": reworked.get(name, 0)}
        | (
            {"end": None, "lateness": None, "outcome": "LOST: every piece was scrapped"}
            if job.is_lost
            else {}
        )
        for name, job in state.jobs.items()
        if job.scrapped or reworked.get(name)
    }

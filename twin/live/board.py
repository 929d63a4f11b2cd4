"""All that a Gantt chart shows of a shop beside its plan: hours, outages, people, parts, jobs and actuals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from twin.live.attention import reasons_to_replan, supply_warnings, unplanned_jobs
from twin.live.forecast import brought_up_to_date, forecast, is_doomed
from twin.live.frozen import frozen_operations
from twin.live.handovers import staffing_of
from twin.live.operators import board_absences, board_operators
from twin.live.progress import paused_steps, progress_of
from twin.live.purchases import lacks_parts
from twin.live.shop_at import ShopAt
from twin.live.stock import board_stock, lot_of
from twin.model.events import Event
from twin.model.plans import Operation, OperationId, Plan, UnitId, dump_operation
from twin.scenario import Scenario
from twin.state import JobState, State, UnitState
from twin.state.downtime import downtime, known_outages
from twin.state.outlook import expected_operation
from twin.state.readiness import Blocker, blockers
from twin.state.records import Fixed
from twin.time.spans import Span, gaps
from twin.validation import check_plan


def timebase_of(scenario: Scenario) -> dict[str, Any]:
    clock = scenario.clock
    return {
        "time_unit": scenario.time_unit,
        "clock": clock and {"origin": clock.origin.isoformat(), "timezone": scenario.timezone},
    }


def live_board(shop: ShopAt) -> dict[str, Any]:
    """The board, with how the plan in force stands to the floor."""
    state, plan = shop.state, shop.plan
    is_stale = bool(
        plan and state.open_jobs and (lacks_parts(state, plan, shop.at) or check_plan(state, plan))
    )
    has_other_short_jobs = bool(plan and plan.short_jobs != set(shop.short_jobs))
    expected = plan and brought_up_to_date(state, plan, shop.at, is_stale or has_other_short_jobs)
    return {
        "realtime": shop.realtime,
        "version": shop.version,
        **board_of(state, shop.outages, shop.at, plan, expected),
        "stale": is_stale,
        "unplanned": unplanned_jobs(state, plan, shop.short_jobs),
        "frozen": dump_ids(frozen_operations(state, plan, shop.at, shop.settings.frozen_window)),
        "attention": [
            each._asdict() for each in (*reasons_to_replan(shop, is_stale), *supply_warnings(shop))
        ],
    }


def dump_ids(operations: Iterable[OperationId]) -> list[dict[str, str]]:
    return [{"job": job, "step": step} for job, step in operations]


def board_of(
    state: State, events: Sequence[Event], now: int, plan: Plan | None, expected: Plan | None = None
) -> dict[str, Any]:
    """The board of `state` at `now`. The `events` in effect, in order, give its past outages and absences.

    The jobs come out as `expected`, by default as the `plan` has them.
    """
    actuals, planned = state.actuals(), plan.operations if plan else ()
    visits = [unit.busy for unit in state.all_units() if unit.busy and unit.busy.job in state.jobs]
    under_way = [expected_operation(state, visit, now) for visit in visits]
    drawn = [*actuals, *planned, *under_way]
    begin = min([now, *(operation.begin for operation in drawn)])
    end = max([now, *(operation.completion for operation in drawn)])
    # A draft may reach past the plan in force, and is drawn on the same hours.
    end += (end - now) // 2
    closed = {unit.id: unit.calendar.closed_between(begin, end) for unit in state.all_units()}
    operators = board_operators(state, (begin, end))
    outcome = forecast(state, expected := expected or plan, now)
    ends, short = _completions(state, outcome, expected), defaultdict(list)
    for shortage in outcome.get("short", ()):
        short[shortage["job"]].append(shortage)
    return {
        "name": state.shop.scenario.name,
        "now": now,
        **timebase_of(state.shop.scenario),
        "stations": [
            {
                "id": id_,
                "name": station.name,
                "attended": state.shop.staff.attendance[id_],
                "units": [_unit(each, closed[each.id]) for each in state.units[id_]],
            }
            for id_, station in state.shop.stations.items()
        ],
        "operators": operators,
        "closed": _shop_closed(closed, [each["closed"] for each in operators], drawn, (begin, end)),
        "products": list(state.shop.products),
        **board_stock(state, plan, now),
        "short": outcome.get("short", []),
        "jobs": [_job(state, job, ends.get(job.id), short[job.id], now) for job in state.jobs.values()],
        "forecast": outcome,
        "actuals": list(map(dump_operation, actuals)),
        "under_way": [
            {
                **dump_operation(operation),
                **progress_of(state.jobs[visit.job], visit),
                **lot_of(state.jobs[visit.job], visit.step),
                **staffing_of(state, visit, now),
            }
            for visit, operation in zip(visits, under_way, strict=True)
        ],
        "paused": [each for job in state.open_jobs.values() for each in paused_steps(job)],
        "outages": list(_outages(state, events, now)),
        "absences": list(board_absences(state, events, now)),
        "pins": [
            {"job": job.id, "step": step, **_pin(pin)}
            for job in state.open_jobs.values()
            for step, pin in job.pins.items()
        ],
    }


def _completions(state: State, outcome: Mapping[str, Any], plan: Plan | None) -> dict[str, int]:
    """Of the closed jobs and the planned ones. The others' finished work says nothing of their end."""
    unplanned = set(unplanned_jobs(state, plan, ()))
    return {each["job"]: each["completion"] for each in outcome["jobs"] if each["job"] not in unplanned}


def _shop_closed(
    closed: Mapping[UnitId, list[Span]],
    off_duty: Sequence[list[Span]],
    drawn: Iterable[Operation],
    extent: Span,
) -> list[Span]:
    """When every unit is closed, or is one that never closes and has no work and nobody on shift."""
    timetables = [spans for spans in (*closed.values(), *(() if all(closed.values()) else off_duty)) if spans]
    if not timetables:
        return []
    hours = [span for spans in timetables for span in gaps(spans, *extent)]
    always_open = (each for each in drawn if not closed.get(each.unit_id))
    work = [
        span
        for each in always_open
        for span in gaps(each.pauses if each.operator else (), each.begin, each.end)
    ]
    return gaps([*hours, *work], *extent)


def _pin(pin: Fixed) -> dict[str, Any]:
    return {name: value for name, value in pin._asdict().items() if value or name != "operator"}


def _unit(unit: UnitState, closed: list[Span]) -> dict[str, Any]:
    return {
        "unit": unit.number,
        "set_up_for": unit.setup_state and unit.setup_state.product,
        "down": unit.is_down,
        "closed": closed,
    }


def _job(
    state: State, job: JobState, completion: int | None, short: list[dict[str, Any]], now: int
) -> dict[str, Any]:
    is_open, steps = job.id in state.open_jobs, job.routing.steps
    reasons = ("job", "wait") if is_open else ("wait",)
    held = [each for each in blockers(state, job, "", now) if each.reason in reasons]
    status = "lost" if job.is_lost else "done" if not is_open else "in_progress" if job.visits else "waiting"
    is_late = completion is not None and job.tardiness(completion) > 0
    if short or job.is_lost:
        is_late = job.due is not None and job.cancelled_at is None
    elif is_open and (completion is None or state.shop.setup_rule.trails):
        is_late = is_late or is_doomed(state, job, now)
    return {
        **{
            name: getattr(job.spec, name)
            for name in ("id", "kind", "product", "quantity", "weight", "after", "notes")
        },
        "release": job.release,
        "due": job.due,
        "promised": job.spec.is_promised,
        "status": status if job.cancelled_at is None else "cancelled",
        "completion": completion,
        "late": is_late,
        "good": job.good,
        "shortfall": job.shortfall,
        "short": short,
        "blockers": [
            each._asdict() for each in (*held, *(_awaited_parts(state, job, now) if is_open else ()))
        ],
        "alternatives": {step: list(steps[step].modes) for step in job.to_do() if len(steps[step].modes) > 1},
    }


def _awaited_parts(state: State, job: JobState, now: int) -> list[Blocker]:
    """What the books lack for the steps that could be its next."""
    steps = job.routing.foremost(job.unstarted()) if job.routing.uses_parts else ()
    found = (each for step in steps for each in blockers(state, job, step, now) if each.reason == "part")
    return list({each.name: each for each in found}.values())


def _outages(state: State, events: Iterable[Event], now: int) -> Iterator[dict[str, Any]]:
    """A state forgets the outages that are over, so those are read from the events."""
    spans = downtime(state.shop, (event for event in events if event.at <= now), known_outages(state, now))
    for unit in state.all_units():
        own = spans.get((unit.station, unit.number), [])
        for begin, end in own:
            ongoing = unit.is_down and end == own[-1][1]
            yield {"station": unit.station, "unit": unit.number, "from": begin, "to": end, "ongoing": ongoing}

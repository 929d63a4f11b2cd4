"""The one function that turns events into state."""

from collections.abc import Callable, Iterable

from twin.model.events import Event, job_added, pinned
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.scenario.setup_state import SetupState
from twin.state import absences, job_events, part_events, progress, stints, visits
from twin.state.deviations import note
from twin.state.downtime import forget_outages, note_breakdown, note_repair, thin_out
from twin.state.records import JobState, PartStock, State, UnitState


def opening_state(shop: Shop) -> State:
    """The shop at time 0, knowing every job and pin that its scenario lists. Its script is not applied."""
    return fold(State(shop), opening_events(shop.scenario))


def opening_events(scenario: Scenario) -> list[Event]:
    added = [job_added(job, 0) for job in scenario.jobs]
    return added + [pinned(pin, 0) for pin in scenario.pins]


def fold(state: State, events: Iterable[Event]) -> State:
    """Apply events that are in order already: see `twin.model.events.in_effect`."""
    for event in events:
        apply(state, event)
    return state


def apply(state: State, event: Event) -> None:
    """Never fails: a report that makes no sense in this state becomes a deviation."""
    handler = _JOB_HANDLERS.get(event.type)
    if event.station and event.station not in state.units:
        note(state, "ignored", event, "is dated before the shop had that station")
    elif handler is None:
        _SHOP_HANDLERS[event.type](state, event)
    elif job := state.jobs.get(event.job):
        handler(state, job, event)
    else:
        state.early_events.setdefault(event.job, []).append(event)


def _add_job(state: State, event: Event) -> None:
    job_events.add(state, event, apply)


def _fold_part_event(state: State, event: Event) -> None:
    if stock := state.stock.get(event.part):
        _PART_HANDLERS[event.type](state, stock, event)
    else:
        note(state, "ignored", event, "is dated before the shop had that part")


def _units_named(state: State, event: Event) -> list[UnitState]:
    return [unit for unit in state.units.get(event.station, ()) if event.unit in (None, unit.number)]


def _break_down(state: State, event: Event) -> None:
    for unit in _units_named(state, event):
        note_breakdown(state.shop, unit.outages, event)
        thin_out(unit.outages)


def _repair(state: State, event: Event) -> None:
    for unit in _units_named(state, event):
        note_repair(unit.outages, event.at)
        if not unit.busy:
            forget_outages(unit)


def _update_shop(state: State, event: Event) -> None:
    assert event.scenario
    for operator in state.operators.values():
        stints.note_halts(operator, event.at)
    state.shop = Shop(event.scenario)
    state.fit_units()
    stints.fit_to_shop(state, event.at)
    for part in state.fit_stock(event.at):
        what = "keeps its books, whatever stock the update states; to change them, report a stock_counted"
        note(state, "stock_kept", event._replace(part=part), what)
    for unit in state.all_units():
        unit.history = tuple(_in_new_family(state.shop, each) for each in unit.history)
    for job in state.jobs.values():
        job.reroute(state.shop.routing_for(job.spec) or job.listed_routing)
        if job.id in state.open_jobs:
            visits.recount(state, job)
    for added in [each for waiting in state.early_events.values() for each in waiting if each.added]:
        state.early_events[added.job].remove(added)
        _add_job(state, added._replace(at=event.at))


def _in_new_family(shop: Shop, set_up_for: SetupState) -> SetupState:
    return set_up_for._replace(family=shop.routings.setup_state(set_up_for.product, set_up_for.kind).family)


_JOB_HANDLERS: dict[str, Callable[[State, JobState, Event], None]] = {
    "setup_started": progress.start_setup,
    "operation_started": progress.start_operation,
    "operation_finished": progress.finish_operation,
    "operation_paused": progress.pause_operation,
    "operation_progressed": progress.count_pieces,
    "operation_handed_over": progress.hand_over,
    "job_changed": job_events.change,
    "job_cancelled": job_events.cancel,
    "due_changed": job_events.change_due,
    "pinned": job_events.pin,
    "unpinned": job_events.unpin,
}
_PART_HANDLERS: dict[str, Callable[[State, PartStock, Event], None]] = {
    "parts_ordered": part_events.order,
    "delivery_moved": part_events.move,
    "parts_received": part_events.receive,
    "stock_counted": part_events.count,
}
_SHOP_HANDLERS: dict[str, Callable[[State, Event], None]] = {
    "job_added": _add_job,
    "breakdown": _break_down,
    "repaired": _repair,
    "operator_absent": absences.leave,
    "operator_back": absences.come_back,
    "shop_updated": _update_shop,
    "doubt_settled": lambda state, event: None,
    **dict.fromkeys(_PART_HANDLERS, _fold_part_event),
}

"""Allowing for what is dated ahead, in a state that it has not yet happened to."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from twin.live.coming_hours import Coming, with_coming_hours
from twin.live.own_steps import listed_steps
from twin.model.events import ABSENCES, PROGRESS, Event
from twin.model.shop import Shop
from twin.scenario import Job
from twin.state import State, apply, visits
from twin.state.absences import operator_meant
from twin.state.downtime import expected_length, note_breakdown, note_repair
from twin.state.records import Outage, PartStock, Resource

_SCRIPTED = ("job_changed", "due_changed", "job_cancelled", "pinned", "unpinned", "stock_counted")


def foresee(state: State, ahead: Sequence[Event], updates: Sequence[Coming]) -> None:
    """Work the events `ahead`, in their order, into the state, so that plans allow for them.

    A job is released at its event's time, a breakdown or an absence is an outage to come, a receipt is an
    expected delivery, and hours change with each of the `updates`. A job that cannot begin before an update
    has that update's routing.
    """
    if updates:
        state.shop = with_coming_hours(state.shop, tuple(updates))
        state.fit_units()
        state.fit_stock(state.floor_time)
    for event in ahead:
        if event.part in state.stock and event.type not in _SCRIPTED:
            _foresee_delivery(state, state.stock[event.part], event)
        elif event.added:
            has_begun = any(each.type in PROGRESS for each in state.early_events.get(event.job, ()))
            job = _as_at(state.shop, event.added, event.at, () if has_begun else updates)
            apply(state, event._replace(added=job))
    stoppages = [event for event in ahead if event.type in ("breakdown", "repaired")]
    for unit in state.all_units() if stoppages else ():
        own = [
            each for each in stoppages if each.station == unit.station and each.unit in (None, unit.number)
        ]
        _foresee_outages(state.shop, unit, own)
    _foresee_absences(state, [event for event in ahead if event.type in ABSENCES])
    if updates:
        _reroute_later_jobs(state, updates)


def script_of_the_rest(ahead: Sequence[Event]) -> list[Event]:
    """Those of the events `ahead` that `foresee` leaves to happen at their time."""
    return [event for event in ahead if event.type in _SCRIPTED]


def _foresee_delivery(state: State, stock: PartStock, event: Event) -> None:
    """Only what the books expect changes. Nothing is on hand, or a surprise, before its time."""
    today, held = replace(stock, resting=list(stock.resting)), _held(stock)
    apply(state, event)
    if received := _held(stock) - held:
        stock.expect(event.id, event.at, received, state.floor_time, state.shop.day, is_purchase=False)
        stock.tidy()
    state.stock[stock.id] = replace(today, expected=stock.expected)


def _held(stock: PartStock) -> int:
    return stock.on_hand + sum(each.quantity for each in stock.resting)


def _reroute_later_jobs(state: State, updates: Sequence[Coming]) -> None:
    for job in [each for each in state.open_jobs.values() if not each.visits]:
        spec = _as_at(state.shop, job.spec, job.release, updates)
        if spec is not job.spec and (routing := state.shop.routing_for(spec)):
            job.spec = spec
            job.reroute(routing)
            visits.recount(state, job)


def _foresee_absences(state: State, events: Sequence[Event]) -> None:
    """Which member of a pool an event means depends on the events before it, so they are tried on copies."""
    people = {
        name: replace(each, outages=list(map(copy, each.outages))) for name, each in state.operators.items()
    }
    own: dict[str, list[Event]] = {}
    for event in events:
        if operator := operator_meant(state.shop, people, event):
            own.setdefault(operator.id, []).append(event)
            if event.type == "operator_absent":
                note_breakdown(state.shop, operator.outages, event)
            else:
                note_repair(operator.outages, event.at)
    for name, stoppages in own.items():
        _foresee_outages(state.shop, state.operators[name], stoppages)


def _foresee_outages(shop: Shop, resource: Resource, stoppages: Sequence[Event]) -> None:
    """An outage to come has its end already, so that nothing is down or absent before its time."""
    coming: list[Outage] = []
    unrepaired = [outage for outage in resource.outages if outage.end is None]
    for event in stoppages:
        if event.type in ("breakdown", "operator_absent"):
            coming.append(Outage(event.at, event.at + expected_length(shop, event)))
            # A repair after another breakdown is not theirs, if they are expected to be over by then.
            unrepaired = [*(each for each in unrepaired if each.expected_end > event.at), coming[-1]]
        else:
            while unrepaired:
                unrepaired.pop().expected_end = event.at
    resource.outages += [Outage(each.begin, each.expected_end, each.expected_end) for each in coming]


def _as_at(shop: Shop, job: Job, known_at: int, updates: Sequence[Coming]) -> Job:
    """The job with the steps that it will have at its release, where today's stations can do these."""
    then = next((new for at, new in reversed(updates) if at <= max(job.release, known_at)), None)
    if job.steps or then is None or not (routing := then.routing_for(job)):
        return job
    if (today := shop.routing_for(job)) and today.steps == routing.steps:
        return job
    rerouted = job.changed({"steps": listed_steps(routing)})
    return rerouted if shop.routing_for(rerouted) else job

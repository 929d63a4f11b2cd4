"""A job's routing with its rework and extra steps, as the `steps` of a scenario's job."""

from collections.abc import Iterator
from typing import Any

from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.routing import RoutingStep
from twin.state import JobState, Visit

Entry = dict[str, Any]


def with_unplanned_steps(shop: Shop, spec: Job, job: JobState) -> list[Entry]:
    """The steps of `spec`, and those that the floor added to `job`, each after the work done before it."""
    routing = shop.routings.of(spec)
    steps = [_listed(name, routing.steps[name]) for name in routing.order]
    for name in (name for name in job.extra_steps if name not in routing.steps):
        placings = _placings(steps, job, name)
        steps = next((each for each in placings if shop.routing_for(spec.changed({"steps": each}))), steps)
    return steps


def _listed(name: str, step: RoutingStep) -> Entry:
    fixed = {station: mode.fixed for station, mode in step.modes.items() if mode.fixed}
    setups = {station: mode.setup_state.own_setup for station, mode in step.modes.items()}
    setups = {station: setup for station, setup in setups.items() if setup is not None}
    times = {station: mode.time for station, mode in step.modes.items()}
    figures = {"fixed": fixed or 0, "setup": setups or None}
    return {"id": name, "times": times, **figures, "after": list(step.after), "wait": step.wait}


def _unplanned(job: JobState, name: str) -> Entry:
    """Finished, it takes as long as it did: nothing else says how much work it was."""
    entry, stints = _listed(name, job.routing.steps[name]), _stints(job, name)
    if name not in job.visits or job.visits[name].end is None:
        return entry
    station, worked = stints[-1].station, sum(each.actual().processing for each in stints)
    setup = (entry["setup"] or {}).get(station)
    return entry | {"times": {station: 0}, "fixed": worked, "setup": setup}


def _stints(job: JobState, name: str) -> list[Visit]:
    visits = (visit for visit in job.visits.values() if name in (visit.step, visit.part_of))
    return sorted(visits, key=lambda visit: visit.setup_start)


def _placings(steps: list[Entry], job: JobState, name: str) -> Iterator[list[Entry]]:
    """The steps with one more: in its true place, then in looser ones in case the shop's `routes` object."""
    began = min((visit.setup_start for visit in _stints(job, name)), default=job.free_at)
    ended = {step for step, visit in job.visits.items() if visit.end is not None and visit.end <= began}
    earlier = [each["id"] for each in steps if each["id"] in ended]
    place = max((at + 1 for at, each in enumerate(steps) if each["id"] in ended), default=0)
    waiting = job.extra_steps[name].before
    held = [each | {"after": [*each["after"], name]} if each["id"] in waiting else each for each in steps]
    entry = _unplanned(job, name)
    for others, after in ((held, earlier), (steps, earlier), (steps, earlier[:1]), (steps, [])):
        yield [*others[:place], entry | {"after": after}, *others[place:]]

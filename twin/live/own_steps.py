"""A job's routing, as it is listed or as the floor has really done it, as the `steps` of a scenario's job."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.routing import Routing, RoutingStep
from twin.state import JobState, Visit

Entry = dict[str, Any]


def listed_steps(routing: Routing) -> list[Entry]:
    """Its steps in their order, and then the optional ones."""
    steps = [_listed(name, routing.steps[name]) for name in routing.order]
    return steps + [_listed(name, step) | {"optional": True} for name, step in routing.optional.items()]


def is_as_listed(job: JobState) -> bool:
    """Whether the floor has neither added a step, nor finished one that leaves anything to chance."""
    return not (job.extra_steps or job.scrapped or any(_has_outcome(job, step) for step in job.visits))


def real_steps(shop: Shop, spec: Job, job: JobState, has_given: bool = False) -> list[Entry]:
    """The steps of `spec`, and those that the floor added to `job`, each after the work done before it.

    A finished one calls for no more rework, and on average loses and gives what it did. If the job
    `has_given` its parts in another way, it gives nothing, and nor does its rework.
    """
    routing = shop.routings.of(spec)
    steps = listed_steps(routing)
    for name in (name for name in job.extra_steps if name not in routing.steps):
        placings = _placings(steps, job, name)
        steps = next((each for each in placings if shop.routing_for(spec.changed({"steps": each}))), steps)
    outcomes = dict(_outcomes(job))
    for name in (*outcomes, *job.extra_steps) if has_given else ():
        outcomes[name] = outcomes.get(name, {}) | {"gives": {}}
    return _without_needless([each | outcomes.get(each["id"], {}) for each in steps])


def _listed(name: str, step: RoutingStep) -> Entry:
    fixed = {station: mode.fixed for station, mode in step.modes.items() if mode.fixed}
    setups = {station: mode.setup_state.own_setup for station, mode in step.modes.items()}
    setups = {station: setup for station, setup in setups.items() if setup is not None}
    times = {station: mode.time for station, mode in step.modes.items()}
    figures = {"fixed": fixed or 0, "setup": setups or None, "after": list(step.after), "wait": step.wait}
    lot = {"uses": _each(step.uses), "gives": _each(step.gives), "fails": step.fails and step.fails._asdict()}
    return {"id": name, "times": times, **figures, **{field: value for field, value in lot.items() if value}}


def _each(amounts: Mapping[str, Fraction | int], pieces: Fraction | int = 1) -> dict[str, float]:
    """The amounts for each of so many pieces."""
    return {part: float(amount / pieces) for part, amount in amounts.items() if amount and pieces}


def _unplanned(job: JobState, name: str) -> Entry:
    """Finished, it takes as long as it did: nothing else says how much work it was."""
    step, stints = job.routing.steps[name], _stints(job, name)
    entry = _listed(name, step)
    if job.is_done(name):
        station, worked = stints[-1].station, sum(each.actual().processing for each in stints)
        setup = (entry["setup"] or {}).get(station)
        return entry | {"times": {station: 0}, "fixed": worked, "setup": setup}
    if not (job.is_called_for(name) and job.pieces(name)):
        return entry
    # A job's own step is for all of its pieces, and this one is for some.
    share = Fraction(job.pieces(name), max(job.good, job.pieces(name)))
    fixed = {station: job.time_after(name, station, 0) for station in step.modes}
    amounts = {"uses": _each(step.uses, 1 / share), "gives": _each(step.gives, 1 / share)}
    fails = step.fails and entry["fails"] | {"chance": float(step.fails.chance * share)}
    return entry | {"times": dict.fromkeys(fixed, 0), "fixed": fixed, **amounts, "fails": fails}


def _has_outcome(job: JobState, name: str) -> bool:
    step, lot = job.routing.steps.get(name), job.visits[name].lot
    return bool(step and lot and job.is_done(name) and (step.fails or lot.is_stated))


def _outcomes(job: JobState) -> Iterator[tuple[str, Entry]]:
    """Each finished step, with what it took, lost and gave for each piece that the job then had."""
    good = job.spec.quantity
    done = [name for name, visit in job.visits.items() if job.is_done(name) and not visit.part_of]
    for name in sorted(done, key=lambda name: (job.visits[name].end, job.visits[name].turn)):
        lots = [visit.lot for visit in _stints(job, name) if visit.lot]
        scrapped = min(good, sum(lot.scrapped for lot in lots))
        if lots and good:
            outcome: Entry = {"fails": {"chance": scrapped / good, "scrap": 1} if scrapped else None}
            if name in job.extra_steps:
                outcome["uses"] = _each(_summed([lot.used for lot in lots]), good)
            if name in job.extra_steps or any(lot.failed or not lot.is_yield_inferred for lot in lots):
                outcome["gives"] = _each(_summed([lot.gave or {} for lot in lots]), good - scrapped)
            yield name, outcome
        good -= scrapped


def _summed(counts: list[dict[str, int]]) -> dict[str, int]:
    return {part: sum(each.get(part, 0) for each in counts) for count in counts for part in count}


def _without_needless(steps: list[Entry]) -> list[Entry]:
    """Without the optional steps to which no failure can lead any more."""
    by_id = {each["id"]: each for each in steps}
    needed = [each["id"] for each in steps if not each.get("optional")]
    for name in needed:
        needed += (each for each in (by_id[name].get("fails") or {}).get("rework", ()) if each not in needed)
    return [each for each in steps if each["id"] in needed]


def _stints(job: JobState, name: str) -> list[Visit]:
    visits = (visit for visit in job.visits.values() if name in (visit.step, visit.part_of))
    return sorted(visits, key=lambda visit: visit.setup_start)


def _placings(steps: list[Entry], job: JobState, name: str) -> Iterator[list[Entry]]:
    """The steps with one more: in its true place, then in looser ones in case the shop's `routes` object."""
    began = min((visit.setup_start for visit in _stints(job, name)), default=job.free_at)
    ended = {step for step, visit in job.visits.items() if visit.end is not None and visit.end <= began}
    ended.update(job.extra_steps[name].after if job.is_called_for(name) else ())
    earlier = [each["id"] for each in steps if each["id"] in ended]
    place = max((at + 1 for at, each in enumerate(steps) if each["id"] in ended), default=0)
    waiting = job.extra_steps[name].before
    held = [each | {"after": [*each["after"], name]} if each["id"] in waiting else each for each in steps]
    entry = _unplanned(job, name)
    for others, after in ((held, earlier), (steps, earlier), (steps, earlier[:1]), (steps, [])):
        yield [*others[:place], entry | {"after": after}, *others[place:]]

"""A live shop's history as a scenario, to replay it under another policy."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from twin.live.own_steps import is_as_listed, real_steps
from twin.live.part_history import part_history
from twin.model.events import ABSENCES, IDENTITY, STOPPAGES, Event, dump_event
from twin.model.shop import Shop
from twin.scenario import Job, Pin, Scenario, dump_scenario, parse_scenario
from twin.scenario.feasibility import flow_faults
from twin.scenario.operator_checks import pinned_operator_faults
from twin.scenario.part_checks import subassembly_faults
from twin.scenario.routing import Routing
from twin.state import State, apply, opening_state
from twin.state.attribution import step_meant
from twin.state.downtime import expected_length
from twin.state.records import Fixed

_SCRIPTED = STOPPAGES | {"job_changed", "job_cancelled", "due_changed", "pinned", "unpinned"}
_OUTDATED_BY_PRODUCT = frozenset({"job_changed", "due_changed", "pinned", "unpinned"})
_MOST_REMARKS = 20
_WITHOUT_FLOW_RULE = "The flow rule is off, for it cannot bind all of these jobs together."
_MADE_OF_ITSELF = (
    "By the reports, orders made a part out of itself. So what orders gave is delivered instead."
)
_UNACCOUNTED = "Counts found {} fewer than the books had. Work had given those, so a replay has them."


class History(NamedTuple):
    """All that happened in a shop: its `events` in effect, in order, and the `state` after them.

    `scenario` is the latest workshop, with the jobs and the pins of the `opening` one.
    """

    opening: Scenario
    scenario: Scenario
    state: State
    events: Sequence[Event]


def with_opening_jobs(opening: Scenario, latest: Scenario) -> Scenario:
    """The latest workshop with the opening jobs, and those of their pins that still name an operation."""
    if latest.pins or not opening.pins:
        return latest.model_copy(update={"jobs": opening.jobs})
    state = opening_state(Shop(opening))
    apply(state, Event("shop_updated", 0, scenario=latest))
    pins = [
        Pin(job=job.id, step=step if _is_needed(job.routing, step, pin) else None, **pin._asdict())
        for job in state.jobs.values()
        for step, stated in job.pins.items()
        for pin in [stated if _can_be_met(state.shop, stated) else stated._replace(operator=None)]
    ]
    return latest.model_copy(update={"jobs": opening.jobs, "pins": tuple(pins)})


def _can_be_met(shop: Shop, pin: Fixed | Event) -> bool:
    """Whether any operator that it names is still one who can work there."""
    if not (pin.operator and shop.staff.members(pin.operator)):
        return not pin.operator
    station = shop.stations[pin.station]
    return not any(pinned_operator_faults("", shop.scenario, pin.operator, station, pin.unit))


def _is_needed(routing: Routing, step: str, pin: Fixed) -> bool:
    """Whether a pin has to name its step."""
    return routing.at[pin.station] != (step,) or (pin.start is None and pin.unit is None)


def history_scenario(history: History) -> Scenario:
    """A scenario in which jobs arrive and disturbances strike when they did, with the latest times and hours.

    Rework and extra steps are steps of their jobs' own. Random failures and sickness are switched off,
    because the breakdowns and absences that happened are in the script. Parts come when they did.
    """
    real, history = history, _with_final_products(history)
    state, shop = history.state, history.state.shop
    jobs, givers = {job.id: job for job in _jobs(history, ())}, set[str]()
    if state.stock and any(
        subassembly_faults(shop.scenario, shop.routings, (("", j) for j in jobs.values()))
    ):
        givers = {job.id for job in state.jobs.values() if job.spec.kind == "order" and not is_as_listed(job)}
        jobs = {job.id: job for job in _jobs(history, givers)}
    data = dump_scenario(history.scenario)
    data["stations"] = [{k: v for k, v in station.items() if k != "failures"} for station in data["stations"]]
    for operator in data.get("operators", ()):
        operator.pop("sickness", None)
    data["jobs"] = [job.model_dump(exclude_defaults=True) for job in jobs.values()]
    specs = {job.id: job for job in history.opening.jobs}
    data["pins"] = [_opening_pin(history, specs[pin.job], pin) for pin in history.scenario.pins]
    disturbances = (event for event in _with_steps(history) if _is_disturbance(shop, jobs, event))
    data["events"] = [dump_event(_scripted(state, event, givers)) for event in disturbances]
    remarks = [_MADE_OF_ITSELF] if givers else []
    if state.stock:
        books = part_history(Shop(real.opening), real.events, givers)
        data["parts"] = [part | books.parts[part["id"]] for part in data["parts"]]
        data["events"] = sorted([*data["events"], *map(dump_event, books.events)], key=itemgetter("at"))
        remarks += [_UNACCOUNTED.format(f"{count:,} {part}") for part, count in books.unaccounted.items()]
    if any(flow_faults(shop.scenario, shop.routings, list(jobs.values()))):
        data["flow_rule"] = False
        remarks.insert(0, _WITHOUT_FLOW_RULE)
    if remarks:
        data["description"] = " ".join(remarks[:_MOST_REMARKS])
    # Jobs that came as events may need a later format than the shop was opened in.
    del data["format"]
    return parse_scenario(data)


def _with_final_products(history: History) -> History:
    """A script cannot change a product. So a job comes as that change left it, without its earlier pins."""
    last = {e.job: e.order for e in history.events if e.changes and not e.changes.keys().isdisjoint(IDENTITY)}
    if not last:
        return history
    changes: dict[str, dict[str, Any]] = {name: {} for name in last}
    events = []
    for event in history.events:
        if event.type not in _OUTDATED_BY_PRODUCT or event.job not in last or event.order > last[event.job]:
            events.append(event)
        else:
            changes[event.job] |= {"due": event.due} if event.type == "due_changed" else event.changes or {}

    def final(job: Job) -> Job:
        return job.changed(changes[job.id]) if job.id in changes else job

    def in_scenario(scenario: Scenario) -> Scenario:
        pins = tuple(pin for pin in scenario.pins if pin.job not in last)
        return scenario.model_copy(update={"jobs": tuple(map(final, scenario.jobs)), "pins": pins})

    events = [event._replace(added=final(event.added)) if event.added else event for event in events]
    return History(in_scenario(history.opening), in_scenario(history.scenario), history.state, events)


def _with_steps(history: History) -> Iterator[Event]:
    """The events, where each pin names the step that it meant: a scenario has no state to tell that from."""
    if not any(_needs_step(history.state, event) for event in history.events):
        yield from history.events
        return
    state = opening_state(Shop(history.opening))
    for event in history.events:
        if _needs_step(history.state, event):
            job = state.jobs.get(event.job) or history.state.jobs[event.job]
            if step := step_meant(state, job, event):
                yield event._replace(step=step)
        else:
            yield event
        apply(state, event)


def _needs_step(state: State, event: Event) -> bool:
    job = state.jobs.get(event.job) if event.type in ("pinned", "unpinned") and not event.step else None
    return job is not None and bool(job.spec.steps or len(job.routing.at.get(event.station, ())) > 1)


def _jobs(history: History, givers: Collection[str]) -> Iterator[Job]:
    """Each as it came, since its changes are in the script."""
    arrivals = {event.job: (event.added, event.at) for event in reversed(history.events) if event.added}
    arrivals |= {job.id: (job, 0) for job in history.opening.jobs}
    for job in history.state.jobs.values():
        spec, known_at = arrivals[job.id]
        times = {"release": job.release, "known_at": known_at if known_at < job.release else None}
        if not is_as_listed(job):
            spec = spec.changed({"steps": real_steps(history.state.shop, spec, job, job.id in givers)})
        yield spec.model_copy(update=times)


def _opening_pin(history: History, job: Job, pin: Pin) -> dict[str, Any]:
    """It must not be taken for an unplanned step at the same station."""
    data = pin.model_dump(exclude_defaults=True)
    if history.state.jobs[job.id].extra_steps:
        data.setdefault("step", history.state.shop.routings.of(job).at[pin.station][0])
    return data


def _is_disturbance(shop: Shop, jobs: Mapping[str, Job], event: Event) -> bool:
    if event.type not in _SCRIPTED or (event.job and event.job not in jobs):
        return False
    if event.type in ABSENCES:
        return bool(shop.staff.members(event.operator))
    if (
        event.type == "pinned"
        and not _can_be_met(shop, event)
        and not (event.step or event.unit or event.start is not None)
    ):
        return False
    if event.changes:
        # A job is listed with its last release.
        return event.changes.keys() != {"release"}
    if not (event.job and event.station):
        return True
    routing = shop.routings.of(jobs[event.job])
    steps = routing.at.get(event.station, ())
    return event.step in steps if event.step else bool(steps)


def _scripted(state: State, event: Event, givers: Collection[str]) -> Event:
    if event.type in ("breakdown", "operator_absent"):
        event = event._replace(duration=expected_length(state.shop, event))
    if event.type == "pinned" and not _can_be_met(state.shop, event):
        event = event._replace(operator="")
    if event.changes:
        changes, job = {k: v for k, v in event.changes.items() if k != "release"}, state.jobs[event.job]
        if "steps" in changes and not is_as_listed(job):
            changes["steps"] = real_steps(state.shop, job.spec.changed(changes), job, job.id in givers)
        event = event._replace(changes=changes)
    return event._replace(id="", microseconds=None)

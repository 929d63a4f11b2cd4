"""A live shop's history as a scenario, to replay it under another policy."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from twin.model.events import PROGRESS, Event, dump_event
from twin.model.shop import Shop
from twin.scenario import Scenario, dump_scenario, parse_scenario
from twin.state import JobState, State, apply, opening_state
from twin.state.attribution import step_meant


class History(NamedTuple):
    """All that happened in a shop: its `events` in effect, in order, and the `state` after them.

    `scenario` is the latest workshop, with the jobs of the `opening` one.
    """

    opening: Scenario
    scenario: Scenario
    state: State
    events: Sequence[Event]


def history_scenario(history: History) -> Scenario:
    """A scenario in which jobs arrive and disturbances strike when they did, with the latest times and hours.

    Random failures are switched off, because the breakdowns that happened are in the script.
    """
    state = history.state
    known_at = {event.job: event.at for event in history.events if event.added}
    data = dump_scenario(history.scenario)
    data["stations"] = [{k: v for k, v in station.items() if k != "failures"} for station in data["stations"]]
    data["jobs"] = [_job(job, known_at.get(job.id, 0)) for job in state.jobs.values()]
    disturbances = (event for event in _with_steps(history) if _is_disturbance(state, event))
    data["events"] = [_scripted(state, event) for event in disturbances]
    # Jobs that came as events may need a later format than the shop was opened in.
    del data["format"]
    return parse_scenario(data)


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
    return job is not None and len(job.routing.at.get(event.station, ())) > 1


def _job(job: JobState, known_at: int) -> dict[str, Any]:
    early = {"known_at": known_at} if known_at < job.release else {}
    return {
        **job.spec.model_dump(exclude_defaults=True, exclude={"known_at"}),
        "release": job.release,
        **early,
    }


def _is_disturbance(state: State, event: Event) -> bool:
    if event.type in PROGRESS or event.type in ("job_added", "shop_updated"):
        return False
    if not (job := state.jobs.get(event.job)):
        return not event.job
    if event.step:
        return job.can_do(event.step, event.station)
    return not event.station or event.station in job.routing.at


def _scripted(state: State, event: Event) -> dict[str, Any]:
    if event.type == "breakdown" and event.duration is None:
        event = event._replace(duration=state.shop.usual_repair(event.station))
    return dump_event(event._replace(id=""))

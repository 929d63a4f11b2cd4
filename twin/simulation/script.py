"""What a scenario makes happen, in the order in which the twin learns of it."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter

from twin.model.events import RANK, Event, from_form, job_added, pinned
from twin.scenario import Job, Scenario


def script_of(scenario: Scenario) -> list[Event]:
    events = [job_added(job, _known_at(job)) for job in scenario.jobs] + list(map(from_form, scenario.events))
    known = _known_with_predecessors(events)
    events = [event._replace(at=known[event.job]) if event.added else event for event in events]
    events += [pinned(pin, known[pin.job]) for pin in scenario.pins]
    return sorted(events, key=lambda event: (event.at, RANK[event.type]))


def _known_with_predecessors(events: Sequence[Event]) -> dict[str, int]:
    """The twin cannot place a job before it knows those that the job waits for, so it learns of it then."""
    known = {event.job: event.at for event in events if event.added}
    waiting = {event.job: event.added.after for event in events if event.added and event.added.after}
    for name in TopologicalSorter(waiting).static_order():
        if name in waiting:
            known[name] = max(known.get(each, 0) for each in (name, *waiting[name]))
    return known


def script_after_opening(scenario: Scenario) -> list[Event]:
    """What is left to happen in a shop that knows the listed jobs, and their pins, from the start."""
    listed = {job.id for job in scenario.jobs}
    pins = tuple(pin for pin in scenario.pins if pin.job not in listed)
    return script_of(scenario.model_copy(update={"jobs": (), "pins": pins}))


def _known_at(job: Job) -> int:
    return max(0, job.release if job.known_at is None else job.known_at)


def self_repairing(script: Sequence[Event]) -> set[int]:
    """The positions of the breakdowns that no `repaired` of their own follows: they last as expected."""
    positions = set()
    next_word: dict[tuple[str, int | None], tuple[int, str]] = {}
    for position, event in reversed(list(enumerate(script))):
        if event.type == "breakdown":
            words = [
                next_word[key]
                for key in ((event.station, event.unit), (event.station, None))
                if key in next_word
            ]
            if not words or min(words)[1] == "breakdown":
                positions.add(position)
        if event.type in ("breakdown", "repaired"):
            next_word[event.station, event.unit] = position, event.type
    return positions


def ended_by_returns(script: Sequence[Event]) -> dict[int, int]:
    """For the position of each `operator_back` that ends an absence, the position of that absence.

    It is the first of the same name without a duration, or else the latest. All others last as expected.
    """
    ended: dict[int, int] = {}
    unended: defaultdict[str, list[int]] = defaultdict(list)
    for position, event in enumerate(script):
        if event.type == "operator_absent":
            unended[event.operator].append(position)
        elif event.type == "operator_back" and (own := unended[event.operator]):
            ended[position] = next((each for each in own if script[each].duration is None), own[-1])
            own.remove(ended[position])
            own[:] = [
                each
                for each in own
                if (length := script[each].duration) is None or script[each].at + length > event.at
            ]
    return ended

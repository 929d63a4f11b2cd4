"""A history from the actuals and events of a run or a live shop."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import inf, nan
from typing import NamedTuple

import numpy as np

from twin.calibration.actual_outcomes import Lot, called_for, outcomes_of, pieces_of
from twin.calibration.estimates import grouped
from twin.calibration.history import UNKNOWN, Catalogue, History, Measured, ObservedOutage
from twin.calibration.nominal import JobRouting
from twin.calibration.outcomes import StepOf
from twin.calibration.visits import Sighting, steps_of
from twin.logs.anomalies import Anomalies
from twin.logs.words import without_round
from twin.model.events import PROGRESS, Event, from_form, in_effect
from twin.model.marks import step_of
from twin.model.plans import Operation, UnitId, in_order
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.event_forms import Breakdown
from twin.scenario.references import jobs_with_places
from twin.scenario.setup_state import SetupState
from twin.state.downtime import reported_outages

# What the floor reported: a job, a station, what it said and when. Empty if there are only actuals.
Reports = set[tuple[str, str, str, int]]
# By mark. A time that the twin inferred is the nominal one, and would only confirm itself.
_ANOMALIES = {
    "rework": "rework",
    "extra": "extra_step",
    "doubtful": "doubtful",
    "inferred_start": "inferred_time",
    "inferred_end": "inferred_time",
}
# After such work, it is not known what its unit was set up for.
_OBSCURE = frozenset({"doubtful", "rework", "extra"})


class _Stint(NamedTuple):
    """An actual, as the fit sees it. `mode` is its number in the catalogue, or else its anomaly."""

    actual: Operation
    mode: int | str
    quantity: int
    before: int
    setup: float
    rates_step: StepOf | None = None


def history_of(scenario: Scenario, actuals: Iterable[Operation], events: Iterable[Event]) -> History:
    shop, operations, happened = Shop(scenario), in_order(actuals), in_effect(events)
    catalogue, anomalies = Catalogue(shop), Anomalies()
    every = list(_stints(catalogue, operations, happened))
    wholes = list(_wholes(every, anomalies))
    firsts = [stints[0] for stints in wholes]
    observations = Measured(
        catalogue,
        source=np.arange(len(wholes)),
        records=np.array(list(map(len, wholes)), np.int32),
        mode=np.array([each.mode for each in firsts], np.int32),
        pieces=np.array(
            [pieces_of([each.actual for each in its], its[0].quantity) for its in wholes], np.float64
        ),
        start=np.array([each.actual.start for each in firsts], np.float64),
        processing=np.array([sum(each.actual.processing for each in its) for its in wholes], np.float64),
        before=np.array([each.before for each in firsts], np.int32),
        setup=np.array([each.setup for each in firsts], np.float64),
        is_shared=np.zeros(len(wholes), bool),
    )
    history = History(
        observations.expected_by(shop), lambda at: wholes[at][-1].actual.label, anomalies, len(operations)
    )
    if any(each.lot for each in operations):
        lots = (Lot(each.actual, each.quantity, each.rates_step) for each in every)
        history.outcomes = list(outcomes_of(lots, happened, shop, anomalies))
    if happened and operations:
        begin, end = min(each.begin for each in operations), max(each.end for each in operations)
        history.outages = list(_outages(shop, [event for event in happened if event.at >= begin], end))
        history.watched = {
            station: sum(calendar.open_between(begin, end) for calendar in calendars)
            for station, calendars in shop.calendars.items()
        }
    return history


def _stints(
    catalogue: Catalogue, operations: Sequence[Operation], events: Sequence[Event]
) -> Iterator[_Stint]:
    shop = catalogue.shop
    jobs = _JobVersions(shop, events)
    specs = [jobs.at(actual.job, actual.start) for actual in operations]
    routing_of = cache(lambda job: job and JobRouting.of(shop, job.product, job.kind, job))
    routings = list(map(routing_of, specs))
    reports, called = _reports(events), called_for(operations)
    last: dict[UnitId, SetupState | None] = {}
    visits = zip(operations, _steps(operations, routings), specs, routings, strict=True)
    # Of operations that take no time at one instant, the one that had the setup came first on its unit.
    for actual, step, spec, job in sorted(
        visits, key=lambda each: (each[0].start, each[0].end, not (each[0].processing or each[0].setup))
    ):
        before, last[actual.unit_id] = last.get(actual.unit_id), None
        marks = set(actual.marks)
        if job and (actual.job, step) in called and job.is_rework_step(again := without_round(step or "")):
            step, marks = again, marks - {"rework"}
        if job and _OBSCURE.isdisjoint(marks):
            last[actual.unit_id] = job.setup_state(shop, step, actual.station)
        if spec is None or job is None:
            yield _Stint(actual, "unknown_job", 0, UNKNOWN, nan)
            continue
        mode = (
            _anomaly_of(actual, marks, reports, jobs)
            or _lacks_its_operator(actual, shop)
            or catalogue.mode(job, step, actual.station)
        )
        has_setup = _has_reported_setup(actual, reports) and not shop.setup_rule.trails
        is_sure = "rework" not in marks and not jobs.is_changed_after(actual.job, actual.start)
        setup, rates_step = (
            actual.setup if has_setup else nan,
            job.rates_step(shop, step) if is_sure else None,
        )
        yield _Stint(actual, mode, spec.quantity, catalogue.state(before), setup, rates_step)


def _wholes(stints: Iterable[_Stint], anomalies: Anomalies) -> Iterator[list[_Stint]]:
    """The stints of each operation that can be fitted: one, or all of a step that was paused and resumed."""

    def whole(stint: _Stint) -> object:
        is_paused = not {"part", "resumed"}.isdisjoint(stint.actual.marks)
        return (stint.actual.job, step_of(stint.actual)) if is_paused else id(stint)

    for its in grouped(stints, whole).values():
        marks = [each.actual.marks for each in its]
        is_whole = "part" not in marks[-1] and ("resumed" not in marks[0] or "part" in marks[0])
        if is_whole and all(each.mode == its[0].mode and isinstance(each.mode, int) for each in its):
            yield its
        else:
            for each in its:
                anomalies.add(each.mode if isinstance(each.mode, str) else "paused", each.actual.label)


class _JobVersions:
    """The jobs of known products, before and after each change of what is to be done for them."""

    def __init__(self, shop: Shop, events: Sequence[Event]) -> None:
        jobs = {job.id: job for _, job in jobs_with_places(shop.scenario)}
        jobs |= {event.job: event.added for event in events if event.added}
        known = (job for job in jobs.values() if job.product in shop.products or job.is_one_off)
        self._versions = {job.id: [(-inf, job)] for job in known}
        for event in events or in_effect(map(from_form, shop.scenario.events)):
            if event.changes and (versions := self._versions.get(event.job)):
                old = versions[-1][1]
                new = old.changed(event.changes)
                if _work_of(new) != _work_of(old):
                    versions.append((event.at, new))

    def at(self, job: str, time: int) -> Job | None:
        return next((spec for since, spec in reversed(self._versions.get(job, ())) if since <= time), None)

    def is_changed_after(self, job: str, time: int) -> bool:
        return self._versions[job][-1][0] > time


def _work_of(job: Job) -> tuple[object, ...]:
    return job.product, job.kind, job.quantity, job.steps


def _anomaly_of(actual: Operation, marks: set[str], reports: Reports, jobs: _JobVersions) -> str | None:
    """Why an actual says nothing sure of its step's time, if it does not."""
    if marked := next((anomaly for mark, anomaly in _ANOMALIES.items() if mark in marks), None):
        return marked
    work = actual.job, actual.station
    has_end = any(
        (*work, ending, actual.end) in reports for ending in ("operation_finished", "operation_paused")
    )
    if reports and not (has_end and (*work, "operation_started", actual.start) in reports):
        return "inferred_time"
    # A later change may be a correction, and then nobody knows how many pieces were worked on.
    return "job_changed" if jobs.is_changed_after(actual.job, actual.start) else None


def _lacks_its_operator(actual: Operation, shop: Shop) -> str | None:
    """Where the twin guessed who did the work, it also guessed that it stood still while they were away."""
    person = shop.staff.people.get(actual.operator) if "inferred_operator" in actual.marks else None
    if person is None or not actual.pauses:
        return None
    units = shop.calendars[actual.station]
    others = (
        units[actual.unit_id[1] - 1].within(shop.staff.people[name].calendar)
        for name in shop.staff.able(actual.unit_id)
    )
    away = [span for pause in actual.pauses for span in person.calendar.closed_between(*pause)]
    return "operator_away" if any(each.open_between(*span) for each in others for span in away) else None


def _steps(operations: Sequence[Operation], routings: Sequence[JobRouting | None]) -> list[str | None]:
    """An actual without a step is named after its station, which holds only if that is such a step, once."""
    counts, sightings = Counter(actual.id for actual in operations), []
    for actual, job in zip(operations, routings, strict=True):
        station, step = actual.station, step_of(actual)
        is_named = actual.step != station or (job and job.mode(step, station) and counts[actual.id] == 1)
        sightings.append(
            Sighting(actual.job, job.routing if job else None, station, step if is_named else None)
        )
    return steps_of(sightings)


def _reports(events: Sequence[Event]) -> Reports:
    reports = {(each.job, each.station, str(each.type), each.at) for each in events if each.type in PROGRESS}
    return reports | {(each.job, each.station, "setup", each.at) for each in events if each.setup is not None}


def _has_reported_setup(actual: Operation, reports: Reports) -> bool:
    ways = ("setup_started", actual.begin), ("setup", actual.start)
    if "inferred_setup" in actual.marks:
        return False
    return not reports or any((actual.job, actual.station, *way) in reports for way in ways)


def _outages(shop: Shop, events: Sequence[Event], end: int) -> Iterator[ObservedOutage]:
    """The breakdowns up to `end`. Scripted ones stay in the scenario, so they must not count again."""
    scripted = {(each.at, each.station) for each in shop.scenario.events if isinstance(each, Breakdown)}
    # Work that goes on shows that a repair is over, but not how long it took.
    stoppages = (each for each in events if each.type not in PROGRESS and each.station in shop.stations)
    own = [each for each in stoppages if each.type != "breakdown" or (each.at, each.station) not in scripted]
    # Without a duration, the expected end comes from the very mttr that is to be fitted.
    guessed = {(each.at, each.station) for each in own if each.type == "breakdown" and each.duration is None}
    repairs = {(each.at, each.station) for each in own if each.type == "repaired"}
    for (station, unit), outages in reported_outages(shop, own).items():
        for outage, following in zip(outages, [*outages[1:], None], strict=True):
            over = outage.expected_end if outage.end is None else outage.end
            if following and following.begin < over:
                over = min(following.begin, outage.expected_end)
            is_known = (over, station) in repairs or (over <= end and (outage.begin, station) not in guessed)
            lost = shop.calendars[station][unit - 1].open_between(outage.begin, min(over, end))
            if outage.begin <= end:
                yield ObservedOutage(station, over - outage.begin if is_known else None, lost)

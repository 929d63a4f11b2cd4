"""Folding what happens to a job as a whole: it is added, changed, cancelled or pinned."""

from collections.abc import Callable, Sequence

from twin.model.events import IDENTITY, PROGRESS, Event
from twin.state import lots, stints, visits
from twin.state.attribution import step_meant
from twin.state.displacement import make_way
from twin.state.records import Deviation, Fixed, JobState, State, UnitState, Visit

Apply = Callable[[State, Event], None]
_ROUTING = ("steps", *IDENTITY)


def add(state: State, event: Event, apply: Apply) -> None:
    spec = event.added
    assert spec
    if spec.id in state.jobs:
        message = f"{spec.id} was added twice"
        state.deviations.append(Deviation("ignored", event.at, spec.id, "", message, "", event.id))
        return
    routing = state.shop.routing_for(spec)
    if routing is None:
        # It is dated before the update that brings its product, and waits for that.
        state.early_events.setdefault(spec.id, []).append(event)
        return
    early = state.early_events.pop(spec.id, [])
    reports = [each for each in early if each.type in PROGRESS]
    release = max(spec.release, min([event.at, *(each.at for each in reports)]))
    job = state.jobs[spec.id] = state.open_jobs[spec.id] = JobState(
        spec, routing, release, spec.due, len(routing.steps)
    )
    if reports:
        _take_in_earlier_work(state, job, reports, apply)
    for each in early:
        if each.type not in PROGRESS:
            apply(state, each._replace(at=event.at))


def _take_in_earlier_work(state: State, job: JobState, reports: Sequence[Event], apply: Apply) -> None:
    """Reports from before the job was entered stand as they are: they are folded on units of their own."""
    aside = State(state.shop)
    aside.jobs, aside.open_jobs = {job.id: job}, {job.id: job}
    aside.stock, aside.ledger = state.stock, state.ledger
    for own, unit in zip(aside.all_units(), state.all_units(), strict=True):
        first = next((report.at for report in reports if report.station == unit.station), 0)
        if not unit.busy and unit.free_at <= first:
            own.history, own.free_at = unit.history, unit.free_at
    for report in reports:
        apply(aside, report)
    for own, unit in zip(aside.all_units(), state.all_units(), strict=True):
        _hand_over(state, aside, own, unit, reports[-1])
    for visit in [operator.busy for operator in aside.operators.values() if operator.busy]:
        _find_operator(state, visit, max(state.floor_time, aside.floor_time))
    state.deviations += aside.deviations
    state.floor_time = max(state.floor_time, aside.floor_time)
    visits.recount(state, job)


def _find_operator(state: State, visit: Visit, at: int) -> None:
    """Its operator may have gone to other work since."""
    operator = state.operators[visit.holder]
    if operator.busy is None:
        stints.hold(operator, visit)
    elif visit.staffing and visit.staffing.is_guess and not visit.handovers:
        visit.staffing = None
    else:
        stints.hand_over(state, visit, "", at)


def _hand_over(state: State, aside: State, own: UnitState, unit: UnitState, report: Event) -> None:
    """Of two visits that hold one unit, the earlier makes way for the later."""
    if own.busy and unit.busy and unit.busy.setup_start <= own.busy.setup_start:
        make_way(
            state,
            unit.busy,
            report._replace(at=max(own.busy.setup_start, unit.busy.start or 0), station=unit.station),
        )
    elif own.busy and unit.busy:
        later = max(unit.busy.setup_start, own.busy.start or 0)
        make_way(aside, own.busy, report._replace(at=later, job=unit.busy.job, station=unit.station))
    if not unit.busy and (own.busy or own.free_at > unit.free_at):
        unit.busy, unit.history = own.busy, own.history
    unit.free_at = max(unit.free_at, own.free_at)


def change(state: State, job: JobState, event: Event) -> None:
    """Finished work stays as it was."""
    changes = event.changes or {}
    spec = job.spec.changed({name: value for name, value in changes.items() if name != "due"})
    routing = state.shop.routing_for(spec)
    job.spec = spec if routing else spec.model_copy(update={n: getattr(job.spec, n) for n in _ROUTING})
    if "due" in changes:
        job.due = changes["due"]
    if "release" in changes and not job.visits:
        job.release = max(spec.release, min(job.release, event.at))
    if routing and not changes.keys().isdisjoint(_ROUTING):
        for step, visit in job.visits.items():
            # Work that was known only by its station may now have a name. A step that is named is that step.
            visit.is_dropped = step not in routing.steps and step != visit.station
        job.reroute(routing)
        visits.recount(state, job)
    if "quantity" in changes and job.counts_pieces:
        lots.follow_quantity(state, job, event)
        visits.recount(state, job)


def cancel(state: State, job: JobState, event: Event) -> None:
    if job.id in state.open_jobs and job.cancelled_at is None:
        job.cancelled_at = event.at
        visits.recount(state, job)


def change_due(state: State, job: JobState, event: Event) -> None:
    job.due = event.due


def pin(state: State, job: JobState, event: Event) -> None:
    step = step_meant(state, job, event)
    if step and job.can_do(step, event.station):
        exists = event.unit is None or event.unit <= len(state.units[event.station])
        job.pins[step] = Fixed(
            event.start, event.unit if exists else None, event.station, event.operator or None
        )


def unpin(state: State, job: JobState, event: Event) -> None:
    job.pins.pop(step_meant(state, job, event) or "", None)

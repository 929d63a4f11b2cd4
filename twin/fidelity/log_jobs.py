"""A log's jobs in a shop that is already described: the steps that they took, at the shop's times."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from math import floor, isnan

import numpy as np

from twin.fidelity.comparison import compared
from twin.fidelity.history import History, Window, window_of
from twin.fidelity.occupancy import waiting_in
from twin.fidelity.omissions import omission, omissions_in
from twin.fidelity.people import omissions_of_people
from twin.fidelity.replays import POLICY, replays_of
from twin.fidelity.result import Fidelity
from twin.limits import MAX_QUANTITY
from twin.logs import Log, Operations
from twin.logs.arrays import Floats
from twin.logs.time_axis import with_moved_hours
from twin.model.shop import Shop
from twin.scenario import Job, Scenario, Step
from twin.scenario.references import jobs_with_places
from twin.scenario.routing import Routing
from twin.time.clock import UNIT_LENGTH


def compare_with_log(scenario: Scenario, log: Log, operations: Operations) -> Fidelity | None:
    """Replay a log's jobs in a scenario's shop, and set the two side by side.

    Each job is released as in the log, and takes the steps and stations that it took there. Times, waits,
    setups, hours, noise and breakdowns are the scenario's. None if the shop can do none of the jobs.

    Args:
        scenario: The shop. Its own jobs only say what the log leaves open of those with their ids.
        log: Read for this scenario, so that it has the scenario's names.
        operations: The log's.
    """
    if not len(operations):
        return None
    history, shop = History.of(log, operations), Shop(scenario)
    listed = {job.id: job for _, job in jobs_with_places(scenario)}
    log = replace(log, orders=replace(log.orders, due=_due_dates(log, scenario, listed)))
    history = replace(history, log=log)
    window = window_of(history, history.jobs)
    jobs, lacking = {}, []
    for code, rows in zip(window.jobs.tolist(), history.rows_of(window.jobs), strict=True):
        job = _job(log, code, shop, listed)
        routing = job and shop.routing_for(job)
        steps = tuple(_steps(history, rows, job, routing)) if job and routing else ()
        if job and steps:
            jobs[code] = job.model_copy(update={"steps": steps})
        if len(steps) < len(rows):
            lacking.append(code)
    is_kept = np.isin(window.jobs, list(jobs))
    window = Window(window.jobs[is_kept], int(is_kept[: window.warm_up].sum()), window.replications)
    if not len(window.judged):
        return None
    releases = log.axis.in_scenario(history.release[window.jobs], scenario).tolist()
    replays = replays_of(
        _with_jobs(scenario, list(jobs.values()), releases), POLICY, window.replications, window.warm_up
    )
    units, calendars = {each.id: each.units for each in scenario.stations}, log.axis.calendars(scenario)
    omissions = omissions_in(
        history, waiting_in(log, operations, history.release, units, calendars), calendars
    )
    omissions += omissions_of_people(history, scenario)
    if lacking:
        text = "Orders had work for which the scenario has no product or no step. The twin leaves it out."
        omissions.insert(0, omission("unknown_work", np.array(lacking), text))
    return compared(history, window, replays, omissions)


def _due_dates(log: Log, scenario: Scenario, listed: dict[str, Job]) -> Floats:
    """The log's, or else those of the scenario's jobs, where its time can be placed on the log's axis."""
    if log.axis.origin and not scenario.clock:
        return log.orders.due
    known = (listed.get(name) for name in log.bookings.job.names)
    stated = np.array([np.nan if job is None or job.due is None else job.due for job in known])
    on_axis = (stated - log.axis.in_scenario(np.zeros(1), scenario)) * log.axis.unit_length
    return np.where(np.isnan(log.orders.due), on_axis, log.orders.due)


def _job(log: Log, code: int, shop: Shop, listed: dict[str, Job]) -> Job | None:
    """What the log says of a job goes before what the scenario does."""
    name, orders = log.bookings.job.names[code], log.orders
    only = next(iter(shop.products)) if len(shop.products) == 1 else None
    known = listed.get(name)
    product = orders.product.at(code) or (known.product if known else only)
    if product is None:
        return None
    job = known if known and known.product == product else Job.model_construct(id=name, product=product)
    changes: dict[str, object] = {"known_at": None, "after": (), "promise_margin": None}
    if not isnan(orders.is_return[code]):
        changes["kind"] = "return" if orders.is_return[code] else "order"
    if orders.quantity[code] >= 1 and not job.steps:
        changes["quantity"] = min(MAX_QUANTITY, round(orders.quantity[code]))
    return job.model_copy(update=changes)


def _steps(history: History, rows: range, job: Job, routing: Routing) -> Iterator[Step]:
    """An operation is the step that it names, or else the first at its station that is not done."""
    operations, bookings, done = history.operations, history.log.bookings, dict[str, float]()
    for row in rows:
        station = bookings.station.names[operations.station[row]]
        optional = tuple(name for name, each in routing.optional.items() if station in each.modes)
        listed = routing.at.get(station, ())
        if not (there := (optional or listed) if operations.is_rework[row] else (listed or optional)):
            continue
        named = bookings.step.names[operations.step[row]] if operations.step[row] >= 0 else None
        # A job's own steps say already how many of its pieces each one takes.
        share = 1 if job.steps or isnan(operations.pieces[row]) else operations.pieces[row] / job.quantity
        begun = [step for step in there if step in done]
        to_do = [step for step in there if done.get(step, 0) + share / 2 <= 1]
        is_again = begun and (not to_do or (operations.is_rework[row] and not job.steps))
        step = (
            named
            if named in (*listed, *optional) and not job.steps
            else begun[-1]
            if is_again
            else (to_do or there)[0]
        )
        mode, is_first = routing.defined[step].modes[station], step not in done
        yield Step.model_construct(
            id=step if is_first else f"{step}\n{row}",
            times={station: float(mode.time * share)},
            fixed=mode.fixed,
            setup=mode.setup_state.own_setup,
            wait=routing.defined[step].wait if is_first else 0,
        )
        done[step] = done.get(step, 0) + share


def _with_jobs(scenario: Scenario, jobs: Sequence[Job], releases: Sequence[float]) -> Scenario:
    """The shop with these jobs alone. Its start moves by whole days, to just before the first of them."""
    clock = scenario.clock
    day = timedelta(days=1) // UNIT_LENGTH[scenario.time_unit]
    offset = floor(releases[0] / day) * day
    start = clock and (clock.origin + offset * UNIT_LENGTH[clock.unit]).isoformat()
    released = zip(jobs, releases, strict=True)
    return with_moved_hours(scenario, lambda time: time - offset).model_copy(
        update={
            "start": start,
            "routes": "in-order",
            "flow_rule": False,
            "setup_rule": "attached" if scenario.setup_rule == "cumulative" else scenario.setup_rule,
            "stations": tuple(each.model_copy(update={"set_up_for": None}) for each in scenario.stations),
            "jobs": tuple(
                job.model_copy(update={"release": floor(at - offset), "due": None}) for job, at in released
            ),
            "pins": (),
            "events": (),
        }
    )

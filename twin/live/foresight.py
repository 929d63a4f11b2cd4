"""Allowing for what is dated ahead, in a state that it has not yet happened to."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.hours import Period
from twin.scenario.products import Step
from twin.scenario.routing import Routing
from twin.state import State, apply, visits
from twin.state.downtime import expected_length
from twin.state.records import Outage, UnitState
from twin.time.spans import Span, gaps

# An update that is yet to take effect: its time, and its workshop.
Coming = tuple[int, Shop]
_SCRIPTED = ("job_changed", "due_changed", "job_cancelled", "pinned", "unpinned")


def foresee(state: State, ahead: Sequence[Event], updates: Sequence[Coming]) -> None:
    """Work the events `ahead`, in their order, into the state, so that plans allow for them.

    A job is released at its event's time, a breakdown is an outage to come, and hours change with each of the
    `updates`. A job that cannot begin before an update has that update's routing.
    """
    if updates:
        state.shop = _with_coming_hours(state.shop, tuple(updates))
        state.fit_units()
    for event in ahead:
        if event.added:
            has_begun = any(each.type in PROGRESS for each in state.early_events.get(event.job, ()))
            job = _as_at(state.shop, event.added, event.at, () if has_begun else updates)
            apply(state, event._replace(added=job))
    stoppages = [event for event in ahead if event.type in ("breakdown", "repaired")]
    for unit in state.all_units() if stoppages else ():
        own = [
            each for each in stoppages if each.station == unit.station and each.unit in (None, unit.number)
        ]
        _foresee_outages(state.shop, unit, own)
    if updates:
        _reroute_later_jobs(state, updates)


def script_of_the_rest(ahead: Sequence[Event]) -> list[Event]:
    """Those of the events `ahead` that `foresee` leaves to happen at their time."""
    return [event for event in ahead if event.type in _SCRIPTED]


def _reroute_later_jobs(state: State, updates: Sequence[Coming]) -> None:
    for job in [each for each in state.open_jobs.values() if not each.visits]:
        spec = _as_at(state.shop, job.spec, job.release, updates)
        if spec is not job.spec and (routing := state.shop.routing_for(spec)):
            job.spec = spec
            job.reroute(routing)
            visits.recount(state, job)


def _foresee_outages(shop: Shop, unit: UnitState, stoppages: Sequence[Event]) -> None:
    """An outage to come has its end already, so that the unit is not down before its time."""
    coming: list[Outage] = []
    unrepaired = [outage for outage in unit.outages if outage.end is None]
    for event in stoppages:
        if event.type == "breakdown":
            coming.append(Outage(event.at, event.at + expected_length(shop, event)))
            # A repair after another breakdown is not theirs, if they are expected to be over by then.
            unrepaired = [*(each for each in unrepaired if each.expected_end > event.at), coming[-1]]
        else:
            while unrepaired:
                unrepaired.pop().expected_end = event.at
    unit.outages += [Outage(each.begin, each.expected_end, each.expected_end) for each in coming]


def _as_at(shop: Shop, job: Job, known_at: int, updates: Sequence[Coming]) -> Job:
    """The job with the steps that it will have at its release, where today's stations can do these."""
    then = next((new for at, new in reversed(updates) if at <= max(job.release, known_at)), None)
    if job.steps or then is None or not (routing := then.routing_for(job)):
        return job
    if (today := shop.routing_for(job)) and today.steps == routing.steps:
        return job
    rerouted = job.model_copy(update={"steps": tuple(_steps_of(routing))})
    return rerouted if shop.routing_for(rerouted) else job


def _steps_of(routing: Routing) -> Iterator[Step]:
    for name in routing.order:
        modes, after, wait = routing.steps[name]
        setups = {at: own for at, mode in modes.items() if (own := mode.setup_state.own_setup) is not None}
        times, fixed = ({at: getattr(mode, part) for at, mode in modes.items()} for part in ("time", "fixed"))
        yield Step(id=name, times=times, fixed=fixed, setup=setups or None, after=after, wait=wait)


@lru_cache(maxsize=32)
def _with_coming_hours(shop: Shop, updates: tuple[Coming, ...]) -> Shop:
    """Today's workshop with the last update's hours, and overtime and maintenance where earlier ones differ.

    It also has the coming products that today's stations can make.
    """
    since, last = updates[-1]
    scenario = _with_hours_of(shop, last.scenario, since)
    regular = Shop(scenario).calendars
    overtime, maintenance = list(scenario.overtime), list(scenario.maintenance)
    for (begin, then), (end, _) in pairwise([(0, shop), *updates]):
        for station, calendars in regular.items():
            for unit, calendar in enumerate(calendars, start=1):
                closed = calendar.closed_between(begin, end)
                wanted = then.calendars[station][unit - 1].closed_between(begin, end)
                overtime += _periods(gaps([*wanted, *gaps(closed, begin, end)], begin, end), station, unit)
                maintenance += _periods(gaps([*closed, *gaps(wanted, begin, end)], begin, end), station, unit)
    products = [
        product
        for product in last.products.values()
        if product.id not in shop.products and _is_made_at(last, product.id, shop)
    ]
    hours = {"overtime": tuple(overtime), "maintenance": tuple(maintenance)}
    return Shop(scenario.model_copy(update={**hours, "products": (*scenario.products, *products)}))


def _with_hours_of(shop: Shop, update: Scenario, since: int) -> Scenario:
    """Overtime cannot open what maintenance closes, so that is cut to begin `since` the update."""

    def has_unit(station: str | None, unit: int | None) -> bool:
        return station is None or (station in shop.stations and (unit or 1) <= shop.stations[station].units)

    shifts = {
        station.id: tuple(each for each in station.shifts or () if has_unit(station.id, each.unit)) or None
        for station in update.stations
    }
    hours = {
        "shifts": update.shifts,
        "holidays": update.holidays,
        "stations": tuple(
            each.model_copy(update={"shifts": shifts[each.id]}) for each in shop.stations.values()
        ),
        "overtime": tuple(each for each in update.overtime if has_unit(each.station, each.unit)),
        "maintenance": tuple(
            each.model_copy(update={"begin": max(each.begin, since)})
            for each in update.maintenance
            if each.to > since and has_unit(each.station, each.unit)
        ),
    }
    return shop.scenario.model_copy(update=hours)


def _periods(spans: Sequence[Span], station: str, unit: int) -> list[Period]:
    return [Period.model_construct(begin=begin, to=end, station=station, unit=unit) for begin, end in spans]


def _is_made_at(then: Shop, product: str, shop: Shop) -> bool:
    routings = (then.product_routing(product, "order"), then.product_routing(product, "return"))
    return all(routing.at.keys() <= shop.stations.keys() for routing in routings if routing)

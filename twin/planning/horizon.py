"""How far ahead the optimizer is told of closed hours."""

from collections import Counter
from collections.abc import Iterator

from twin.planning.translation import Translation
from twin.time.calendar import Calendar

_MARGIN = 3


def first_horizon(translation: Translation) -> int:
    """Far enough for nearly every schedule. The planner doubles it for one that runs past it."""
    state, now = translation.state, translation.now
    if all(calendar.always_open for calendar in _calendars(translation)):
        return now
    by_station: Counter[str] = Counter()
    by_job: Counter[str] = Counter()
    for (name, step), stations in translation.stations.items():
        works = {at: state.jobs[name].duration(step, at) + state.shop.setups[at].longest for at in stations}
        by_station.update(works)
        by_job[name] += max(works.values())
    pins = (pin.start or 0 for job in translation.jobs for pin in job.pins.values())
    frozen = (operation.completion for operation in translation.frozen.values())
    claims = (claim.ready for claim in translation.claims.values())
    begin = max([now, *(job.release for job in translation.jobs), *pins, *frozen, *claims])
    longest_job = max(by_job.values(), default=0)
    loads = [(calendar, by_station[unit.station]) for unit, calendar in translation.calendars.items()]
    end = max((job.waits_left() for job in translation.jobs), default=0) + max(
        calendar.advance(begin, load + longest_job + 1)
        for calendar, load in [*loads, *_operators_loads(translation, by_station)]
    )
    horizon, clock = begin + _MARGIN * (end - begin), state.shop.clock
    return max(end, min(horizon, clock.last_time // 2)) if clock else horizon


def covers(translation: Translation, horizon: int, makespan: int) -> bool:
    """Whether a schedule that ends at `makespan` met every closed span that it should have."""
    calendars = _calendars(translation)
    return makespan < horizon or not any(each.closed_between(horizon, makespan + 1) for each in calendars)


def _calendars(translation: Translation) -> list[Calendar]:
    return [*translation.calendars.values(), *translation.people.calendars.values()]


def _operators_loads(translation: Translation, by_station: Counter[str]) -> Iterator[tuple[Calendar, int]]:
    """Each person's work if a station's is shared evenly, on the hours that they have with each unit."""
    staff, people = translation.state.shop.staff, translation.people
    loads: Counter[str] = Counter()
    hours: dict[tuple[Calendar, str], None] = {}
    for unit, calendar in translation.calendars.items():
        if by_station[unit.station] and staff.attendance[unit.station] != "none":
            able, units = staff.able(unit.id), len(translation.state.units[unit.station])
            loads.update(dict.fromkeys(able, by_station[unit.station] // (units * len(able))))
            hours.update(dict.fromkeys((people.joint_calendar(calendar, name), name) for name in able))
    heaviest: dict[Calendar, int] = {}
    for calendar, name in hours:
        heaviest[calendar] = max(heaviest.get(calendar, 0), loads[name])
    yield from heaviest.items()

"""How far ahead the optimizer is told of closed hours."""

from collections import Counter

from twin.planning.translation import Translation

_MARGIN = 3


def first_horizon(translation: Translation) -> int:
    """Far enough for nearly every schedule. The planner doubles it for one that runs past it."""
    state, now = translation.state, translation.now
    if all(calendar.always_open for calendar in translation.calendars.values()):
        return now
    by_station: Counter[str] = Counter()
    by_job: Counter[str] = Counter()
    for (name, step), stations in translation.stations.items():
        works = {at: state.jobs[name].duration(step, at) + state.shop.setups[at].longest for at in stations}
        by_station.update(works)
        by_job[name] += max(works.values())
    pins = (pin.start or 0 for job in translation.jobs for pin in job.pins.values())
    frozen = (operation.completion for operation in translation.frozen.values())
    begin = max([now, *(job.release for job in translation.jobs), *pins, *frozen])
    longest_job = max(by_job.values(), default=0)
    end = max((job.waits_left() for job in translation.jobs), default=0) + max(
        calendar.advance(begin, by_station[unit.station] + longest_job + 1)
        for unit, calendar in translation.calendars.items()
    )
    horizon, clock = begin + _MARGIN * (end - begin), state.shop.clock
    return max(end, min(horizon, clock.last_time // 2)) if clock else horizon


def covers(translation: Translation, horizon: int, makespan: int) -> bool:
    """Whether a schedule that ends at `makespan` met every closed span that it should have."""
    calendars = translation.calendars.values()
    return makespan < horizon or not any(each.closed_between(horizon, makespan + 1) for each in calendars)

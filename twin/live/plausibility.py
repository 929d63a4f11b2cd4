"""Which stamps a live shop believes. One wrong stamp never moves its clock, and two that agree may."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from twin.limits import MAX_TIME
from twin.live.clock import FAR_AHEAD, SKEW, ShopClock
from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.state import Deviation
from twin.state.job_versions import JobVersions
from twin.time.clock import UNIT_LENGTH

# No lone stamp is believed further ahead. A shop without a calendar allows so many units at least.
_LEAP, _LEAP_IN_UNITS = timedelta(days=180), 1000
# In open hours, how far a first report may run ahead of the wall clock, in a shop this newly opened.
_HEAD_START, _NEWLY_OPENED = timedelta(hours=20), timedelta(hours=1)
# An update is seldom news of the time: one that is dated further ahead waits for it.
_UPDATES_LEAP = timedelta(days=3)
# A client that is ahead of the wall clock is judged only once in so much of its time, which is quicker.
_UNJUDGED_LEAD = timedelta(hours=1)
# A report may come as many times its job's whole work later, however long that is.
_OVERRUN = 3
# So many of a batch's next events are asked to bear a stamp out.
_WITNESSES = 20


@dataclass
class Verdict:
    """What becomes of a batch's stamps.

    Attributes:
        clock: The shop's, after the batch.
        set_aside: The ids of the events that have no effect.
        ahead: Those of the events that wait for their time, and never move the clock.
        bears_out: Whether the batch shows that the event set aside just before it was right after all.
    """

    clock: ShopClock
    set_aside: set[str] = field(default_factory=set)
    ahead: set[str] = field(default_factory=set)
    bears_out: bool = False


def is_beyond_doubt(clock: ShopClock, believed_until: int, events: Sequence[Event]) -> bool:
    """Whether the stamps need no judging. `clock` need not know the latest events."""
    era, wall = clock.wall_era, clock.wall_time
    first, last = (max(era, 0), wall) if era is not None else (1, 0)
    return all(
        (0 <= event.at <= believed_until and not event.scenario) or first <= event.at <= last
        for event in events
    )


def believed_until(clock: ShopClock) -> int:
    """A time up to which all stamps are believed, until an event is voided or the mode is changed."""
    last = clock.calendar.last_time if clock.calendar else MAX_TIME
    if clock.is_fed_ahead:
        return min(clock.now + clock.units(_UNJUDGED_LEAD), last)
    until = min(clock.now + _leap(clock), last)
    return until if clock.wall_era is None else max(0, min(until, clock.wall_era))


def judge_stamps(
    shop: Shop,
    clock: ShopClock,
    events: Sequence[Event],
    jobs: Mapping[str, JobVersions],
    is_first: bool,
    just_set_aside: Event | None,
) -> Verdict:
    """Judge a batch's stamps from the earliest on, each by the clock as those before it leave it.

    Args:
        shop: The workshop.
        clock: The shop's, before the batch.
        events: The new events, without timeless ones.
        jobs: The jobs that they name.
        is_first: The shop has no other event in effect.
        just_set_aside: The last event that came before the batch, if it was set aside.
    """
    verdict = Verdict(clock, {event.id for event in events if not _is_on_calendar(clock, event)})
    dated = sorted((event for event in events if event.id not in verdict.set_aside), key=lambda e: e.at)
    for position, event in enumerate(dated):
        clock = verdict.clock
        is_believed = (is_first and not position and _may_begin(clock, event)) or _is_near(
            shop, clock, event, jobs
        )
        if not is_believed and _may_leap(clock, event):
            is_borne_out = bool(just_set_aside and _agree(clock, event, just_set_aside))
            later = dated[position + 1 : position + 1 + _WITNESSES]
            is_believed = is_borne_out or any(_agree(clock, event, each) for each in later)
            verdict.bears_out |= is_borne_out
        if not is_believed:
            (verdict.ahead if event.added or event.scenario else verdict.set_aside).add(event.id)
        elif (
            clock.realtime and event.type not in PROGRESS and event.at > clock.now + clock.units(_HEAD_START)
        ):
            verdict.ahead.add(event.id)
        else:
            verdict.clock = _moved(clock, event)
    return verdict


def stamp_doubt(shop: Shop, event: Event, heard_at: int, is_set_aside: bool) -> Deviation | None:
    """Any doubt about a stamp that did not move the clock, which stood at `heard_at`."""
    days = (event.at - heard_at) / (timedelta(days=1) / UNIT_LENGTH[shop.scenario.time_unit])
    if not (is_set_aside or (event.added and days > _LEAP.days)):
        return None
    amount = f"{days:,.0f} days" if days >= 2 else f"{days * 24:.1f} hours"
    when = "before the start" if event.at < 0 else f"{amount} after the shop's time of {heard_at}"
    outcome = "is set aside" if is_set_aside else "the job is not released until then"
    subject = " at ".join(filter(None, (event.job, event.station))) or event.operator or event.part
    message = f"{event.type}{subject and ' of '}{subject} is dated {event.at}, {when}, and {outcome}"
    return Deviation("wrong_stamp", heard_at, event.job, event.station, message, event.step, event.id)


def _leap(clock: ShopClock) -> int:
    return max(clock.units(_LEAP), 0 if clock.calendar else _LEAP_IN_UNITS)


def _is_on_calendar(clock: ShopClock, event: Event) -> bool:
    return clock.calendar is None or 0 <= event.at <= clock.calendar.last_time


def _may_begin(clock: ShopClock, event: Event) -> bool:
    """A history may begin at any time that has come. Without a calendar, only its stamps tell."""
    return not event.scenario and (clock.calendar is None or event.at <= clock.wall_time)


def _is_near(shop: Shop, clock: ShopClock, event: Event, jobs: Mapping[str, JobVersions]) -> bool:
    """Whether the stamp is believed on its own."""
    is_wall_time, is_report = clock.is_wall_time(event.at), event.type in PROGRESS
    now = max(clock.now, clock.wall_time) if is_wall_time else clock.now
    if not is_report:
        is_update = event.scenario and not is_wall_time
        return event.at <= now + (clock.units(_UPDATES_LEAP) if is_update else _leap(clock))
    if not is_wall_time or clock.is_fed_ahead:
        reach = clock.units(FAR_AHEAD) if is_wall_time else _leap(clock)
        return event.at <= now + reach or event.at <= sum(_allowance(shop, now, jobs[event.job])) + reach
    if event.at <= max(clock.wall_time, 0) + clock.units(SKEW) or event.at <= now:
        return True
    if clock.mode == "wall" or not _is_newly_opened(clock) or event.at > now + _leap(clock):
        return False
    begin, work = _allowance(shop, now, jobs[event.job])
    calendars = shop.calendars[event.station]
    return any(each.open_between(begin, event.at) <= work + clock.units(_HEAD_START) for each in calendars)


def _allowance(shop: Shop, now: int, job: JobVersions) -> tuple[int, int]:
    """From when the job can be worked on, and the longest that this plausibly takes."""
    latest = job.all[-1]
    steps = routing.steps.values() if (routing := shop.routing_for(latest)) else ()
    work = sum(
        step.wait + max(mode.duration(latest.quantity) for mode in step.modes.values()) for step in steps
    )
    return max(now, latest.release), _OVERRUN * work


def _may_leap(clock: ShopClock, event: Event) -> bool:
    """Whether a second stamp could bear this one out. On the wall clock only work can run ahead."""
    if not clock.is_wall_time(event.at):
        return not event.scenario
    reach = max(clock.now, clock.wall_time) + _leap(clock)
    # A feeder runs ahead from the outset. Later on, two such stamps are one terminal's wrong clock.
    may_be_fed = clock.mode != "wall" or clock.is_fed_ahead or _is_newly_opened(clock)
    return may_be_fed and event.type in PROGRESS and event.at <= reach


def _is_newly_opened(clock: ShopClock) -> bool:
    return clock.wall - clock.opened <= _NEWLY_OPENED


def _agree(clock: ShopClock, event: Event, other: Event) -> bool:
    """Whether two events tell of about the same time, and one is not merely the other again."""
    is_other = _subject(event) != _subject(other)
    is_close = abs(event.at - other.at) <= (clock.units(FAR_AHEAD) if clock.realtime else _leap(clock))
    return is_other and is_close and _is_on_calendar(clock, other) and _may_leap(clock, other)


def _subject(event: Event) -> tuple[str, ...]:
    return event.type, event.job or event.operator or event.part, event.station


def _moved(clock: ShopClock, event: Event) -> ShopClock:
    report = event.at if event.type in PROGRESS and event.at > clock.wall_time else 0
    if event.at <= clock.latest_event and report <= clock.latest_report:
        return clock
    return replace(
        clock, latest_event=max(clock.latest_event, event.at), latest_report=max(clock.latest_report, report)
    )

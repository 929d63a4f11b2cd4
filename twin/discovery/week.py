"""The weekly working hours that a set of bookings shows.

Two things show that a stretch is closed. No booking begins or ends in it, although some may run on through
it; or hardly any booking covers it. Either counts only where chance does not explain it.
"""

from collections.abc import Iterator
from math import log
from typing import Any, NamedTuple

import numpy as np

from twin.logs.arrays import Flags, Floats
from twin.scenario.hours import DAY_MINUTES, DAYS

SLOT_MINUTES = 15
DAY_SLOTS = DAY_MINUTES // SLOT_MINUTES
WEEK_SLOTS = 7 * DAY_SLOTS
# A stretch is closed below these shares of the usual stamps, and of the usual cover.
_SILENT, _IDLE = 0.1, 0.15
# Stamps within one booking's reach hang together: a day's cover is worth no more than so many.
_STAMPS_ON_HOURS = 3
_PEAK_SLOTS = 9

# For each slot of the week, from Monday's midnight on, whether it is open.
Week = Flags


class Activity(NamedTuple):
    """By slot of the week: how often a booking began or ended there, and how often one covered it."""

    stamps: Floats
    cover: Floats
    days: int

    @classmethod
    def of(cls, start: Floats, end: Floats) -> "Activity":
        """Of one station's bookings, in minutes of the wall clock from a Monday's midnight."""
        stamped = np.unique(np.concatenate([start, np.maximum(start, end - 1)]) // SLOT_MINUTES).astype(int)
        minutes = WEEK_SLOTS * SLOT_MINUTES
        (first_week, first), (last_week, last) = (
            np.divmod(each.astype(int), minutes) for each in (start, end)
        )
        changes = np.bincount(first, minlength=minutes) - np.bincount(last, minlength=minutes)
        cover = np.cumsum(changes) + (last_week - first_week).sum()
        return cls(
            np.bincount(stamped % WEEK_SLOTS, minlength=WEEK_SLOTS).astype(float),
            cover.reshape(WEEK_SLOTS, SLOT_MINUTES).mean(axis=1),
            len(np.unique(stamped // DAY_SLOTS)),
        )

    @classmethod
    def pooled(cls, parts: "list[Activity]") -> "Activity":
        stamps, cover, days = zip(*parts, strict=True)
        return cls(np.sum(stamps, axis=0), np.sum(cover, axis=0), sum(days))

    def share_outside(self, week: Week) -> float:
        return float(self.stamps[~week].sum() / max(1, self.stamps.sum()))


def working_week(activity: Activity, within: Week | None, stamps_a_day: float) -> Week:
    """The hours that `activity` does not show to be closed, of those `within`.

    Work comes in bursts, so that a station's day tells no more of its weekday than `stamps_a_day` would.
    """
    week = np.ones(WEEK_SLOTS, bool) if within is None else within.copy()
    for level, share in ((_without_peaks(activity.stamps), _SILENT), (activity.cover, _IDLE)):
        stamps = float((level if share == _SILENT else activity.stamps)[week].sum())
        stamps = stamps if share == _SILENT else min(stamps, _STAMPS_ON_HOURS * activity.days)
        open_days = week.reshape(7, DAY_SLOTS).sum(axis=0)
        daily, is_open = (level * week).reshape(7, DAY_SLOTS).sum(axis=0), open_days > 0
        is_open[is_open] = _still_open(daily[is_open] / open_days[is_open], share, stamps)
        week &= np.tile(is_open, 7)
        week[week] = _still_open(level[week], share, min(stamps, stamps_a_day * activity.days))
    return week


def _without_peaks(stamps: Floats) -> Floats:
    """Rows that are cut at each change of shift heap their stamps there, and leave its middle silent."""
    daily = stamps.reshape(7, DAY_SLOTS).sum(axis=0)
    around = np.stack([np.roll(daily, shift) for shift in range(_PEAK_SLOTS)])
    plateau = max(1.0, float(np.median(around, axis=0).max()))
    levelled: Floats = stamps * np.tile(plateau / np.maximum(plateau, daily), 7)
    return levelled


def _still_open(level: Floats, share: float, stamps: float) -> Week:
    """`level` goes round in a circle. A stretch under `share` of its usual height must lack enough stamps."""
    is_open = np.ones(len(level), bool)
    if not (level.any() and stamps):
        return is_open
    highest = int(level.argmax())
    level, enough = np.roll(level, -highest), 4 + 2 * log(1 + stamps)
    # The usual height is that of the open slots, which are yet to be found.
    for _ in range(3):
        lack = stamps / is_open.sum() * (1 - level / (share * level[is_open].mean()))
        is_open = ~_best_stretches(lack, enough)
    return np.roll(is_open, highest)


def _best_stretches(scores: Floats, enough: float) -> Week:
    """The stretches with the highest sums, as far as these are `enough`."""
    found, pending = np.zeros(len(scores), bool), [(0, len(scores))]
    while pending:
        low, high = pending.pop()
        sums = np.concatenate([[0], np.cumsum(scores[low:high])])
        end = int((sums - np.minimum.accumulate(sums)).argmax())
        begin = int(sums[: end + 1].argmin())
        if sums[end] - sums[begin] >= enough:
            found[low + begin : low + end] = True
            pending += [(low, low + begin), (low + end, high)]
    return found


def shifts_of(week: Week) -> list[dict[str, Any]]:
    """As a scenario states them."""
    days: dict[tuple[int, int], list[int]] = {}
    for begin, end in _daily_stretches(week):
        day, first = divmod(begin, DAY_SLOTS)
        days.setdefault((first, first + end - begin), []).append(day % 7)
    return [
        {"days": [DAYS[day] for day in sorted(each)], "from": _time_of_day(begin), "to": _time_of_day(end)}
        for (begin, end), each in days.items()
    ]


def _daily_stretches(week: Week) -> Iterator[tuple[int, int]]:
    """The open stretches in slots. One of a day or more is cut at each midnight."""
    begins = np.flatnonzero(week & ~np.roll(week, 1)).tolist() or [0]
    twice = np.concatenate([week, week[:-1], [False]])
    for begin in begins:
        end = WEEK_SLOTS if week.all() else begin + int(twice[begin:].argmin())
        if end - begin < DAY_SLOTS:
            yield begin, end
            continue
        midnights = range(begin // DAY_SLOTS * DAY_SLOTS, end, DAY_SLOTS)
        yield from ((max(begin, midnight), min(end, midnight + DAY_SLOTS)) for midnight in midnights)


def _time_of_day(slot: int) -> str:
    hours, minutes = divmod((slot if slot == DAY_SLOTS else slot % DAY_SLOTS) * SLOT_MINUTES, 60)
    return f"{hours:02}:{minutes:02}"

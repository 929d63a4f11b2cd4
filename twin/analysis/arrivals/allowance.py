"""Which orders an answer allows for beyond the known ones, and how it says so."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from twin.analysis.amounts import exact_duration
from twin.analysis.arrivals.history import PastOrder
from twin.analysis.arrivals.load import WEEKS_AHEAD, busiest, time_alone
from twin.analysis.arrivals.stream import MOST_DRAWN, Arrival, OrderPattern, OrderStream, working_hours
from twin.analysis.wording import lasting
from twin.errors import InputError
from twin.model.shop import Shop
from twin.scenario import Job
from twin.time.clock import UNIT_LENGTH

# A history needs this many orders, at this many moments. Only its latest moments count.
LEAST_ORDERS, LEAST_MOMENTS, MOST_MOMENTS = 10, 5, 200
# In times a station's capacity: above these a history is an order book being entered, and a rate is a slip.
MOST_PAST_LOAD, MOST_STATED_LOAD = 2, 5
# Orders keep coming for this many times as long as the known work needs; in an overloaded shop, for fewer.
_HORIZON, _OVERLOADED_HORIZON = 10, 3
# Counting the working time to a date such as 2099, which stands for none, would be slow.
_LONGEST_ALLOWANCE = timedelta(days=366)

_RATE = re.compile(r"\s*([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*/\s*([0-9.]{0,20})\s*([a-z]{0,3})\s*")
LEFT_OUT = "Orders that have not arrived yet are left out"


class Allowance(NamedTuple):
    """The orders yet to arrive that an answer allows for.

    Attributes:
        source: Where their rate comes from.
        note: The same in words. It is empty where a scenario lists all that will come.
        load: The share of the hours of the busiest station, or people, that their processing takes.
    """

    source: Literal["history", "stated", "none"] = "none"
    note: str = ""
    stream: OrderStream | None = None
    load: float = 0

    def dump(self) -> dict[str, Any]:
        rate, sample = (self.stream.rate, len(self.stream.orders)) if self.stream else (0, 0)
        return {"source": self.source, "rate": rate, "sample": sample, "load": round(self.load, 3)}


class OrderBook:
    """A shop's orders at the time `now`.

    Args:
        known: Those that are open or scripted.
        past: Those that it has received, or None if a scenario lists all that will come.
    """

    def __init__(self, shop: Shop, now: int, known: Sequence[Job], past: Sequence[PastOrder] | None) -> None:
        self._shop, self._now, self._known, self._has_history = shop, now, known, past is not None
        self._hours = working_hours(shop.scenario)
        self._past = [order for order in past or () if shop.routing_for(order.job)]

    def allowance(self, arrivals: str | None) -> Allowance:
        """For `history`, `none`, or a rate such as `3/h`. By default, from the history if there is one.

        Raises:
            InputError: `arrivals` is none of these, or is far more than the shop can do.
        """
        if arrivals is None and not self._has_history:
            return Allowance()
        if arrivals in (None, "history"):
            return self._from_history()
        if (gap := self._mean_gap(str(arrivals))) is None:
            return Allowance(note=f"{LEFT_OUT}, as asked.")
        return self._at_rate(gap)

    def _from_history(self) -> Allowance:
        sample, quiet_for = self._past_arrivals()
        stream = OrderStream(tuple(sample), quiet_for)
        advice = "State a rate to allow for them."
        if len(sample) < LEAST_MOMENTS or len(stream.orders) < LEAST_ORDERS:
            needs = f"that takes {LEAST_ORDERS} orders on {LEAST_MOMENTS} occasions after the first"
            return Allowance(note=f"{LEFT_OUT}: there is too little history ({needs}). {advice}")
        if quiet_for > max(arrival.gap for arrival in sample):
            stream = replace(stream, sample=(*sample[:-1], _later(sample[-1], quiet_for)))
        station, load = self._load(stream)
        if load > MOST_PAST_LOAD:
            cause = f"those so far came {load:.1f} times as fast as {station} can work"
            return Allowance(note=f"{LEFT_OUT}: there is too little history, for {cause}. {advice}")
        return self._allowing("history", stream, f"like the shop's last {len(stream.orders):,}")

    def _past_arrivals(self) -> tuple[list[Arrival], int]:
        """And the working time since the last. The first only starts the clock: it is often a backlog."""
        moments: list[tuple[int, list[OrderPattern]]] = []
        for at, job in self._past:
            if not moments or self._hours.open_between(moments[-1][0], at):
                moments.append((at, []))
            moments[-1][1].append(self._pattern(job, at))
        sample = [
            Arrival(self._hours.open_between(before, at), tuple(orders))
            for (before, _), (at, orders) in pairwise(moments[-MOST_MOMENTS - 1 :])
        ]
        return sample, self._hours.open_between(moments[-1][0], self._now) if moments else 0

    def _pattern(self, job: Job, at: int) -> OrderPattern:
        longest = _LONGEST_ALLOWANCE // UNIT_LENGTH[self._shop.scenario.time_unit]
        return OrderPattern.of(job, at, self._hours, longest)

    def _at_rate(self, gap: float) -> Allowance:
        patterns, like = self._mix()
        stream = OrderStream(tuple(Arrival(gap, (each,)) for each in patterns), None)
        station, load = self._load(stream)
        if load > MOST_STATED_LOAD:
            cause = f"brings {station} {load:,.1f} times the work that can be done"
            raise InputError.at("arrivals", f"{cause}; the limit is {MOST_STATED_LOAD} times")
        return self._allowing("stated", stream, f"at the stated rate and {like}")

    def _mix(self) -> tuple[list[OrderPattern], str]:
        """What comes at a stated rate, and the words for that."""
        past = {order.job.id: order for order in self._past}
        orders = [*past.values(), *(PastOrder(job.release, job) for job in self._known if job.id not in past)]
        if orders:
            patterns = [self._pattern(job, at) for at, job in orders]
            return patterns, f"like the shop's {len(orders):,} so far"
        jobs = [Job.load({"id": name, "product": name}) for name in self._shop.products]
        if not jobs:
            raise InputError.at("arrivals", "the shop has no orders or products for new ones to be like")
        return [OrderPattern(job, 0, None, None) for job in jobs], "for one piece of any product, undated"

    def _load(self, stream: OrderStream) -> tuple[str, float]:
        jobs = [order.job for order in stream.orders]
        station, work = busiest(self._shop, jobs, self._hours, self._now)
        return station, work / len(jobs) * stream.rate

    def _allowing(self, source: Literal["history", "stated"], stream: OrderStream, like: str) -> Allowance:
        station, load = self._load(stream)
        horizon = self._time_needed() * (_HORIZON if load < 1 else _OVERLOADED_HORIZON)
        if clock := self._shop.clock:
            # No calendar is unrolled to its end for this: few shops work less than a twentieth of the time.
            horizon = min(horizon, (clock.last_time - self._now) // 40)
        note = (
            f"It allows for new orders {like}: one every {lasting(1 / stream.rate, self._shop.scenario)} "
            f"of working time, which keeps {station} {load:.0%} busy."
        )
        if self._time_needed() * stream.rate > MOST_DRAWN / 2:
            note += f" Only the first {MOST_DRAWN:,} are simulated."
        return Allowance(source, note, replace(stream, horizon=horizon), load)

    def _time_needed(self) -> int:
        """A rough working time in which the known jobs can be done."""
        _, work = busiest(self._shop, self._known, self._hours, self._now)
        last_release = max((job.release for job in self._known), default=self._now)
        longest = max((time_alone(self._shop, job) for job in self._known), default=0)
        last_release = max([last_release, *self._parts_at()])
        return self._hours.open_between(self._now, last_release) + round(work) + longest

    def _parts_at(self) -> Iterator[int]:
        """How soon more can be had of each part that the known jobs use."""
        routings = map(self._shop.routings.of, self._known) if self._shop.parts else ()
        for name in {part for routing in routings for step in routing.steps.values() for part in step.uses}:
            part = self._shop.parts[name]
            bought = [] if part.lead_time is None else [self._now + part.lead_time]
            yield min([*bought, *(each.at for each in part.deliveries if each.at > self._now)], default=0)

    def _mean_gap(self, rate: str) -> float | None:
        """The working time from one order to the next, or None if none come."""
        if rate in ("none", "0"):
            return None
        match = _RATE.fullmatch(rate)
        length = match and (match[2] or match[3]) and f"{match[2] or 1}{match[3]}"
        if not (match and length and (period := exact_duration(length, self._shop.scenario))):
            cause = f"must be history, none, or a rate such as 12/d, 3/h or 1/90min, but is {rate!r}"
            raise InputError.at("arrivals", cause)
        if not float(match[1]):
            return None
        return float(period) * (self._working_share_of_a_day() if match[3] == "d" else 1) / float(match[1])

    def _working_share_of_a_day(self) -> float:
        """On the days that have any work, in the weeks ahead."""
        clock = self._shop.clock
        if clock is None or self._hours.always_open:
            return 1
        today = clock.to_datetime(self._now).date()
        midnights = (clock.wall_time(today + timedelta(days), 0) for days in range(1, WEEKS_AHEAD.days + 2))
        days = [worked for span in pairwise(midnights) if (worked := self._hours.open_between(*span))]
        return sum(days) / len(days) / (timedelta(days=1) / UNIT_LENGTH[clock.unit]) if days else 1


def _later(arrival: Arrival, delay: int) -> Arrival:
    """A lull that is longer than any before it counts toward the rate, although it is not over."""
    return arrival._replace(gap=arrival.gap + delay)

"""Made-up workshops of many shapes, whose logs test what can be learnt from a log alone."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate
from random import Random
from typing import Literal

DAY, WEEK = 1440, 7 * 1440
Rule = Literal["arrival", "release", "due", "random"]
Style = Literal["process-mining", "erp", "people-as-resource"]

_TRADES = "Saw Lathe Mill Drill Grind Lap Weld Wash Paint Mark Fit Check Hone Press Pack"
_WEEKDAYS = range(5)


class Week:
    """Weekly working hours, in minutes from a Monday's midnight."""

    def __init__(self, spans: list[tuple[int, int]]) -> None:
        self.spans = sorted(spans)
        self._begins = [begin for begin, _ in self.spans]
        self._worked = [0, *accumulate(end - begin for begin, end in self.spans)]
        self.minutes = self._worked[-1]

    def worked_by(self, time: float) -> float:
        """The open minutes before `time`."""
        weeks, rest = divmod(time, WEEK)
        at = bisect_right(self._begins, rest) - 1
        within = 0 if at < 0 else self._worked[at] + min(rest, self.spans[at][1]) - self._begins[at]
        return weeks * self.minutes + within

    def moment(self, worked: float, *, is_end: bool = False) -> float:
        """When so many open minutes have passed: at a closing for an end, and at the opening otherwise."""
        weeks, rest = divmod(worked, self.minutes)
        if is_end and not rest:
            weeks, rest = weeks - 1, self.minutes
        at = (bisect_left if is_end else bisect_right)(self._worked, rest) - 1
        return weeks * WEEK + self._begins[at] + rest - self._worked[at]

    def closings(self, begin: float, end: float) -> list[float]:
        """The open minutes between these two at which a stretch of work ends."""
        weeks = range(int(begin // self.minutes), int(end // self.minutes) + 1)
        edges = (week * self.minutes + each for week in weeks for each in self._worked[1:])
        return [edge for edge in edges if begin < edge < end]


def _daily(days: range | list[int], *hours: tuple[float, float]) -> list[tuple[int, int]]:
    return [(int(day * DAY + 60 * begin), int(day * DAY + 60 * end)) for day in days for begin, end in hours]


WEEKS = {
    "days": Week(_daily(_WEEKDAYS, (8, 16))),
    "days with lunch": Week(_daily(_WEEKDAYS, (7, 12), (13, 16.5))),
    "short Friday": Week(_daily(range(4), (7, 16)) + _daily([4], (7, 12))),
    "Sunday to Thursday": Week(_daily([0, 1, 2, 3, 6], (7, 17))),
    "two shifts": Week(_daily(_WEEKDAYS, (6, 14), (14, 22))),
    "three shifts": Week(_daily(_WEEKDAYS, (6, 14), (14, 22), (22, 30))),
    "always": Week(_daily(range(7), (0, 8), (8, 16), (16, 24))),
}


@dataclass(frozen=True)
class Centre:
    """Stations that do one trade. Each has so many `units`, which book up to `batch` orders at once."""

    trade: str
    speeds: dict[str, float]
    units: int
    batch: int
    week: Week
    mtbf: float | None


@dataclass(frozen=True)
class TrueStep:
    """In minutes. `rest` is the mean of a wait that nothing in the log explains, such as transport."""

    centre: Centre
    fixed: float
    per_piece: float
    setup: float
    rest: float


@dataclass(frozen=True)
class HiddenShop:
    """The truth behind a log. Chances are per operation.

    Attributes:
        lot: The median quantity of an order.
        load: The busiest centre's share of its hours.
        overlap: The chance that the next step begins on the first pieces.
        split: The chance that two stations of a centre each take a part of the lot.
        books_over_nights: Whether a booking runs on through closed hours.
        is_cut: Whether the log begins and ends in the midst of the work.
        most_stints: In how many parts an operation may be booked, apart from the ends of shifts.
    """

    seed: int
    centres: list[Centre]
    products: dict[str, list[TrueStep]]
    lot: int
    load: float
    noise: float
    rule: Rule
    overlap: float
    split: float
    rejects: float
    rework: float
    books_over_nights: bool
    is_cut: bool
    style: Style
    most_stints: int = 4


def hidden_shop(seed: int, pace: float = 1) -> HiddenShop:
    """A shop of a shape that the seed draws. All its work and waits are `pace` times as quick."""
    random = Random(f"shop {seed}")
    usual, other = random.choice(list(WEEKS.values())), random.choice(list(WEEKS.values()))
    trades = random.sample(_TRADES.split(), random.randint(4, 12))
    centres = [
        _centre(random, trade, other if random.random() < 0.25 else usual, place)
        for place, trade in enumerate(trades)
    ]
    lot, minutes = random.choice([8, 30, 120]), random.choice([45, 120, 360]) / pace
    rest = minutes * random.choice([0, 0, 1, 4, 12])
    products = {
        f"Part {number + 1}": _routing(random, centres, minutes, lot, rest)
        for number in range(random.choice([3, 6, 12, 40]))
    }
    return HiddenShop(
        seed,
        centres,
        products,
        lot,
        load=random.uniform(0.45, 0.85),
        noise=random.choice([0.05, 0.15, 0.3, 0.5]),
        rule=random.choice(["arrival", "release", "due", "random"]),
        overlap=random.uniform(0.05, 0.25),
        split=random.uniform(0.02, 0.15),
        rejects=random.uniform(0.05, 0.2),
        rework=random.uniform(0.02, 0.07),
        books_over_nights=random.random() < 0.4,
        is_cut=random.random() < 0.5,
        style=random.choice(["process-mining", "erp", "people-as-resource"]),
    )


def _centre(random: Random, trade: str, week: Week, place: int) -> Centre:
    """The first has alternative stations and the second shared bookings, so that every shop has both."""
    count = random.randint(2, 4) if place == 0 else 1 if place == 1 else random.choice([1, 1, 2, 3])
    names = [trade] if count == 1 else [f"{trade} {number + 1}" for number in range(count)]
    return Centre(
        trade,
        {name: random.uniform(0.8, 1.25) for name in names},
        units=random.choice([1, 1, 2, 3]) if count == 1 and place > 1 else 1,
        batch=random.randint(2, 5) if place == 1 or (count == 1 and random.random() < 0.15) else 1,
        week=week,
        mtbf=random.uniform(2_000, 12_000) if place == 0 or random.random() < 0.3 else None,
    )


def _routing(random: Random, centres: list[Centre], minutes: float, lot: int, rest: float) -> list[TrueStep]:
    route = random.sample(centres, random.randint(3, min(8, len(centres))))
    if random.random() < 0.7:
        route.sort(key=centres.index)
    if random.random() < 0.75:
        route.insert(random.randint(3, len(route)), route[random.randint(0, 1)])
    steps = []
    for centre in route:
        capacity = len(centre.speeds) * centre.units * centre.week.minutes / 2400
        work = minutes * random.uniform(0.3, 1.5) * capacity**0.7
        per_lot = random.choice([0, 0, 0.15, 0.5])
        setup = work * random.uniform(0.1, 0.4) if centre.batch == 1 and random.random() < 0.6 else 0
        pause = rest * random.choice([0.2, 1, 3]) if random.random() < 0.6 else 0
        steps.append(TrueStep(centre, work * per_lot, work * (1 - per_lot) / lot, setup, pause))
    return steps

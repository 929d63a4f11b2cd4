"""The log that a hidden shop's floor would book: `python -m benchmarks.synthetic_log FILE`.

Its simulation shares no code with the twin, and does what the twin cannot: lots overlap and are split, and
orders share a booking.
"""

import argparse
import csv
import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from itertools import count, pairwise
from math import exp, inf, log1p, sqrt
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.hidden_shop import WEEK, Centre, HiddenShop, TrueStep, hidden_shop

MONDAY = datetime(2025, 1, 6)
_LOT_SPREAD = 0.6
_HEADERS = {
    "process-mining": "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Work Order Qty,"
    "Part Desc.,Worker ID,Report Type,Qty Completed,Qty Rejected,Rework",
    "erp": "Order,Operation,Work Center,Start,End,Order Qty,Item,Employee,Type,Qty Completed,Scrap Qty,"
    "Rework,Due Date",
    "people-as-resource": "Case ID,Activity,Start Timestamp,Complete Timestamp,Order Qty,Item,Resource,Type,"
    "Qty Completed,Qty Rejected,Rework,Due Date",
}
_KINDS = {"run": "D", "setup": "S", "breakdown": "B"}


@dataclass
class _Order:
    id: str
    product: str
    quantity: int
    release: float
    due: float
    pieces: int
    parts_left: int = 0


class _Task(NamedTuple):
    """A lot, or a part of one, that waits at a centre. `place` counts the routing's steps."""

    order: _Order
    place: int
    pieces: int
    since: float
    is_rework: bool = False


class _Row(NamedTuple):
    start: float
    end: float
    order: _Order
    centre: Centre
    station: str
    kind: str
    # Its share of the station's working time.
    work: float
    done: int = 0
    rejected: int = 0
    is_rework: bool = False


@dataclass
class _Unit:
    station: str
    is_busy: bool = False
    set_up_for: object = None


@dataclass
class Truth:
    """What the log's rows really hold, in minutes. A flow time runs from a job's first row to its last."""

    rows: int = 0
    work: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    flow_times: dict[str, float] = field(default_factory=dict)


class _Floor:
    def __init__(self, shop: HiddenShop) -> None:
        self.rows: list[_Row] = []
        self._shop, self._random = shop, Random(f"floor {shop.seed}")
        self._agenda: list[tuple[float, int, Callable[[], None]]] = []
        self._ties, self._now = count(), 0.0
        self._queues: dict[str, list[_Task]] = {centre.trade: [] for centre in shop.centres}
        self._units = {
            centre.trade: [_Unit(station) for station in centre.speeds for _ in range(centre.units)]
            for centre in shop.centres
        }

    def run(self, orders: list[_Order]) -> None:
        for order in orders:
            self._at(order.release, partial(self._arrive, order, 0))
        while self._agenda:
            self._now, _, action = heapq.heappop(self._agenda)
            action()

    def _at(self, time: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._agenda, (time, next(self._ties), action))

    def _step(self, task: _Task) -> TrueStep:
        return self._shop.products[task.order.product][task.place]

    def _arrive(self, order: _Order, place: int) -> None:
        steps = self._shop.products[order.product]
        if place == len(steps):
            return
        centre, parts = steps[place].centre, [order.pieces]
        if len(centre.speeds) > 1 and order.pieces > 3 and self._random.random() < self._shop.split:
            parts = [order.pieces // 2, order.pieces - order.pieces // 2]
        order.parts_left = len(parts)
        self._queues[centre.trade] += [_Task(order, place, pieces, self._now) for pieces in parts]
        self._serve(centre)

    def _serve(self, centre: Centre) -> None:
        queue, opens = self._queues[centre.trade], centre.week.moment(centre.week.worked_by(self._now))
        if opens > self._now + 1e-6:
            self._at(opens, partial(self._serve, centre))
            return
        idle = [unit for unit in self._units[centre.trade] if not unit.is_busy]
        self._random.shuffle(idle)
        while queue and idle:
            queue.sort(key=self._priority)
            tasks = queue[: centre.batch]
            del queue[: centre.batch]
            self._work(centre, idle.pop(), tasks)

    def _priority(self, task: _Task) -> float:
        keys = {"arrival": task.since, "release": task.order.release, "due": task.order.due}
        return keys[self._shop.rule] if self._shop.rule in keys else self._random.random()

    def _noisy(self, mean: float, cv: float) -> float:
        sigma = sqrt(log1p(cv * cv))
        return mean * self._random.lognormvariate(-(sigma**2) / 2, sigma)

    def _work(self, centre: Centre, unit: _Unit, tasks: list[_Task]) -> None:
        """Times here count the centre's open minutes."""
        random, noise, first = self._random, self._shop.noise, tasks[0]
        time, unit.is_busy = centre.week.worked_by(self._now), True
        book = partial(self._book, centre, unit.station)
        if self._step(first).setup and unit.set_up_for != (first.order.product, first.place):
            time = book(tasks, "setup", time, self._noisy(self._step(first).setup, noise))
        unit.set_up_for = first.order.product, first.place
        nominal = sum(self._step(each).fixed + each.pieces * self._step(each).per_piece for each in tasks)
        work = self._noisy(nominal * centre.speeds[unit.station], noise)
        stints = min(random.choice([1, 2, 2, 3, 4]), self._shop.most_stints)
        cuts = sorted(random.random() for _ in range(stints - 1))
        began, lost = time, [self._rejects(task) for task in tasks]
        for since, until in pairwise([0, *cuts, 1]):
            time = book(tasks, "run", time, work * (until - since), (since, until), lost)
            if centre.mtbf and until < 1 and random.random() < work / len(cuts) / centre.mtbf:
                time = book([first], "breakdown", time, random.expovariate(30 / centre.mtbf))
        for task, rejected in zip(tasks, lost, strict=True):
            task.order.pieces -= rejected
            self._pass_on(task, centre.week.moment(began), centre.week.moment(time, is_end=True))
        self._at(centre.week.moment(time, is_end=True), partial(self._free, centre, unit))

    def _rejects(self, task: _Task) -> int:
        has_any = task.pieces > 4 and not task.is_rework and self._random.random() < self._shop.rejects
        return self._random.randint(1, 1 + task.pieces // 20) if has_any else 0

    def _book(
        self,
        centre: Centre,
        station: str,
        tasks: list[_Task],
        kind: str,
        begin: float,
        work: float,
        shares: tuple[float, float] = (0, 0),
        lost: list[int] | None = None,
    ) -> float:
        """One stint, which does these `shares` of the pieces. The end of a shift may cut it into rows."""
        week, end = centre.week, begin + work
        edges = [begin, *([] if self._shop.books_over_nights else week.closings(begin, end)), end]
        done = [shares[0] + (shares[1] - shares[0]) * (edge - begin) / work for edge in edges[:-1]]
        for (since, until), (low, high) in zip(pairwise(edges), pairwise([*done, shares[1]]), strict=True):
            span = week.moment(since), week.moment(until, is_end=True)
            for task, rejected in zip(tasks, lost or [0] * len(tasks), strict=True):
                good = task.pieces - rejected
                pieces = int(good * high) - int(good * low), rejected if high == 1 else 0
                share = 0 if kind == "breakdown" else (until - since) / len(tasks)
                self.rows.append(
                    _Row(*span, task.order, centre, station, kind, share, *pieces, task.is_rework)
                )
        return end

    def _pass_on(self, task: _Task, start: float, end: float) -> None:
        order, random, step = task.order, self._random, self._step(task)
        order.parts_left -= 1
        if order.parts_left:
            return
        if not task.is_rework and random.random() < self._shop.rework:
            order.parts_left = 1
            again = _Task(order, task.place, max(1, order.pieces // 5), end, is_rework=True)
            self._at(end, partial(self._requeue, again))
            return
        ready = end + (self._noisy(step.rest, 0.8) if step.rest else 0)
        if not task.is_rework and random.random() < self._shop.overlap:
            ready = start + (end - start) * random.uniform(0.5, 0.9)
        self._at(ready, partial(self._arrive, order, task.place + 1))

    def _requeue(self, task: _Task) -> None:
        self._queues[self._step(task).centre.trade].append(task)
        self._serve(self._step(task).centre)

    def _free(self, centre: Centre, unit: _Unit) -> None:
        unit.is_busy = False
        self._serve(centre)


def _orders(shop: HiddenShop, jobs: int) -> list[_Order]:
    """A Poisson stream that gives the busiest centre its load. Some products are far commoner than others."""
    random, names = Random(f"orders {shop.seed}"), list(shop.products)
    shares = [1 / (rank + 1) for rank in range(len(names))]
    pieces, weeks = shop.lot * exp(_LOT_SPREAD**2 / 2), Counter[str]()
    for name, share in zip(names, shares, strict=True):
        for step in shop.products[name]:
            centre = step.centre
            capacity = sum(centre.units * centre.week.minutes / speed for speed in centre.speeds.values())
            work = step.setup + step.fixed + pieces * step.per_piece
            weeks[centre.trade] += share / sum(shares) * work / capacity  # type: ignore[assignment]
    gap, time, orders = WEEK * max(weeks.values()) / shop.load, 0.0, []
    for number, name in enumerate(random.choices(names, shares, k=jobs)):
        time += random.expovariate(1 / gap)
        quantity = max(1, round(shop.lot * random.lognormvariate(0, _LOT_SPREAD)))
        alone = sum(
            (each.fixed + quantity * each.per_piece) * WEEK / each.centre.week.minutes + each.rest
            for each in shop.products[name]
        )
        due = time + alone * random.uniform(1, 3)
        orders.append(_Order(f"WO-{number + 1}", name, quantity, time, due, quantity))
    return orders


def _cells(shop: HiddenShop, rows: list[_Row]) -> Iterator[list[object]]:
    random = Random(f"people {shop.seed}")
    people = {centre.trade: random.sample(range(1, 25), 4) for centre in shop.centres}

    def stamp(minutes: float) -> str:
        return (MONDAY + timedelta(minutes=round(minutes))).isoformat(" ", "minutes")

    for row in rows:
        order, person = row.order, random.choice(people[row.centre.trade])
        times, rework = (stamp(row.start), stamp(row.end)), "Y" if row.is_rework else ""
        lot, pieces = (order.quantity, order.product), (row.done, row.rejected, rework)
        if shop.style == "process-mining":
            exact = (each.replace("-", "/") + ":00.000" for each in times)
            places = f"{row.centre.trade} work - {row.station}", row.station
            yield [order.id, *places, *exact, *lot, f"ID{4000 + person}", _KINDS[row.kind], *pieces]
        else:
            places_of = [f"{row.centre.trade} work", row.station][shop.style != "erp" :]
            yield [
                order.id,
                *places_of,
                *times,
                *lot,
                f"Worker {person}",
                row.kind,
                *pieces,
                stamp(order.due),
            ]


def write_log(shop: HiddenShop, jobs: int, path: Path, most_rows: int | None = None) -> Truth:
    """Write the CSV log of so many orders, cut after `most_rows`."""
    floor, orders = _Floor(shop), _orders(shop, jobs)
    floor.run(orders)
    begin, end = (orders[jobs // 10].release, orders[-1].release) if shop.is_cut else (0, inf)
    kept = (row for row in floor.rows if begin <= row.start and row.end <= end)
    rows = sorted(kept, key=lambda row: row.start)[:most_rows]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADERS[shop.style].split(","))
        writer.writerows(_cells(shop, rows))
    truth, began = Truth(len(rows)), dict[str, float]()
    for row in (row for row in rows if row.kind != "breakdown"):
        truth.work[row.station] += row.work
        since = row.end - began.setdefault(row.order.id, row.start)
        truth.flow_times[row.order.id] = max(since, truth.flow_times.get(row.order.id, 0))
    return truth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--jobs", type=int, default=250)
    parser.add_argument("--seed", type=int, default=0, help="draws the shop's shape")
    arguments = parser.parse_args()
    truth = write_log(hidden_shop(arguments.seed), arguments.jobs, arguments.file)
    print(f"Wrote {truth.rows:,} rows of {len(truth.flow_times):,} orders to {arguments.file}.")


if __name__ == "__main__":
    main()

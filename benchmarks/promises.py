"""Whether promises hold and stated chances come true: `python -m benchmarks.promises`.

The truth is a synthetic shop on the SimPy floor, under `reschedule`. Orders arrive at random. Some ask for a
quote and are booked on it; the others bring a due date. A question sees only the state, the plan in force and
the orders so far, and draws from seeds of its own. Every figure is seeded: none depends on the machine.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from random import Random
from statistics import fmean
from time import process_time
from typing import Any, NamedTuple

import twin
from twin import PolicySettings, Snapshot
from twin.analysis.replication.estimates import chance
from twin.model.events import Event, job_added, parse_events
from twin.model.shop import Shop
from twin.policies import make_policy
from twin.scenario import Job
from twin.simulation.disturbances import Disturbances
from twin.simulation.floor import ShopFloor
from twin.simulation.phases import DISTURB, PhasedTimeout
from twin.simulation.resources import SimPyProcess
from twin.state import State
from twin.state.downtime import downtime
from twin.time.spans import length

TIMES = {"A": (8, 20, 10), "B": (14, 30, 8), "C": (10, 16, 18)}
STATIONS = "Cut", "Weld", "Paint"
SHOP = {
    "time_unit": "min",
    "flow_rule": False,
    "routes": "in-order",
    "stations": [
        {"id": name, "default_setup": 5, "failures": {"mtbf": 1500, "mttr": 45}} for name in STATIONS
    ],
    "products": [
        {"id": name, "times": dict(zip(STATIONS, times, strict=True))} for name, times in TIMES.items()
    ],
    "jobs": [],
    "noise": {"processing_cv": 0.25, "setup_cv": 0.25},
}
# The gaps between orders are gamma distributed.
MEAN_GAP, GAP_SHAPE = 43, 3
# An order that is not quoted is due this many times its processing after it arrives.
ALLOWANCES = 1.5, 5
# So many orders fill the shop and its history before the first question.
WARM_UP = 40
CONFIDENCE = 0.9
BANDS = 0, 0.2, 0.5, 0.8, 0.95, 1.01
# By name, the `arrivals` of each question. The first gives the quotes that are booked.
ARRIVALS = {"from the history": "history", "left out": "none"}


class Promise(NamedTuple):
    """A quote's date, and when the order arrived."""

    job: str
    at: int
    date: int


@dataclass
class Findings:
    """By the name of the arrivals: promised and actual lead times, and stated chances with their outcomes."""

    lead_times: dict[str, list[tuple[int, int]]] = field(default_factory=lambda: {k: [] for k in ARRIVALS})
    chances: dict[str, list[tuple[float, bool]]] = field(default_factory=lambda: {k: [] for k in ARRIVALS})
    loads: list[float] = field(default_factory=list)


class TrueShop:
    """One floor, from empty until the last order that was asked about is done. Orders never stop coming."""

    def __init__(self, seed: int, options: argparse.Namespace) -> None:
        self._options, self._random = options, Random(f"orders {seed}")
        self._settings = PolicySettings(effort=options.effort)
        self._state = State(Shop(twin.parse_scenario(SHOP)))
        self._policy = make_policy("reschedule", self._state, self._settings)
        self._floor = ShopFloor(self._state, 0, seed, self._policy)
        Disturbances(self._floor, (), seed)
        self._question_seeds = count(10**6 * (seed + 1))
        self._promises: dict[str, list[Promise]] = {name: [] for name in ARRIVALS}
        self._stated: dict[str, list[tuple[str, float]]] = {name: [] for name in ARRIVALS}

    def run(self, findings: Findings) -> None:
        self._floor.env.run(until=self._floor.env.process(self._take_orders()))
        jobs = self._state.jobs
        for name in ARRIVALS:
            promises, stated = self._promises[name], self._stated[name]
            findings.lead_times[name] += [(date - at, jobs[job].free_at - at) for job, at, date in promises]
            findings.chances[name] += [
                (odds, not jobs[job].tardiness(jobs[job].free_at)) for job, odds in stated
            ]
        findings.loads.append(self._load())

    def _take_orders(self) -> SimPyProcess:
        options, quotes, asked_about = self._options, 0, set()
        for number, order in enumerate(self._orders()):
            gap = max(1, round(self._random.gammavariate(GAP_SHAPE, MEAN_GAP / GAP_SHAPE)))
            yield PhasedTimeout(self._floor.env, gap, DISTURB)
            is_quoted, allowance = self._random.random() < options.quoted, self._random.uniform(*ALLOWANCES)
            is_asking = number >= WARM_UP and quotes < options.quotes
            if is_asking and number % options.risk_every == 0:
                self._ask_risk()
            if is_quoted:
                self._floor.disturb(self._quoted(order) if is_asking else self._booked_unscored(order))
                quotes += is_asking
            else:
                self._floor.disturb(self._dated(order, allowance))
            self._floor.wake_at(self._now)
            if is_asking:
                asked_about = set(self._state.open_jobs)
            elif number >= WARM_UP and asked_about.isdisjoint(self._state.open_jobs):
                return

    @property
    def _now(self) -> int:
        return int(self._floor.env.now)

    def _orders(self) -> Iterator[dict[str, Any]]:
        for number in count(1):
            product, quantity = self._random.choice(list(TIMES)), self._random.randint(1, 2)
            yield {"id": f"O{number}", "product": product, "quantity": quantity}

    def _dated(self, order: dict[str, Any], allowance: float) -> Event:
        due = self._now + round(allowance * order["quantity"] * sum(TIMES[order["product"]]))
        return job_added(Job(**order, release=self._now, due=due), self._now)

    def _quoted(self, order: dict[str, Any]) -> Event:
        snapshot, study = self._snapshot(), self._study(self._options.quote_replications)
        answers = [
            twin.quote(snapshot, order, CONFIDENCE, arrivals=arrivals, date_only=True, **study)
            for arrivals in ARRIVALS.values()
        ]
        # Both have the same target, so the floor would do the same on either booking.
        for name, answer in zip(ARRIVALS, answers, strict=True):
            self._promises[name].append(Promise(answer.job, self._now, answer.promise))
        return parse_events([answers[0].booking], None)[0]

    def _booked_unscored(self, order: dict[str, Any]) -> Event:
        """Before and after the questions, one replication gives the floor the same booking to plan for."""
        answer = twin.quote(self._snapshot(), order, 0.5, arrivals="none", date_only=True, **self._study(1))
        return parse_events([answer.booking], None)[0]

    def _ask_risk(self) -> None:
        """Jobs that are overdue already are left out: nothing about them is open."""
        snapshot, study = self._snapshot(), self._study(self._options.risk_replications)
        for name, arrivals in ARRIVALS.items():
            jobs = twin.risk(snapshot, arrivals=arrivals, **study).jobs
            self._stated[name] += [(job.job, job.on_time or 0) for job in jobs if (job.due or 0) > self._now]

    def _snapshot(self) -> Snapshot:
        if not self._policy.versions:
            return Snapshot.at(self._state, self._now)
        in_force = self._policy.versions[-1]
        return replace(Snapshot.at(self._state, self._now, in_force.plan), version=in_force.version)

    def _study(self, replications: int) -> dict[str, Any]:
        seed = next(self._question_seeds)
        return {"replications": replications, "seed": seed, "settings": self._settings, "workers": 1}

    def _load(self) -> float:
        """The share of the time in which the bottleneck worked, changed over or was down."""
        worked = sum(each.setup + each.processing for each in self._state.actuals() if each.station == "Weld")
        outages = downtime(self._state.shop, self._floor.events, {}).get(("Weld", 1), ())
        return (worked + length([(begin, min(end, self._now)) for begin, end in outages])) / self._now


def show_promises(findings: Findings) -> None:
    print("\n| Arrivals | Quotes | Held | 95% interval | Mean promised lead time | Mean actual |")
    print("|---|---|---|---|---|---|")
    for name, pairs in findings.lead_times.items():
        held, low, high = chance(sum(actual <= promised for promised, actual in pairs), len(pairs), False)
        promised, actual = (f"{fmean(column):.0f} min" for column in zip(*pairs, strict=True))
        print(f"| {name} | {len(pairs)} | {held:.1%} | {low:.0%} to {high:.0%} | {promised} | {actual} |")


def show_chances(findings: Findings) -> None:
    print("\n| Arrivals | Stated chance | Count | Mean stated | On time | 95% interval | Difference |")
    print("|---|---|---|---|---|---|---|")
    for name, pairs in findings.chances.items():
        for low, high in pairwise(BANDS):
            band = [pair for pair in pairs if low <= pair[0] < high]
            _show_band(name, f"{low:.0%} to {min(high, 1):.0%}", band)
        _show_band(name, "all", pairs)


def _show_band(name: str, band: str, pairs: Sequence[tuple[float, bool]]) -> None:
    if pairs:
        stated = fmean(odds for odds, _ in pairs)
        true, low, high = chance(sum(is_on_time for _, is_on_time in pairs), len(pairs), False)
        outcome = f"{true:.1%} | {low:.0%} to {high:.0%} | {100 * (true - stated):+.1f}"
        print(f"| {name} | {band} | {len(pairs)} | {stated:.1%} | {outcome} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(117, 125), help="one floor each")
    parser.add_argument("--quotes", type=int, default=30, help="on each floor")
    parser.add_argument("--quoted", type=float, default=0.5, help="the share of orders that ask for a quote")
    parser.add_argument("--risk-every", type=int, default=4, help="so many orders between two risk questions")
    parser.add_argument("--quote-replications", type=int, default=9)
    parser.add_argument("--risk-replications", type=int, default=20)
    parser.add_argument(
        "--effort", type=float, default=0.25, help="the shop's own, in truth and in questions"
    )
    options, findings = parser.parse_args(), Findings()
    for seed in options.seeds:
        TrueShop(seed, options).run(findings)
        print(f"Floor {seed}: load {findings.loads[-1]:.0%}, after {process_time():.0f} s", file=sys.stderr)
    print(
        f"The bottleneck's load was {fmean(findings.loads):.0%}. It took {process_time():.0f} s of one core."
    )
    show_promises(findings)
    show_chances(findings)


if __name__ == "__main__":
    main()

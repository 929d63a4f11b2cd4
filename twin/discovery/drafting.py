"""Products and jobs as a scenario states them, from all that was fitted."""

from collections.abc import Container, Iterator, Sequence
from math import floor, isnan
from typing import Any, NamedTuple

import numpy as np

from twin.calibration.nominal import Place
from twin.calibration.rates import Rate
from twin.discovery.findings import Findings
from twin.discovery.names import distinct_ids
from twin.discovery.settings import Alternatives
from twin.limits import MAX_DURATION, MAX_STEPS, MAX_TIME
from twin.logs.arrays import Ints, sums
from twin.scenario import Fails, Job, Part, Product, Scenario, Step

# A station is an alternative of a step if it did this share of it, twice, or the larger share once.
_SELDOM, _ONCE = 0.02, 0.1
# Alternatives are busy from this mean load on.
_LEAST_LOAD = {"none": np.inf, "busy": 0.5, "all": 0}


class Choices(NamedTuple):
    """Where jobs may take other stations than they did, the dispatch rule, and the factor on all waits."""

    alternatives: Alternatives
    policy: str
    wait_factor: float = 0


def _figure(time: float) -> float:
    """To four digits, or to a whole unit where that is finer."""
    return min(MAX_DURATION, round(time) if time >= 1000 else float(f"{time:.4g}"))


class Draft:
    """Fills a `floor`, which is a scenario without products and jobs."""

    def __init__(self, findings: Findings, floor: Scenario, choices: Choices) -> None:
        self._findings, self._floor, modes = findings, floor, findings.modes
        unit = findings.history.log.axis.unit_length
        self._stations = [floor.stations[code].id for code in modes.station.tolist()]
        self._fixed, self._per_piece = ((each / unit).tolist() for each in (modes.fixed, modes.per_piece))
        self._setups, self._waits = (
            np.minimum(MAX_DURATION, each / unit).round().astype(int).tolist()
            for each in (modes.setup, findings.waits.times(choices.wait_factor))
        )
        self._bounds = np.searchsorted(modes.step, np.arange(len(findings.routings.steps) + 1)).tolist()
        shares = modes.samples / sums(modes.step, modes.samples)[modes.step]
        is_usual = shares >= np.where(modes.samples > 1, _SELDOM, _ONCE)
        loads = sums(modes.step, shares * findings.loads[modes.station])[modes.step]
        self._is_usual = is_usual.tolist()
        self._may_move = (is_usual & (loads >= _LEAST_LOAD[choices.alternatives])).tolist()
        self._job_ids = distinct_ids(findings.history.log.bookings.job.names)
        self._part_ids = distinct_ids(findings.history.log.parts)
        self._steps: dict[tuple[str, tuple[int, ...], float, int], Step] = {}

    def scenario(self, jobs: Ints, articles: Sequence[int] = ()) -> Scenario:
        """With these jobs, their products, and those of the further `articles`."""
        listed = sorted({*self._findings.lots.article[jobs].tolist(), *articles})
        routings = {article: self._routing(article) for article in listed}
        by_product: dict[str, dict[str, tuple[Step, ...]]] = {}
        last: dict[str, int] = {}
        for article, steps in routings.items():
            product, kind = self._findings.lots.articles[article]
            by_product.setdefault(product, {})[kind], last[product] = steps, article
        # A product that only came back is built the other way round, for all that the log shows.
        products = tuple(
            Product.model_validate(
                {
                    "id": name,
                    "steps": own.get("order") or tuple(self._usual_steps(last[name]))[::-1],
                    "return_steps": own.get("return"),
                }
            )
            for name, own in by_product.items()
        )
        given = {part for steps in routings.values() for step in steps for part in step.gives}
        parts = tuple(Part.model_validate({"id": part}) for part in self._part_ids if part in given)
        fields = {"products": products, "parts": parts, "setups": self._repeat_setups(listed), "format": 2}
        return self._floor.model_copy(update=fields | {"jobs": tuple(self._jobs(jobs, routings))})

    def sizes(self) -> Ints:
        """By job: its operations, each counted once for every station that may do it."""
        modes, history = self._findings.modes, self._findings.history
        widths = np.where(self._may_move, sums(modes.step, np.array(self._is_usual))[modes.step], 1)
        return sums(history.operations.job, widths[modes.of_operation], len(history.sizes)).astype(np.int64)

    def _name(self, step: int) -> str:
        _, trade, visit = self._findings.routings.steps[step]
        name = self._findings.trades[trade]
        return name if visit == 1 else f"{name} ({visit})" if visit else f"{name} rework"

    def _usual_modes(self, step: int) -> tuple[int, ...]:
        modes = range(self._bounds[step], self._bounds[step + 1])
        return tuple(mode for mode in modes if self._is_usual[mode]) or tuple(modes)

    def _usual_steps(self, article: int) -> Iterator[Step]:
        steps = self._findings.routings.usual[article]
        for step, name in zip(steps, distinct_ids(map(self._name, steps)), strict=True):
            yield self._step(name, self._usual_modes(step), 1, 0 if step == steps[-1] else self._waits[step])

    def _step_ids(self, article: int) -> dict[int, str]:
        """Of its usual steps, and then of those that only rework has."""
        findings = self._findings
        usual, optional = findings.routings.usual[article], findings.rates.optional[article]
        names = list(map(self._name, usual))
        for step in optional:
            trade = findings.trades[findings.routings.steps[step].trade]
            names.append(self._name(step) if trade in names else trade)
        return dict(zip([*usual, *optional], distinct_ids(names), strict=True))

    def _routing(self, article: int) -> tuple[Step, ...]:
        """With its failures and yields. The log's jobs had theirs, and so keep steps of their own without."""
        rates, ids = self._findings.rates, self._step_ids(article)
        optional = (
            self._step(ids[step], self._usual_modes(step), 1, 0).model_copy(update={"optional": True})
            for step in rates.optional[article]
        )
        routing = []
        for found, step in zip(ids, (*self._usual_steps(article), *optional), strict=True):
            more: dict[str, Any] = {}
            if failing := rates.failing.get(found):
                (chance, scrap), rework = failing.figures, tuple(ids[each] for each in failing.rework)
                more["fails"] = Fails(chance=chance, scrap=scrap, rework=rework or None)
            if yields := rates.yields.get(found):
                more["gives"] = {self._part_ids[part]: each.amount for part, each in yields.items()}
            routing.append(step.model_copy(update=more) if more else step)
        return tuple(routing)

    def rates(self, products: Container[str]) -> Iterator[Rate]:
        """Those of these products, with their intervals."""
        findings = self._findings
        for article in findings.routings.usual:
            product, kind = findings.lots.articles[article]
            for step, name in self._step_ids(article).items() if product in products else ():
                station = self._stations[self._usual_modes(step)[0]]
                subject = Place(product, kind, name, station).subject
                if failing := findings.rates.failing.get(step):
                    yield Rate.of("fail_chance", station, subject, failing.chance, failing.figures[0])
                    yield Rate.of("scrap_share", station, subject, failing.scrap, failing.figures[1])
                for part, each in findings.rates.yields.get(step, {}).items():
                    gives = f"{subject} gives {self._part_ids[part]}"
                    yield Rate.of("yield", station, gives, each.share, each.amount, each.most)

    def _step(self, name: str, modes: tuple[int, ...], share: float, wait: int) -> Step:
        """For this `share` of a job's pieces."""

        def by_station(figures: list[Any]) -> Any:
            given = {self._stations[mode]: each for mode, each in zip(modes, figures, strict=True) if each}
            return figures[0] if len(set(figures)) == 1 else given

        return Step(
            id=name,
            times={self._stations[mode]: _figure(self._per_piece[mode] * share) for mode in modes},
            fixed=by_station([_figure(self._fixed[mode]) for mode in modes]),
            setup=by_station([self._setups[mode] for mode in modes]) or None,
            after=(),
            wait=wait,
        )

    def _repeat_setups(self, articles: list[int]) -> dict[str, dict[str, dict[str, int]]]:
        """Where a station is set up for every lot, the setups from each product to itself."""
        findings, setups = self._findings, dict[str, dict[str, dict[str, int]]]()
        for article in articles if findings.modes.repeat_setups.any() else ():
            product = findings.lots.articles[article][0]
            for mode in (
                mode for step in findings.routings.usual[article] for mode in self._usual_modes(step)
            ):
                share = findings.modes.repeat_setups[findings.modes.station[mode]]
                if time := round(share * self._setups[mode]):
                    setups.setdefault(self._stations[mode], {}).setdefault(product, {product: time})
        return setups

    def _jobs(self, jobs: Ints, routings: dict[int, tuple[Step, ...]]) -> Iterator[Job]:
        history, lots, clock = self._findings.history, self._findings.lots, self._floor.clock
        times = (
            history.log.axis.in_scenario(each[jobs], self._floor)
            for each in (history.release, history.log.orders.due)
        )
        earliest, latest = (-clock.last_time, clock.last_time) if clock else (0, MAX_TIME)
        for job, rows, release, due in zip(jobs.tolist(), history.rows_of(jobs), *times, strict=True):
            product, kind = lots.articles[lots.article[job]]
            steps = self._own_steps(slice(rows.start, min(rows.stop, rows.start + MAX_STEPS)))
            fields = {
                "id": self._job_ids[job],
                "kind": kind,
                "product": product,
                "release": max(0, floor(release)),
                "due": None if isnan(due) or not earliest <= due <= latest else floor(due),
                "quantity": int(lots.quantity[job]),
                "steps": None if steps == routings[lots.article[job]] else steps,
            }
            yield Job.model_validate(fields, context={"clock": clock})

    def _own_steps(self, rows: slice) -> tuple[Step, ...]:
        """The steps and pieces are the job's own, and the times are those of all jobs of its product."""
        findings = self._findings
        steps, taken = (
            findings.routings.of_operation[rows].tolist(),
            findings.modes.of_operation[rows].tolist(),
        )
        pairs = zip(steps, taken, strict=True)
        modes = [self._usual_modes(step) if self._may_move[mode] else (mode,) for step, mode in pairs]
        waits = [*(self._waits[step] for step in steps[:-1]), 0]
        names, shares = distinct_ids(map(self._name, steps)), findings.lots.shares[rows].tolist()
        keys = list(zip(names, modes, shares, waits, strict=True))
        for key in keys:
            if key not in self._steps:
                self._steps[key] = self._step(*key)
        return tuple(self._steps[key] for key in keys)

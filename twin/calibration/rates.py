"""Each step's chance of failure, its share of scrap, and its yields."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from twin.calibration.changes import Change, Drift
from twin.calibration.estimates import caution_for, grouped
from twin.calibration.nominal import JobRouting
from twin.calibration.outcomes import Outcome, StepOf, where_failures_are_reported
from twin.calibration.shares import Share, to_three_figures
from twin.logs.anomalies import Anomalies
from twin.model.shop import Shop
from twin.scenario.failure import Failure, endless_loop
from twin.scenario.routing import Routing


class Rate(NamedTuple):
    """A `fail_chance`, `scrap_share` or `yield` as so many `pieces` show it, with its interval for 95%."""

    parameter: str
    station: str
    subject: str
    lots: int
    pieces: float
    stated: float | None
    observed: float
    low: float
    high: float

    @classmethod
    def of(
        cls, parameter: str, station: str, subject: str, share: Share, stated: float | None, scale: float = 1
    ) -> "Rate":
        """The value is `scale` times the share. A yield's share is of that many chances for each piece."""
        pieces = share.pieces / scale if parameter == "yield" else share.pieces
        figures = (
            scale * each if parameter == "yield" else min(1, scale * each)
            for each in (share.mean, *share.interval)
        )
        return cls(parameter, station, subject, share.lots, round(pieces), stated, *figures)

    def dump(self) -> dict[str, Any]:
        return self._asdict() | {name: round(getattr(self, name), 4) for name in ("observed", "low", "high")}


class _Sample(NamedTuple):
    """The evidence on one value, which is `scale` times the `share`."""

    parameter: str
    step: StepOf
    part: str
    share: Share
    stated: float | None
    scale: float = 1


class Rates:
    """`found` has every rate that the lots show, and `changes` what they would move."""

    def __init__(self, shop: Shop, outcomes: list[Outcome], anomalies: Anomalies, other_values: int) -> None:
        self._shop, self._anomalies = shop, anomalies
        outcomes = [each for each in outcomes if each.pieces > 0 and self._can_state(each.step)]
        samples = [*self._failures(outcomes), *self._yields(outcomes)]
        caution = caution_for(other_values + len(samples))
        self.found = [self._rate(each) for each in samples]
        changes = [
            self._change(sample, rate, caution) for sample, rate in zip(samples, self.found, strict=True)
        ]
        self.changes = list(self._ending(list(_together(changes))))

    def _routing(self, step: StepOf) -> Routing:
        return self._shop.routings.of_product(step.product, step.kind)

    def _can_state(self, step: StepOf) -> bool:
        """`cumulative` has no rates, and steps that go in order cannot hold a `return_precedence`."""
        scenario, product = self._shop.scenario, self._shop.products[step.product]
        is_partly_ordered = scenario.routes == "in-order" and product.return_precedence is not None
        return scenario.setup_rule != "cumulative" and not is_partly_ordered

    def _failures(self, outcomes: list[Outcome]) -> Iterator[_Sample]:
        reported = grouped(where_failures_are_reported(outcomes), lambda each: each.step)
        for step, lots in grouped(outcomes, lambda each: each.step).items():
            stated = self._routing(step).defined[step.step].fails
            if step in reported and (stated or any(each.failed for each in reported[step])):
                yield from self._of_failing_step(step, reported[step], stated)
            elif stated and stated.chance:
                self._count("failures_not_reported", lots)

    def _of_failing_step(
        self, step: StepOf, lots: list[Outcome], stated: Failure | None
    ) -> Iterator[_Sample]:
        pieces, scrapped, reworked = np.array(
            [(each.pieces, each.scrapped, each.reworked) for each in lots]
        ).T
        failed, chance = np.nan_to_num(scrapped) + np.nan_to_num(reworked), stated.chance if stated else None
        has_scrap, has_rework = not np.isnan(scrapped).any(), not np.isnan(reworked).any()
        if stated and not (has_scrap and has_rework):
            # What is not reported is taken to keep its stated share of the failures.
            if (seen := stated.scrap if has_scrap else 1 - stated.scrap) < 1:
                self._count("rework_not_reported" if has_scrap else "scrap_not_reported", lots)
            if seen:
                yield _Sample("fail_chance", step, "", Share.of(failed, pieces), chance, 1 / seen)
                return
        if stated and not (failed.any() or (has_scrap and has_rework)):
            return
        yield _Sample("fail_chance", step, "", Share.of(failed, pieces), chance)
        if failed.any():
            share = Share.of(np.nan_to_num(scrapped), failed)
            yield _Sample("scrap_share", step, "", share, stated.scrap if stated else None)

    def _yields(self, outcomes: list[Outcome]) -> Iterator[_Sample]:
        stating = (each for each in outcomes if each.gave is not None and each.pieces > each.failed)
        for step, lots in grouped(stating, lambda each: each.step).items():
            stated = self._routing(step).defined[step.step].gives
            # A new part from an order could close a cycle of subassemblies, and is no yield.
            given = (part for each in lots for part, count in (each.gave or {}).items() if count)
            for part in dict.fromkeys([*stated, *(given if step.kind == "return" else ())]):
                # A stated part that a lot does not name is one that its log has no column for.
                naming = (each for each in lots if part in (each.gave or {}) or part not in stated)
                counted = [((each.gave or {}).get(part, 0), each.pieces - each.failed) for each in naming]
                if counted and part in self._shop.parts:
                    gave, passed = np.array(counted, np.float64).T
                    most = math.ceil(max(stated.get(part, 0), (gave / passed).max()))
                    amount = float(stated[part]) if part in stated else None
                    yield _Sample("yield", step, part, Share.of(gave, most * passed), amount, most)

    def _count(self, kind: str, lots: list[Outcome]) -> None:
        for each in lots:
            self._anomalies.add(kind, each.source)

    def _rate(self, sample: _Sample) -> Rate:
        product, kind, step = sample.step
        station = next(iter(self._routing(sample.step).defined[step].modes))
        place = JobRouting.of(self._shop, product, kind, None).place(self._shop, step, station)
        subject = place._replace(field="return" if kind == "return" else "").subject
        subject += f" gives {sample.part}" if sample.part else ""
        return Rate.of(sample.parameter, station, subject, sample.share, sample.stated, sample.scale)

    def _change(self, sample: _Sample, rate: Rate, caution: float) -> Change:
        stated = min(1, (sample.stated or 0) / sample.scale)
        evidence = sample.share.against(stated, caution)
        # A step that had no such value has nothing to shrink toward.
        fitted = sample.share.mean if sample.stated is None else evidence.shrunk_toward(stated)
        after = to_three_figures(fitted * sample.scale if sample.part else min(1, fitted * sample.scale))
        if sample.stated is not None and fitted == stated:
            after = sample.stated
        is_clear = evidence.contradicts(stated)
        drift = Drift(*rate[:3], rate.lots, sample.stated, rate.observed, after, is_clear)
        return Change(drift, (*sample.step, sample.part))

    def _ending(self, changes: list[Change]) -> Iterator[Change]:
        """Without the failures of a routing whose rework they would keep from ever ending."""
        for own in grouped(changes, lambda each: each.target[:2]).values():
            product, kind = own[0].target[:2]
            failures = dict(
                self._shop.routings.of_product(product, "return" if kind == "return" else "order").failures
            )
            for drift, (*_, step, part) in own:
                if drift.significant and not part:
                    old = failures.get(step, Failure(0, (step,), 0))
                    is_chance = drift.parameter == "fail_chance"
                    failures[step] = (
                        old._replace(chance=drift.after) if is_chance else old._replace(scrap=drift.after)
                    )
            loop = endless_loop(failures)
            for step in loop:
                self._anomalies.add("endless_rework", f"{product} ({step})")
            yield from (each for each in own if not loop or each.drift.parameter == "yield")


def _together(changes: list[Change]) -> Iterator[Change]:
    """A step's chance and share of scrap are accepted as one. Where both are new, the chance decides."""
    for own in grouped(changes, lambda each: each.drift.id).values():
        is_new = own[0].drift.before is None
        is_clear = own[0].drift.significant if is_new else any(each.drift.significant for each in own)
        for change in own:
            drift = change.drift
            if drift.after != (drift.before or 0) and (is_new or drift.significant == is_clear):
                yield change._replace(drift=drift._replace(significant=is_clear))

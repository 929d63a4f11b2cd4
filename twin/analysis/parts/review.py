"""A shop's parts: their stock, what to buy, who lacks them, who supplies them, and the pieces that fail."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from twin.analysis.parts.balance import Feed, PartBalance, balances, feeds
from twin.analysis.parts.flow import PartFlow
from twin.analysis.parts.quality import StepQuality, rolled_yield, step_qualities
from twin.analysis.wording import counted, dated, listed, when
from twin.errors import InputError
from twin.model.plans import Purchase, Shortage, dump_shortage
from twin.model.shop import Shop
from twin.policies import PolicySettings, opening_plan
from twin.runs import Run
from twin.runs.run import Shortfall, shortfalls_in
from twin.scenario import Scenario
from twin.state import opening_state
from twin.validation import valid_plan

FIGURES = (
    "used",
    "recovered_used",
    "recovered_share",
    "first_pass_yield",
    "expected_yield",
    "scrapped",
    "expected_scrap",
)


class Outstanding(NamedTuple):
    """A delivery, or a purchase that has been placed, of which no receipt has been reported."""

    part: str
    delivery: str
    quantity: int
    due: int
    overdue: bool
    purchase: bool


@dataclass(frozen=True)
class PartsReview:
    """What has become of a shop's parts from `since` until `now`, and what its plan does with them then.

    Attributes:
        until: When the last work uses or gives a part, if that is after `now`. Deliveries may come later.
        projected: Whether it looks ahead. That of a finished run does not.
        purchases: What is yet to be ordered, the most urgent first.
        placed: The purchases that have been ordered, each `at` its arrival.
        deliveries: Those that are outstanding, the earliest first.
        short: What each job lacks that cannot be supplied. Its unbegun work is in no other figure.
        feeds: Which returns and subassembly orders supply which jobs, if the oldest parts are used first.
        steps: The pieces that pass and fail, by step.
        shortfalls: The jobs that have lost pieces to scrap.
    """

    scenario: Scenario
    since: int
    now: int
    until: int
    projected: bool
    parts: tuple[PartBalance, ...]
    purchases: tuple[Purchase, ...]
    placed: tuple[Purchase, ...]
    deliveries: tuple[Outstanding, ...]
    short: tuple[Shortage, ...]
    feeds: tuple[Feed, ...]
    steps: tuple[StepQuality, ...]
    shortfalls: tuple[Shortfall, ...]

    @property
    def is_empty(self) -> bool:
        """Whether the shop has no parts, and no work that fails."""
        return not (self.parts or self.steps or self.shortfalls)

    @property
    def used(self) -> int:
        return sum(each.used for each in self.parts)

    @property
    def recovered_used(self) -> int:
        return sum(each.recovered_used for each in self.parts)

    @property
    def recovered_share(self) -> float | None:
        """The share of the parts used that came from returns. None if none is used."""
        return _share(self.recovered_used, self.used)

    @property
    def first_pass_yield(self) -> float | None:
        """The share of the orders' pieces that passed every step the first time. None before any test."""
        return rolled_yield(self.steps)

    @property
    def expected_yield(self) -> float | None:
        """The first-pass yield by the chances that the shop states."""
        return rolled_yield(self.steps, expected=True)

    @property
    def scrapped(self) -> int:
        return sum(each.ordered - each.good for each in self.shortfalls)

    @property
    def expected_scrap(self) -> float:
        """The pieces that the planned work is expected to lose."""
        return round(sum(each.expected_scrap for each in self.steps), 4)

    @property
    def sentence(self) -> str:
        if self.is_empty:
            return "The shop has no parts, and no step that can fail."
        return " ".join([*self._supply(), *self._quality()])

    def dump(self) -> dict[str, Any]:
        scenario = self.scenario
        data = {
            "scenario": scenario.name,
            "time_unit": scenario.time_unit,
            "since": self.since,
            "now": self.now,
            "until": self.until,
            "projected": self.projected,
            **{name: getattr(self, name) for name in FIGURES},
            "sentence": self.sentence,
            "parts": list(map(self._dump_part, self.parts)),
            "purchases": [dated(each._asdict(), scenario, "at", "order_by") for each in self.purchases],
            "placed": [dated(each._asdict(), scenario, "at", "order_by") for each in self.placed],
            "deliveries": [dated(each._asdict(), scenario, "due") for each in self.deliveries],
            "short": list(map(dump_shortage, self.short)),
            "feeds": [dated(each._asdict(), scenario, "given_at", "used_at") for each in self.feeds],
            "steps": [each._asdict() for each in self.steps],
            "shortfalls": [each._asdict() for each in self.shortfalls],
        }
        return dated(data, scenario, "since", "now")

    def _dump_part(self, part: PartBalance) -> dict[str, Any]:
        lists = {"levels": list(map(list, part.levels)), "peaks": list(map(list, part.peaks))}
        data = {**part._asdict(), "recovered_share": _share(part.recovered_used, part.used), **lists}
        return dated(data, self.scenario, "lowest_at")

    def _supply(self) -> Iterator[str]:
        if jobs := list(dict.fromkeys(each.job for each in self.short)):
            lacking = [f"{each.short:,} × {each.part}" for each in self.parts if each.short]
            yield f"{listed(jobs)} cannot be supplied, for want of {listed(lacking)}."
        elif self.parts:
            yield "No job is short of parts."
        if self.purchases:
            part, quantity, _, order_by = self.purchases[0]
            by = "at once" if order_by <= self.now else f"by {when(order_by, self.scenario)}"
            more = f"; the plan relies on {len(self.purchases):,} purchases" * (len(self.purchases) > 1)
            yield f"Order {quantity:,} × {part} {by}{more}."
        if overdue := list(dict.fromkeys(each.part for each in self.deliveries if each.overdue)):
            yield f"A delivery is overdue for {listed(overdue)}."
        if self.recovered_share is not None:
            yield f"Of {counted(self.used, 'part')} used, {self.recovered_share:.0%} came from returns."

    def _quality(self) -> Iterator[str]:
        measured, expected = self.first_pass_yield, self.expected_yield
        if measured is not None:
            yield f"First-pass yield is {measured:.1%}, against {expected:.1%} expected."
        elif expected is not None:
            yield f"First-pass yield is expected to be {expected:.1%}."
        if self.scrapped:
            lost = [each.job for each in self.shortfalls if not each.good]
            whole = f"; nothing is left of {listed(lost)}" if lost else ""
            jobs = counted(len(self.shortfalls), "job")
            yield f"Scrap has cost {jobs} {counted(self.scrapped, 'piece')}{whole}."
        if self.expected_scrap:
            yield f"Of the pieces to come, {self.expected_scrap:,.1f} are expected to be scrapped."


def review_parts(source: Run | Scenario, plan: object = None) -> PartsReview:
    """Give each part's stock over time, what to buy, the short jobs, who feeds whom, and first-pass yield.

    Args:
        source: A run, of which it tells what happened, or a scenario, for which it looks ahead.
        plan: With a scenario, the plan to go by, as `validate` takes it. By default one is made.

    Raises:
        InputError: The plan is given with a run, or is against the rules.
    """
    if isinstance(source, Run):
        if plan is not None:
            raise InputError.at("plan", "needs a scenario, not a run")
        return review(PartFlow.of_run(source))
    state = opening_state(Shop(source))
    followed = opening_plan(state, 0, PolicySettings()) if plan is None else valid_plan(source, plan)
    return review(PartFlow(state, 0, plan=followed))


def review(flow: PartFlow) -> PartsReview:
    """`review_parts` for any moment."""
    state, now = flow.state, flow.now
    movements = [each for shelf in flow.shelves.values() for each in shelf.movements]
    placed = (
        Purchase(each.part, each.quantity, each.at, each.ordered_at)
        for each in movements
        if each.kind == "received" and each.ordered_at is not None
    )
    outstanding = (
        Outstanding(part, each.name, each.quantity, each.due, each.is_overdue(now), each.is_purchase)
        for part, stock in state.stock.items()
        for each in stock.expected
    )
    return PartsReview(
        state.shop.scenario,
        min((each.at for each in movements), default=0),
        now,
        max([now, *(each.at for each in movements if each.job)]),
        flow.plan is not None,
        tuple(balances(flow)),
        tuple(sorted(flow.plan.purchases or () if flow.plan else (), key=lambda each: each.order_by)),
        tuple(sorted(placed, key=lambda each: each.order_by)),
        tuple(sorted(outstanding, key=lambda each: each.due)),
        flow.short,
        tuple(feeds(flow)),
        tuple(step_qualities(state.jobs.values(), {each.job for each in flow.short})),
        tuple(shortfalls_in(state)),
    )


def _share(part: int, whole: int) -> float | None:
    return round(part / whole, 4) if whole else None

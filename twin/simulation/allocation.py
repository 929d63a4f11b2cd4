"""Keeping to a plan's allocation of parts, and buying what it relies on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from math import inf
from operator import attrgetter

from twin.model.plans import OperationId, Plan, Purchase
from twin.simulation.control import PurchaseOrder
from twin.simulation.view import FloorView
from twin.state import JobState, State
from twin.state.records import Expected


class Allocation:
    """Parts go to a plan's operations in the plan's order. One that is early takes only what is to spare.

    A purchase is placed by its `order_by`, sooner by the share `buys_ahead` of the time from the plan to the
    need. Unless it `buys_as_listed`, it is cut to what is still missing then.

    Attributes:
        to_buy: The plan's purchases that have not been placed, by when they are needed.
    """

    def __init__(self, state: State, plan: Plan, buys_ahead: float, buys_as_listed: bool = False) -> None:
        self._state, self._plan, self._buys_ahead = state, plan, buys_ahead
        self._buys_as_listed = buys_as_listed
        self._needs: dict[OperationId, dict[str, int]] = {}
        self._takers: defaultdict[str, dict[tuple[JobState, str], int]] = defaultdict(dict)
        for planned in plan.operations:
            if (job := state.open_jobs.get(planned.job)) and (uses := job.uses(planned.step)):
                self._needs[planned.id] = uses
                for part, count in uses.items():
                    self._takers[part][job, planned.step] = count
        self.to_buy = sorted(plan.purchases or (), key=attrgetter("at"))
        self._next_order = min(map(self._placed_at, self.to_buy), default=None)

    def is_at_hand(self, job: JobState, step: str, now: int) -> bool:
        """Whether the stock covers this operation, and all that the plan serves before it."""
        return next(self.lacking(job, step, now), None) is None

    def lacking(self, job: JobState, step: str, now: int) -> Iterator[str]:
        """The parts of which it does not."""
        for part in self._needs.get((job.spec.id, step), ()):
            left = self._state.stock[part].level(now)
            for (other, other_step), count in self._takers[part].items():
                if not other.has_started(other_step) and (left := left - count) < 0:
                    yield part
                    break
                if other is job and other_step == step:
                    break

    def finished(self, job: JobState, step: str) -> None:
        for part in self._needs.pop((job.spec.id, step), ()):
            del self._takers[part][job, step]

    def orders(self, floor: FloorView, now: int) -> Iterator[PurchaseOrder]:
        """The purchases to place now. Each is placed before the next is asked for."""
        if self._next_order is None or not floor.has_come(self._next_order, now):
            return
        for purchase in [each for each in self.to_buy if self._placed_at(each) <= now]:
            self.to_buy.remove(purchase)
            if quantity := purchase.quantity if self._buys_as_listed else self._still_needed(purchase, now):
                yield PurchaseOrder(purchase.part, quantity)
        self._next_order = min(map(self._placed_at, self.to_buy), default=None)
        if self._next_order is not None:
            floor.wake_at(self._next_order)

    def _still_needed(self, purchase: Purchase, now: int) -> int:
        """How much of it the work needs that comes before the part's next purchase."""
        until = next((each.at for each in self.to_buy if each.part == purchase.part), inf)
        gaps = missing(self._state, self._plan, [purchase.part], lambda each: each.expected_at(now))
        needed = max((count for _, at, count in gaps if at < until or at <= purchase.at), default=0)
        return min(needed, purchase.quantity)

    def _placed_at(self, purchase: Purchase) -> int:
        return purchase.order_by - int(self._buys_ahead * max(0, purchase.at - (self._plan.at or 0)))


def missing(
    state: State,
    plan: Plan,
    parts: Iterable[str],
    arrival: Callable[[Expected], int],
    purchases: Iterable[Purchase] = (),
) -> Iterator[tuple[str, int, int]]:
    """Each planned start that the stock would not cover, as (part, planned start, how many lack by then).

    It goes by the plan's own times, so that work which is merely late shows no gap.

    Args:
        state: The shop, which may have moved on since the plan.
        plan: The plan in force.
        parts: Those to look at.
        arrival: When an outstanding delivery counts as there.
        purchases: Those to count on, beyond what has been ordered.
    """
    # By part: a time, a place in the plan, and a change. What an operation gives follows what it takes.
    changes: dict[str, list[tuple[int, float, int]]] = {part: [] for part in parts if part in state.stock}
    completions: dict[OperationId, int] = {}
    for place, planned in enumerate(plan.operations):
        completions[planned.id] = planned.completion
        if (job := state.open_jobs.get(planned.job)) and job.routing.counts_pieces:
            for part, count in job.uses(planned.step).items():
                changes.get(part, []).append((planned.start, place, -count))
            for part, count in job.gives(planned.step).items():
                changes.get(part, []).append((planned.completion, place + 0.5, count))
    for purchase in purchases:
        changes.get(purchase.part, []).append((purchase.at, -1, purchase.quantity))
    for part, own in changes.items():
        stock = state.stock[part]
        own += [(arrival(each), -1, each.to_come) for each in stock.expected]
        for each in stock.resting:
            own.append((min(each.at, completions.get((each.job, each.step), each.at)), -1, each.quantity))
        level = stock.on_hand
        for at, _, change in sorted(own):
            level += change
            if change < 0 and level < 0:
                yield part, at, -level

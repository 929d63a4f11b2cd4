"""Noticing that parts or pieces are not as the plan in force expects."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import accumulate

from twin.model.plans import Operation, Plan
from twin.simulation.allocation import missing
from twin.state import JobState, State
from twin.state.records import Expected
from twin.state.supply import Supply

# These are routine while they are as expected.
ROUTINE_EVENTS = frozenset({"parts_ordered", "parts_received", "stock_counted"})


class PartsWatch:
    """Compares the books with a plan. A delivery or a purchase may be up to `tolerance` late."""

    def __init__(self, state: State, plan: Plan, tolerance: int) -> None:
        self._state, self._plan, self._tolerance = state, plan, tolerance
        self._planned_at = plan.at or 0

    def obstacles(self, now: int) -> list[str]:
        """Why the plan cannot be kept as it is.

        Returns:
            Those that hold of: `rework` that it lacks; a `shortfall` by scrap that it does not know of; a
            `late_delivery`, a `purchase_overdue` or any other `shortage` that leaves planned work without
            its parts; and a short job that can be `supplied` after all.
        """
        return list(dict.fromkeys([*self._failures(), *self._gaps(now), *self._supplied()]))

    def is_surprised(self, now: int) -> bool:
        """Whether a part that planned work is yet to take has changed other than as the plan expects."""
        return any(
            (stock.surprised_at > self._planned_at or stock.surprised_at == now) and self._takings(part)
            for part, stock in self._state.stock.items()
        )

    def has_yield_to_use(self) -> bool:
        """Whether a part has changed since the plan, and work is planned to start as soon as more comes."""
        changed = (part for part, stock in self._state.stock.items() if stock.surprised_at > self._planned_at)
        return any(map(self._is_waited_for, changed))

    def deadline(self, now: int) -> int | None:
        """When the next delivery or purchase will be too late, if nothing is heard of it."""
        deliveries = (each for stock in self._state.stock.values() for each in stock.expected)
        dates = [
            *(each.expected_at(self._planned_at) for each in deliveries),
            *(each.order_by for each in self._plan.purchases or ()),
        ]
        return min((at + self._tolerance + 1 for at in dates if at + self._tolerance >= now), default=None)

    @cached_property
    def _lots(self) -> list[tuple[Operation, JobState]]:
        """The planned operations of the open jobs that may use or give parts."""
        jobs = ((each, self._state.open_jobs.get(each.job)) for each in self._plan.operations)
        return [(each, job) for each, job in jobs if job and job.routing.counts_pieces]

    def _takings(self, part: str) -> list[tuple[int, int]]:
        """The planned starts that are yet to take the part, each with how many."""
        return [(each.start, count) for each, job in self._lots if (count := job.uses(each.step).get(part))]

    def _is_waited_for(self, part: str) -> bool:
        stock, takings = self._state.stock[part], self._takings(part)
        totals = accumulate(count for _, count in takings)
        uncovered = [
            start for (start, _), total in zip(takings, totals, strict=True) if total > stock.on_hand
        ]
        comes = [
            *(at for at, _ in stock.arrivals(self._planned_at)),
            *(each.at for each in self._plan.purchases or () if each.part == part),
            *(each.completion for each, job in self._lots if part in job.gives(each.step)),
        ]
        return any(0 <= start - at <= self._tolerance for start in uncovered for at in comes)

    def _failures(self) -> Iterator[str]:
        state = self._state
        if called := [(job, step) for job in state.open_jobs.values() for step in job.extra_steps]:
            planned = {operation.id for operation in self._plan.operations}
            short = self._plan.short_jobs
            for job, step in called:
                if job.is_called_for(step) and (job.id, step) not in planned and job.id not in short:
                    yield "rework"
        for each in self._plan.operations:
            known = state.jobs.get(each.job)
            if known and known.scrapped and (visit := known.visits.get(each.step)) and visit.lot:
                yield from ["shortfall"] if visit.lot.scrapped > each.scrapped else []

    def _gaps(self, now: int) -> Iterator[str]:
        if not self._state.stock:
            return
        purchases = self._plan.purchases or ()
        in_time = [each for each in purchases if each.order_by + self._tolerance >= now]
        lacking = partial(missing, self._state, self._plan)
        parts = _parts_of(lacking(self._state.stock, partial(self._arrival, now), in_time))
        if not parts:
            return
        if _parts_of(lacking(parts, lambda _: 0, purchases)):
            yield "shortage"
        elif _parts_of(lacking(parts, partial(self._arrival, now), purchases)):
            yield "late_delivery"
        else:
            yield "purchase_overdue"

    def _arrival(self, now: int, delivery: Expected) -> int:
        foreseen = delivery.expected_at(self._planned_at)
        if foreseen + self._tolerance < now:
            return delivery.expected_at(now)
        return foreseen - self._tolerance if delivery.is_purchase else foreseen

    def _supplied(self) -> Iterator[str]:
        if short := self._plan.short_jobs & self._state.open_jobs.keys():
            yield from ["supplied"] if short - Supply(self._state).short_jobs else []


def _parts_of(gaps: Iterable[tuple[str, int, int]]) -> set[str]:
    return {part for part, _, _ in gaps}

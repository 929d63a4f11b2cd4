"""Parts under a dispatch rule: who may take them, what to buy, and whose parts are waited for."""

from collections import Counter, defaultdict
from functools import cached_property
from itertools import accumulate
from math import inf
from typing import NamedTuple

from twin.limits import MAX_TIME
from twin.simulation.control import PurchaseOrder
from twin.state import JobState, State, UnitState
from twin.state.flow import bindings_without_parts
from twin.state.outlook import expected_operation
from twin.state.readiness import awaited_jobs, is_within_reach
from twin.state.supply import Supply


class Need(NamedTuple):
    """So many of a part for a step, which can start at `earliest`, and makes its job late after `latest`."""

    latest: float
    earliest: int
    count: int


class Gift(NamedTuple):
    """So many of a part that a step can give by `earliest`."""

    earliest: int
    count: int
    job: JobState
    step: str


class Storekeeper:
    """What a foreman knows of the parts at `now`. Make a new one after anything unexpected.

    Attributes:
        supply: Which jobs are short, and which starts are safe.
        stranded: The units that are set up for work which cannot have its parts, or waits for unbegun work.
    """

    def __init__(self, state: State, now: int) -> None:
        self._state, self._now = state, now
        self.supply = Supply(state)
        self._set_aside: dict[tuple[JobState, str], dict[str, int]] = {}
        self.stranded: list[UnitState] = []
        for unit in state.all_units():
            if unit.busy and unit.busy.start is None:
                job, step = state.jobs[unit.busy.job], unit.busy.step
                if is_within_reach(state, job, step, MAX_TIME) and self.can_supply(job, step, now):
                    self.set_aside(job, step)
                else:
                    self.stranded.append(unit)
        self._needs: defaultdict[str, list[Need]] = defaultdict(list)
        self._gifts: defaultdict[str, list[Gift]] = defaultdict(list)
        for job in state.open_jobs.values():
            if job.routing.counts_pieces and job.id not in self.supply.short_jobs:
                self._survey(job)

    def can_supply(self, job: JobState, step: str, now: int) -> bool:
        """Whether its parts are on the shelf, and it can take them without leaving another job short."""
        if uses := job.uses(step) if job.routing.uses_parts else None:
            taken: Counter[str] = Counter()
            for (other, other_step), counts in self._set_aside.items():
                if not other.has_started(other_step):
                    taken.update(counts)
            if any(self._state.stock[part].level(now) - taken[part] < count for part, count in uses.items()):
                return False
        return self.supply.is_safe(job, step)

    def set_aside(self, job: JobState, step: str) -> None:
        """Keep the parts for a step that begins."""
        if uses := job.uses(step):
            kept = self._set_aside.items()
            self._set_aside = {work: counts for work, counts in kept if not work[0].has_started(work[1])}
            self._set_aside[job, step] = uses
        self.supply.note_start(job, step)

    def purchases(self) -> list[PurchaseOrder]:
        """What must be ordered now, so that no step waits for a part longer than for its purchase."""
        state, orders = self._state, []
        for part, needs in self._needs.items():
            if part not in state.shop.parts or (lead_time := state.shop.parts[part].lead_time) is None:
                continue
            sure = [(each.earliest, each.count) for each in self._gifts[part] if self._is_sure(each)]
            needs = sorted(needs, key=lambda need: need.earliest)
            lacking = (
                total - self._in_stock_by(part, max(need.earliest, self._now + lead_time), sure)
                for need, total in zip(needs, accumulate(need.count for need in needs), strict=True)
            )
            if (quantity := max(lacking)) > 0:
                orders.append(PurchaseOrder(part, quantity))
        return orders

    def wanted_by(self) -> dict[JobState, float]:
        """For each job whose parts another job waits for, when that one has to have them."""
        dates: dict[JobState, float] = {}
        for part, needs in self._needs.items():
            gifts = iter(sorted(self._gifts[part], key=lambda gift: gift.earliest))
            missing = 0
            for need in sorted(needs):
                missing += need.count
                while missing > self._in_stock_by(part, need.latest, []) and (gift := next(gifts, None)):
                    missing -= gift.count
                    dates[gift.job] = min(dates.get(gift.job, inf), need.latest)
        return dates

    def _in_stock_by(self, part: str, time: float, more: list[tuple[int, int]]) -> int:
        stock = self._state.stock[part]
        arrivals = *stock.arrivals(self._now), *more
        return stock.level(self._now) + sum(count for at, count in arrivals if at <= time)

    def _survey(self, job: JobState) -> None:
        routing, left = job.routing, {step: _nominal(job, step) for step in job.unstarted()}
        free = max(self._now, job.release, job.free_at)
        if job.busy and job.busy.start is not None:
            free = expected_operation(self._state, job.busy, self._now).completion
            for part, count in job.gives(job.busy.step).items():
                self._gifts[part].append(Gift(free, count, job, job.busy.step))
        for step in (step for step in left if routing.steps[step].uses or routing.steps[step].gives):
            before = sum(left.get(each, 0) for each in routing.ancestors(step))
            latest = inf if job.due is None else job.spec.target(job.due) - (sum(left.values()) - before)
            for part, count in job.uses(step).items():
                self._needs[part].append(Need(latest, free + before, count))
            for part, count in job.gives(step).items():
                self._gifts[part].append(Gift(free + before + left[step], count, job, step))

    def _is_sure(self, gift: Gift) -> bool:
        """Whether it will be given even while other jobs wait for it."""
        job, state = gift.job, self._state
        if job.has_started(gift.step):
            return True
        steps = [step for step in (gift.step, *job.routing.ancestors(gift.step)) if not job.has_started(step)]
        if awaited_jobs(state, job) or any(map(job.uses, steps)):
            return False
        return self._following.isdisjoint((job.id, at) for step in steps for at in job.stations_for(step))

    @cached_property
    def _following(self) -> set[tuple[str, str]]:
        """The jobs that the flow rule holds behind others, each with the station."""
        bound = bindings_without_parts(self._state, None, self.supply.short_jobs).items()
        return {(job, station) for station, each in bound if each.leaders for job in each.followers}


def _nominal(job: JobState, step: str) -> int:
    """The step's time at its quickest station, and its wait."""
    return min(job.duration(step, at) for at in job.stations_for(step)) + job.routing.steps[step].wait

"""Parts under a dispatch rule: who may take them, what to buy, and whose parts are waited for."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from math import inf

from twin.limits import MAX_TIME
from twin.policies.part_needs import Gift, Need, PartNeeds, due_of
from twin.simulation.control import PurchaseOrder
from twin.state import JobState, State, UnitState
from twin.state.flow import bindings_without_parts
from twin.state.readiness import awaited_jobs, is_within_reach
from twin.state.supply import Supply

# A step may spend this share of its slack waiting for a delivery or a return, to save a purchase.
_SLACK_SPENT = 0.5


class Inflow:
    """The running total of a part: its `level` at `now`, and then `arrivals` as (when, how many)."""

    def __init__(self, level: int, now: int, arrivals: Iterable[tuple[int, int]]) -> None:
        steps = [(now, level), *sorted((max(at, now), count) for at, count in arrivals)]
        self._times = [at for at, _ in steps]
        self._totals = list(accumulate(count for _, count in steps))

    def by(self, time: float) -> int:
        """By `time`, or by now if that is past."""
        return self._totals[max(0, bisect_right(self._times, time) - 1)]

    def reaches(self, total: int) -> float:
        """When it comes to so many."""
        place = bisect_left(self._totals, total)
        return self._times[place] if place < len(self._times) else inf


class Storekeeper:
    """What a foreman knows of the parts at `now`. Make a new one after anything unexpected.

    Attributes:
        supply: Which jobs are short, and which starts are safe.
        stranded: The units that are set up for work which cannot have its parts, or waits for unbegun work.
        is_lenient: The whole floor stands still, so the next step may have parts that are kept for a more
            urgent one, unless that only waits for its time. It may be the very work that the other waits for.
    """

    def __init__(self, state: State, now: int) -> None:
        self._state, self._now = state, now
        self.supply = Supply(state)
        self._survey = PartNeeds(state, now, self.supply.short_jobs)
        self._set_aside: dict[tuple[JobState, str], dict[str, int]] = {}
        self.stranded: list[UnitState] = []
        self.is_lenient = False
        for unit in state.all_units():
            if unit.busy and unit.busy.start is None:
                job, step = state.jobs[unit.busy.job], unit.busy.step
                is_supplied = self._are_on_shelf(job.uses(step), now) and self.supply.is_safe(job, step)
                if is_supplied and is_within_reach(state, job, step, MAX_TIME):
                    self.set_aside(job, step)
                else:
                    self.stranded.append(unit)

    def may_take(self, job: JobState, step: str, now: int) -> bool:
        """Whether its parts are on the shelf, and taking them leaves no job short and no urgent one later."""
        if not (job.routing.uses_parts and (uses := job.uses(step))):
            return True
        if not self._are_on_shelf(uses, now):
            return False
        if any(self._are_kept(part, count, job, step, now) for part, count in uses.items()):
            return False
        return self.supply.is_safe(job, step)

    def set_aside(self, job: JobState, step: str) -> None:
        """Keep the parts for a step that begins."""
        if uses := job.uses(step):
            kept = self._set_aside.items()
            self._set_aside = {work: counts for work, counts in kept if not work[0].has_started(work[1])}
            self._set_aside[job, step] = uses
        self.supply.note_start(job, step)
        self.is_lenient = False

    def purchases(self) -> list[PurchaseOrder]:
        """What must be ordered now, so that no step waits for a part longer than for its purchase."""
        orders = []
        for part, needs in self._survey.needs.items():
            if (lead_time := self._state.shop.parts[part].lead_time) is None:
                continue
            inflow = self._inflow(part, self._state.stock[part].level(self._now), self._now, self._sure(part))
            dated = sorted((max(_wanted_at(need), self._now + lead_time), need.quantity) for need in needs)
            totals = accumulate(count for _, count in dated)
            if (lacking := max(n - inflow.by(at) for (at, _), n in zip(dated, totals, strict=True))) > 0:
                orders.append(PurchaseOrder(part, lacking))
        return orders

    def inherited_dates(self) -> dict[JobState, float]:
        """For each job whose parts other jobs have to wait for, the first of their due dates."""
        dates: dict[JobState, float] = {}
        for part, gifts in self._survey.gifts.items():
            inflow = self._inflow(part, self._state.stock[part].level(self._now), self._now)
            unclaimed, demand = iter(gifts), 0
            for need in self._survey.needs.get(part, ()):
                demand += need.quantity
                while demand > inflow.by(need.latest) and (gift := next(unclaimed, None)):
                    demand -= gift.quantity
                    dates[gift.job] = min(dates.get(gift.job, inf), due_of(need.job))
        return dates

    def _inflow(self, part: str, level: int, now: int, gifts: Iterable[Gift] = ()) -> Inflow:
        given = ((each.earliest, each.quantity) for each in gifts)
        return Inflow(level, now, [*self._state.stock[part].arrivals(now), *given])

    def _free(self, part: str, now: int) -> int:
        """On the shelf, and not set aside."""
        kept = (
            counts.get(part, 0)
            for (job, step), counts in self._set_aside.items()
            if not job.has_started(step)
        )
        return self._state.stock[part].level(now) - sum(kept)

    def _are_on_shelf(self, uses: dict[str, int], now: int) -> bool:
        return all(self._free(part, now) >= count for part, count in uses.items())

    def _are_kept(self, part: str, count: int, job: JobState, step: str, now: int) -> bool:
        """Whether a more urgent step would then have its own too late, and later than it does anyway."""
        needs, free, demand = self._survey.needs[part], self._free(part, now), 0
        own = next(need for need in needs if need.job is job and need.step == step)
        inflow = None
        for need in needs:
            if need.latest >= own.latest:
                break
            if need.step in need.job.visits or need.job is job or not self._is_waited_for(need, now):
                continue
            demand += need.quantity
            if demand + count > free:
                inflow = inflow or self._inflow(part, free, now)
                if inflow.reaches(demand + count) > max(inflow.reaches(demand), need.latest, need.earliest):
                    return True
        return False

    def _is_waited_for(self, need: Need, now: int) -> bool:
        return not self.is_lenient or max(need.job.release, need.job.pinned_start(need.step)) > now

    def _sure(self, part: str) -> list[Gift]:
        """The gifts that will come even while other jobs wait for them."""

        def is_sure(job: JobState, step: str) -> bool:
            steps = [each for each in (step, *job.routing.ancestors(step)) if not job.has_started(each)]
            if awaited_jobs(self._state, job) or any(map(job.uses, steps)):
                return False
            return self._following.isdisjoint((job.id, at) for each in steps for at in job.stations_for(each))

        gifts = self._survey.gifts[part]
        return [gift for gift in gifts if gift.job.has_started(gift.step) or is_sure(gift.job, gift.step)]

    @cached_property
    def _following(self) -> set[tuple[str, str]]:
        """The jobs that the flow rule holds behind others, each with the station."""
        bound = bindings_without_parts(self._state, None, self.supply.short_jobs).items()
        return {(job, station) for station, each in bound if each.leaders for job in each.followers}


def _wanted_at(need: Need) -> float:
    slack = 0 if need.latest == inf else max(0, need.latest - need.earliest)
    return need.earliest + _SLACK_SPENT * slack

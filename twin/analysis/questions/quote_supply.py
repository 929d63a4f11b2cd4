"""Whether a new order can have its parts, and whose they would otherwise be."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from twin.analysis.replication.measures import Finish
from twin.analysis.wording import each_once, listed
from twin.model.plans import Plan, Purchase


class LikelyShortage(NamedTuple):
    """With this `chance`, a job lacks up to `quantity` of a part because the order is taken.

    The job is the order itself, or one whose parts it takes. That one may have been `short_already`.
    """

    job: str
    part: str
    quantity: int
    chance: float
    short_already: bool = False


class SupplyTally:
    """Counts, replication by replication, what becomes of an order that uses these scarce `parts`."""

    def __init__(self, order: str, parts: Collection[str]) -> None:
        self._order, self._parts = order, parts
        self._days = Counter[str]()
        self._times = Counter[tuple[str, str, bool]]()
        self._most = Counter[tuple[str, str, bool]]()

    def add(self, after: Mapping[str, Finish], before: Mapping[str, Finish] | None) -> bool:
        """Whether the order is delivered, and leaves no job short that would not be so without it."""
        own = after[self._order]
        found = {(self._order, each.part, False): each.quantity for each in own.short}
        found |= dict(self._taken(after, before)) if before is not None and not own.short else {}
        self._times.update(found.keys())
        self._most |= Counter(found)
        is_short = not all(already for _, _, already in found)
        self._days.update(all=1, short=is_short, lost=own.is_lost, shortfall=own.scrapped > 0)
        return not (is_short or own.is_lost)

    def chance(self, outcome: str) -> float:
        """Of `short`, `lost` or `shortfall`."""
        return round(self._days[outcome] / self._days["all"], 6)

    def shortages(self) -> tuple[LikelyShortage, ...]:
        """The likeliest first."""
        return tuple(
            LikelyShortage(
                job, part, self._most[job, part, already], round(times / self._days["all"], 6), already
            )
            for (job, part, already), times in self._times.most_common()
        )

    def _taken(
        self, after: Mapping[str, Finish], before: Mapping[str, Finish]
    ) -> Iterator[tuple[tuple[str, str, bool], int]]:
        for job in (job for job, finish in after.items() if finish.short and job in before):
            lacked = {each.part: each.quantity for each in before[job].short}
            for _, part, quantity, _ in after[job].short:
                if part in self._parts and quantity > lacked.get(part, 0):
                    yield (job, part, bool(lacked)), quantity - lacked.get(part, 0)


def added_purchases(plan: Plan | None, without: Plan | None) -> tuple[Purchase, ...]:
    """For each part, how many more the `plan` buys, dated by the first of its purchases that needs them."""
    more, firsts = Counter[str](), dict[str, Purchase]()
    both = [(each, sign) for sign, one in ((-1, without), (1, plan)) if one for each in one.purchases or ()]
    for purchase, sign in sorted(both, key=lambda each: (each[0].at, each[1])):
        more[purchase.part] += sign * purchase.quantity
        if more[purchase.part] > 0:
            firsts.setdefault(purchase.part, purchase)
    return tuple(each._replace(quantity=more[part]) for part, each in firsts.items() if more[part] > 0)


def shortage_clauses(order: str, shortages: Collection[LikelyShortage]) -> Iterator[str]:
    """What it lacks, and whose parts it takes."""
    if own := [f"{each.quantity:,} × {each.part}" for each in shortages if each.job == order]:
        yield f"it lacks {listed(own)}"
    taken = [each for each in shortages if each.job != order and not each.short_already]
    if parts := each_once(each.part for each in taken):
        yield f"it would leave {each_once(each.job for each in taken)} short of {parts}"

"""The movements of a shop's stock, past and planned, and which supply each use takes."""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, groupby
from typing import NamedTuple

from twin.model.marks import step_of
from twin.model.plans import Operation, OperationId, Plan
from twin.runs import Run
from twin.state import State
from twin.state.ledger import in_order_of_effect, movements_of, projected_movements
from twin.state.records import Movement
from twin.state.supply import Supply
from twin.time.spans import Span


class Peg(NamedTuple):
    """So many of the parts of one `use` came from one `supply`."""

    use: Movement
    supply: Movement
    quantity: int


class Shelf:
    """One part's stock over time.

    Attributes:
        movements: In order, each correction set off against what it corrects.
        times: The instants at which there are any.
        levels: The stock after each of those.
    """

    def __init__(self, movements: Sequence[Movement]) -> None:
        self.movements = movements
        totals = accumulate(each.quantity for each in movements)
        # A real floor may take parts whose wait is not over.
        after = {each.at: max(0, total) for each, total in zip(movements, totals, strict=True)}
        self.times, self.levels = list(after), list(after.values())
        self._uses = [each for each in movements if each.kind == "used" and each.quantity < 0]

    def peaks(self) -> Iterator[tuple[int, int]]:
        """Where parts are used in the instant in which they come: the stock in between."""
        total = 0
        for at, movements in groupby(self.movements, key=lambda each: each.at):
            totals = list(accumulate((each.quantity for each in movements), initial=total))
            total = totals[-1]
            if max(totals) > max(totals[0], total):
                yield at, max(totals)

    def level(self, at: int) -> int:
        index = bisect_right(self.times, at)
        return self.levels[index - 1] if index else 0

    def below(self, count: int, begin: int, end: int) -> Iterator[Span]:
        """The spans in which it holds fewer than `count`. It is not known before its first movement."""
        since = None
        for index in range(max(0, bisect_right(self.times, begin) - 1), bisect_right(self.times, end - 1)):
            if self.levels[index] >= count and since is not None:
                yield since, self.times[index]
                since = None
            elif self.levels[index] < count and since is None:
                since = max(begin, self.times[index])
        if since is not None and since < end:
            yield since, end

    def takers(self, job: str, begin: int, end: int) -> tuple[str, ...]:
        """The other jobs that used some before `end`, from the last to do so by `begin` on. Latest first."""
        first, last = (bisect_right(self._uses, at, key=lambda each: each.at) for at in (begin, end - 1))
        uses = reversed(self._uses[max(0, first - 1) : last])
        return tuple(dict.fromkeys(each.job for each in uses if each.job != job))

    @cached_property
    def pegs(self) -> list[Peg]:
        """First in, first out. What a count finds missing is taken from the oldest too."""
        supplies = deque((each.quantity, each) for each in self.movements if each.quantity > 0)
        pegs = []
        for taking in (each for each in self.movements if each.quantity < 0):
            wanted = -taking.quantity
            while wanted and supplies:
                left, supply = supplies.popleft()
                taken = min(wanted, left)
                wanted -= taken
                if left > taken:
                    supplies.appendleft((left - taken, supply))
                if taking.kind == "used":
                    pegs.append(Peg(taking, supply, taken))
        return pegs


class PartFlow:
    """The parts of a shop that is as `state` at `now`.

    Args:
        past: The movements until then. Without them, the flow begins with the stock at `now`.
        plan: For the work that is left. Without one, nothing is projected.
        kinds: By job of the `past` that the state has forgotten.

    Attributes:
        shelves: By part.
        short: What each job lacks that cannot be supplied.
    """

    def __init__(
        self,
        state: State,
        now: int,
        past: Sequence[Movement] = (),
        plan: Plan | None = None,
        kinds: Mapping[str, str] | None = None,
    ) -> None:
        self.state, self.now, self.plan, self._kinds = state, now, plan, kinds or {}
        self.short = tuple(plan.short or ()) if plan else Supply(state).short
        projected = projected_movements(state, plan, now, with_stock=not past) if plan else ()
        by_part: dict[str, list[Movement]] = {part: [] for part in state.stock}
        for each in _netted([*past, *projected]):
            by_part.setdefault(each.part, []).append(each)
        self.shelves = {part: Shelf(movements) for part, movements in by_part.items()}

    @classmethod
    def of_run(cls, run: Run) -> "PartFlow":
        past = movements_of(run.state.shop, run.events, State(run.state.shop)) if run.state.stock else ()
        return cls(run.state, max(run.makespan, run.events[-1].at if run.events else 0), past)

    def kind_of(self, job: str) -> str:
        """Of a job that gave parts. One whose parts were resting when the flow begins may be forgotten."""
        return self.state.jobs[job].spec.kind if job in self.state.jobs else self._kinds.get(job, "return")

    def pegs_of(self, operation: Operation) -> list[Peg]:
        """Of what it takes at its start, the oldest supply of each part first."""
        # A stint gets its own id only when it is paused, after it has taken its step's parts.
        pegs = self._pegs.get((operation.job, step_of(operation)), ()) if self.shelves else ()
        return [peg for peg in pegs if peg.use.at == operation.start]

    @cached_property
    def _pegs(self) -> dict[OperationId, list[Peg]]:
        pegs = defaultdict(list)
        for peg in (peg for shelf in self.shelves.values() for peg in shelf.pegs):
            pegs[peg.use.job, peg.use.step].append(peg)
        return dict(pegs)


def _netted(movements: Iterable[Movement]) -> list[Movement]:
    totals = Counter[Movement]()
    for each in movements:
        totals[each._replace(quantity=0)] += each.quantity
    kept = (each._replace(quantity=n) for each, n in totals.items() if n or each.kind == "opening")
    return in_order_of_effect(kept)

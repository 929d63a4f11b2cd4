"""A state's stock as the optimizer's parts, and the purchases that a plan relies on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush

import optimizer
from twin.model.plans import Operation, OperationId, Purchase
from twin.planning.begun import BegunWork
from twin.state import State

AmountsByOperation = dict[OperationId, Mapping[str, int]]


class PartTranslation:
    """The parts of `state` at `now`, for the operations `keys` that are left to the optimizer.

    Attributes:
        books: By part, what there is and will be without those operations. Frozen work has had its share.
        uses, gives: By operation, for those that have any.
    """

    def __init__(self, state: State, now: int, begun: BegunWork, keys: Sequence[OperationId]) -> None:
        self._state, self._now = state, now
        self.uses: AmountsByOperation = {}
        self.gives: AmountsByOperation = {}
        for key in keys if state.shop.parts else ():
            job, claim = state.jobs[key[0]], begun.claims.get(key)
            if not (claim and claim.start is not None) and (uses := job.uses(key[1])):
                self.uses[key] = uses
            if gives := job.gives(key[1]):
                self.gives[key] = gives
        arrivals = {part: list(state.stock[part].arrivals(now)) for part in state.shop.parts}
        for (name, step), operation in begun.frozen.items() if state.shop.parts else ():
            for part, amount in state.jobs[name].gives(step).items():
                arrivals[part].append((operation.completion, amount))
        self.books = {
            part: optimizer.Part(
                state.stock[part].level(now) - begun.set_aside[part],
                tuple(arrivals[part]),
                None if listed.lead_time is None else now + listed.lead_time,
            )
            for part, listed in state.shop.parts.items()
        }
        used = {part for amounts in self.uses.values() for part in amounts}
        self._index = {part: index for index, part in enumerate(p for p in self.books if p in used)}

    def parts(self) -> tuple[optimizer.Part, ...]:
        """Those that are used."""
        return tuple(self.books[part] for part in self._index)

    def numbered(
        self, amounts: AmountsByOperation, index: Mapping[OperationId, int]
    ) -> tuple[tuple[int, int, int], ...]:
        """`uses` or `gives` as the problem has them."""
        return tuple(
            (index[key], self._index[part], amount)
            for key, own in amounts.items()
            for part, amount in own.items()
            if part in self._index
        )

    def purchases(self, operations: Iterable[Operation]) -> tuple[Purchase, ...]:
        """The least and the latest that keep the stock from going negative, under these in running order."""
        bought: defaultdict[tuple[int, str], int] = defaultdict(int)
        for at, part, amount in self._deficits(operations):
            bought[at, part] += amount
        parts = self._state.shop.parts
        return tuple(
            Purchase(part, amount, at, at - lead_time)
            for (at, part), amount in sorted(bought.items())
            # The validator refuses a plan that lacks any other.
            if (lead_time := parts[part].lead_time) is not None
        )

    def _deficits(self, operations: Iterable[Operation]) -> Iterator[tuple[int, str, int]]:
        stock = {part: self.books[part].stock for part in self.books}
        coming = [(at, part, amount) for part, each in self.books.items() for at, amount in each.deliveries]
        heapify(coming)
        for operation in operations:
            while coming and coming[0][0] <= operation.start:
                _, part, amount = heappop(coming)
                stock[part] += amount
            for part, amount in self.uses.get(operation.id, {}).items():
                if amount > stock[part]:
                    yield operation.start, part, amount - stock[part]
                stock[part] = max(0, stock[part] - amount)
            for part, amount in self.gives.get(operation.id, {}).items():
                heappush(coming, (operation.completion, part, amount))

"""Checks of what a run's actuals say of pieces, rework and parts."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from heapq import heappop, heappush
from math import ceil, floor

from twin.model.events import Event
from twin.model.plans import Operation, OperationId, in_order
from twin.state import JobState, State
from twin.validation.coverage import Operations
from twin.validation.violations import Violation, broken, broken_by


def lot_violations(state: State, operations: Operations, events: Sequence[Event]) -> Iterator[Violation]:
    """Jobs that were changed on the way, or had a step paused, are only held to the rule on failed pieces."""
    changed = {event.job for event in events if event.type == "job_changed"}
    of_job: dict[str, list[Operation]] = {}
    for actual in in_order(each for each in operations.values() if each.pieces is not None):
        of_job.setdefault(actual.job, []).append(actual)
        if actual.scrapped + actual.reworked > (actual.pieces or 0):
            failed = f"scrapped {actual.scrapped:,} and reworked {actual.reworked:,}"
            yield broken_by("pieces", actual, f"{failed} of {actual.pieces:,} pieces", actual.end)
    for name, actuals in of_job.items():
        if name not in changed and not (job := state.jobs[name]).remainders:
            yield from _piece_violations(job, actuals)
            yield from _rework_violations(job, actuals)
            yield from (each for actual in actuals for each in _amount_violations(job, actual))


def _piece_violations(job: JobState, actuals: list[Operation]) -> Iterator[Violation]:
    left = job.spec.quantity
    for actual in actuals:
        pieces = actual.pieces or 0
        if pieces > left or (pieces < left and actual.step not in job.extra_steps):
            yield broken_by("pieces", actual, f"was for {pieces:,} pieces, but its job had {left:,}")
        left -= actual.scrapped
    if left != job.good:
        yield broken(
            "pieces", f"{job.id} has {job.good:,} good pieces, but its scrap leaves {left:,}", job.id
        )


def _rework_violations(job: JobState, actuals: list[Operation]) -> Iterator[Violation]:
    """Failed pieces go through their rework in order, less those lost, before the step's successors start."""
    # For each listed step, the rework that its pieces have before them, the next one last: (step, pieces).
    owed: dict[str, list[tuple[str, int]]] = {}
    for actual in actuals:
        source, step = job.source_of(actual.step), job.defined_step(actual.step)
        ahead = owed.setdefault(source, [])
        if job.is_called_for(actual.step):
            if not ahead or ahead[-1][0] != step or (actual.pieces or 0) > ahead[-1][1]:
                due = f"{ahead[-1][1]:,} were due at {ahead[-1][0]}" if ahead else "none had been sent"
                yield broken_by("rework", actual, f"reworked {actual.pieces:,} pieces, but {due}")
            ahead[:] = [(name, n - actual.scrapped) for name, n in ahead[:-1] if n > actual.scrapped]
        else:
            for earlier in (each for each in job.listed_routing.ancestors(step) if owed.get(each)):
                what = f"started at {actual.start}, before the rework of {earlier} at {owed[earlier][-1][0]}"
                yield broken_by("rework", actual, what)
        if actual.reworked:
            failure = job.routing.failures.get(step)
            ahead += [(name, actual.reworked) for name in reversed(failure.rework if failure else (step,))]
    for source, ahead in owed.items() if not (job.unfinished or job.is_called_off) else ():
        for step, pieces in ahead[-1:]:
            yield broken(
                "rework", f"{pieces:,} pieces of {job.id} failed {source} and never came to {step}", job.id
            )


def _amount_violations(job: JobState, actual: Operation) -> Iterator[Violation]:
    if (step := job.routing.steps.get(actual.step)) is None:
        return
    pieces, used, gave = actual.pieces or 0, actual.used or {}, actual.gave or {}
    for part in {**step.uses, **used}:
        if used.get(part, 0) != (needed := ceil(pieces * step.uses.get(part, 0))):
            what = f"used {used.get(part, 0):,} {part}, but its {pieces:,} pieces need {needed:,}"
            yield broken_by("stock", actual, what)
    passed = max(0, pieces - actual.scrapped - actual.reworked)
    for part in {**step.gives, **gave}:
        least, most = (passed * whole(step.gives.get(part, 0)) for whole in (floor, ceil))
        if not least <= gave.get(part, 0) <= most:
            possible = f"its {passed:,} good pieces give {least:,} to {most:,}"
            what = f"gave {gave.get(part, 0):,} {part}, but {possible}"
            yield broken_by("yield", actual, what, actual.completion)


def conservation_violations(
    state: State, operations: Operations, events: Sequence[Event]
) -> Iterator[Violation]:
    """Where parts were used that nothing had brought, or the closing stock is not what came less what went.

    It is only judged from `events` that go back to the shop's opening.
    """
    added = {event.job for event in events if event.type == "job_added"}
    if not (state.shop.parts and events) or not added.issuperset(state.jobs):
        return
    stock = Counter({name: part.stock for name, part in state.shop.parts.items()})
    resting: list[tuple[int, str, int]] = []
    stints, unclear = _stints(state, operations), _used_by_changed_lots(operations, events)
    for event in events:
        while resting and resting[0][0] <= event.at:
            _, part, quantity = heappop(resting)
            stock[part] += quantity
        actual = operations.get(key := (event.job, event.step or event.station))
        if event.type in ("parts_received", "stock_counted"):
            stock[event.part] = (event.quantity or 0) + stock[event.part] * (event.type == "parts_received")
        elif actual and event.type == "operation_finished":
            for part, quantity in (actual.gave or {}).items():
                heappush(resting, (actual.completion, part, quantity))
        elif event.type == "operation_started":
            own = stints[key]
            yield from _take(stock, own.popleft(), unclear) if own else ()
    for _, part, quantity in resting:
        stock[part] += quantity
    for part, books in state.stock.items():
        closing = books.on_hand + sum(each.quantity for each in books.resting)
        if closing != stock[part] and part not in unclear:
            yield broken(
                "stock", f"the books close with {closing:,} {part}, but the actuals leave {stock[part]:,}"
            )


def _stints(state: State, operations: Operations) -> dict[OperationId, deque[Operation]]:
    """For each step, an actual for every time that it started."""
    stints: defaultdict[OperationId, deque[Operation]] = defaultdict(deque)
    for actual in in_order(operations.values()):
        stints[actual.job, state.jobs[actual.job].visits[actual.step].part_of or actual.step].append(actual)
    return stints


def _used_by_changed_lots(operations: Operations, events: Sequence[Event]) -> set[str]:
    """The parts of work whose quantity changed while it ran. Its actual does not say when it took which."""
    changes = [event for event in events if "quantity" in (event.changes or ())]
    return {
        part
        for actual in operations.values()
        if any(event.job == actual.job and actual.start <= event.at < actual.end for event in changes)
        for part in actual.used or ()
    }


def _take(stock: Counter[str], actual: Operation, unclear: Collection[str]) -> Iterator[Violation]:
    for part, quantity in (actual.used or {}).items():
        if quantity > stock[part] and part not in unclear:
            what = f"used {quantity:,} {part} at {actual.start}, but the stock was {stock[part]:,}"
            yield broken_by("stock", actual, what)
        stock[part] = max(0, stock[part] - quantity)

"""The movements of stock: those that have happened, and those that a plan leads one to expect.

A state holds only the books, so that it stays small. Its past movements come from folding its events again.
"""

from collections.abc import Iterable, Iterator

from twin.model.events import Event
from twin.model.plans import Plan
from twin.model.shop import Shop
from twin.state.fold import fold, opening_state
from twin.state.records import Movement, State


def movements_of(shop: Shop, events: Iterable[Event], state: State | None = None) -> list[Movement]:
    """Every movement that these events make, from the stock at their beginning on, in order of time.

    Args:
        shop: The shop before the events.
        events: In the order in which they take effect.
        state: What they are folded into, which so changes. By default the shop's opening state.
    """
    state = state or opening_state(shop)
    state.ledger = ledger = list(_held(state, state.floor_time))
    fold(state, events).ledger = None
    return _in_order(ledger)


def projected_movements(state: State, plan: Plan, now: int) -> list[Movement]:
    """The stock at `now`, and all that is then expected to move it if the floor keeps to the plan."""
    movements = list(_held(state, now))
    for stock in state.stock.values():
        movements += [
            Movement(each.expected_at(now), stock.id, each.to_come, "received") for each in stock.expected
        ]
    movements += [Movement(each.at, each.part, each.quantity, "bought") for each in plan.purchases or ()]
    for operation in plan.operations:
        if job := state.open_jobs.get(operation.job):
            uses, gives = job.uses(operation.step).items(), job.gives(operation.step).items()
            movements += [Movement(operation.start, part, -n, "used", *operation.id) for part, n in uses]
            movements += [Movement(operation.completion, part, n, "gave", *operation.id) for part, n in gives]
    return _in_order(movements)


def _held(state: State, now: int) -> Iterator[Movement]:
    for stock in state.stock.values():
        yield Movement(now, stock.id, stock.level(now), "opening")
        yield from (
            Movement(each.at, stock.id, each.quantity, "gave", each.job, each.step)
            for each in stock.resting
            if each.at > now
        )


def _in_order(movements: Iterable[Movement]) -> list[Movement]:
    """Within an instant, parts come before they go."""
    kept = (each for each in movements if each.quantity or each.kind == "opening")
    return sorted(kept, key=lambda each: (each.at, each.kind != "opening", each.quantity < 0))

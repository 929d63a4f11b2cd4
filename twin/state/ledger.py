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
    open_ledger(state, state.floor_time)
    return close_ledger(fold(state, events))


def open_ledger(state: State, now: int) -> None:
    """Have the state record its movements, beginning with its stock at `now`."""
    state.ledger = list(_held(state, now))


def close_ledger(state: State) -> list[Movement]:
    ledger, state.ledger = state.ledger or [], None
    return in_order_of_effect(ledger)


def projected_movements(state: State, plan: Plan, now: int, with_stock: bool = True) -> list[Movement]:
    """The stock at `now`, and all that is then expected to move it if the floor keeps to the plan.

    Unless it is `with_stock`, it lacks what a ledger until `now` has: the stock, and the parts that rest.
    """
    movements = list(_held(state, now)) if with_stock else []
    for stock in state.stock.values():
        movements += [each.receipt(stock.id, each.expected_at(now), each.to_come) for each in stock.expected]
    movements += [
        Movement(each.at, each.part, each.quantity, "bought", ordered_at=each.order_by)
        for each in plan.purchases or ()
    ]
    for operation in plan.operations:
        if job := state.open_jobs.get(operation.job):
            uses, gives = job.uses(operation.step).items(), job.gives(operation.step).items()
            movements += [Movement(operation.start, part, -n, "used", *operation.id) for part, n in uses]
            movements += [Movement(operation.completion, part, n, "gave", *operation.id) for part, n in gives]
    return in_order_of_effect(movements)


def _held(state: State, now: int) -> Iterator[Movement]:
    for stock in state.stock.values():
        yield Movement(now, stock.id, stock.level(now), "opening")
        yield from (
            Movement(each.at, stock.id, each.quantity, "gave", each.job, each.step)
            for each in stock.resting
            if each.at > now
        )


def in_order_of_effect(movements: Iterable[Movement]) -> list[Movement]:
    """Within an instant, parts come before they go."""
    kept = (each for each in movements if each.quantity or each.kind == "opening")
    return sorted(kept, key=lambda each: (each.at, each.kind != "opening", each.quantity < 0))

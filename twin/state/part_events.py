"""Folding what happens to a part: it is ordered, delayed, received or counted."""

from twin.model.events import Event
from twin.scenario.parts import delivery_name
from twin.state import stock as books
from twin.state.deviations import note
from twin.state.records import Movement, PartStock, State


def order(state: State, stock: PartStock, event: Event) -> None:
    lead_time = state.shop.parts[stock.id].lead_time
    due = event.at + (lead_time or 0) if event.due is None else event.due
    name = event.delivery or event.id or delivery_name(stock.id, due)
    same = stock.delivery(name)
    if same and event.delivery:
        note(state, "repeated_report", event, f"was ordered already as {name}")
        return
    if same and same.due == due and same.is_purchase:
        same.quantity += event.quantity or 0
    else:
        while stock.delivery(name):
            name += "+"
        stock.expect(name, due, event.quantity or 0, event.at, state.shop.day, is_purchase=True)
    stock.tidy()
    if due - event.at != lead_time:
        stock.surprised_at = event.at


def move(state: State, stock: PartStock, event: Event) -> None:
    delivery = stock.delivery(event.delivery) if event.delivery else next(iter(stock.expected), None)
    if delivery is None:
        note(state, "ignored", event, f"has no outstanding delivery {event.delivery}".rstrip() + " to change")
        return
    if event.due is not None:
        # If it is yet to come, the floor had those parts from elsewhere.
        delivery.due, delivery.taken = event.due, delivery.taken if event.due <= event.at else 0
    if event.quantity is not None:
        delivery.set_quantity(event.quantity)
    stock.surprised_at = event.at
    stock.tidy()


def receive(state: State, stock: PartStock, event: Event) -> None:
    """It settles the delivery that it names, and then the earliest ones."""
    if _repeats_last_receipt(state, stock, event):
        if event.delivery and not stock.delivery(event.delivery):
            note(state, "repeated_report", event, f"was received already as {event.delivery}")
            return
        what = f"was received twice, {event.quantity:,} each time, and both count; void one if it is a slip"
        note(state, "repeated_receipt", event, what)
    stock.last_receipt = event.at, event.quantity or 0, event.delivery
    left, is_as_expected = event.quantity or 0, True
    for delivery in sorted(stock.expected, key=lambda each: each.name != event.delivery):
        if not left:
            break
        settled = min(left, delivery.quantity)
        taken = min(settled, delivery.taken)
        is_as_expected &= delivery.due == event.at and settled == delivery.quantity
        delivery.quantity, delivery.taken = delivery.quantity - settled, delivery.taken - taken
        left -= settled
        books.put(state, delivery.receipt(stock.id, event.at, settled - taken), event.at)
    stock.tidy()
    books.put(state, Movement(event.at, stock.id, left, "received"), event.at)
    if left or not is_as_expected:
        stock.surprised_at = event.at


def _repeats_last_receipt(state: State, stock: PartStock, event: Event) -> bool:
    """Whether it may be a double scan: the same again at once, and not just what a delivery still lacks."""
    if stock.last_receipt is None:
        return False
    at, *said = stock.last_receipt
    is_same = said == [event.quantity, event.delivery] and event.at - at <= state.shop.scan_window
    awaited = (each for each in stock.expected if event.delivery in ("", each.name) and each.due <= event.at)
    return is_same and all(each.quantity != event.quantity for each in awaited)


def count(state: State, stock: PartStock, event: Event) -> None:
    books.settle(stock, event.at)
    surplus = (event.quantity or 0) - stock.on_hand
    books.enter(state, Movement(event.at, stock.id, surplus, "counted"))
    stock.on_hand, stock.counted_at, stock.unexplained = stock.on_hand + surplus, event.at, []
    if surplus:
        stock.surprised_at = event.at
    for delivery in stock.expected if surplus <= 0 else ():
        # Had it come, the rest of it would be on the shelf.
        delivery.taken = 0 if delivery.to_come else delivery.taken

"""Changes to a shop's stock, its deliveries and its lead times."""

from collections.abc import Iterator
from dataclasses import replace

from twin.analysis.amounts import coming_time, duration_of
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.part_forms import ExtraStock, LateDelivery, LeadTime
from twin.analysis.wording import listed
from twin.errors import InputError, unknown
from twin.limits import MAX_TIME
from twin.model.events import Event
from twin.state.records import Expected, PartStock
from twin.state.stock import settle


def with_late_delivery(snapshot: Snapshot, change: LateDelivery, place: str) -> Snapshot:
    """The delay comes on top of any that the script has for the same delivery."""
    scenario, now, stock = snapshot.scenario, snapshot.now, snapshot.state().stock[change.part]
    delivery, heard = _delivery(stock, change, place), coming_time(change.at, scenario, now, f"{place}.at")
    delay = 0 if change.delay is None else duration_of(change.delay, scenario, f"{place}.delay")
    script, due = list(_with_named_moves(snapshot, stock)), delivery.expected_at(now)
    for index, event in enumerate(script):
        if (event.type, event.part, event.delivery) != ("delivery_moved", change.part, delivery.name):
            continue
        if event.at <= heard:
            due = due if event.due is None else event.due
        else:
            later = None if event.due is None else event.due + delay
            quantity = event.quantity if change.quantity is None else change.quantity
            script[index] = event._replace(due=later, quantity=quantity)
    if heard > due:
        raise InputError.at(f"{place}.at", f"is after the delivery, which is due at {due}")
    if due + delay > (scenario.clock.last_time if scenario.clock else MAX_TIME):
        raise InputError.at(f"{place}.delay", "puts the delivery too long after the start")
    move = Event("delivery_moved", heard, part=change.part, delivery=delivery.name)
    return replace(snapshot, script=tuple(script)).with_events(
        [move._replace(due=due + delay, quantity=change.quantity)]
    )


def with_extra_stock(snapshot: Snapshot, change: ExtraStock, place: str) -> Snapshot:
    state, now = snapshot.state(), snapshot.now
    stock, at = state.stock[change.part], coming_time(change.at, snapshot.scenario, now, f"{place}.at")
    settle(stock, now)
    if at > now:
        stock.expect(f"extra-{len(stock.expected)}", at, change.quantity, now, state.shop.day, False)
        stock.tidy()
    elif stock.on_hand + change.quantity < 0:
        raise InputError.at(f"{place}.quantity", f"takes away more than the {stock.on_hand:,} in stock")
    else:
        stock.on_hand += change.quantity
    return snapshot.with_state(state)


def with_lead_time(snapshot: Snapshot, change: LeadTime, place: str) -> Snapshot:
    scenario = snapshot.scenario
    lead_time = duration_of(change.duration, scenario, f"{place}.duration")
    parts = (
        each.model_copy(update={"lead_time": lead_time}) if each.id == change.part else each
        for each in scenario.parts
    )
    return replace(snapshot, scenario=scenario.model_copy(update={"parts": tuple(parts)}))


def script_note(snapshot: Snapshot, part: str) -> str:
    """Words for scripted events that may undo a change to the part, or else nothing."""
    if any(
        each.part == part and each.type in ("parts_received", "stock_counted") for each in snapshot.script
    ):
        return f"The receipts and counts of {part} that are yet to come stay as they are, and may undo this."
    return ""


def _delivery(stock: PartStock, change: LateDelivery, place: str) -> Expected:
    if not stock.expected:
        raise InputError.at(
            f"{place}.part", f"no delivery of {stock.id} is outstanding; try another lead time"
        )
    if change.delivery is None:
        return stock.expected[0]
    if delivery := stock.delivery(change.delivery):
        return delivery
    names = [each.name for each in stock.expected]
    raise InputError.at(
        f"{place}.delivery", f"{unknown('delivery', change.delivery, names)} (outstanding: {listed(names)})"
    )


def _with_named_moves(snapshot: Snapshot, stock: PartStock) -> Iterator[Event]:
    """A scripted move of "the next" delivery must mean the same one once their order has changed."""
    dues = {each.name: each.expected_at(snapshot.now) for each in stock.expected}
    for event in snapshot.script:
        if (event.type, event.part) == ("delivery_moved", stock.id):
            coming = (name for name, due in dues.items() if due >= event.at)
            event = event._replace(delivery=event.delivery or min(coming, key=dues.__getitem__, default=""))
            if event.quantity == 0:
                dues.pop(event.delivery, None)
            elif event.delivery in dues and event.due is not None:
                dues[event.delivery] = event.due
        yield event

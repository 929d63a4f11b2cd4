"""Small shops with parts, and reports of them."""

from twin import parse_scenario
from twin.model.events import Event, in_effect
from twin.model.shop import Shop
from twin.state import opening_state
from twin.state.ledger import movements_of

MOUNT = {"id": "mount", "times": {"A": 10}, "uses": {"PCB": 1}}
TEST = {"id": "test", "times": {"B": 5}, "fails": {"chance": 0.1, "rework": ["repair", "test"], "scrap": 0.2}}
REPAIR = {"id": "repair", "times": {"X": 20}, "fixed": 3, "optional": True, "uses": {"Fuse": 1}}
PACK = {"id": "pack", "times": {"A": 2}, "uses": {"Box": 0.5}}
STRIP = {"id": "strip", "times": {"X": 6}, "gives": {"PCB": 0.7}}
AT = {"mount": "A", "test": "B", "repair": "X", "pack": "A", "strip": "X"}


def panels(pcb=None, steps=(MOUNT, TEST, REPAIR, PACK), strip=STRIP, **changes):
    """An order of ten panels that are mounted, tested and packed, and a return of ten."""
    return {
        "time_unit": "min",
        "routes": "in-order",
        "flow_rule": False,
        "stations": [{"id": "A"}, {"id": "B"}, {"id": "X"}],
        "parts": [
            {"id": "PCB", "stock": 12, **(pcb or {})},
            {"id": "Fuse", "stock": 9},
            {"id": "Box", "stock": 8},
        ],
        "products": [{"id": "P", "steps": list(steps), "return_steps": [strip]}],
        "jobs": [
            {"id": "O", "product": "P", "quantity": 10},
            {"id": "R", "product": "P", "kind": "return", "quantity": 10},
        ],
        **changes,
    }


def work(kind, at, what, **fields):
    """`what` says where. The report itself names no step unless `fields` does."""
    return Event(f"operation_{kind}", at, "R" if what == "strip" else "O", AT[what], **fields)


def did(what, start, end, **fields):
    return [work("started", start, what), work("finished", end, what, **fields)]


def of_pcb(kind, at, quantity=None, **fields):
    return Event(kind, at, part="PCB", quantity=quantity, **fields)


def after(*events, shop=None):
    """The state after these events and lists of events. Its books are checked against its ledger."""
    flat = [each for some in events for each in (some if isinstance(some, list) else [some])]
    numbered = [each._replace(id=each.id or f"{number:03}") for number, each in enumerate(flat)]
    state = opening_state(Shop(parse_scenario(shop or panels())))
    assert_conserved(state, movements_of(state.shop, in_effect(numbered), state))
    return state


def assert_conserved(state, movements):
    actuals = state.actuals()
    lots = [visit.lot for job in state.jobs.values() for visit in job.visits.values() if visit.lot]
    for part, stock in state.stock.items():
        own = [each for each in movements if each.part == part]
        assert stock.on_hand >= 0
        assert sum(each.quantity for each in own) == stock.on_hand + sum(
            each.quantity for each in stock.resting
        )
        assert sum(-each.quantity for each in own if each.kind == "used") == sum(
            lot.used.get(part, 0) for lot in lots
        )
        given = sum((each.gave or {}).get(part, 0) for each in actuals)
        assert sum(each.quantity for each in own if each.kind == "gave") == given
    for job in state.jobs.values():
        assert job.scrapped == sum(each.scrapped for each in actuals if each.job == job.id)


def level(state, part="PCB", now=10**6):
    return state.stock[part].level(now)

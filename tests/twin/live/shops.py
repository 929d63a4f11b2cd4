"""Live shops without a database."""

from twin.live.publishing import publication
from twin.live.replanning import propose
from twin.live.settings import ShopSettings
from twin.live.shop_at import ShopAt
from twin.model.events import parse_events
from twin.model.shop import Shop
from twin.state import fold, opening_state


def report(kind, at, job, station, **fields):
    return {"type": f"operation_{kind}", "at": at, "job": job, "station": station, **fields}


def live(scenario, events=(), at=0, **settings):
    """The shop after `events`, with the plan that it had published before them."""
    opened = ShopAt(opening_state(Shop(scenario)), 0)
    first = publication(opened, propose(opened, whole_front=False, iterations=20).best, "request")
    state = fold(opened.state, parse_events(list(events), scenario.clock))
    return ShopAt(state, at, first.version, ShopSettings(**settings))

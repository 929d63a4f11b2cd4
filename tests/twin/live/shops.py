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


def three_jobs(quantity=1, **fields):
    """Each takes 60 at A and then 30 at B. They are due at 100, 200 and 300."""
    product = {"id": "P", "times": {"A": 60 / quantity, "B": 30 / quantity}, "precedence": [["A", "B"]]}
    jobs = [{"id": f"J{n}", "product": "P", "due": 100 * n, "quantity": quantity} for n in (1, 2, 3)]
    stations = [{"id": "A"}, {"id": "B"}, {"id": "C"}]
    shop = {"time_unit": "min", "flow_rule": False, "stations": stations, "products": [product], "jobs": jobs}
    return shop | fields


def story(text):
    """Reports from 'S 0 J1 A, P 20 J1 A 4': a start, a finish, a pause or a count, with any pieces."""
    kinds = {"S": "started", "F": "finished", "P": "paused", "C": "progressed"}
    return [
        report(
            kinds[kind],
            int(at),
            job,
            station,
            id=f"r{number:03}",
        )
        | ({"pieces": int(pieces[0])} if pieces else {})
        for number, (kind, at, job, station, *pieces) in enumerate(map(str.split, text.split(",")))
    ]

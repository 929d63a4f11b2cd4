"""When each unit was broken down."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.state import State
from twin.state.outlook import expected_outages
from twin.time.spans import Span, union

Bench = tuple[str, int]
Downtime = Mapping[Bench, list[Span]]


def known_outages(state: State, now: int) -> Downtime:
    """Those that the state remembers, with their expected ends if they are not over."""
    return {(u.station, u.number): expected_outages(u, now) for u in state.all_units() if u.outages}


def downtime(shop: Shop, events: Iterable[Event], known: Downtime) -> Downtime:
    """The outages that `events` report, with those `known` besides. One never repaired lasts as expected."""
    spans: defaultdict[Bench, list[Span]] = defaultdict(list, {b: list(each) for b, each in known.items()})
    unrepaired: dict[Bench, list[Span]] = {}
    for event in events:
        if event.type == "breakdown" and event.duration != 0:
            expected = event.at, event.at + (event.duration or shop.usual_repair(event.station))
            for bench in _benches(shop, event):
                unrepaired.setdefault(bench, []).append(expected)
        elif unrepaired and event.type == "repaired":
            for bench in _benches(shop, event):
                spans[bench] += [(begin, event.at) for begin, _ in unrepaired.pop(bench, ())]
        elif unrepaired and event.type in PROGRESS and len(named := _benches(shop, event)) == 1:
            # Work on a unit shows that it was repaired, though nobody said so.
            spans[named[0]] += [(begin, min(end, event.at)) for begin, end in unrepaired.pop(named[0], ())]
    return {bench: union([*spans[bench], *unrepaired.get(bench, ())]) for bench in [*spans, *unrepaired]}


def _benches(shop: Shop, event: Event) -> list[Bench]:
    numbers = range(1, shop.stations[event.station].units + 1)
    return [(event.station, number) for number in numbers if event.unit in (None, number)]

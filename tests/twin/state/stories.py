"""A small floor, and its reports in short: `S 0 J1 A` is a start, and the like."""

from twin import parse_scenario
from twin.model.events import Event, in_effect
from twin.model.shop import Shop
from twin.state import fold, opening_state

TYPES = {
    "U": "setup_started",
    "S": "operation_started",
    "C": "operation_progressed",
    "P": "operation_paused",
    "F": "operation_finished",
}


def floor(units=1, times=None, quantity=1, **changes):
    """Three jobs that take 60 minutes at A and then 30 at B."""
    return parse_scenario(
        {
            "time_unit": "min",
            "flow_rule": False,
            "stations": [{"id": "A", "units": units}, {"id": "B"}, {"id": "X"}],
            "products": [{"id": "P", "times": times or {"A": 60, "B": 30}, "precedence": [["A", "B"]]}],
            "jobs": [
                {"id": f"J{n}", "product": "P", "due": 100 * n, "quantity": quantity} for n in (1, 2, 3)
            ],
            **changes,
        }
    )


def reports(story):
    """After the station may come `unit=2` or `pieces=12`."""
    for line in filter(None, map(str.strip, story.split(","))):
        letter, at, job, station, *fields = line.split()
        named = {name: int(value) for name, value in (field.split("=") for field in fields)}
        yield Event(TYPES[letter], int(at), job, station, **named)


def told(story, *others, shop=None):
    events = [each._replace(id=each.id or f"{n:03}") for n, each in enumerate([*reports(story), *others])]
    return fold(opening_state(Shop(shop or floor())), in_effect(events))


def done(state):
    return sorted((each.job, each.step, each.start, each.end, *each.marks) for each in state.actuals())


def spans(state):
    return [each[:4] for each in done(state)]


def under_way(state):
    return [(unit.busy.job, unit.station, unit.busy.start) for unit in state.all_units() if unit.busy]


def kinds(state):
    return [deviation.kind for deviation in state.deviations]

"""Who is reported absent, and when they are back."""

from collections.abc import Iterable, Mapping, Sequence

from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.state.deviations import note
from twin.state.downtime import (
    expected_outages,
    forget_outages,
    note_breakdown,
    note_repair,
    note_running,
    outage_span,
    thin_out,
)
from twin.state.operator_guesses import guess_again
from twin.state.records import OperatorState, State
from twin.state.stints import note_halts
from twin.time.spans import Span, union

# By person.
Absences = Mapping[str, list[Span]]
# Beyond so many, the past absences within one long operation are kept with that alone.
_MOST_REMEMBERED = 50


def operator_meant(shop: Shop, operators: Mapping[str, OperatorState], event: Event) -> OperatorState | None:
    """Of a pool, the last member who is there leaves, and the one who was due first comes back."""
    members: Sequence[OperatorState] = [operators[name] for name in shop.staff.members(event.operator)]

    def due_back(operator: OperatorState) -> int:
        return max((outage.expected_end for outage in operator.outages if outage.end is None), default=0)

    if event.type == "operator_back":
        return min(members, key=lambda each: (not each.is_down, due_back(each)), default=None)
    return min(
        reversed(members), key=lambda each: (due_back(each), each.calendar.next_open(event.at)), default=None
    )


def leave(state: State, event: Event) -> None:
    if operator := _known(state, event):
        note_breakdown(state.shop, operator.outages, event)
        thin_out(operator.outages)
        if operator.busy and operator.is_down:
            guess_again(state, operator.busy, event.at)


def come_back(state: State, event: Event) -> None:
    if operator := _known(state, event):
        note_repair(operator.outages, event.at)
        if not operator.busy:
            forget_outages(operator)
        elif len(operator.outages) > _MOST_REMEMBERED:
            note_halts(operator, event.at)
            operator.outages = [each for each in operator.outages if each.begin > event.at]


def _known(state: State, event: Event) -> OperatorState | None:
    if (operator := operator_meant(state.shop, state.operators, event)) is None:
        note(state, "ignored", event, "was not one of the shop's operators then")
    return operator


def known_absences(state: State, now: int) -> Absences:
    """Those that the state remembers, with their expected ends if they are not over."""
    return {name: expected_outages(each, now) for name, each in state.operators.items() if each.outages}


def absences(shop: Shop, events: Iterable[Event], known: Absences) -> Absences:
    """The absences that `events` report, and those `known`. One without a return lasts as expected."""
    operators = {name: OperatorState(name, person.calendar) for name, person in shop.staff.people.items()}
    past: dict[str, list[Span]] = {name: list(known.get(name, ())) for name in operators}
    for event in (event for event in events if event.operator):
        if event.type in PROGRESS and (operator := operators.get(event.operator)):
            note_running(operator.outages, event, shop.scan_window)
        elif event.type == "operator_absent" and (operator := operator_meant(shop, operators, event)):
            note_breakdown(shop, operator.outages, event)
        elif event.type == "operator_back" and (operator := operator_meant(shop, operators, event)):
            note_repair(operator.outages, event.at)
        else:
            continue
        past[operator.id] += (outage_span(each) for each in operator.outages if each.end is not None)
        operator.outages = [each for each in operator.outages if each.end is None]
    spans = {name: union([*past[name], *map(outage_span, each.outages)]) for name, each in operators.items()}
    return {name: own for name, own in spans.items() if own}

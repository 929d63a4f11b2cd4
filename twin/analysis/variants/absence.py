"""An operator's absence as a variant asks for it, on top of those that are to come anyway."""

from collections.abc import Iterator
from dataclasses import replace

from twin.analysis.amounts import coming_time, duration_of
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.forms import OperatorAbsent
from twin.analysis.variants.people import entry_of
from twin.analysis.variants.pools import with_members_named
from twin.model.events import Event
from twin.scenario import Operator
from twin.scenario.operators import Absence
from twin.simulation.script import ended_by_returns
from twin.state.downtime import expected_length, expected_outages
from twin.time.spans import Span, length


def with_absence(snapshot: Snapshot, change: OperatorAbsent, place: str) -> Snapshot:
    scenario = snapshot.scenario
    entry = entry_of(scenario, change.operator, f"{place}.operator")
    begin = coming_time(change.at, scenario, snapshot.now, f"{place}.at")
    span = begin, begin + duration_of(change.duration, scenario, f"{place}.duration")
    snapshot = with_members_named(snapshot, entry)
    name = change.operator if change.operator in entry.members else _most_present(snapshot, entry, span)
    return _planned(snapshot, entry, name, span) if change.planned else _unforeseen(snapshot, name, span)


def _most_present(snapshot: Snapshot, pool: Operator, span: Span) -> str:
    """The member who would have been there for longest. Of several, the last."""
    operators = snapshot.state().operators

    def time_away(name: str) -> int:
        return length(
            operators[name].calendar.without(list(_time_away(snapshot, name))).closed_between(*span)
        )

    return min(reversed(pool.members), key=time_away)


def _planned(snapshot: Snapshot, entry: Operator, name: str, span: Span) -> Snapshot:
    member = entry.count and entry.members.index(name) + 1
    absences = (*entry.absences, Absence.model_construct(begin=span[0], to=span[1], member=member))
    operators = tuple(
        each.model_copy(update={"absences": absences}) if each.id == entry.id else each
        for each in snapshot.scenario.operators
    )
    return replace(snapshot, scenario=snapshot.scenario.model_copy(update={"operators": operators}))


def _unforeseen(snapshot: Snapshot, name: str, span: Span) -> Snapshot:
    """A scripted return would end this absence too, so one that comes within it is put off to its end."""
    begin, end = span
    events = [Event("operator_absent", begin, duration=end - begin, operator=name)]
    returns = [each for each in snapshot.script if _is_return(each, name) and each.at > begin]
    if returns and not any(leaves <= end < back for leaves, back in _time_away(snapshot, name)):
        events.append(Event("operator_back", end, operator=name))
    script = (each for each in snapshot.script if not (each in returns and each.at <= end))
    return replace(snapshot, script=tuple(script)).with_events(events)


def _time_away(snapshot: Snapshot, name: str) -> Iterator[Span]:
    """Their absences that are reported or scripted, as they will last."""
    state, script = snapshot.state(), snapshot.script
    awaited = {absence: script[back].at for back, absence in ended_by_returns(script).items()}
    spans = expected_outages(state.operators[name], snapshot.now) + [
        (each.at, awaited.get(position, each.at + expected_length(state.shop, each)))
        for position, each in enumerate(script)
        if (each.type, each.operator) == ("operator_absent", name)
    ]
    returns = [each.at for each in script if _is_return(each, name)]
    return ((leaves, min([back, *(at for at in returns if at > leaves)])) for leaves, back in spans)


def _is_return(event: Event, name: str) -> bool:
    return (event.type, event.operator) == ("operator_back", name)

"""Taking a member out of a pool, so that a change can be made to them alone."""

from collections.abc import Iterator
from dataclasses import replace

from twin.analysis.replication.snapshot import Snapshot
from twin.model.events import ABSENCES, Event
from twin.model.timetable import ShopHours
from twin.scenario import Operator
from twin.scenario.roster import operators_by_name
from twin.simulation.script import ended_by_returns
from twin.state.absences import operator_meant
from twin.state.downtime import note_breakdown, note_repair


def with_own_entry(snapshot: Snapshot, member: str) -> Snapshot:
    """The same people under the same ids, so with the same random draws, but `member` is in no pool.

    Members are numbered from 1, so those after them leave the pool too.
    """
    scenario = snapshot.scenario
    pool = operators_by_name(scenario)[member]
    if pool.count is None:
        return snapshot
    index, staying = scenario.operators.index(pool), pool.members.index(member)
    operators = (*scenario.operators[:index], *_split(pool, staying), *scenario.operators[index + 1 :])
    snapshot = snapshot if staying else with_pins_moved(snapshot, pool.id, pool.members[-1])
    return replace(snapshot, scenario=scenario.model_copy(update={"operators": operators}))


def _split(pool: Operator, staying: int) -> Iterator[Operator]:
    if staying:
        absences = tuple(each for each in pool.absences if (each.member or 0) <= staying)
        yield pool.model_copy(update={"count": staying, "absences": absences})
    for number, name in enumerate(pool.members[staying:], start=staying + 1):
        own = (each for each in pool.absences if each.member in (None, number))
        absences = tuple(each.model_copy(update={"member": None}) for each in own)
        yield pool.model_copy(update={"id": name, "count": None, "absences": absences})


def with_members_named(snapshot: Snapshot, entry: Operator) -> Snapshot:
    """Overtime and scripted absences that name this pool name the member that they would fall to."""
    if entry.count is None:
        return snapshot
    scenario = snapshot.scenario
    taken = ShopHours(scenario).own_overtime()
    overtime = (
        *(each for each in scenario.overtime if each.operator not in (entry.id, *entry.members)),
        *(each.model_copy(update={"operator": name}) for name in entry.members for each in taken[name]),
    )
    script = tuple(_by_member(snapshot, entry))
    return replace(snapshot, scenario=scenario.model_copy(update={"overtime": overtime}), script=script)


def _by_member(snapshot: Snapshot, pool: Operator) -> Iterator[Event]:
    state, ended = snapshot.state(), ended_by_returns(snapshot.script)
    meant: dict[int | None, str] = {}
    for position, event in enumerate(snapshot.script):
        if event.type not in ABSENCES or event.operator not in (pool.id, *pool.members):
            yield event
            continue
        awaited = {meant.get(absence) for back, absence in ended.items() if back >= position}
        for member in (state.operators[name] for name in pool.members if name not in awaited):
            member.outages = [each for each in member.outages if each.expected_end >= event.at]
        fitting = operator_meant(state.shop, state.operators, event)
        assert fitting
        name = meant[position] = meant.get(ended.get(position), fitting.id)
        if event.type == "operator_absent":
            note_breakdown(state.shop, state.operators[name].outages, event)
        else:
            note_repair(state.operators[name].outages, event.at)
        yield event._replace(operator=name)


def with_pins_moved(snapshot: Snapshot, name: str, to: str | None) -> Snapshot:
    """Work that is pinned to `name` is pinned `to` another, or to nobody in particular."""
    state = snapshot.state()
    for job in state.jobs.values():
        job.pins.update(
            {step: pin._replace(operator=to) for step, pin in job.pins.items() if pin.operator == name}
        )
    script = (
        event._replace(operator=to or "") if (event.type, event.operator) == ("pinned", name) else event
        for event in snapshot.script
    )
    return replace(snapshot.with_state(state), script=tuple(script))

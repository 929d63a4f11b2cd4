"""Changes to who works in a shop, and to what they can do."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.forms import ExtraOperator, Teach, WithoutOperator
from twin.analysis.variants.pools import with_members_named, with_own_entry, with_pins_moved
from twin.analysis.wording import listed
from twin.errors import InputError, unknown
from twin.model.events import ABSENCES
from twin.model.shop import Shop
from twin.scenario import Operator, Scenario
from twin.scenario.operator_checks import unstaffed_stations
from twin.scenario.roster import operators_by_name, shared_minutes
from twin.state import stints
from twin.state.staffing import is_free

NO_OPERATORS = "the shop lists no operators, so its work never waits for one; add 'operators' to the scenario"


def entry_of(scenario: Scenario, name: str, place: str) -> Operator:
    """The entry that a person, a pool or a member belongs to. Raises InputError if there is none."""
    entries = operators_by_name(scenario)
    if name not in entries:
        raise InputError.at(place, unknown("operator", name, entries) if entries else NO_OPERATORS)
    return entries[name]


def member_meant(entry: Operator, name: str) -> str:
    """A pool's id means its last member."""
    return name if name in entry.members else entry.members[-1]


def with_extra_operator(snapshot: Snapshot, change: ExtraOperator, place: str) -> Snapshot:
    """They have an entry of their own, so nobody else's absences or random draws change."""
    scenario = snapshot.scenario
    taken = operators_by_name(scenario)
    if not taken:
        raise InputError.at(place, NO_OPERATORS)
    for index, skill in enumerate(change.skills or ()):
        if skill not in (stations := [station.id for station in scenario.stations]):
            raise InputError.at(f"{place}.skills[{index}]", unknown("station", skill, stations))
    model = entry_of(scenario, change.like, f"{place}.like") if change.like else None
    entry = Operator(
        id=change.id or next(_free_ids(scenario)),
        count=change.count if change.count > 1 else None,
        skills=change.skills or (model.skills if model else None),
        shifts=change.shifts or (model.shifts if model else None),
        sickness=model.sickness if model else None,
    )
    if clash := next((name for name in (entry.id, *entry.members) if name in taken), None):
        raise InputError.at(f"{place}.id", f"duplicate id {clash!r}")
    if not any(
        can_work_at(scenario, entry, each.id) for each in scenario.stations if entry.is_skilled(each.id)
    ):
        raise InputError.at(
            place, "none of their stations needs an operator and is open while they are there"
        )
    return _with_operators(snapshot, (*scenario.operators, entry))


def _free_ids(scenario: Scenario) -> Iterator[str]:
    taken = {name.partition("-")[0] for name in operators_by_name(scenario)}
    names = (f"NEW{number if number > 1 else ''}" for number in count(1))
    return (name for name in names if name not in taken)


def can_work_at(scenario: Scenario, entry: Operator, at: str) -> bool:
    """Whether the station needs an operator, and has a unit that is open at some time when they are there."""
    station = next(each for each in scenario.stations if each.id == at)
    units = range(1, station.units + 1)
    return station.attended != "none" and any(
        shared_minutes(scenario, entry, station, unit) for unit in units
    )


def with_skill(snapshot: Snapshot, change: Teach, place: str) -> Snapshot:
    scenario, name, station = snapshot.scenario, change.operator, change.station
    entry = entry_of(scenario, name, f"{place}.operator")
    if any(each.id == station and each.attended == "none" for each in scenario.stations):
        raise InputError.at(f"{place}.station", f"{station} needs no operator")
    if entry.is_skilled(station):
        raise InputError.at(f"{place}.station", f"{name} is skilled for {station} already")
    if not can_work_at(scenario, entry, station):
        raise InputError.at(f"{place}.station", f"{name} is never there while {station} is open")
    learner, skills = member_meant(entry, name), {"skills": (*(entry.skills or ()), station)}
    snapshot = with_own_entry(with_members_named(snapshot, entry), learner)
    operators = (
        each.model_copy(update=skills) if each.id == learner else each for each in snapshot.scenario.operators
    )
    return _with_operators(snapshot, tuple(operators))


def without_operator(snapshot: Snapshot, change: WithoutOperator, place: str) -> Snapshot:
    """They leave now. What they have begun waits for another, and their overtime and absences go too."""
    entry = entry_of(snapshot.scenario, change.operator, f"{place}.operator")
    leaver = member_meant(entry, change.operator)
    # A pool that only shrinks keeps the overtime and the absences that are for any of its members.
    if leaver != entry.members[-1] or entry.count == 1:
        snapshot = with_members_named(snapshot, entry)
    snapshot = with_pins_moved(with_own_entry(_put_down(snapshot, leaver), leaver), leaver, None)
    scenario = snapshot.scenario
    rest = {
        "operators": tuple(each for each in scenario.operators if each.id != leaver),
        "overtime": tuple(each for each in scenario.overtime if each.operator != leaver),
    }
    script = (each for each in snapshot.script if not (each.type in ABSENCES and each.operator == leaver))
    snapshot = replace(snapshot, scenario=scenario.model_copy(update=rest), script=tuple(script))
    _refuse_unstaffed(snapshot, leaver, place)
    return snapshot


def _put_down(snapshot: Snapshot, leaver: str) -> Snapshot:
    """Their work keeps all the progress that it has made until now."""
    state = snapshot.state()
    if visit := (operator := state.operators[leaver]).busy:
        if is_free(state, operator, snapshot.now):
            stints.release(state, visit, snapshot.now)
        else:
            stints.hand_over(state, visit, "", snapshot.now)
    return snapshot.with_state(state)


def _refuse_unstaffed(snapshot: Snapshot, leaver: str, place: str) -> None:
    advice = "in the same variant, add an operator or teach another"
    if not snapshot.scenario.operators:
        raise InputError.at(place, f"without {leaver} the shop has no operator; add one in the same variant")
    if stations := list(unstaffed_stations(snapshot.scenario, snapshot.job_versions())):
        raise InputError.at(place, f"without {leaver}, nobody can staff {listed(stations, 20)}; {advice}")


def _with_operators(snapshot: Snapshot, operators: tuple[Operator, ...]) -> Snapshot:
    return replace(snapshot, scenario=snapshot.scenario.model_copy(update={"operators": operators}))


def pin_note(snapshot: Snapshot, changed: Snapshot) -> str:
    """Words for a change after which pinned work is for other people than before, or else nothing."""
    before, after = _pinned_people(snapshot), _pinned_people(changed)
    jobs = dict.fromkeys(pin[0] for pin, people in before.items() if after.get(pin) != people)
    return f"It changes who may do the pinned work of {listed(list(jobs))}." if jobs else ""


def _pinned_people(snapshot: Snapshot) -> dict[tuple[str, str, int], tuple[str, ...]]:
    jobs, staff = snapshot.state().open_jobs.values(), Shop(snapshot.scenario).staff
    names = {(job.id, step, 0): pin.operator for job in jobs for step, pin in job.pins.items()}
    names |= {(e.job, e.step or e.station, e.at): e.operator for e in snapshot.script if e.type == "pinned"}
    return {pin: staff.members(name) for pin, name in names.items() if name}

"""Checks of a scenario's operators, and of all that names one. Scenarios and live shops share them."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from twin.errors import Fault, unknown
from twin.limits import MAX_NAME_LENGTH, MAX_OPERATORS
from twin.scenario.entries import Job, Station
from twin.scenario.event_forms import OperatorAbsent, OperatorBack
from twin.scenario.job_checks import repeats
from twin.scenario.model import Scenario
from twin.scenario.operators import Operator
from twin.scenario.roster import able_operators, operators_by_name


def operator_faults(scenario: Scenario, stations: Mapping[str, Station]) -> Iterator[Fault]:
    """Ids that clash, and names that mean nothing."""
    if (count := sum(operator.count or 1 for operator in scenario.operators)) > MAX_OPERATORS:
        yield Fault("operators", f"{count:,} people are more than the limit of {MAX_OPERATORS:,}")
        return
    placed = [(f"operators[{index}]", operator) for index, operator in enumerate(scenario.operators)]
    yield from repeats((place, operator.id) for place, operator in placed)
    pools = {member: each.id for each in scenario.operators if each.count for member in each.members}
    for place, operator in placed:
        if operator.id in pools:
            yield Fault(f"{place}.id", f"{operator.id!r} is also a member of the pool {pools[operator.id]!r}")
        yield from _entry_faults(place, operator, stations)
    known = operators_by_name(scenario)
    for field in ("overtime", "pins", "events"):
        for index, entry in enumerate(getattr(scenario, field)):
            yield from name_faults(f"{field}[{index}]", getattr(entry, "operator", None), known)
    for index, period in enumerate(scenario.maintenance):
        if period.operator:
            yield Fault(f"maintenance[{index}].operator", "time off belongs in the operator's 'absences'")


def name_faults(place: str, name: str | None, known: Collection[str]) -> Iterator[Fault]:
    if name and name not in known:
        cause = unknown("operator", name, known) + ("" if known else "; the shop lists no operators")
        yield Fault(f"{place}.operator", cause)


def _entry_faults(place: str, operator: Operator, stations: Mapping[str, Station]) -> Iterator[Fault]:
    if len(operator.members[-1]) > MAX_NAME_LENGTH:
        yield Fault(f"{place}.id", f"with a member's number it is over {MAX_NAME_LENGTH} characters")
    for index, skill in enumerate(operator.skills or ()):
        if skill not in stations:
            yield Fault(f"{place}.skills[{index}]", unknown("station", skill, stations))
    for index, shift in enumerate(operator.shifts or ()):
        if shift.unit:
            yield Fault(
                f"{place}.shifts[{index}].unit", "a unit's shift belongs in the shifts of its station"
            )
    for index, absence in enumerate(operator.absences):
        if (absence.member or 0) > (operator.count or 0):
            has = f"has {operator.count} members" if operator.count else "is not a pool"
            yield Fault(f"{place}.absences[{index}].member", f"is {absence.member}, but {operator.id} {has}")


def why_unstaffed(scenario: Scenario, station: Station) -> str | None:
    """Why work at the station, or on one of its units, would wait for an operator for ever."""
    if not scenario.operators or station.attended == "none":
        return None
    skilled = [operator.id for operator in scenario.operators if operator.is_skilled(station.id)]
    if not skilled:
        return f"no operator is skilled for {station.id}; add it to someone's skills, or set attended: none"
    units = [unit for unit in range(1, station.units + 1) if not able_operators(scenario, station, unit)]
    if not units:
        return None
    what = "it" if len(units) == station.units else f"its unit {units[0]}"
    return (
        f"the operators who are skilled for {station.id} ({', '.join(skilled[:5])}) are never there "
        f"while {what} is open; change their shifts or its own"
    )


def staffing_faults(scenario: Scenario, jobs: Iterable[Job]) -> Iterator[Fault]:
    causes = unstaffed_stations(scenario, jobs)
    for index, station in enumerate(scenario.stations):
        if station.id in causes:
            yield Fault(f"stations[{index}]", causes[station.id])


def unstaffed_stations(scenario: Scenario, jobs: Iterable[Job]) -> dict[str, str]:
    """The stations that a product or one of the `jobs` needs, and that nobody can staff, each with why."""
    products = scenario.products
    routings = (
        *(steps for each in products for steps in (each.steps, each.return_steps)),
        *(job.steps for job in jobs),
    )
    needed = {at for steps in routings for step in steps or () for at in step.times}
    needed.update(at for each in products for times in (each.times, each.return_times) for at in times or ())
    stations = (station for station in scenario.stations if station.id in needed)
    return {station.id: cause for station in stations if (cause := why_unstaffed(scenario, station))}


def pinned_operator_faults(
    place: str, scenario: Scenario, name: str, station: Station, unit: int | None
) -> Iterator[Fault]:
    """Why the known operator `name` cannot be pinned to work there."""
    operator, units = operators_by_name(scenario)[name], [unit] if unit else range(1, station.units + 1)
    if station.attended == "none":
        yield Fault(f"{place}.operator", f"{station.id} needs no operator")
    elif not operator.is_skilled(station.id):
        yield Fault(f"{place}.operator", f"{name} is not skilled for {station.id}")
    elif not any(operator in able_operators(scenario, station, each) for each in units):
        where = f"unit {unit} of {station.id}" if unit else station.id
        yield Fault(f"{place}.operator", f"{name} is never there while {where} is open")


def endless_absences(scenario: Scenario) -> Iterator[Fault]:
    operators = operators_by_name(scenario)
    last_back: dict[str, int] = {}
    for event in scenario.events:
        if isinstance(event, OperatorBack):
            last_back[event.operator] = max(event.at, last_back.get(event.operator, 0))
    for index, event in enumerate(scenario.events):
        if not isinstance(event, OperatorAbsent) or event.duration is not None:
            continue
        if not operators[event.operator].sickness and last_back.get(event.operator, 0) <= event.at:
            yield Fault(f"events[{index}].duration", "an absence needs a duration or a later 'operator_back'")

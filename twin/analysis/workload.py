"""How much people work, and which of them can stand in for one another."""

from collections.abc import Iterator, Sequence

from twin.analysis.wording import listed
from twin.model.attendance import stints
from twin.model.plans import Operation
from twin.model.staff import Staff
from twin.time.calendar import Calendar


def attended_work(staff: Staff, operation: Operation, since: int = 0) -> Iterator[tuple[str, int, int]]:
    """Each operator who has it, with the processing and the setup that they do `since` a time."""
    working = Calendar(None, operation.pauses)
    set_up = min(operation.start, working.advance(operation.begin, operation.setup))
    for name, begin, end in stints(operation, staff.attendance[operation.station]):
        processing = working.open_between(max(since, begin, operation.start), end)
        yield name, processing, working.open_between(max(since, begin), min(end, set_up))


def skill_groups(staff: Staff) -> dict[tuple[str, ...], tuple[str, ...]]:
    """The people who have the same skills, by those skills. Only stations that need an operator count."""
    attended = [station for station, attendance in staff.attendance.items() if attendance != "none"]
    groups: dict[tuple[str, ...], tuple[str, ...]] = {}
    for name, person in staff.people.items():
        skills = tuple(station for station in attended if station in person.skills)
        groups[skills] = (*groups.get(skills, ()), name)
    return groups


def people_in_words(names: Sequence[str]) -> str:
    return f"the operator{'s' * (len(names) > 1)} {listed(names)}"

"""Finding the people for an imported plan that leaves them out, or names only their pool."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from twin.model.plans import Operation
from twin.validation.hours import Roster, WorkCalendars, attendance_of
from twin.validation.operators import Duty, candidates, is_unstaffed, planned_duties

# By the position of an operation, a duty for each person who could have it if there were no other work.
Options = Mapping[int, Sequence[Duty]]
# From when to when somebody could have the operation at a position.
_Offer = tuple[int, int, int]
# Of branch and bound. A plan for which that finds no staffing is not called valid.
_MOST_NODES = 2000


def fitting_hours(roster: Roster, operation: Operation) -> Iterator[tuple[str, WorkCalendars]]:
    """Each person who may have the operation, and with whom its processing takes the time that it states."""
    for name in candidates(roster.state, operation):
        if _fits(roster, operation, hours := roster.hours(operation._replace(operator=name))):
            yield name, hours


def likeliest_hours(roster: Roster, operation: Operation) -> WorkCalendars:
    """Its own hours. If it is not staffed, those of somebody whom its times fit, or else its unit's."""
    if not is_unstaffed(roster.state, operation):
        return roster.hours(operation)
    fitting = (hours for _, hours in fitting_hours(roster, operation))
    latest = max(fitting, key=lambda each: each.setup.retreat(operation.start, operation.setup), default=None)
    return latest or roster.unattended[operation.unit_id]


def possible_hours(roster: Roster, operation: Operation) -> list[WorkCalendars]:
    """Those with which its processing takes the time that it states, whoever has it."""
    if is_unstaffed(roster.state, operation):
        return [hours for _, hours in fitting_hours(roster, operation)]
    return [hours for hours in [roster.hours(operation)] if _fits(roster, operation, hours)]


def _fits(roster: Roster, operation: Operation, hours: WorkCalendars) -> bool:
    work = roster.state.jobs[operation.job].duration(operation.step, operation.station)
    calendar, start = hours.processing, operation.start
    return calendar.next_open(start) == start and calendar.advance(start, work) == operation.end


def staffed(
    roster: Roster, operations: Mapping[int, Operation], earliest: Mapping[int, int]
) -> dict[int, str]:
    """The operators for as many as can be staffed of the `operations` that name none, by position.

    Args:
        roster: The hours of the units and the people.
        operations: With their units and setups, by position.
        earliest: By position, how soon each one's unit and job let its setup begin.
    """
    options: dict[int, list[Duty]] = {}
    taken: defaultdict[str, list[Duty]] = defaultdict(list)
    for index, operation in operations.items():
        is_open = is_unstaffed(roster.state, operation)
        if is_open:
            options[index] = list(_options(roster, operation, earliest[index]))
        if attendance_of(roster.state, operation) != "none" and (operation.handovers or not is_open):
            hours = likeliest_hours(roster, operation)
            begin = hours.setup.retreat(operation.start, operation.setup)
            for duty in planned_duties(roster, operation, hours, begin)[is_open:]:
                taken[duty.operator].append(duty)
    for own in options.values():
        own[:] = [duty for duty in own if not any(map(duty.meets, taken[duty.operator]))]
    chosen = _first_fit(options)
    return (
        chosen
        if len(chosen) == sum(map(bool, options.values()))
        else max(chosen, _best_fit(options), key=len)
    )


def _options(roster: Roster, operation: Operation, earliest: int) -> Iterator[Duty]:
    for name, hours in fitting_hours(roster, operation):
        begin = hours.setup.retreat(operation.start, operation.setup)
        # A setup that is too early even with somebody always there is a fault of another kind.
        if begin >= min(earliest, hours.unit.retreat(operation.start, operation.setup)):
            yield planned_duties(roster, operation._replace(operator=name), hours, begin)[0]


def _first_fit(options: Options) -> dict[int, str]:
    """In order of time, each goes to a free person: by preference one who is at that station already."""
    latest: dict[str, Duty] = {}
    chosen = {}

    def moves(duty: Duty) -> bool:
        last = latest.get(duty.operator)
        return last is None or last.operation.station != duty.operation.station

    for index in sorted((each for each in options if options[each]), key=lambda each: options[each][0][1:3]):
        free = [d for d in options[index] if d.operator not in latest or latest[d.operator].until <= d.since]
        if duty := min(free, key=moves, default=None):
            chosen[index], latest[duty.operator] = duty.operator, duty
    return chosen


def _best_fit(options: Options) -> dict[int, str]:
    """Staff the most operations. With skills that is NP-hard, so it is solved as an integer programme.

    People who have the same options are one team, which can do as many things at once as it has members.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp  # Slow to import.
    from scipy.sparse import coo_array

    offers: defaultdict[str, list[_Offer]] = defaultdict(list)
    for index, own in options.items():
        for duty in own:
            offers[duty.operator].append((duty.since, duty.until, index))
    teams: defaultdict[tuple[_Offer, ...], list[str]] = defaultdict(list)
    for name, spans in offers.items():
        teams[tuple(sorted(spans))].append(name)
    choices: list[tuple[int, list[str]]] = []
    limits: list[tuple[list[int], int]] = []
    for shared, members in teams.items():
        limits += (
            (each, len(members)) for each in _at_once(shared, len(choices)) if len(each) > len(members)
        )
        choices += ((index, members) for _, _, index in shared)
    alike: defaultdict[int, list[int]] = defaultdict(list)
    for column, (index, _) in enumerate(choices):
        alike[index].append(column)
    limits += ((columns, 1) for columns in alike.values())
    rows = [row for row, (columns, _) in enumerate(limits) for _ in columns]
    matrix = coo_array(([1] * len(rows), (rows, [column for columns, _ in limits for column in columns])))
    values = milp(
        [-1] * len(choices),
        constraints=LinearConstraint(matrix, ub=[most for _, most in limits]),
        integrality=[1] * len(choices),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
    ).x
    chosen = dict(
        choice for column, choice in enumerate(choices) if values is not None and values[column] > 0.5
    )
    return _first_fit(
        {i: [duty for duty in options[i] if duty.operator in team] for i, team in chosen.items()}
    )


def _at_once(offers: Sequence[_Offer], first: int) -> Iterator[list[int]]:
    """Each of the sorted `offers`, which are numbered from `first`, with those that are on when it begins."""
    ends: dict[int, int] = {}
    for column, (since, until, _) in enumerate(offers, start=first):
        ends = {other: end for other, end in ends.items() if end > since} | {column: until}
        yield list(ends)

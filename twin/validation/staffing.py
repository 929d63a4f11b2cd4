"""Finding the people for an imported plan that leaves them out, or names only their pool."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from twin.model.plans import Operation
from twin.validation.hours import Hours, Roster, attendance_of
from twin.validation.operators import Duty, candidates, is_unstaffed, planned_duties

# By the position of an operation, a duty for each person who could have it if there were no other work.
Options = Mapping[int, Sequence[Duty]]
# The solver's own measure of effort, about a second each, which is the same on every machine.
_MOST_EFFORT = 60


def fitting_hours(roster: Roster, operation: Operation) -> Iterator[tuple[str, Hours]]:
    """Each person who may have the operation, and with whom its processing takes the time that it states."""
    for name in candidates(roster.state, operation):
        if _fits(roster, operation, hours := roster.hours(operation._replace(operator=name))):
            yield name, hours


def likeliest_hours(roster: Roster, operation: Operation) -> Hours:
    """Its own hours. If it is not staffed, those of somebody whom its times fit, or else its unit's."""
    if not is_unstaffed(roster.state, operation):
        return roster.hours(operation)
    fitting = (hours for _, hours in fitting_hours(roster, operation))
    latest = max(fitting, key=lambda each: each.setup.retreat(operation.start, operation.setup), default=None)
    return latest or roster.unattended[operation.unit_id]


def possible_hours(roster: Roster, operation: Operation) -> list[Hours]:
    """Those with which its processing takes the time that it states, whoever has it."""
    if is_unstaffed(roster.state, operation):
        return [hours for _, hours in fitting_hours(roster, operation)]
    return [hours for hours in [roster.hours(operation)] if _fits(roster, operation, hours)]


def _fits(roster: Roster, operation: Operation, hours: Hours) -> bool:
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
    return chosen if len(chosen) == sum(map(bool, options.values())) else _best_fit(options, chosen)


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


def _best_fit(options: Options, first: dict[int, str]) -> dict[int, str]:
    """Staff the most operations. With skills that is NP-hard, so a solver does it, from the `first` fit."""
    from ortools.sat.python import cp_model  # Slow to import.

    model = cp_model.CpModel()
    takes = {(index, duty.operator): model.new_bool_var("") for index, own in options.items() for duty in own}
    spans = defaultdict(list)
    for index, own in options.items():
        model.add_at_most_one(takes[index, duty.operator] for duty in own)
        for name, since, until, _ in own:
            model.add_hint(takes[index, name], first.get(index) == name)
            span = model.new_optional_fixed_size_interval_var(since, until - since, takes[index, name], "")
            spans[name].append(span)
    for own_spans in spans.values():
        model.add_no_overlap(own_spans)
    model.maximize(sum(takes.values()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, _MOST_EFFORT
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return first
    return {index: name for (index, name), is_taken in takes.items() if solver.boolean_value(is_taken)}

"""Random moves on a trial order. Each returns the first and last place changed, or NO_MOVE."""

from optimizer.data.options import can_run_at, option_of
from optimizer.data.records import NONE, ProblemData, signed
from optimizer.jit.compilation import subroutine
from optimizer.runtime.rng import Rng, randint, uniform
from optimizer.search.local_search.sequence import Sequence

NO_MOVE = (NONE, NONE)


@subroutine
def _setup(data: ProblemData, unit: int, before: int, after: int) -> int:
    if after == NONE:
        return 0
    row = (
        data.units[unit].setup_row
        if before == NONE
        else data.options[option_of(data, before, unit)].setup_row
    )
    setup: int = data.setups[row + data.options[option_of(data, after, unit)].setup_class]
    return setup


@subroutine
def _detour(data: ProblemData, unit: int, before: int, first: int, last: int, after: int) -> int:
    """The setup that a run of operations adds between two others."""
    direct = _setup(data, unit, before, after)
    return _setup(data, unit, before, first) + _setup(data, unit, last, after) - direct


@subroutine
def _may_run_on(data: ProblemData, index: int, unit: int) -> bool:
    fixed = data.operations[index].fixed_unit
    return bool(((fixed == NONE) | (fixed == unit)) & can_run_at(data, index, unit))


@subroutine
def _random_station(data: ProblemData, rng: Rng, index: int) -> int:
    operation = data.operations[index]
    choices = operation.options_to - operation.options_from
    return signed(
        data.options[operation.options_from + (randint(rng, choices) if choices > 1 else 0)].station
    )


@subroutine
def _station_mate(data: ProblemData, sequence: Sequence, rng: Rng, index: int) -> int:
    """Mostly a near neighbour on the same unit, and otherwise any at one of its stations; or NONE."""
    draw = randint(rng, 32)
    if draw < 10:
        station = data.stations[_random_station(data, rng, index)]
        place = station.options_from + randint(rng, station.options_to - station.options_from)
        mate = signed(data.options[data.station_options[place]].operation)
        return NONE if mate == index else mate
    for _ in range(1 + randint(rng, 1 + draw // 5)):
        if index != NONE:
            index = sequence.links[index].unit_after if draw & 1 else sequence.links[index].unit_before
    return index


@subroutine
def _job_mate(sequence: Sequence, rng: Rng, index: int) -> int:
    draw = randint(rng, 16)
    for _ in range(1 + randint(rng, 1 + draw // 4)):
        if index != NONE:
            index = sequence.links[index].job_after if draw & 1 else sequence.links[index].job_before
    return index


@subroutine
def _relocate(sequence: Sequence, source: int, target: int) -> None:
    trial, index = sequence.trial, sequence.trial[source]
    for place in range(max(source, 0), target):
        trial[place] = trial[place + 1]
    for place in range(source, max(target, 0), -1):
        trial[place] = trial[place - 1]
    trial[target] = index


@subroutine
def _run_end(sequence: Sequence, rng: Rng, first: int) -> int:
    """The last of a short run that begins with `first` on its unit."""
    last = first
    while randint(rng, 3) == 0 and sequence.links[last].unit_after != NONE:
        last = sequence.links[last].unit_after
    return last


@subroutine
def shift_run(
    data: ProblemData, sequence: Sequence, rng: Rng, first: int, setup_limit: float
) -> tuple[int, int]:
    """Move a run of one unit's operations next to another operation of the station.

    A move that would add more setup than `setup_limit` is not worth pricing.
    """
    links, last, mate = (
        sequence.links,
        _run_end(sequence, rng, first),
        _station_mate(data, sequence, rng, first),
    )
    if mate == NONE:
        return NO_MOVE
    source, unit, is_later = links[first].unit, links[mate].unit, links[mate].place > links[first].place
    if unit != source:
        last = first
    before, after = (mate, links[mate].unit_after) if is_later else (links[mate].unit_before, mate)
    if (is_later and links[mate].place <= links[last].place) or not _may_run_on(data, first, unit):
        return NO_MOVE
    saved = _detour(data, source, links[first].unit_before, first, last, links[last].unit_after)
    if _detour(data, unit, before, first, last, after) - saved > setup_limit:
        return NO_MOVE
    # Any place between the new neighbours gives this order on the unit, but another order in the job.
    beyond = after if is_later else before
    edge = links[beyond].place if beyond != NONE else len(links) if is_later else -1
    target = links[mate].place + int((edge - links[mate].place) * uniform(rng))
    sequence.trial_units[first] = unit
    moved, index = 0, last if is_later else first
    while True:
        _relocate(sequence, links[index].place, target - moved if is_later else target + moved)
        if index == (first if is_later else last):
            return min(links[first].place, target), max(links[last].place, target)
        moved, index = moved + 1, links[index].unit_before if is_later else links[index].unit_after


@subroutine
def _swap(sequence: Sequence, one: int, other: int) -> tuple[int, int]:
    here, there = sequence.links[one].place, sequence.links[other].place
    sequence.trial[here], sequence.trial[there] = other, one
    return min(here, there), max(here, there)


@subroutine
def _swap_with_units(data: ProblemData, sequence: Sequence, one: int, other: int) -> tuple[int, int]:
    unit, other_unit = sequence.links[one].unit, sequence.links[other].unit
    if _may_run_on(data, one, other_unit) and _may_run_on(data, other, unit):
        sequence.trial_units[one], sequence.trial_units[other] = other_unit, unit
    return _swap(sequence, one, other)


@subroutine
def _added_in_place_of(data: ProblemData, sequence: Sequence, leaving: int, coming: int) -> int:
    links = sequence.links[leaving]
    before = leaving if links.unit_before == coming else links.unit_before
    added = _setup(data, links.unit, before, coming) - _setup(data, links.unit, links.unit_before, leaving)
    if links.unit_after != coming:
        added += _setup(data, links.unit, coming, links.unit_after)
        added -= _setup(data, links.unit, leaving, links.unit_after)
    return added


@subroutine
def swap_at_station(
    data: ProblemData, sequence: Sequence, rng: Rng, index: int, setup_limit: float
) -> tuple[int, int]:
    mate = _station_mate(data, sequence, rng, index)
    if mate == NONE or not can_run_at(data, index, sequence.links[mate].unit):
        return NO_MOVE
    if not can_run_at(data, mate, sequence.links[index].unit):
        return NO_MOVE
    if (
        _added_in_place_of(data, sequence, index, mate) + _added_in_place_of(data, sequence, mate, index)
        > setup_limit
    ):
        return NO_MOVE
    return _swap_with_units(data, sequence, index, mate)


@subroutine
def swap_in_job(sequence: Sequence, rng: Rng, index: int) -> tuple[int, int]:
    mate = _job_mate(sequence, rng, index)
    return NO_MOVE if mate == NONE else _swap(sequence, index, mate)


@subroutine
def reroute(data: ProblemData, sequence: Sequence, rng: Rng, index: int, stamp: int) -> tuple[int, int]:
    """Move an operation past others of its job, carrying along what it must to keep every unit's order."""
    mate = _job_mate(sequence, rng, index)
    if mate == NONE:
        return NO_MOVE
    source, target = sequence.links[index].place, sequence.links[mate].place
    step, rerouted, carried = 1 if target > source else -1, data.operations[index].job, 0
    for place in range(source, target + step, step):
        other = sequence.order[place]
        job = data.operations[other].job
        job_use, unit_use = (
            sequence.resources[job],
            sequence.resources[len(data.jobs) + sequence.links[other].unit],
        )
        if other == index or (job != rerouted and (job_use.mark == stamp) | (unit_use.mark == stamp)):
            job_use.mark = unit_use.mark = stamp
            sequence.spare[carried] = other
            carried += 1
        else:
            sequence.trial[place - step * carried] = other
    for taken in range(carried):
        sequence.trial[target - step * taken] = sequence.spare[carried - 1 - taken]
    return min(source, target), max(source, target)


@subroutine
def exchange_jobs(data: ProblemData, sequence: Sequence, rng: Rng, index: int) -> tuple[int, int]:
    """Let two jobs take each other's places at every station that both visit."""
    mate = _station_mate(data, sequence, rng, index)
    if mate == NONE or data.operations[mate].job == data.operations[index].job:
        return NO_MOVE
    one, other = data.jobs[data.operations[index].job], data.jobs[data.operations[mate].job]
    first, last, visit, other_visit = len(sequence.order), 0, one.operations_from, other.operations_from
    while visit < one.operations_to and other_visit < other.operations_to:
        index, mate = data.job_operations[visit], data.job_operations[other_visit]
        option = data.options[data.operations[index].options_from]
        other_option = data.options[data.operations[mate].options_from]
        station, other_station = option.station, other_option.station
        if station == other_station and option.flow == other_option.flow:
            since, until = _swap_with_units(data, sequence, index, mate)
            first, last = min(first, since), max(last, until)
        visit += station <= other_station
        other_visit += station >= other_station
    return (first, last) if first < last else NO_MOVE


@subroutine
def change_unit(data: ProblemData, sequence: Sequence, rng: Rng, index: int) -> tuple[int, int]:
    """Move an operation to any unit of any of its stations."""
    station, links = data.stations[_random_station(data, rng, index)], sequence.links[index]
    unit = station.units_from + randint(rng, station.units_to - station.units_from)
    if unit == links.unit or not _may_run_on(data, index, unit):
        return NO_MOVE
    sequence.trial_units[index] = unit
    return links.place, links.place

"""Whether a trial order still respects precedence, the flow rule and claims."""

from optimizer.data.options import must_lead, option_of
from optimizer.data.records import FOLLOWS, FREE, LEADS, NONE, ProblemData
from optimizer.jit.compilation import subroutine
from optimizer.search.local_search.sequence import Sequence


@subroutine
def _is_still_to_come(sequence: Sequence, index: int, last: int, stamp: int) -> bool:
    """Whether an operation of the order is yet to be met by a scan that ends at place `last`."""
    return bool(sequence.links[index].place > last or sequence.spare[index] == stamp)


@subroutine
def _is_out_of_turn(data: ProblemData, sequence: Sequence, index: int, first: int, last: int) -> bool:
    """Whether an operation at a new station breaks the flow rule with one outside the places changed."""
    units = sequence.trial_units
    station = data.stations[data.units[units[index]].station]
    for entry in range(station.options_from, station.options_to):
        other = data.options[data.station_options[entry]].operation
        place = sequence.links[other].place
        if (place < first and must_lead(data, units, index, other)) or (
            place > last and must_lead(data, units, other, index)
        ):
            return True
    return False


@subroutine
def is_allowed(data: ProblemData, sequence: Sequence, first: int, last: int, stamp: int) -> bool:
    """Only places `first` to `last` have changed. `stamp` is positive, and new with each call."""
    for place in range(first, last + 1):
        sequence.spare[sequence.trial[place]] = -stamp
    for place in range(first, last + 1):
        index = sequence.trial[place]
        operation = data.operations[index]
        sequence.spare[index] = 0
        for link in range(operation.predecessors_from, operation.predecessors_to):
            if sequence.spare[data.links[link]] == -stamp:
                return False
        claimed = data.units[sequence.trial_units[index]].claimed
        if claimed != NONE and _is_still_to_come(sequence, claimed, last, -stamp):
            return False
        option = data.options[option_of(data, index, sequence.trial_units[index])]
        has_moved = data.has_alternatives and option.station != data.units[sequence.links[index].unit].station
        if has_moved and option.flow != FREE and _is_out_of_turn(data, sequence, index, first, last):
            return False
        station = sequence.resources[len(data.jobs) + data.stations[option.station].units_from]
        if option.flow == FOLLOWS:
            station.mark = -stamp
        elif option.flow == LEADS and station.mark == -stamp:
            return False
    return True

"""Whether a trial order still respects precedence, the flow rule and claims."""

from optimizer.data.records import FOLLOWS, LEADS, NONE, ProblemData
from optimizer.jit.compilation import subroutine
from optimizer.search.local_search.sequence import Sequence


@subroutine
def _is_still_to_come(sequence: Sequence, index: int, last: int, stamp: int) -> bool:
    """Whether an operation of the order is yet to be met by a scan that ends at place `last`."""
    return bool(sequence.links[index].place > last or sequence.spare[index] == stamp)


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
        station = sequence.resources[len(data.jobs) + data.stations[operation.station].units_from]
        if operation.flow == FOLLOWS:
            station.mark = -stamp
        elif operation.flow == LEADS and station.mark == -stamp:
            return False
    return True

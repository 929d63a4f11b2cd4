"""What kept each operator from other work, in a plan or in actuals."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

from twin.model.attendance import Stint, stints
from twin.model.plans import Operation
from twin.model.staff import Staff
from twin.state.absences import Absences
from twin.time.spans import Span, gaps, union

Unavailability = Literal["operator_busy", "operator_absent", "operator_off_shift"]


class Unavailable(NamedTuple):
    """A span in which an operator could not take other work. `job` is the one that they were busy with."""

    begin: int
    end: int
    operator: str
    reason: Unavailability
    job: str | None = None


class Timesheets:
    """Each person's stints, in order, and their time away. `absences` are the reported ones."""

    def __init__(self, staff: Staff, operations: Iterable[Operation], absences: Absences) -> None:
        self._staff = staff
        self._absences = {
            name: union([*person.absences, *absences.get(name, ())]) for name, person in staff.people.items()
        }
        self.by_operator: defaultdict[str, list[tuple[Stint, Operation]]] = defaultdict(list)
        for operation in operations if staff else ():
            for stint in self.stints(operation):
                self.by_operator[stint.operator].append((stint, operation))
        for queue in self.by_operator.values():
            queue.sort(key=lambda each: each[0])
        # On a real floor stints may overlap, so their ends need not be in order.
        self._reach = {
            name: list(accumulate((stint.end for stint, _ in queue), max))
            for name, queue in self.by_operator.items()
        }

    def stints(self, operation: Operation) -> list[Stint]:
        return stints(operation, self._staff.attendance[operation.station])

    def away(self, name: str, begin: int, end: int) -> list[Unavailable]:
        """When they were absent or off shift, in order. Somebody whom the shop no longer lists never is."""
        if name not in self._staff.people:
            return []
        absent = _cut(self._absences[name], begin, end)
        closed = self._staff.people[name].calendar.closed_between(begin, end)
        return sorted(
            [
                *(Unavailable(*span, name, "operator_absent") for span in absent),
                *(
                    Unavailable(*span, name, "operator_off_shift")
                    for each in closed
                    for span in gaps(absent, *each)
                ),
            ]
        )

    def unavailable(self, name: str, begin: int, end: int) -> Iterator[Unavailable]:
        """When they were away, or else busy."""
        yield from (away := self.away(name, begin, end))
        queue, spans = self.by_operator.get(name, []), [(each.begin, each.end) for each in away]
        first = bisect_right(self._reach.get(name, ()), begin)
        for stint, operation in queue[first : bisect_left(queue, end, key=lambda each: each[0].begin)]:
            for span in gaps(spans, max(begin, stint.begin), min(end, stint.end)):
                yield Unavailable(*span, name, "operator_busy", operation.job)

    def hours(self, name: str, begin: int, end: int) -> int:
        """For how long they were there."""
        return self._staff.people[name].calendar.without(self._absences[name]).open_between(begin, end)


def _cut(spans: Iterable[Span], begin: int, end: int) -> list[Span]:
    return union((max(begin, first), min(end, last)) for first, last in spans)

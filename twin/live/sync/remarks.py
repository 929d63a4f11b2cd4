"""What a comparison has to say beside its changes, as one note for each kind of case."""

from collections import defaultdict
from enum import Enum

_IDS_NAMED = 10


class Remark(Enum):
    FINISHED_HERE = "finished here, though still open in the list"
    SCRAPPED_HERE = (
        "closed here with pieces scrapped, and still open in the list; "
        "to have those made again, list them under a new id"
    )
    MORE_OF_FINISHED = (
        "finished here for a smaller quantity; to have the extra pieces planned, list them under a new id"
    )
    CANCELLED_HERE = (
        "cancelled here by hand and left so, though open in the list; void the event to take one up again"
    )
    REOPENED = "taken up again, after an earlier list had closed or lacked them"
    DONE_IN_LIST = "done according to the list, so the work that has not begun here is cancelled"
    RUNS_ON = "cancelled while work is under way, which holds its unit until the floor reports its end"
    LIST_IS_AHEAD = (
        "further on in the list than by the floor's reports, which plans go by once work has begun"
    )
    FLOORS_PIECES = "begun here, so the pieces produced since are the floor's, and are not taken off again"
    BELOW_DONE = "lowered to fewer pieces than the floor has worked on; the other steps go by the list"
    RAISED_LATE = (
        "raised after a step was finished, which is not planned again; "
        "if the extra pieces need it, list them under a new id instead"
    )
    PROMISE_MOVED = "promised for another date than the list's, which now counts as the promise"
    PROMISE_KEPT = "without a due date in the list, and left with the promised one"
    OTHER_PREDECESSORS = (
        "listed after other jobs than here, which is not taken over; "
        "to change whom one waits for, cancel it and list it under a new id"
    )
    KEPT = "open here and kept, though not in the list"
    KEPT_BY_HAND = "not cancelled, since added by hand and never in a list"
    KEPT_OTHER_KIND = "not cancelled, since the list has no jobs of that kind (order or return)"


class Remarks:
    def __init__(self) -> None:
        self._jobs: defaultdict[Remark, list[str]] = defaultdict(list)

    def add(self, remark: Remark, job: str) -> None:
        self._jobs[remark].append(job)

    def notes(self) -> list[str]:
        return [f"{_named(self._jobs[each])}: {each.value}" for each in Remark if each in self._jobs]


def _named(jobs: list[str]) -> str:
    more = f" and {len(jobs) - _IDS_NAMED:,} more" if len(jobs) > _IDS_NAMED else ""
    return f"{'job' if len(jobs) == 1 else 'jobs'} {', '.join(jobs[:_IDS_NAMED])}{more}"

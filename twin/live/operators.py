"""What each operator is doing and does next, and their hours and absences as the board shows them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from twin.live.shop_at import ShopAt
from twin.live.work import WorkList
from twin.model.attendance import Stint, stints
from twin.model.events import Event
from twin.model.plans import Operation
from twin.state import OperatorState, State
from twin.state.absences import absences, known_absences
from twin.state.downtime import expected_calendar, expected_outages
from twin.state.staffing import is_free
from twin.time.spans import Span

Status = Literal["working", "free", "off_shift", "absent"]


class _Task(NamedTuple):
    stint: Stint
    operation: Operation
    takes_over: bool


def who_does_what(shop: ShopAt, names: Iterable[str], limit: int) -> list[dict[str, Any]]:
    """For each of these people, the work that they have, and the next `limit` of the plan in force."""
    state, now, work = shop.state, shop.at, WorkList(shop)
    queues, answers = _queues(state, work), []
    for name in names:
        operator = state.operators[name]
        back_at = expected_calendar(operator, now).next_open(now)
        visit = None if is_free(state, operator, now) else operator.busy
        answers.append(
            {
                "operator": name,
                **_description(state, name),
                "status": _status(state, operator, now),
                "back_at": back_at if back_at > now else None,
                "current": visit and work.current(visit),
                "next": [_listed(work, task) for task in queues[name][:limit]],
            }
        )
    return answers


def _queues(state: State, work: WorkList) -> defaultdict[str, list[_Task]]:
    attendance = state.shop.staff.attendance
    tasks = [
        _Task(stint, each, False) for each in work.waiting for stint in stints(each, attendance[each.station])
    ]
    for planned, _ in work.handovers.values():
        tasks += (_Task(stint, planned, True) for stint in stints(planned, attendance[planned.station])[-1:])
    queues: defaultdict[str, list[_Task]] = defaultdict(list)
    for task in sorted(tasks, key=lambda each: (each.stint.begin, each.stint.end)):
        queues[task.stint.operator].append(task)
    return queues


def _listed(work: WorkList, task: _Task) -> dict[str, Any]:
    (_, begin, end), operation, takes_over = task
    listed = work.taking_over(operation, begin) if takes_over else work.coming(operation)
    return {**listed, "from": begin, "to": end, "takes_over": takes_over}


def _status(state: State, operator: OperatorState, now: int) -> Status:
    away = [*expected_outages(operator, now), *state.shop.staff.people[operator.id].absences]
    if operator.is_down or any(begin <= now < end for begin, end in away):
        return "absent"
    if operator.calendar.next_open(now) > now:
        return "off_shift"
    return "free" if is_free(state, operator, now) else "working"


def _description(state: State, name: str) -> dict[str, Any]:
    person = state.shop.staff.people[name]
    return {"pool": person.pool or None, "skills": [each for each in state.units if each in person.skills]}


def board_operators(state: State, extent: Span) -> list[dict[str, Any]]:
    """Each with their time off duty within the `extent`."""
    return [
        {"id": name, **_description(state, name), "closed": operator.calendar.closed_between(*extent)}
        for name, operator in state.operators.items()
    ]


def board_absences(state: State, events: Iterable[Event], now: int) -> Iterator[dict[str, Any]]:
    """A state forgets the absences that are over, so those are read from the events."""
    reported = absences(state.shop, (each for each in events if each.at <= now), known_absences(state, now))
    for name, operator in state.operators.items():
        for begin, end in state.shop.staff.people[name].absences:
            yield {"operator": name, "from": begin, "to": end, "planned": True, "ongoing": False}
        for begin, end in reported.get(name, ()):
            ongoing = operator.is_down and begin <= now <= end
            yield {"operator": name, "from": begin, "to": end, "planned": False, "ongoing": ongoing}

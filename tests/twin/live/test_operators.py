"""What is dated ahead, in a shop with operators."""

from tests.twin.shops import state_after
from tests.twin.staff import staffed
from twin.live.board import board_of
from twin.live.foresight import foresee
from twin.model.events import Event
from twin.model.shop import Shop
from twin.planning import keep_plan

DAY = 1440
CALENDAR = {"start": "2026-01-05T00:00", "timezone": "UTC"}


def shift(begin, end):
    return [{"from": f"{begin:02}:00", "to": f"{end:02}:00"}]


def hours(calendar, day):
    """The hours of a day in which it is open."""
    return [
        hour for hour in range(24) if calendar.open_between(day * DAY + 60 * hour, day * DAY + 60 * hour + 60)
    ]


def foreseen(today, coming):
    state = state_after(today)
    foresee(state, [], [(DAY, Shop(coming))])
    return state


def test_absences_dated_ahead_go_to_different_members_of_a_pool_and_are_planned_around():
    state = state_after(staffed([{"id": "W", "count": 2}], [{"A": 60}]))
    away = [Event("operator_absent", at, operator="W", duration=100) for at in (10, 20)]
    foresee(state, [*away, Event("operator_back", 50, operator="W-1")], [])
    assert not any(each.is_down for each in state.operators.values())
    (only,) = keep_plan(state, 0, None).operations
    assert (only.operator, only.end, only.pauses) == ("W-1", 90, ((20, 50),))


def test_people_have_todays_hours_until_an_update_and_its_hours_afterwards():
    stays, moves = {"id": "Stays", "shifts": shift(8, 10)}, {"id": "Moves", "shifts": shift(6, 8)}
    today = staffed([stays, moves, "Goes"], [{"A": 60}], shifts=shift(6, 12), **CALENDAR)
    later = [stays, {**moves, "shifts": shift(10, 12)}, "Comes"]
    state = foreseen(today, staffed(later, [{"A": 60}], shifts=shift(9, 12), **CALENDAR))
    assert {
        name: [hours(each.calendar, day) for day in (0, 1)] for name, each in state.operators.items()
    } == {
        "Stays": [[8, 9], [8, 9]],
        "Moves": [[6, 7], [10, 11]],
        "Goes": [[6, 7, 8, 9, 10, 11], []],
        "Comes": [[], [9, 10, 11]],
    }
    assert [hours(state.units["A"][0].calendar, day) for day in (0, 1)] == [[6, 7, 8, 9, 10, 11], [9, 10, 11]]


def test_a_skill_that_is_yet_to_come_does_not_leave_its_station_idle_for_a_year():
    today = staffed(["Goes", {"id": "Learns", "skills": ["B"]}], [{"A": 2 * DAY}])
    assert keep_plan(foreseen(today, staffed(["Learns"], [{"A": 2 * DAY}])), 0, None).makespan == 2 * DAY


def test_the_board_folds_the_nights_in_which_only_people_have_hours():
    state = state_after(staffed([{"id": "W", "shifts": shift(8, 16)}], [{"A": 600}], **CALENDAR))
    board = board_of(state, (), 0, keep_plan(state, 0, None))
    assert board["closed"][:2] == board["operators"][0]["closed"][:2] == [(0, 480), (960, DAY + 480)]

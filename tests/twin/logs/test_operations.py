"""From bookings to operations, worked by hand."""

import math
import random

import numpy as np
import pytest

from tests.twin.logs.logs import folded, read, table
from tests.twin.properties import for_seeds
from twin.logs import operations_of
from twin.logs.lot_times import fit_line
from twin.time.calendar import Calendar

PLAIN = "job,station,start,end"
COUNTED = f"{PLAIN},order qty,qty completed"


def test_bookings_are_added_up_and_a_return_is_told_by_the_job_having_been_away():
    log = read(table(PLAIN, "J,A,0,10", "K,A,10,15", "J,A,15,35", "J,B,40,45", "J,A,50,57"))
    assert folded(log, "work", "bookings") == [
        ("J", "A", 30, 2),
        ("J", "B", 5, 1),
        ("J", "A", 7, 1),
        ("K", "A", 5, 1),
    ]


def test_work_elsewhere_that_overlaps_is_no_sign_of_a_return():
    log = read(table(PLAIN, "J,A,0,10", "J,B,5,20", "J,A,12,20"))
    assert folded(log, "work") == [("J", "A", 18), ("J", "B", 15)]


@pytest.mark.parametrize(
    ("pieces", "visits"),
    [((20, 20, 20), [(35, 60)]), ((30, 30, 60), [(30, 60), (5, 60)]), ((60, 0, 58), [(30, 60), (5, 58)])],
)
def test_pieces_tell_a_lot_that_is_passed_on_in_parts_from_a_second_visit(pieces, visits):
    one, two, three = pieces
    rows = f"J,A,0,10,60,{one}", f"J,A,10,30,60,{two}", "J,B,30,40,60,60", f"J,A,40,45,60,{three}"
    assert [
        each[2:] for each in folded(read(table(COUNTED, *rows)), "work", "pieces") if each[1] == "A"
    ] == visits


def test_a_lot_that_each_row_states_again_is_counted_once():
    log = read(table(COUNTED, "J,A,0,10,60,60", "J,A,20,30,60,60", "J,A,40,50,60,60"))
    assert folded(log, "work", "pieces") == [("J", "A", 30, 60)]


def test_running_totals_are_not_added_up():
    rows = [
        f"J{n},A,{100 * n + at},{100 * n + at + 10},60,{so_far}"
        for n in range(3)
        for at, so_far in ((0, 25), (20, 60))
    ]
    assert [each[2] for each in folded(read(table(COUNTED, *rows)), "pieces")] == [60] * 3


def test_counts_that_rise_but_end_far_below_the_lot_are_each_bookings_own():
    rows = [
        f"J{n},A,{100 * n + at},{100 * n + at + 10},60,{pieces}"
        for n in range(3)
        for at, pieces in ((0, 20), (20, 20), (40, 22))
    ]
    assert [each[2] for each in folded(read(table(COUNTED, *rows)), "pieces")] == [62] * 3


def test_a_few_counts_that_rise_to_the_lot_do_not_make_equal_ones_a_running_total():
    rows = [
        f"J{n},{station},{100 * n + at},{100 * n + at + 10},60,{pieces}"
        for n in range(3)
        for station, at, pieces in (("A", 0, 30), ("A", 20, 30), ("B", 40, 5), ("B", 60, 60))
    ]
    operations = folded(read(table(COUNTED, *rows)), "pieces")
    assert [pieces for _, station, pieces in operations if station == "A"] == [60] * 3


@pytest.mark.parametrize(("quantities", "pieces"), [((60, 60), 60), ((45, 15), 60)])
def test_a_plain_quantity_is_the_orders_or_each_bookings_as_it_behaves(quantities, pieces):
    rows = f"J,A,0,10,{quantities[0]}", f"J,A,20,30,{quantities[1]}"
    assert folded(read(table(f"{PLAIN},qty", *rows)), "pieces") == [("J", "A", pieces)]


def test_a_joint_booking_is_shared_by_pieces():
    log = read(table(COUNTED, "J,A,0,100,10,10", "K,A,0,100,30,30"))
    assert folded(log, "work") == [("J", "A", 25), ("K", "A", 75)]
    assert folded(log, "work", units={"A": 2}) == [("J", "A", 100), ("K", "A", 100)]


def test_an_overlap_goes_to_the_order_that_still_needs_it():
    """A piece takes 6, as L shows. J was booked out 20 late."""
    log = read(table(COUNTED, "J,A,0,80,10,10", "K,A,60,120,10,10", "L,A,200,260,10,10"))
    assert [each[2] for each in folded(log, "work")] == [60, 60, 60]


def test_unequal_lots_that_begin_and_end_together_were_on_one_of_several_units():
    rows = [
        f"{job}{n},A,{100 * n},{100 * n + 80},{lot},{lot}"
        for n in range(3)
        for job, lot in (("J", 1), ("K", 3))
    ]
    assert [each[2] for each in folded(read(table(COUNTED, *rows)), "work", units={"A": 2})] == [20, 60] * 3


def test_two_people_on_one_operation_do_not_double_it():
    log = read(table(f"{COUNTED},worker", "J,A,0,10,5,5,Ann", "J,A,0,10,5,5,Bo"))
    assert folded(log, "work", "pieces", units={"A": 2}) == [("J", "A", 10, 5)]
    assert log.bookings.operator.names == ("Ann", "Bo")


def test_setups_breakdowns_and_rework_are_kept_apart_from_the_run():
    rows = "J,A,0,5,S,", "J,A,5,30,D,", "J,A,10,14,B,", "J,A,30,33,D,Y", "K,A,40,50,D,", "K,B,50,52,D,"
    found = folded(read(table(f"{PLAIN},Report Type,Rework", *rows)), "work", "is_rework", "setup")
    assert found[:3] == [("J", "A", 21, 0, 5), ("J", "A", 3, 1, 0), ("K", "A", 10, 0, 0)]
    assert math.isnan(found[3][4])


def test_closed_hours_within_a_booking_are_no_work_unless_it_began_or_ended_in_them():
    log = read(table(PLAIN, "J,A,0,30", "K,A,45,60", "L,A,70,85"))
    hours = {"A": [Calendar(outages=[(10, 20), (40, 50), (80, 90)])]}
    assert [each[2] for each in folded(log, "work", calendars=hours)] == [20, 15, 15]


@for_seeds(25)
def test_a_stations_work_is_the_time_for_which_its_units_were_booked(seed):
    draw = random.Random(seed)
    units = draw.choice([1, 1, 2, 3])
    starts = draw.sample(range(200), draw.randint(1, 25))
    booked = [(start, start + draw.randint(0, 40)) for start in starts]
    rows = (f"J{draw.randrange(6)},A,{start},{end},{draw.randint(1, 9)}" for start, end in booked)
    operations = operations_of(read(table(f"{PLAIN},qty completed", *rows)), {"A": units})
    busy = sum(min(units, sum(start <= time < end for start, end in booked)) for time in range(240))
    assert operations.work.sum() == pytest.approx(busy)
    assert (operations.booking_work >= 0).all()


def test_a_time_per_lot_is_found_only_where_there_is_one_and_the_total_is_kept():
    draw = np.random.default_rng(1)
    pieces, noise = draw.integers(1, 200, 300).astype(float), draw.lognormal(-0.02, 0.2, 300)
    for fixed in (0, 90):
        line = fit_line(pieces, work := (fixed + 3 * pieces) * noise)
        assert line[:2] == pytest.approx((fixed, 3), rel=0.08)
        assert line.at(pieces).sum() == pytest.approx(work.sum())

from random import Random

import pytest

import twin
from tests.twin.files.shops import faults_of, from_tables, jobs_of, workbook
from twin.files import load_scenario, read_scenario, save_scenario, scenario_bytes
from twin.files.workbook.routings.measures import Measure, measure_of
from twin.scenario.routing_book import RoutingBook

STATIONS = "id\nCut\nWeld\nPaint\nTest\n"
MINUTES = "setting,value\ntime_unit,min\n"
SHEETS = ["products", "routings"]


def shop_of(routing, sheet="routings", jobs="id,product\nJ1,P\n", notes=None, **tables):
    given = {"products": None, "stations": STATIONS, "settings": MINUTES, "jobs": jobs, sheet: routing}
    return from_tables(notes, **given | tables)


def steps_of(routing, *arguments, **tables):
    """The first job's steps: the minutes for ten pieces at each station, and what each waits for."""
    shop = shop_of(routing, *arguments, **tables)
    return {
        name: ({station: mode.duration(10) for station, mode in step.modes.items()}, *step.after)
        for name, step in RoutingBook(shop).of(shop.jobs[0]).steps.items()
    }


def makespan(shop):
    result = twin.plan(shop, iterations=20, objective="makespan").dump()
    return result["front"][result["chosen"]]["makespan"]


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize(
    ("routing", "jobs", "minutes"),
    [
        ("product,operation,station,time\nP,Join,Cut,30\nP,Join,Weld,50", "A,P,1\nB,P,1", 50),
        ("product,step,station,time\nP,10,Test,15\nP,20,Weld,40\nP,30,Test,10", "A,P,1", 65),
        ("product,station,time,fixed time\nP,Paint,45,yes", "A,P,100", 45),
        ("product,station,time (s)\nP,Cut,5.142857", "A,P,700", 60),
        ("product,station,pcs/h\nP,Cut,700", "A,P,700", 60),
        ("product,station,setup time,run time\nP,Cut,60,1\nQ,Cut,90,1", "A,P,10\nB,Q,10", 170),
        (
            "product,sequence,station,time\nP,30,Paint,30\nP,10,Cut,30\nP,20,Weld,30",
            "A,P,1\nB,P,1\nC,P,1",
            150,
        ),
    ],
)
def test_routings_give_the_makespan_worked_by_hand(sheet, routing, jobs, minutes):
    assert makespan(shop_of(routing, sheet, f"id,product,quantity\n{jobs}")) == minutes


def test_a_wait_does_not_grow_with_the_lot():
    shop = shop_of(
        "product,sequence,station,time,drying time\nP,1,Paint,5,6 h\nP,2,Test,5,",
        jobs="id,product,quantity\nA,P,10",
        settings=MINUTES + "start,2026-03-02 08:00",
        shifts="from,to\n08:00,16:00",
    )
    assert f"{shop.clock.to_datetime(makespan(shop)):%a %H:%M}" == "Mon 15:40"


@pytest.mark.parametrize(
    ("header", "cell", "is_noted"), [("Seq", 10, True), ("Process", "a", True), ("step", "a", False)]
)
def test_alternatives_are_noted_unless_the_sheet_calls_them_a_step(header, cell, is_noted):
    notes = []
    shop_of(f"product,{header},station,time\nP,{cell},Cut,1\nP,{cell},Weld,1", notes=notes)
    assert sum("are alternatives" in note for note in notes) == is_noted


def test_a_unit_works_its_own_shift():
    shop = shop_of(
        "product,station,time\nP,Cut,480",
        jobs="id,product\nA,P\nB,P",
        stations="id,units\nCut,2",
        settings=MINUTES + "start,2026-03-02 06:00",
        shifts="station,unit,from,to\nCut,1,06:00,14:00\nCut,2,14:00,22:00",
    )
    assert makespan(shop) == 960


@pytest.mark.parametrize(
    ("header", "measure"),
    [
        *((text, Measure("time")) for text in ("Run Time", "cycletime", "Time per piece", "Unit time")),
        *(
            (text, Measure("time", "min"))
            for text in ("min/pc", "time_in_mins", "Operation Time (min/piece)")
        ),
        *((text, Measure("time", "h")) for text in ("RunHrs", "Hours", "Std. hours per unit", "time/h")),
        ("Time (min per 100 pcs)", Measure("time", "min", 100)),
        *(
            (text, Measure("rate", "h"))
            for text in ("pcs/h", "Pieces per hour", "UPH", "Rate (parts/hr)", "Qty/h")
        ),
        *((text, Measure("fixed")) for text in ("time (per lot)", "Batch time", "Fixed run time")),
        *(
            (text, Measure("setup", "min"))
            for text in ("Set-up (min)", "Changeover minutes", "setup min/lot")
        ),
        ("Drying time [h]", Measure("wait", "h")),
        ("Move Time", Measure("move")),
        *(
            (text, None)
            for text in (
                "time (weeks)",
                "setup per piece",
                "Queue time",
                "time 2",
                "pcs/lot",
                "Lot size",
                "Qty",
            )
        ),
    ],
)
def test_what_a_header_measures(header, measure):
    assert measure_of(header) == measure


@pytest.mark.parametrize(
    ("columns", "cells", "minutes"),
    [
        ("time,time per lot", "0.25,3", 6),
        ("time,time per lot", ",1", 1),
        ("time,fixed time", "2,no", 20),
        ("time,per", "45,lot", 45),
        ("time,Base quantity", "45,100", 5),
        ("time (min/100 pcs)", "50", 5),
        ("time,time unit", "0.1,h", 60),
        ("time,unit", "90 s,h", 15),
        ("time,unit", "2,pcs", 20),
        ("Run Time,Run Time Unit of Meas. Code,Lot Size,Scrap Factor %", "30,seconds,1,0", 5),
        ("time,pieces per hour", "7,8.57", 70),
        ("time,pieces per hour", ",40", 15),
    ],
)
def test_a_lots_time(columns, cells, minutes):
    assert steps_of(f"product,station,{columns}\nP,Cut,{cells}") == {"Cut": ({"Cut": minutes},)}


CUT, WELD, PAINT, TEST = ({station: 10} for station in ("Cut", "Weld", "Paint", "Test"))


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize(
    ("columns", "rows", "steps"),
    [
        ("Op No", "100,Weld 20,Cut", {"Cut": (CUT,), "Weld": (WELD, "Cut")}),
        ("step", "Op20,Weld Op10,Cut", {"Op10": (CUT,), "Op20": (WELD, "Op10")}),
        ("step,operation", "2,b,Weld 1,a,Cut", {"a": (CUT,), "b": (WELD, "a")}),
        ("sequence", "1,Cut 2,Paint 1,Weld", {"1": (CUT | WELD,), "Paint": (PAINT, "1")}),
        ("sequence,step", "1,a,Cut ,A,Weld", {"a": (CUT | WELD,)}),
        ("sequence,step", "1,t,Test 2,t,Test", {"t 1": (TEST,), "t 2": (TEST, "t 1")}),
        ("sequence,step,after", "1,-,-,Cut 2,-,-,Weld", {"Cut": (CUT,), "Weld": (WELD, "Cut")}),
        ("step,after", "1,,Cut 2,,Weld 3,1;2,Test", {"1": (CUT,), "2": (WELD,), "3": (TEST, "1", "2")}),
        (
            "sequence,step,after",
            "10,a,,Cut 20,b,10,Weld 20,c,a,Paint 30,d,,Test",
            {"a": (CUT,), "b": (WELD, "a"), "c": (PAINT, "a"), "d": (TEST, "b", "c")},
        ),
        (
            "sequence,after",
            "1,,Cut 2,none,Weld 3,,Test",
            {"Cut": (CUT,), "Weld": (WELD,), "Test": (TEST, "Cut", "Weld")},
        ),
    ],
)
def test_steps_and_their_order(sheet, columns, rows, steps):
    assert (
        steps_of(f"product,{columns},station,time\n" + "".join(f"P,{row},1\n" for row in rows.split()), sheet)
        == steps
    )


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_product_that_is_spelt_in_two_ways_keeps_all_its_steps(sheet):
    steps = steps_of("product,sequence,station,time\nP,1,Cut,1\np,2,Weld,1", sheet)
    assert steps == {"Cut": (CUT,), "Weld": (WELD, "Cut")}


def test_rows_may_come_in_any_order():
    rows = ["P,10,Cut,1", "P,20,Weld,2", "P,20,Paint,3", "P,100,Cut,4", "Q,5,Test,1", "Q,7,Cut,1"]
    first = steps_of("\n".join(["product,sequence,station,time", *rows]))
    assert list(first) == ["Cut 10", "20", "Cut 100"]
    for seed in range(10):
        assert steps_of("\n".join(["product,sequence,station,time", *Random(seed).sample(rows, 6)])) == first


def test_unnumbered_rows_are_in_order_only_if_the_settings_say_so():
    routing, notes = "product,station,time\nP,Test,1\nP,Cut,1\nP,Test,1", []
    assert steps_of(routing, notes=notes) == {"Test 1": (TEST,), "Cut": (CUT,), "Test 2": (TEST,)}
    assert "visited twice" in notes[0]
    assert "go in any order" in notes[1]
    ordered = steps_of(routing.removesuffix("P,Test,1"), "products", settings=MINUTES + "routes,in-order")
    assert ordered == {"Test": (TEST,), "Cut": (CUT, "Test")}


def test_alternatives_keep_their_own_figures_and_share_a_wait():
    routing = "product,step,station,time,fixed,setup,wait,move time\nP,a,Cut,1,5,7,30,2\nP,a,Weld,2,5,,,"
    (step,) = shop_of(routing).products[0].steps
    assert (step.fixed, step.setup, step.wait) == (5, {"Cut": 7}, 32)


def test_a_product_named_once_holds_for_the_rows_under_it():
    shop = shop_of("product,kind,seq,station,time\nP,,1,Cut,1\n,,2,Weld,1\nP,return,1,Test,1\n,,2,Cut,1")
    (product,) = shop.products
    assert [[step.id for step in steps] for steps in (product.steps, product.return_steps)] == [
        ["Cut", "Weld"],
        ["Test", "Cut"],
    ]


def test_a_precedence_sheet_orders_steps_by_their_stations():
    routing, pairs = (
        "product,operation,station,time\nP,b,Weld,1\nP,a,Cut,1",
        "product,before,after\nP,Cut,Weld",
    )
    assert steps_of(routing, "products", precedence=pairs) == {"b": (WELD, "a"), "a": (CUT,)}


OWN_STEPS = "product,job,seq,station,time\nP,,1,Cut,1\n,J2,1,Weld,2\n,j2,2,Test,3\nP,J3,1,Paint,4"
JOBS = 'id,product,after,Note: Customer,notes\nJ1,P,,007,\nJ2,,J1,,fragile\nJ3,P,"j1, J2",,'


def test_jobs_take_steps_predecessors_and_notes():
    pins, events = "job,station,step\nJ2,Test,Test", "type,at,job,station,step\nunpinned,5,J2,Test,Test"
    shop = shop_of(OWN_STEPS, jobs=JOBS, pins=pins, events=events)
    assert [(job.product, len(job.steps or ()), job.after, job.notes) for job in shop.jobs] == [
        ("P", 0, (), {"Customer": "007"}),
        ("J2", 2, ("J1",), {"note": "fragile"}),
        ("P", 1, ("J1", "J2"), {}),
    ]
    assert shop.pins[0].step == shop.events[0].step == "Test"


def test_an_order_list_keeps_a_jobs_own_steps_or_brings_them():
    shop = shop_of(OWN_STEPS, jobs=JOBS)
    assert jobs_of(JOBS, shop) == shop.jobs
    bare = shop_of("product,station,time\nP,Cut,1")
    assert jobs_of(scenario_bytes(shop, "xlsx"), bare, "shop.xlsx") == shop.jobs
    assert faults_of(jobs_of, "id,product,after\nJ1,P,J2\nJ4,,", shop) == [
        "orders.csv, row 2, column C (after): unknown job 'J2'",
        "orders.csv, row 3, column B (product): must not be empty",
    ]


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Queue time", "30"), ("Lot size", "50"), ("Yield", "95%"), ("Labour", "12"), ("Cycle time", "9")),
        *(
            ("Second choice", "Weld"),
            ("Status", "obsolete"),
            ("Active", "0"),
            ("Mode", "per batch"),
            ("", "12"),
        ),
        *(
            ("Setup (weeks)", "1"),
            ("Setup per piece", "1"),
            ("Order", "1"),
            ("Rate", "40"),
            ("Fixed time", "1"),
        ),
    ],
)
def test_a_column_that_could_change_the_plan_stops_the_read(sheet, header, cell):
    (fault,) = faults_of(shop_of, f"product,station,time,{header}\nP,Cut,5,{cell}", sheet)
    assert fault.startswith(f"{sheet}.csv, row 1, column D")
    assert steps_of(f"product,station,time,#{header}\nP,Cut,5,{cell}", sheet) == {"Cut": ({"Cut": 50},)}


def test_columns_for_people_are_passed_over_with_a_note():
    notes = []
    routing = "product,station,time,Description,Hour rate,Colour,Queue time\nP,Cut,1,2 passes,85,red,0"
    assert steps_of(routing, notes=notes) == {"Cut": (CUT,)}
    assert notes == ["routings.csv: columns not read: 'Description', 'Hour rate', 'Colour', 'Queue time'"]


@pytest.mark.parametrize("header", ["Weld (pcs/h)", "Weld (per lot)", "setup", "Route"])
def test_a_matrix_holds_nothing_but_times_per_piece(header):
    (fault,) = faults_of(shop_of, f"id,Cut,{header}\nP,1,5", "products")
    assert fault.startswith(f"products.csv, row 1, column C ({header}): could change the plan")


def test_a_matrix_takes_decimals_and_stations_named_like_a_routings_columns():
    matrix, stations = "id,WC,Rate,Wait (s/pc)\nP,0.25,1,30", "id\nWC\nRate\nWait"
    assert shop_of(matrix, "products", stations=stations).products[0].times == {
        "WC": 0.25,
        "Rate": 1,
        "Wait": 0.5,
    }


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("P,1,a,,5,,", "row 2, column D (station): must not be empty: a step needs a station"),
        ("P,1,a,Wled,5,,", "row 2, column D (station): unknown station 'Wled'; did you mean 'Weld'?"),
        ("P,1,a,Cut,,,", "row 2, column E (time): must not be empty"),
        ("P,1,a,Cut,-1,,", "row 2, column E (time): must not be negative"),
        ("P,1,a,Cut,1e10,,", "row 2, column E (time): must be less than or equal to"),
        ("P,1,a,Cut,5,0.5,", "row 2, column F (wait): '0.5' is not a whole number of min"),
        ("P,1,a,Cut,5,1,\nP,1,a,Weld,5,2,", "row 3, column F (wait): differs from 1"),
        ("P,1,a,Cut,5,,\nP,1,a,Cut,6,,", "row 3, column D (station): Cut is listed twice"),
        ("P,,,Cut,5,,\nP,,,Cut,6,,", "row 3, column D (station): Cut is listed twice"),
        ("P,1,a,Cut,5,,\nP,1,b,Weld,5,,", "row 3, column B (sequence): 'b' has the number of 'a'"),
        ("P,1,a,Cut,5,,\nP,,b,Weld,5,,", "row 3, column B (sequence): must not be empty"),
        (
            "P,,cut,Cut,5,,\nP,,b,Weld,5,,cutt",
            "row 3, column G (after): unknown step 'cutt'; did you mean 'cut'?",
        ),
        ("P,,a,Cut,5,,\nP,,b,Weld,5,,c\nP,,c,Test,5,,b", "row 3, column G (after): cyclic precedence"),
        ("P,2,b,Cut,5,,\nP,1,a,Weld,5,,b", "row 3, column G (after): cyclic precedence"),
        ("P,1,a,Cut,5,,\nP,2,b,Weld,5,,\n,3,c,Test,5,,", "row 4, column A (product): must not be empty"),
    ],
)
@pytest.mark.parametrize("sheet", SHEETS)
def test_a_fault_is_named_by_its_cell(sheet, rows, fault):
    (found,) = faults_of(shop_of, f"product,sequence,step,station,time,wait,after\n{rows}", sheet)
    assert found.startswith(f"{sheet}.csv, {fault}")


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (
            {"products": "id\nP1", "jobs": "id,product"},
            "routings.csv, row 2, column A (product): unknown product",
        ),
        ({"products": "id\nP\nQ"}, "products.csv, row 3: Q needs rows in the routings"),
        ({"products": "id,Cut\nP,1"}, "routings.csv, row 2, column A (product): P has times at products.csv"),
        ({"jobs": "id,product\nJ1,P\nJ3,P"}, "routings.csv, row 3, column B (job): unknown job 'J2'"),
        ({"jobs": "id,product,after\nJ2,,J3\nJ3,P,J2"}, "jobs.csv, row 2, column C (after): these jobs wait"),
        ({"jobs": "id,product\nJ2,\nJ3,"}, "routings.csv, row 5, column A (product): must be empty or 'J3'"),
        ({"pins": "job,station,step\nJ2,Test,Tset"}, "pins.csv, row 2, column C (step): unknown step"),
        ({"shifts": "unit,from,to\n1,06:00,14:00"}, "shifts.csv, row 2, column A (unit): a unit's shift"),
        ({"shifts": "from,to\n08:00,16:59:59"}, "shifts.csv, row 2, column B (to): '16:59:59' has seconds"),
    ],
)
def test_faults_between_sheets_are_named_by_their_cell(tables, fault):
    assert any(each.startswith(fault) for each in faults_of(shop_of, OWN_STEPS, **{"jobs": JOBS} | tables))


@pytest.mark.parametrize(
    ("routing", "fault"),
    [
        ("", "routings.csv: is empty"),
        ("product\0,station", "routings.csv: is not a text file"),
        ("product,station\nP,Cut", "routings.csv, row 1: needs a column 'time'"),
        ("product,time\nP,1", "routings.csv, row 1: needs a column 'station'"),
    ],
)
def test_a_routing_that_cannot_be_read_is_the_only_fault(routing, fault):
    (found,) = faults_of(shop_of, routing)
    assert found.startswith(fault)


def drawn_table(random):
    headers = "job,kind,family,sequence,step,fixed,setup,wait,after,pcs/h,per,unit,move,Remark"
    cells = ",,,1,2,0,-1,0.5,a,J1,yes,h,return,[1],[,1e17,lot"
    usual = ["P", "P", "P", ""], ["Cut", "Weld", "Test", ""], ["1", "2.5", "3", ""]
    extra = random.sample(headers.split(","), random.randint(0, 3))
    rows = [
        [*map(random.choice, usual), *random.choices(cells.split(","), k=len(extra))]
        for _ in range(random.randint(1, 3))
    ]
    return "\n".join(map(",".join, [["product", "station", "time", *extra], *rows]))


def test_any_cells_give_a_scenario_or_an_error_with_its_sheet():
    formats, places = set(), set()
    for seed in range(300):
        try:
            formats.add(shop_of(drawn_table(Random(seed)), SHEETS[seed % 2]).format)
        except twin.InputError as error:
            places |= {fault.place.partition(",")[0] for fault in error.faults}
    assert (formats, places) == ({1, 2}, {"products.csv", "routings.csv", "jobs.csv"})


def test_a_planners_workbook_with_merged_cells_and_a_row_of_units():
    routing = [
        ["Routings, March"],
        ["Item No", "Operation No.", "Work Center", "Setup", "Run time", "Text"],
        [None, None, None, "h", "s"],
        ["P", "0010", "Cut", 0.5, 4.5, "Saw to length"],
        [None, "0020", "Weld", None, 90],
    ]
    sheets = {"Settings": [["time_unit", "min"]], "Stations": [["id"], ["Cut"], ["Weld"]], "Routing": routing}
    data = workbook(lambda book: book["Routing"].merge_cells("A4:A5"), **sheets, Jobs=[["id", "product"]])
    cut, weld = read_scenario(data, "shop.xlsx").products[0].steps
    assert (cut.setup, cut.times, weld.times, weld.after) == (30, {"Cut": 0.075}, {"Weld": 1.5}, ("Cut",))


def test_a_sheet_of_instructions_called_steps_is_passed_over():
    notes = []
    assert from_tables(notes, steps="How to use this\nFill in the jobs\n") == from_tables()
    assert notes == ["steps.csv: not read: it has none of a routing's columns"]


def test_a_folder_keeps_no_routing_of_the_scenario_before(tmp_path):
    save_scenario(shop_of(OWN_STEPS, jobs=JOBS), tmp_path)
    save_scenario(from_tables(), tmp_path)
    assert load_scenario(tmp_path) == from_tables()

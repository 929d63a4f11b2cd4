"""Which column gives which field: no guess in silence, and advice that works when it is followed."""

from random import Random

import pytest

from tests.twin.files.orders import SHOP, advice_in, at, jobs_in, orders_of
from tests.twin.files.shops import TINY_TABLES, faults_of, tiny
from twin.files import ReadOptions, load_scenario, read_order_list, read_plan_document, read_scenario
from twin.files.options import ChosenColumns, parse_columns
from twin.files.tables.zip_form import pack

ONE = ("A-1", "STOOL", 1, None)


def shop_of(*flags, **tables):
    files = {f"{name}.csv": text.encode() for name, text in (TINY_TABLES | tables).items() if text}
    return read_scenario(pack(files), "shop.zip", ReadOptions(columns=parse_columns(flags)))


@pytest.mark.parametrize(
    ("header", "cell", "named"),
    [
        ("Amount", "180.00", [("A-1", "STOOL", 180, None)]),
        ("Lot", "40", [("A-1", "STOOL", 40, None)]),
        ("Qty Wanted", "4 pcs", [("A-1", "STOOL", 4, None)]),
        ("Qty (boxes)", "4", [("A-1", "STOOL", 4, None)]),
        ("No. Ordered", "7", [("A-1", "STOOL", 7, None)]),
        ("Updated Due Date", "2026-03-04", [("A-1", "STOOL", 1, at(4))]),
        ("Cantidad", "7", [("A-1", "STOOL", 7, None)]),
        ("Customer's wish", "2026-03-04", [("A-1", "STOOL", 1, at(4))]),
        ("Scheduled Date", "2026-03-04 10:00", [("A-1", "STOOL", 1, at(4, 10))]),
        ("Estado", "Cancelled", []),
        ("Active", "no", []),
    ],
)
def test_a_column_that_could_be_a_missing_field_stops_the_read_until_it_is_settled(header, cell, named):
    table = f"Order,Item,{header}\nA-1,STOOL,{cell}"
    (fault,) = faults_of(orders_of, table)
    assert fault.startswith(f"orders.csv, row 1, column C ({header}): ")
    is_it, is_none = advice_in(fault)
    assert (jobs_in(table, is_it), jobs_in(table, is_none)) == (named, [ONE])


@pytest.mark.parametrize(("header", "left"), [("Good so far", 7), ("Still open", 3)])
def test_so_does_one_that_could_lower_the_quantity(header, left):
    table = f"Order,Item,Qty,{header}\nA-1,STOOL,10,3"
    is_it, is_none = advice_in(faults_of(orders_of, table)[0])
    assert [jobs_in(table, flag)[0][2] for flag in (is_it, is_none)] == [left, 10]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Unit Price", "45"),
        ("Amount", "€ 180.00"),
        ("Priority", "3"),
        ("Created On", "2026-02-20"),
        ("Planned Start Date", "2026-03-03"),
        ("Invoice Status", "Invoiced"),
        ("Order Type", "PP01"),
        ("Delivery Address", "12 Mill Lane"),
        ("# Wanted", "2026-03-04"),
    ],
)
def test_a_column_that_could_not_is_passed_over_with_a_note(header, cell):
    table = f"Order,Item,{header}\nA-1,STOOL,{cell}"
    assert jobs_in(table) == [ONE]
    assert orders_of(table).notes[1:] == (
        f"orders.csv: columns not read: {header!r}",
        "orders.csv: no column gives a quantity, so each job is one piece",
        "orders.csv: no column gives a due date, so no job can be late",
    )


def test_money_and_document_numbers_are_no_quantities_and_no_dates():
    table = (
        "Order,Item,Ordered,Amount,Delivery,Available,Ship Date\nA-1,STOOL,2,180.00,80001234,40,2026-03-04"
    )
    assert jobs_in(table) == [("A-1", "STOOL", 2, at(4))]
    assert orders_of(table).jobs[0].release == 0


def test_the_column_of_the_shops_products_is_the_one():
    assert jobs_in("Ticket,Product,Erzeugnis\nA-1,Furniture,stool") == [ONE]
    table = "Order,Made,Replaces\nA-1,STOOL,BENCH"
    flags = advice_in(faults_of(orders_of, table)[0])
    assert [jobs_in(table, flag)[0][1] for flag in flags] == ["STOOL", "BENCH"]


def test_a_table_without_a_known_word_is_read_by_the_named_columns():
    table = "Pedidos de marzo\n\nPedido;Cosa;Cuántos;Para\n17;STOOL;3;04.03.2026"
    flags = "id=pedido", "qty=Cuántos", "due=D"
    assert jobs_in(table, *flags) == [("17", "STOOL", 3, at(4))]


def test_of_two_columns_with_one_header_the_letter_chooses():
    table = "Order,Item,Qty,Qty\nA-1,STOOL,2,5"
    for flags in ((), ("quantity=Qty",)):
        advised = advice_in(faults_of(orders_of, table, *flags)[0])
        assert [jobs_in(table, flag)[0][2] for flag in advised] == [2, 5]


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        (["quantity"], "--column: must be FIELD=HEADER"),
        (["due=A", "due=B"], "--column: 'due' is given twice"),
        (["quantiy=Qty"], "--column: unknown field 'quantiy'; did you mean 'quantity'?"),
        (["quantity=Menge"], "row 1: has no column 'Menge' to give the quantity, but 'Order', 'Item', 'Qty'"),
        (["id="], "row 1: needs a column 'id'"),
        (["orders.quantty=Qty"], "unknown field 'quantty'"),
        (["jbos.quantity="], "--column: unknown table 'jbos'"),
    ],
)
def test_a_faulty_option_is_named(flags, fault):
    assert fault in faults_of(orders_of, "Order,Item,Qty\nA-1,STOOL,2", *flags)[0]


def test_an_unknown_status_is_asked_for_once():
    table = "Order,Item,State\nA-1,STOOL,20\nA-2,STOOL,90\nA-3,STOOL,90\nA-4,STOOL,Done"
    first, second = faults_of(orders_of, table)
    assert first.startswith("orders.csv, row 2, column C (State): unknown status '20'")
    done, none = advice_in(second)
    assert jobs_in(table, done, "status:20=open") == [ONE]
    assert len(jobs_in(table, none)) == 4
    assert "but not 'over'" in faults_of(orders_of, table, "status:20=over", done)[0]


def test_an_order_on_hold_is_planned_with_a_note_on_how_to_leave_it_out():
    table = "Order,Item,Status\nA-1,STOOL,On Hold"
    (flag,) = advice_in("\n".join(orders_of(table).notes))
    assert (jobs_in(table), jobs_in(table, flag)) == ([ONE], [])


@pytest.mark.parametrize(
    ("header", "closed", "still_open"),
    [("Done", "x", ""), ("Completed", "2026-02-20", ""), ("Cancelled", "yes", "no")],
)
def test_a_tick_or_a_date_closes_a_row(header, closed, still_open):
    table = f"Order,Item,Qty,{header}\nA-1,STOOL,1,{still_open}\nA-2,STOOL,5,{closed}"
    assert jobs_in(table) == [ONE]


def test_a_1_under_completed_may_be_a_piece_or_a_tick():
    table = "Order,Item,Qty,Status,Completed\nA-1,STOOL,2,Open,0\nA-2,STOOL,5,Open,1"
    flags = [advice_in(fault)[0] for fault in faults_of(orders_of, table)]
    assert [[job[2] for job in jobs_in(table, flag)] for flag in flags] == [[2, 4], [2]]


def test_a_unit_of_measure_is_pieces_or_is_asked_for():
    table = "Order,Item,Qty,Produced Qty,UoM\nA-1,STOOL,2.5,1,Box\nA-2,STOOL,3,0,PCS"
    (flag,) = advice_in(faults_of(orders_of, table)[0])
    orders = orders_of(table, flag.replace("=N", "=12"))
    assert (orders.ordered, orders.produced) == ({"A-1": 30, "A-2": 3}, {"A-1": 12, "A-2": 0})
    assert [job.quantity for job in orders.jobs] == [18, 3]
    assert "which makes 7.5 pieces" in faults_of(orders_of, table, "unit:box=3")[0]


def test_what_was_read_and_assumed_is_said_once():
    heard = ChosenColumns()
    table = """Order No,Item,Qty,Made,Release,Due Date,Status,Customer
A-1,STOOL,60,45,2026-03-02 09:15:24,2026-03-04 11:20:37,Open,Customer A
A-2,STOOL,5,0,2026-03-02 09:15:01,2026-03-04,Open,
A-3,STOOL,5,5,,,Open,
A-4,CHAIR,lots,,,soon,Cancelled,"""
    orders = orders_of(table, on_columns=heard)
    times = [(job.release, job.due) for job in orders.jobs]
    assert times == [(at(2, 9, 16), at(4, 11, 20)), (at(2, 9, 16), at(4))]
    assert orders.jobs[0].notes == {"customer": "Customer A"}
    assert orders.fields == {"id", "product", "quantity", "release", "due", "notes"}
    assert heard["jobs"] | {"line": ""} == orders.columns
    assert [note.split(": ", 1)[1] for note in orders.notes] == [
        "read id from 'Order No', product from 'Item', release from 'Release', due from 'Due Date', "
        "quantity from 'Qty', produced from 'Made', status from 'Status', customer from 'Customer'",
        "times finer than 1 min were rounded to the safe side: releases up, and due dates down",
        "a due date without a time of day means the end of that day",
        "left out: 1 row done and 1 row cancelled",
        "pieces made already, and taken off: 45 in 1 row",
    ]


@pytest.mark.parametrize(
    ("header", "rows", "flags", "last_id"),
    [
        ("Order No,Line,Item", ["A-1,10,STOOL", "A-1,20,BENCH"], [], "A-1/20"),
        ("id,line,product", ["A-1,10,STOOL", "A-1,20,BENCH"], [], "A-1/20"),
        ("Sales Order,Item", ["A-1,STOOL", "A-1,[BENCH] Bench"], [], "A-1/BENCH"),
        ("Order No,Item", ["A-1,STOOL", "A-1,BENCH"], ["line=Item"], "A-1/BENCH"),
    ],
)
def test_a_line_keeps_its_id_when_it_is_the_last_of_its_order(header, rows, flags, last_id):
    today = orders_of("\n".join([header, *rows]), *flags)
    tomorrow = orders_of(f"{header}\n{rows[1]}", remembered=today.columns)
    assert today.jobs[1].id == tomorrow.jobs[0].id == last_id


def test_a_repeated_order_names_the_option_that_makes_lines_of_it():
    table = "Order No,Item\nA-1,STOOL\nA-1,BENCH"
    assert advice_in(faults_of(orders_of, table)[0]) == ["line=Item"]


def test_what_is_remembered_yields_to_an_option_and_to_a_changed_export():
    remembered = orders_of("Order,Item,Lot,Wish\nA-1,STOOL,4,2026-03-04", "qty=Lot", "due=Wish").columns
    table = "Order,Item,Lot,Size,Deadline\nA-1,STOOL,4,6,2026-03-05"
    assert jobs_in(table, remembered=remembered) == [("A-1", "STOOL", 4, at(5))]
    assert jobs_in(table, "quantity=Size", remembered=remembered)[0][2] == 6


def test_ids_do_not_change_because_a_line_column_comes_or_goes():
    lined, plain = "Order,Line,Item\nA-1,10,STOOL", "Order,Item\nA-1,STOOL"
    assert jobs_in(lined, remembered=orders_of(plain).columns) == [ONE]
    (fault,) = faults_of(orders_of, plain, remembered=orders_of(lined).columns)
    assert "part of the jobs' ids" in fault
    assert jobs_in(plain, advice_in(fault)[-1], remembered=orders_of(lined).columns) == [ONE]


def test_a_job_may_wait_for_one_that_only_the_caller_knows():
    table = b"id,product,after,status\nA-1,STOOL,,done\nA-2,STOOL,A-1 A-0,open"
    assert read_order_list(table, "orders.csv", SHOP, known_jobs=["A-0"]).jobs[0].after == ("A-0",)


@pytest.mark.parametrize("seed", range(40))
def test_no_piece_is_lost_or_made_up_whatever_the_columns_and_their_order(seed):
    chance = Random(seed)
    orders = [
        (f"WO-{number}", chance.choice(["STOOL", "BENCH"]), chance.randint(2, 90), chance.randint(3, 28))
        for number in range(chance.randint(1, 6))
    ]
    columns = {
        chance.choice(["Order No", "Reference", "Auftrag", "Ticket"]): [each[0] for each in orders],
        chance.choice(["Item", "Source No.", "Thing"]): [each[1] for each in orders],
        chance.choice(["Qty", "GAMNG", "Amount", "Antal", "Qty Due"]): [each[2] for each in orders],
        chance.choice(["Deadline", "Date", "Frist", "Leverans"]): [
            f"2026-03-{each[3]:02}" for each in orders
        ],
        "Net Price": [chance.randint(2, 90) for _ in orders],
        "Created On": ["2026-02-01"] * len(orders),
    }
    headers, flags = chance.sample(list(columns), len(columns)), []
    table = "\n".join(
        ",".join(map(str, row)) for row in zip(*([name, *columns[name]] for name in headers), strict=True)
    )
    try:
        orders_of(table)
    except ValueError as error:
        flags = [advice_in(str(fault))[0] for fault in error.faults]
    assert jobs_in(table, *flags) == [(*each[:3], at(each[3])) for each in orders]


@pytest.mark.parametrize(
    ("header", "cells", "field", "first"),
    [
        ("Folge", (20, 10), "sequence", ("M2", 7, None)),
        ("Rüsten", (15, 5), "setup", ("M1", 3, 15)),
        ("Einh.", ("min", "s"), "time_unit", ("M1", 180, None)),
    ],
)
def test_a_routings_doubtful_column_is_settled_in_three_ways(header, cells, field, first):
    def first_step(*flags):
        routing = f"product,Platz,time,{header}\nSP1,M1,3,{cells[0]}\nSP1,M2,7,{cells[1]}"
        step = shop_of(*flags, products=None, routings=routing).products[0].steps[0]
        return step.id, step.times[step.id], step.setup or None

    (fault,) = faults_of(first_step)
    is_it, left_out = advice_in(fault)
    assert is_it == f"routings.{field}={header}"
    assert first_step(is_it) == first_step(f"{field}={header}") == first
    assert first_step(left_out) == first_step(f"{field}=") == ("M1", 3, None)


def test_a_list_of_times_on_the_products_sheet_may_be_named_column_by_column():
    shop = shop_of(
        "product=Teil", "station=Platz", "time=Dauer (min)", products="Teil,Platz,Dauer (min)\nSP1,M1,2"
    )
    assert shop.products[0].times == {"M1": 120}


@pytest.mark.parametrize(
    ("sheet", "table", "read", "named", "unnamed"),
    [
        ("stations", "id,No of Machines\nM1,3\nM2,1", lambda shop: shop.stations[0].units, 3, 1),
        ("stations", "id,Setup per change\nM1,30\nM2,0", lambda shop: shop.stations[0].default_setup, 30, 0),
        ("shifts", "from,to,Works\n08:00,16:00,mon-fri", lambda shop: len(shop.shifts[0].days), 5, 7),
        ("shifts", "from,to,Lunch\n08:00,16:00,12:00-12:30", lambda shop: len(shop.shifts[0].breaks), 1, 0),
        (
            "shifts",
            "Line,from,to,Bench No\nM1,08:00,16:00,1",
            lambda shop: shop.stations[0].shifts[0].unit,
            1,
            None,
        ),
    ],
)
def test_other_sheets_do_not_guess_either(sheet, table, read, named, unnamed):
    tables = {sheet: table, "settings": "setting,value\nstart,2026-03-02 08:00"}
    (fault,) = faults_of(shop_of, **tables)
    assert [read(shop_of(flag, **tables)) for flag in advice_in(fault)] == [named, unnamed]


def test_an_option_for_one_sheet_spares_the_others_and_one_for_none_is_refused():
    setups = "station,from,to,setup\nM1,SP1,SP2,40"
    shop = shop_of("setup=", stations="id,setup\nM1,9\nM2,0", setups=setups)
    assert (shop.stations[0].default_setup, shop.setups["M1"]) == (9, {"SP1": {"SP2": 40}})
    assert faults_of(shop_of, "due=Wish") == [
        "--column: shop.zip has no sheet with the field 'due' and a column 'Wish'"
    ]


def test_beside_a_workbook_each_option_finds_its_table(tmp_path):
    tables = TINY_TABLES | {"stations": "id,Antal\nM1,2\nM2,1", "orders/today": "Order,Item,Antal\nA-1,SP1,6"}
    (tmp_path / "orders").mkdir()
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    options = ReadOptions(columns={"units": "Antal", "quantity": "Antal"})
    shop = load_scenario(tmp_path, options, tmp_path / "orders/today.csv")
    assert (shop.stations[0].units, shop.jobs[0].quantity) == (2, 6)


def test_a_plans_columns_can_be_named():
    options = ReadOptions(columns={"start": "Von", "end": "Bis", "station": "Platz"})
    plan = read_plan_document(b"job,Platz,Von,Bis\nJ1,M1,0,10", "plan.csv", tiny(), options)
    assert plan == {"operations": [{"job": "J1", "station": "M1", "start": 0, "end": 10}]}


@pytest.mark.parametrize("header", ["Order Status", "Line Status", "Delivery Status"])
def test_a_second_status_closes_a_row_that_the_first_leaves_open(header):
    assert jobs_in(f"Order,Item,Status,{header}\nA-1,STOOL,Open,Unheard of\nA-2,STOOL,Open,Closed") == [ONE]


@pytest.mark.parametrize(
    ("columns", "cells", "fault"),
    [
        ("Status,Shop Status", "Open,Cancelled", "--column 'closed=Shop Status'"),
        ("Qty,Qty To Produce", "10,4", "--column 'remaining=Qty To Produce'"),
        ("Qty,Completed Qty (Operations)", "10,10", "--column 'produced=Completed Qty (Operations)'"),
        ("Qty,Type", "10,Retrun", "--column kind=Type"),
        ("Qty,Week", "10,KW 11", "--column due=Week"),
        ("Qty,Due (week)", "10,11", "holds weeks"),
        ("Qty,Status", "10,#N/A", "holds the error '#N/A'"),
        ("Qty,Made", "10,-2", "must not be negative"),
        ("Qty,Made", ",2", "needs the quantity that was ordered"),
    ],
)
def test_what_could_change_the_plan_is_not_dropped(columns, cells, fault):
    assert fault in faults_of(orders_of, f"Order,Item,{columns}\nA-1,STOOL,{cells}")[0]


def test_subtotals_are_no_orders_and_goods_have_no_weight_on_tardiness():
    table = "Order,Line,Item,Qty,UoM,Weight\nA-1,1,STOOL,5,pcs,12\n,2,BENCH,2,pcs,40\nA-1 Total,,,7,,52"
    jobs = [(job.id, job.quantity, job.weight) for job in orders_of(table).jobs]
    assert jobs == [("A-1/1", 5, 1), ("A-1/2", 2, 1)]


def test_setups_are_not_spread_over_all_stations_while_a_column_holds_theirs():
    assert shop_of(setups="Platz,from,to,setup\nM2,SP1,SP2,40").setups == {"M2": {"SP1": {"SP2": 40}}}


def test_a_routing_of_business_central_has_its_stations_under_no():
    routing = """Routing No.,Operation No.,Type,No.,Setup Time,Run Time
SP1,20,Work Center,M1,5,2
SP1,10,Work Center,M2,0,3"""
    first, second = shop_of(products=None, routings=routing).products[0].steps
    assert (first.times, second.times, second.after) == ({"M2": 3}, {"M1": 2}, ("M2",))

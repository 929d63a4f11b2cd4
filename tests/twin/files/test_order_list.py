"""Order lists as people save them. Every table reader shares this code."""

from datetime import date, datetime, time, timedelta

import pytest

from tests.twin.files.shops import CALENDAR, faults_of, jobs_of, tiny, workbook
from twin.files import ReadOptions, load_scenario, read_jobs
from twin.scenario import Job

CLEAN = (
    "id,kind,product,release,due,quantity,weight\n007,order,SP1,0,900,1200,0.3\nJö2,return,SP2,300,,1,1.5\n"
)
JOBS = (
    Job(id="007", product="SP1", due=900, quantity=1200, weight=0.3),
    Job(id="Jö2", kind="return", product="SP2", release=300, weight=1.5),
)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
DAY = 86400


@pytest.mark.parametrize(
    "table",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", "\n,,,\n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", ", ", " ; ")),
        GERMAN,
        f"```csv\n{CLEAN}```\n",
        GERMAN.replace("1200", "1.200"),
        GERMAN.replace("1200", "1\xa0200"),
        "sep=;\n" + GERMAN,
        "Orders, March, week 12\n\n" + GERMAN,
        CLEAN.replace("1200", '"1,200"').replace("0.3", '"0.3" '),
        CLEAN.replace("900", "900.0")
        .replace("0.3", "0.30000000000000004")
        .replace("300,", "299.99999999999994,"),
        CLEAN.replace("900", "9e2").replace("300", "0:05:00"),
        CLEAN.replace("900", "15 min").replace("ö", "o\u0308"),
        CLEAN.replace("007", '="007"').replace("SP1", " sp 1 ").replace("return", "RETURN"),
        " Order No.,Type,MODEL,Release Date,Due Date,Qty,Weight \n" + BODY,
        CLEAN.replace("due", "Due (min)").replace("900", "15"),
        f"{HEADER}\n,,,s,h,pcs,-\n" + BODY.replace("900", "0.25"),
        CLEAN + "Total,,,,,1201,1.8\n",
        "".join(
            f"{extra},{line}\n" for extra, line in zip(("Colour", "Red", ""), CLEAN.splitlines(), strict=True)
        ),
    ],
)
def test_files_as_people_save_them_give_the_clean_result(table):
    assert jobs_of(table) == JOBS


def test_what_is_assumed_or_passed_over_is_noted():
    notes = []
    jobs_of(
        "id,product,Colour,Weight (kg)\nJö,SP1,Red,12\nTotal,,,12\n".encode("cp1252"), on_note=notes.append
    )
    assert notes == [
        "orders.csv is not UTF-8 and was read as Windows-1252; if 'Jö' looks wrong, "
        "name its code page with --encoding",
        "orders.csv, row 3: not read: 'Total' begins a total or a comment",
        "orders.csv: columns not read: 'Colour', 'Weight (kg)'",
    ]


@pytest.mark.parametrize("name", ["Größe ÄÖÜß", "ação", "5 m³ für 3 €", "Œuvre – “été”"])
def test_western_text_needs_no_option(name):
    assert jobs_of(f"id,product\n{name},SP1\n".encode("cp1252"))[0].id == name


@pytest.mark.parametrize(
    ("name", "encoding"), [("Заказ", "cp1251"), ("Gałąź", "cp1250"), ("注文表", "cp932")]
)
def test_another_code_page_must_be_named(name, encoding):
    table = f"id,product\n{name},SP1\n".encode(encoding)
    assert "line 2: is not UTF-8 text" in faults_of(jobs_of, table)[0]
    assert jobs_of(table, encoding=encoding)[0].id == name


@pytest.mark.parametrize(
    "due",
    [
        *(
            "2026-03-14 16:30",
            "2026-03-14T15:30:00Z",
            "14.03.2026 16:30",
            "14/03/26 16:30:00",
            "2026/3/14 16:30",
        ),
        *("3/14/2026 4:30 PM", "14-Mar-2026 16:30", '"Sat, March 14, 2026 4:30 pm"', "46095.6875"),
    ],
)
def test_dates_in_any_spelling(due):
    assert jobs_of(f"id,product,due\nJ1,SP1,{due}\n", tiny(**CALENDAR))[0].due == 12 * DAY + 8.5 * 3600


def test_an_ambiguous_date_names_the_option_that_settles_it():
    table, shop = "id,product,due\nJ1,SP1,03/04/2026 08:00\n", tiny(**CALENDAR)
    (fault,) = faults_of(jobs_of, table, shop)
    assert fault.startswith("orders.csv, row 2, column C (due): '03/04/2026 08:00' is ambiguous")
    assert "--date-order dmy" in fault
    april = 32 * DAY - 3600
    assert jobs_of(table, shop, date_order="mdy")[0].due == 2 * DAY
    assert jobs_of(table, shop, date_order="dmy")[0].due == april
    assert jobs_of(table + "J2,SP1,13/04/2026\n", shop)[0].due == april


def test_a_date_and_its_time_in_two_columns():
    table = "id,product,Due Date,Due Time\nJ1,SP1,2026-03-03,09:00\n"
    assert jobs_of(table, tiny(**CALENDAR))[0].due == DAY + 3600


def test_a_number_that_may_be_a_serial_date_is_settled_by_its_header():
    table, shop = "id,product,due\nJ1,SP1,46084\n", tiny(**CALENDAR)
    assert "'due (date)'" in faults_of(jobs_of, table, shop)[0]
    assert jobs_of(table.replace("due", "due (date)"), shop)[0].due == DAY + 16 * 3600
    assert jobs_of(table.replace("due", "due (s)"), shop)[0].due == 46084


def test_an_ambiguous_number_names_the_option_that_settles_it():
    table = "id;product;weight\nJ1;SP1;1.250\n"
    assert "--decimal" in faults_of(jobs_of, table)[0]
    assert [jobs_of(table, decimal=mark)[0].weight for mark in ".,"] == [1.25, 1250]


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("id,product,due\nJ1,SP1,900.5", "column C (due): '900.5' is not a whole number of s"),
        ("id,product,due\nJ1,SP1,1:30", "write 1:30:00 for hours and minutes, or 0:01:30"),
        ("id,product,due\nJ1,SP1,2026-03-03", "needs the scenario to have a 'start'"),
        ("id,product,due\nJ1,SP1,1e999", "is too large"),
        ("id,product,due\nJ1,SP1,#REF!", "holds the error '#REF!'"),
        ("id,product,weight\nJ1,SP1,NaN", "must be a number, but is 'NaN'"),
        ("id,product,weight\nJ1,SP1,0.0001", "column C (weight): 0.0001 has more than three decimals"),
        ("id,product,weight\nJ1,SP1,1,5", "row 2, column D: lies beyond the last column"),
        (
            "id,product,quantty\nJ1,SP1,2",
            "row 1, column C (quantty): unknown column; did you mean 'quantity'?",
        ),
        ("id,product,due,DUE\nJ1,SP1,1,2", "column D (DUE): means the same as the column 'due'"),
        ("id,due\nJ1,1", "row 1: needs a column 'product'"),
        ('id,product\n"J1,SP1\nJ2,SP1', "row 2: has a quotation mark that is not closed"),
        ("", "orders.csv: is empty"),
        ("\n \n", "orders.csv: is empty"),
    ],
)
def test_nothing_is_rounded_or_dropped(table, fault):
    (found,) = faults_of(jobs_of, table)
    assert fault in found


def test_all_faults_come_at_once_in_reading_order():
    table = "Week 12\nid,product,due,qty\nJ1,SP3,5,1\nJ2,SP1,soon,0\n\nJ1,SP2,-4,1\n,SP1,,\n"
    assert [fault.partition(": ")[0] for fault in faults_of(jobs_of, table)] == [
        "orders.csv, row 3, column B (product)",
        "orders.csv, row 4, column C (due)",
        "orders.csv, row 4, column D (qty)",
        "orders.csv, row 6, column A (id)",
        "orders.csv, row 6, column C (due)",
        "orders.csv, row 7, column A (id)",
    ]


def test_cells_of_a_workbook_keep_what_the_sheet_shows():
    def edit(book):
        book["Orders"]["A3"].number_format = "000"

    rows = [
        ["Orders of week 10"],
        ["id", "product", "release", "due"],
        [7, "SP1", timedelta(hours=26), datetime(2026, 3, 4, 8, 0, 1)],
        [1001.0, "SP2", None, date(2026, 3, 3)],
    ]
    data = workbook(edit, Notes=[["Ask Jo"]], Orders=rows)
    assert jobs_of(data, tiny(**CALENDAR), "orders.xlsx") == (
        Job(id="007", product="SP1", release=26 * 3600, due=2 * DAY + 1),
        Job(id="1001", product="SP2", due=DAY + 16 * 3600),
    )


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#N/A", "holds the error '#N/A'"),
        ("=1+1", "holds a formula without a result"),
        (time(8), "needs its date"),
    ],
)
def test_a_cell_without_a_usable_value_is_not_taken_as_empty(cell, cause):
    data = workbook(Orders=[["id", "product", "due"], ["J1", "SP1", cell]])
    (fault,) = faults_of(jobs_of, data, tiny(**CALENDAR), "orders.xlsx")
    assert fault.startswith("orders.xlsx, sheet Orders, row 2, column C (due): ")
    assert cause in fault


def test_a_choice_of_sheets_is_the_users():
    data = workbook(March=[["id", "product"], ["J3", "SP1"]], April=[["id", "product"], ["J4", "SP1"]])
    assert "--sheet" in faults_of(jobs_of, data, name="orders.xlsx")[0]
    assert jobs_of(data, name="orders.xlsx", sheet="april")[0].id == "J4"


def test_pins_and_events_of_replaced_jobs_go_with_a_note():
    breakdown = {"type": "breakdown", "at": 5, "station": "M1", "duration": 5}
    events = [{"type": "job_cancelled", "at": 1, "job": "J1"}, breakdown]
    shop, notes = tiny(events=events, pins=[{"job": "J1", "station": "M1", "start": 0}]), []
    replaced = read_jobs(CLEAN.encode(), "orders.csv", shop, ReadOptions(on_note=notes.append))
    assert (replaced.pins, replaced.events, len(notes)) == ((), shop.events[1:], 2)


def test_a_scenario_needs_no_jobs_of_its_own_beside_an_order_list(tmp_path):
    (tmp_path / "shop.yaml").write_text("stations: [{id: M1}]\nproducts: [{id: SP1, times: {M1: 5}}]")
    (tmp_path / "orders.csv").write_text("id,product\nJ1,SP1")
    assert load_scenario(tmp_path / "shop.yaml", jobs=tmp_path / "orders.csv").jobs == (
        Job(id="J1", product="SP1"),
    )

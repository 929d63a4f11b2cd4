import io
import zipfile
from datetime import datetime, time, timedelta

import pytest

from tests.twin.files.shops import CALENDAR, faults_of, from_tables, tiny, workbook
from twin.files import limits, read_scenario
from twin.files.tables.zip_form import pack, unpack

SETUPS = {"M2": {"SP1": {"SP2": 75}, "SP2": {"SP1": 130}}}
SHEETS = {
    "Machines": [["Machine"], ["M1"], ["M2"]],
    "Products": [["Model", "M1", "M2"], ["SP1", 10, 200], ["SP2", 10, 180]],
    "Orders": [["Order", "Model", "Due Date"], ["J1", "SP1", 2730]],
}


def test_three_tables_make_a_scenario():
    assert from_tables() == read_scenario(workbook(**SHEETS), "shop.xlsx") == tiny()


@pytest.mark.parametrize(
    "products",
    [
        "product,station,time\nSP1,M1,10\nSP1,M2,200\nSP2,m2,180\nSP2,M1,10\n",
        "Product;m2 (min);M1;Price\nSP1;0:03:20;10;99,50\nSP2;3;10;120\n",
    ],
)
def test_products_as_a_list_or_with_units(products):
    assert from_tables(products=products) == tiny()


@pytest.mark.parametrize(
    "tables",
    [
        {"setups": "station,from,to,setup\nM2,SP1,SP2,75\nM2,SP2,SP1,130\n"},
        {"setups": "Machine,From,SP1,SP2\nM2,SP1,-,75\nM2,SP2,130,\n"},
        {"setups": "M2,SP1,SP2\nSP1,,75\nSP2,130,\n"},
        {"setups": "Changeovers\n\nM2\nfrom \\ to,SP1,SP2\nSP1,,75\nSP2,130,\n"},
        {"setups_M2": ";SP1;SP2\nSP1;;75\nSP2;130;\n"},
        {"Setups m2": "from,to,time\nSP1,SP2,75\nSP2,SP1,130\n"},
    ],
)
def test_setups_as_a_list_or_a_matrix(tables):
    assert from_tables(**tables) == tiny(setups=SETUPS)


@pytest.mark.parametrize("top", ["{},SP1,SP2", "{}\n,SP1,SP2"])
def test_matrices_under_each_other(top):
    setups = f"{top.format('M1')}\nSP1,,5\n\n{top.format('M2')}\nSP1,,75\nSP2,130,\n"
    assert from_tables(setups=setups) == tiny(setups={"M1": {"SP1": {"SP2": 5}}} | SETUPS)


def test_a_matrix_without_a_station_holds_everywhere_and_says_so():
    notes = []
    shop = from_tables(notes, setups=",SP1,SP2\nSP1,,75\nSP2,130,\n")
    assert shop.setups == {"M1": SETUPS["M2"], "M2": SETUPS["M2"]}
    assert "hold at every station" in notes[0]


def test_excel_times_durations_and_merged_cells():
    def edit(book):
        book["Setups"].merge_cells("A2:A3")
        book["Shifts"]["C3"].number_format = "hh:mm"

    data = workbook(
        edit,
        **SHEETS,
        Settings=[["Start", datetime(2026, 3, 2, 8)], ["Time zone", "Europe/Berlin"], ["Flow rule", False]],
        Setups=[
            ["station", "from", "SP1", "SP2"],
            ["M2", "SP1", None, time(0, 1, 15)],
            [None, "SP2", timedelta(seconds=130)],
        ],
        Shifts=[
            ["Days", "Start", "End", "Break"],
            ["Monday - Wed", time(8), "4 pm", "12:00 – 12:30"],
            ["Sat-Mon", time(16), 1],
        ],
    )
    shifts = [
        {
            "days": ["mon", "tue", "wed"],
            "from": "08:00",
            "to": "16:00",
            "breaks": [{"from": "12:00", "to": "12:30"}],
        },
        {"days": ["sat", "sun", "mon"], "from": "16:00", "to": "24:00"},
    ]
    assert read_scenario(data, "shop.xlsx") == tiny(setups=SETUPS, shifts=shifts, flow_rule=False, **CALENDAR)


def test_a_total_is_no_product_and_a_family_has_one_spelling():
    shop = from_tables(products="id,family,M1\nSP1,Home,1\nSP2,HOME ,2\nTotal,,3\n")
    assert [(product.id, product.family) for product in shop.products] == [("SP1", "Home"), ("SP2", "Home")]


def test_the_date_order_of_one_sheet_holds_for_the_later_ones():
    tables = {"jobs": "id,product,due\nJ1,SP1,13/04/2026", "holidays": "date\n03/04/2026"}
    assert str(from_tables(settings="Value,Key\n2026-03-02,start", **tables).holidays[0]) == "2026-04-03"


def test_settings_across():
    assert from_tables(settings="name,time unit\nHall 2,Minutes\n") == tiny(name="Hall 2", time_unit="min")


def test_faults_of_every_sheet_come_at_once():
    faults = faults_of(
        from_tables,
        settings="setting,value\nsetup_rul,attached\nprocessing_cv,-1\n",
        stations="id,units,mtbf\nM1,0,\nM2,1,500\nM2,1,\n",
        products="id,M1,M2,M3\nSP1,-10,200,5\nSP2,,,\n",
        setups="station,from,to,setup\nM2,SP1,SP9,75\nM1,SP1,SP2,-1\nM1,SP1,SP2,4\n",
        jobs="id,product,kind\nJ1,SP7,retrun\n",
        events="type,at,job,station,due\njob_cancelled,5,J9,,\nbreakdown,5,,M1,9\njob_added,1,J1,,\n",
    )
    assert sorted(faults) == sorted(
        [
            "settings.csv, row 2, column A: unknown setting 'setup_rul'; did you mean 'setup_rule'?",
            "settings.csv, row 3, column B (processing_cv): must not be negative, but is -1.0",
            "stations.csv, row 2, column B (units): must be greater than or equal to 1, but is 0",
            "stations.csv, row 3: mttr is required",
            "stations.csv, row 4, column A (id): duplicate id 'M2', also at stations.csv, row 3",
            "products.csv, row 1, column D (M3): unknown station 'M3'",
            "products.csv, row 2, column B (M1): must not be negative, but is -10",
            "products.csv, row 3: SP2 needs a time in the column of at least one station",
            "setups.csv, row 2, column C (to): unknown product or family 'SP9'; did you mean 'SP2'?",
            "setups.csv, row 3, column D (setup): must not be negative, but is -1",
            "setups.csv, row 4, column D (setup): the setup from SP1 to SP2 at M1 was given before, as -1",
            "jobs.csv, row 2, column B (product): unknown product 'SP7'; did you mean 'SP2'?",
            "jobs.csv, row 2, column C (kind): unknown kind 'retrun'; did you mean 'return'?",
            "events.csv, row 2, column C (job): unknown job 'J9'",
            "events.csv, row 3, column E (due): must be empty for an event of type breakdown",
            "events.csv, row 4: product is required",
            "events.csv, row 4, column C (job): duplicate id 'J1', also at jobs.csv, row 2",
        ]
    )


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (
            {"precedence": "product,before,after\nSP1,M1,M2\nSP1,M2,M1\n"},
            "precedence.csv, row 3: cyclic precedence",
        ),
        (
            {"shifts": "from,to\n08:00,16:00\n"},
            "shifts.csv, row 2: shifts need the scenario to have a 'start'",
        ),
        ({"pins": "job,station,unit\nJ1,M1,2\n"}, "pins.csv, row 2, column C (unit): M1 has no unit 2"),
        (
            {"settings": "timezone,Europe/Berln\n"},
            "settings.csv, row 1, column B (timezone): unknown time zone",
        ),
        ({"jobs": None}, "shop.zip: needs a sheet or CSV file named 'jobs'"),
        ({"stations": "id\n"}, "stations.csv: must not be empty"),
        ({"holidys": "date\n2026-01-01\n"}, "shop.zip: unknown sheet 'holidys'; did you mean 'holidays'?"),
        (
            {"setups M7": ",SP1\nSP2,5\n"},
            "shop.zip: the setups in 'setups M7' are for an unknown station 'M7'",
        ),
    ],
)
def test_the_scenarios_own_checks_name_the_cell(tables, fault):
    assert any(found.startswith(fault) for found in faults_of(from_tables, **tables))


def test_a_stray_cell_far_away_is_refused_before_memory_is_claimed():
    data = workbook(lambda book: book["Orders"].cell(1_048_576, 16_384, "x"), **SHEETS)
    assert (
        "sheet Orders: reaches to row 1,048,576 and column XFD"
        in faults_of(read_scenario, data, "shop.xlsx")[0]
    )


def test_a_stated_count_of_strings_claims_no_memory():
    parts = unpack(workbook(**SHEETS), "shop.xlsx")
    parts["xl/sharedStrings.xml"] = parts.get("xl/sharedStrings.xml", b"<sst></sst>").replace(
        b"<sst", b'<sst uniqueCount="99999999999"', 1
    )
    assert read_scenario(pack(parts), "shop.xlsx") == tiny()


def test_a_file_that_unpacks_past_the_limit_is_refused():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("xl/workbook.xml", "small")
        archive.infolist()[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    assert faults_of(read_scenario, packed.getvalue(), "shop.xlsx") == [
        "shop.xlsx: unpacks to more than the limit of 256 MB"
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (workbook(**SHEETS)[:900], "is damaged"),
        (pack({"xl/workbook.xml": b"<workbook"}), "is damaged"),
        (pack({"content.xml": b""}), "is neither an .xlsx workbook nor a zip of CSV files"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is an old .xls workbook, or locked by a password"),
        (b"id,product", "is not a real .xlsx file"),
        (b"", "is empty"),
    ],
    ids=range(6),
)
def test_what_is_no_workbook_is_named(data, cause):
    assert faults_of(read_scenario, data, "shop.xlsx")[0].startswith(f"shop.xlsx: {cause}")


CHANGES = "type,at,job,quantity,due,new_steps,clears\n"
NEW_STEPS = "job,sequence,step,station,time\nrepair,10,fix,M2,5\nrepair,20,test,M1,1\n"


def test_a_job_changed_takes_its_steps_from_the_routing_sheet_and_can_clear_fields():
    events = CHANGES + "job_changed,5,J1,3,,Repair,\njob_changed,9,j1,,,,due and notes\n"
    first, second = (each.changes() for each in from_tables(events=events, routings=NEW_STEPS).events)
    steps = [{"id": "fix", "times": {"M2": 5}}, {"id": "test", "times": {"M1": 1}, "after": ["fix"]}]
    assert (first, second) == ({"quantity": 3, "steps": steps}, {"due": None, "notes": {}})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("job_changed,5,J1,,,,", "needs at least one of"),
        ("job_changed,5,J1,,,repair,", "no row of the routings sheet"),
        ("job_changed,5,J1,,7,,due", "names due, which this row also gives"),
        ("job_changed,5,J1,,,,weight", "must be 'due', 'notes'"),
        ("due_changed,5,J1,,7,,due", "must be empty for an event of type due_changed"),
    ],
)
def test_a_faulty_job_changed_is_refused_at_its_row(row, cause):
    [fault] = faults_of(from_tables, events=CHANGES + row)
    assert "row 2" in fault
    assert cause in fault

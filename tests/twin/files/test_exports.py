import csv
import io
from datetime import datetime, timedelta

import openpyxl
import pytest

import twin
from tests.twin.files.shops import CALENDAR, faults_of, saved, tiny
from twin.analysis.variance.report import Published, variance
from twin.files import ReadOptions, dispatch_export, plan_export, read_plan_document, variance_export
from twin.model.plans import Operation, Plan

HOSTILE = '=HYPERLINK("http://example.com")'


def shop_and_plan(first="007", **changes):
    jobs = [{"id": first, "product": "SP1", "due": 200}, {"id": "J2", "product": "SP2"}]
    operations = (
        Operation(first, "M1", 0, 0, 10, 0, 1),
        Operation(first, "M2", 0, 10, 210, 10, 1),
        Operation("J2", "M1", 0, 10, 20, 10, 1),
        Operation("J2", "M2", 75, 285, 465, 210, 1),
    )
    return tiny(jobs=jobs, setups={"M2": {"SP1": {"SP2": 75}}}, **changes), Plan(465, 10, operations)


def verdict_on(shop, data, name):
    return twin.validate(shop, read_plan_document(data, name, shop))


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("first", ["007", HOSTILE, "-5"])
@pytest.mark.parametrize(
    "changes", [{}, CALENDAR, {"start": "2026-10-25T02:58+02:00", "timezone": "Europe/Berlin"}]
)
def test_an_exported_plan_reads_back(form, first, changes):
    shop, plan = shop_and_plan(first, **changes)
    verdict = verdict_on(shop, plan_export(shop, plan, form), f"plan.{form}")
    assert (verdict.valid, verdict.makespan, verdict.total_tardiness) == (True, 465, 10)


@pytest.mark.parametrize(("minutes", "is_valid"), [(1, True), (-1, False)])
def test_a_plan_edited_in_a_spreadsheet_is_judged_as_edited(minutes, is_valid):
    shop, plan = shop_and_plan(**CALENDAR)
    book = openpyxl.load_workbook(io.BytesIO(plan_export(shop, plan, "xlsx")))
    last = dict(zip((cell.value for cell in book["plan"][1]), book["plan"][5], strict=True))
    assert last["start"].value == datetime(2026, 3, 2, 8, 4, 45)
    for name in ("start", "end"):
        last[name].value += timedelta(minutes=minutes)
    verdict = verdict_on(shop, saved(book), "plan.xlsx")
    assert verdict.valid == is_valid
    assert not is_valid or verdict.makespan == 525


def test_a_csv_plan_whose_zeros_excel_dropped_still_names_its_jobs():
    shop, plan = shop_and_plan()
    assert verdict_on(shop, plan_export(shop, plan, "csv").replace(b"007", b"7"), "plan.csv").valid


def test_a_faulty_cell_of_a_plan_is_named():
    (fault,) = faults_of(read_plan_document, b"job,station,start,end\nJ1,M1,0,\n", "plan.csv", tiny())
    assert fault == "plan.csv, row 2, column D (end): must not be empty"


def exports(form):
    shop, plan = shop_and_plan(HOSTILE, name="@SUM(1)")
    compared = variance(plan.operations, [Published(1, 0, plan.operations)], {})
    return (
        plan_export(shop, plan, form),
        dispatch_export(shop, plan, form),
        variance_export(shop, compared, form),
    )


def test_text_never_becomes_a_formula():
    for data in exports("xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet for cell in row]
        assert HOSTILE in {cell.value for cell in cells}
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    for data in exports("csv"):
        cells = {cell for row in csv.reader(io.StringIO(data.decode())) for cell in row}
        assert f"'{HOSTILE}" in cells
        assert not any(cell.startswith(("=", "@", "+")) for cell in cells)


def test_a_dispatch_list_has_a_sheet_for_each_station_in_its_order():
    shop, plan = shop_and_plan(stations=[{"id": "M1", "name": "Cut/bend"}, {"id": "M2"}, {"id": "m2"}])
    book = openpyxl.load_workbook(io.BytesIO(dispatch_export(shop, plan, "xlsx")))
    assert book.sheetnames == ["M1 Cut_bend", "M2", "m2 (2)"]
    assert list(book["M2"].values)[1:] == [
        ("M2", 1, 1, "007", "order", "SP1", 1, 10, 0, 10, 210, 200),
        ("M2", 2, 1, "J2", "order", "SP2", 1, 210, 75, 285, 465, None),
    ]


def test_plan_against_actual():
    shop, plan = shop_and_plan()
    actuals = (*plan.operations[:3], Operation("J2", "M2", 70, 280, 490, 210, 1))
    data = variance_export(shop, variance(actuals, [Published(1, 0, plan.operations)], {}), "csv")
    last = list(csv.DictReader(io.StringIO(data.decode())))[-1]
    wanted = {"end": "490", "first_end": "465", "first_end_delta": "25", "in_force_setup_delta": "-5"}
    assert {name: last[name] for name in wanted} == wanted


def coated():
    """Two tests of one length, which only their steps tell apart, and a coat that must dry."""
    steps = [
        {"id": "007", "times": {"M1": 5}},
        {"id": "retest", "times": {"M1": 5}},
        {"id": "coat", "times": {"M1": 30, "M2": 10}, "after": ["007", "retest"], "wait": 60},
    ]
    job = {"id": "J1", "product": "P", "due": 70, "notes": {"customer": HOSTILE, "line": "010"}}
    operations = (
        Operation("J1", "M1", 0, 0, 5, 0, 1, step="retest"),
        Operation("J1", "M1", 0, 5, 10, 5, 1, step="007"),
        Operation("J1", "M2", 0, 10, 20, 10, 1, step="coat", wait=60),
    )
    return tiny(products=[{"id": "P", "steps": steps}], jobs=[job]), Plan(80, 10, operations)


def rows_of(data, sheet):
    header, *rows = openpyxl.load_workbook(io.BytesIO(data))[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("export", "form"), [(plan_export, "csv"), (plan_export, "xlsx"), (dispatch_export, "csv")]
)
def test_a_plan_with_steps_reads_back(form, export):
    shop, plan = coated()
    notes, data = [], export(shop, plan, form)
    document = read_plan_document(data, f"plan.{form}", shop, ReadOptions(on_note=notes.append))
    assert ([each["step"] for each in document["operations"]], notes) == (["retest", "007", "coat"], [])
    verdict = twin.validate(shop, document)
    assert (verdict.valid, verdict.makespan, verdict.total_tardiness) == (True, 80, 10)


def test_a_step_whose_zeros_excel_dropped_is_still_found():
    shop, plan = coated()
    assert verdict_on(shop, plan_export(shop, plan, "csv").replace(b"007", b"7"), "plan.csv").valid


def test_exports_show_steps_waits_and_notes():
    shop, plan = coated()
    notes = {"note: customer": HOSTILE, "note: line": "010"}
    coat = notes | {"step": "coat", "end": 20, "wait": 60}
    planned = plan_export(shop, plan, "xlsx")
    assert rows_of(planned, "plan")[-1].items() >= coat.items()
    assert rows_of(planned, "completions")[0].items() >= (notes | {"end": 80, "lateness": 10}).items()
    assert rows_of(dispatch_export(shop, plan, "xlsx"), "M2")[0].items() >= coat.items()
    assert (
        f"'{HOSTILE}" in next(csv.DictReader(io.StringIO(plan_export(shop, plan, "csv").decode()))).values()
    )


def test_plan_against_actual_at_another_station():
    shop, plan = coated()
    actuals = (*plan.operations[:2], Operation("J1", "M1", 0, 10, 40, 10, 1, step="coat", wait=60))
    data = variance_export(shop, variance(actuals, [Published(1, 0, plan.operations)], {"J1": 70}), "xlsx")
    wanted = {"step": "coat", "station": "M1", "in_force_station": "M2", "wait": 60, "note: line": "010"}
    assert rows_of(data, "operations")[-1].items() >= wanted.items()
    assert rows_of(data, "jobs")[0].items() >= {"end": 100, "lateness": 30, "note: line": "010"}.items()


def handed_over(late, **changes):
    """Ann leaves at 100, and J1's second step waits until another takes it over at 120."""
    people = [{"id": "Ann", "absences": [{"from": 100, "to": 900}]}, {"id": late}, {"id": "Idle", "count": 1}]
    jobs = [{"id": "J1", "product": "SP1"}, {"id": "J2", "product": "SP2"}]
    handovers = (100, ""), (120, late)
    operations = (
        Operation("J1", "M1", 0, 0, 10, 0, 1, operator="Ann"),
        Operation("J1", "M2", 0, 10, 230, 10, 1, ((100, 120),), operator="Ann", handovers=handovers),
        Operation("J2", "M1", 0, 20, 30, 20, 1, operator=late),
        Operation("J2", "M2", 0, 230, 410, 230, 1, operator=late),
    )
    return tiny(jobs=jobs, operators=people, **changes), Plan(410, 0, operations)


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("late", ["Bob", HOSTILE, "nobody", "a; 5 -> b", "007"])
@pytest.mark.parametrize("changes", [{}, {"start": "2026-10-25T02:58+02:00", "timezone": "Europe/Berlin"}])
def test_a_plan_reads_back_with_its_operators_and_handovers(form, late, changes):
    shop, plan = handed_over(late, **changes)
    document = read_plan_document(plan_export(shop, plan, form), f"plan.{form}", shop)
    assert [each["operator"] for each in document["operations"]] == ["Ann", "Ann", late, late]
    assert document["operations"][1]["handovers"] == [
        {"at": 100, "operator": ""},
        {"at": 120, "operator": late},
    ]
    assert twin.validate(shop, document).valid


def test_a_handover_that_cannot_be_read_is_named():
    shop, plan = handed_over("Bob")
    table = plan_export(shop, plan, "csv").replace(b"120 -> Bob", b"Bob")
    assert "(handovers): must be times and names" in faults_of(verdict_on, shop, table, "plan.csv")[0]


def test_each_person_has_a_list_in_the_order_of_their_work():
    shop, plan = handed_over("m2")
    data = dispatch_export(shop, plan, "xlsx")
    assert openpyxl.load_workbook(io.BytesIO(data)).sheetnames == ["M1", "M2", "Ann", "m2 (2)", "Idle-1"]

    def listed(title, other):
        return [
            (row["job"], row["station"], row["from"], row["to"], row[other]) for row in rows_of(data, title)
        ]

    assert listed("Ann", "hands_over_to") == [("J1", "M1", 0, 10, None), ("J1", "M2", 10, 100, "m2")]
    assert listed("m2 (2)", "takes_over_from") == [
        ("J2", "M1", 20, 30, None),
        ("J1", "M2", 120, 230, "Ann"),
        ("J2", "M2", 230, 410, None),
    ]


def test_the_variance_says_who_did_the_work_and_who_should_have():
    shop, plan = handed_over("Bob")
    planned = [each._replace(operator="Idle-1", handovers=()) for each in plan.operations]
    data = variance_export(shop, variance(plan.operations, [Published(1, 0, planned)], {}), "xlsx")
    row = rows_of(data, "operations")[1]
    assert (row["operator"], row["in_force_operator"]) == ("Ann", "Idle-1")
    assert row["handovers"] == "100 -> nobody; 120 -> Bob"
    assert [each["operator"] for each in rows_of(data, "operators")] == ["Ann", "Bob"]

import io
import re
import shlex
from datetime import date

import openpyxl
import pytest

import twin
from tests.twin.files.shops import TINY_TABLES, faults_of, from_tables, saved
from twin.files import ReadOptions, read_scenario, scenario_bytes, starter_scenario
from twin.files.tables.zip_form import pack

SKILLS = {"Ann": ("M1", "M2"), "Bob": ("M2",)}
DATED = "setting,value\nstart,2026-03-02 00:00\ntime_unit,h\n"


def skills_of(scenario):
    return {operator.id: operator.skills for operator in scenario.operators}


def advised(advice, **tables):
    """The shop, read with the options that stand in this text."""
    options = [shlex.split(each)[0].rstrip(",") for each in re.findall(r"--column ('[^']*'|\S+)", advice)]
    files = {f"{name}.csv": text.encode() for name, text in (TINY_TABLES | tables).items()}
    return read_scenario(pack(files), "shop.zip", ReadOptions(columns=dict(o.split("=") for o in options)))


@pytest.mark.parametrize("sheet", ["operators", "skills"])
@pytest.mark.parametrize(
    "table",
    [
        'id,skills\nAnn,"M1, M2"\nBob,m2',
        "Employee;Can run;Phone\nAnn;M1 / M2;5550123\nBob;M2;5550124",
        "Name,M1,M2\nAnn,x,X\nBob,,yes",
        "Name,M1,M2\nAnn,1,1.0\nBob,0,TRUE",
        "Name,M1,M2\nAnn,✓,✔️\nBob,✗,☑",
        "Name,M1,M2\nAnn,✓,x\nBob,-,1",
        "Operators,,\n,M1,M2\nAnn,x,x\nBob,,x\nTotal,1,2",
        "Who \\ where,M1,M2,Total\nAnn,x,x,2\nBob,no,x,1",
        "Who,Team,M1,M2\nAnn,Blue,x,x\nBob,Blue,,x",
        "Station,Ann,Bob\nM1,x,\nM2,x,x",
        "Skill matrix,,,\n,Ann,Bob,Total\nM1,1,0,1\nM2,1,1,2",
        "Operator,Ann,Bob\nM1,x,\nM2,x,x",
    ],
)
def test_skills_are_a_list_or_a_matrix_either_way_round(sheet, table):
    assert skills_of(from_tables(**{sheet: table})) == SKILLS


@pytest.mark.parametrize(
    "tables",
    [
        {"skills": "operator,station\nAnn,M1\nBob,M2\nann,M2"},
        {"skills": "operator,station,level\nAnn,M1,1\nBob,M1,0\nBob,M2,1\nAnn,M2,1"},
        {"operators": "id\nAnn\nBob", "skills": ",bob,ann\nM1,,x\nM2,x,x"},
        {"stations": 'id,operators\nM1,Ann\nM2,"Ann, Bob"'},
        {"stations": "id,worker\nM1,Ann\nM2,Bob or Ann", "operators": "id,skills"},
    ],
)
def test_skills_may_stand_on_another_sheet(tables):
    assert skills_of(from_tables(**tables)) == SKILLS


def test_one_person_named_at_two_stations_runs_them_in_turn():
    notes = []
    shop = from_tables(
        notes,
        stations="id,operator\nM1,Op1\nM2,Op1",
        products="id,M1,M2\nA,60,\nB,,60",
        jobs="id,product\nJ1,A\nJ2,B",
    )
    assert max(each.end for each in twin.replay(shop, "fifo").actuals) == 120
    assert any("'Op1'" in note for note in notes)


def test_a_sheet_of_staff_is_said_to_change_the_plan():
    notes = []
    assert skills_of(from_tables(notes, staff="id\nAnn")) == {"Ann": None}
    assert notes == ["staff.csv: read as the operators, so work waits for these people"]


def test_a_workbook_of_format_1_keeps_its_own_sheets_about_people():
    notes, settings = [], "setting,value\nformat,1"
    own = {"staff": "Name,Holiday\nAnn,June", "absences": "Name,from\nAnn,5", "skills": "Welding"}
    assert from_tables(notes, settings=settings, **own) == from_tables(settings=settings)
    assert sum("a sheet named 'operators'" in note for note in notes) == 3
    assert skills_of(from_tables(settings=settings, operators="id\nAnn")) == {"Ann": None}


def test_empty_skills_are_all_with_a_note_and_an_unticked_row_is_none():
    notes = []
    shop = from_tables(notes, operators="id,skills\nAnn,\nBob,M2\nCy,-\nDi,All")
    assert skills_of(shop) == {"Ann": None, "Bob": ("M2",), "Cy": (), "Di": None}
    assert "row 2" in notes[0]
    assert skills_of(from_tables(operators="id,M1,M2\nAnn,x,x\nBob,,"))["Bob"] == ()


@pytest.mark.parametrize(
    ("table", "place", "too_little"),
    [
        ("id,M1,M2\nAnn,2,3\nBob,1,2", "row 2, column B", "1"),
        ("id,M1,M2\nAnn,✓,✓\nBob,x,✓", "row 3, column B", "x"),
        ("id,M1,M2\nAnn,x,x\nBob,learning,x", "row 3, column B", "learning"),
        (",Ann,Bob\nM1,1,0.5\nM2,1,1", "row 2, column C", "0.5"),
    ],
)
def test_a_level_stops_the_read_with_advice_that_works(table, place, too_little):
    (fault,) = faults_of(from_tables, skills=table)
    assert place in fault
    assert skills_of(advised(fault, skills=table))["Bob"] == ("M1", "M2")
    stricter = fault.replace(f":{too_little}=yes", f":{too_little}=no")
    assert skills_of(advised(stricter, skills=table)) == SKILLS


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"operators": "id,M1,M2,M3\nAnn,x,x,x"}, "unknown station 'M3'"),
        ({"operators": "id,Works at\nAnn,M1\nBob,M2"}, "operators.skills=Works at"),
        ({"operators": "id,skill 1,skill 2\nAnn,M1,M2"}, "skill"),
        ({"operators": "id,Vacation\nAnn,2026-03-04"}, "time off in 'absences'"),
        ({"operators": "id,Mon\nAnn,8"}, "hours belong in"),
        ({"operators": "id,shift\nAnn,Early"}, "must be hours such as"),
        ({"operators": "id,Number of people\nCrew,12"}, "operators.count="),
        ({"operators": "id,skills\nAnn,M1\nAnn,M2"}, "duplicate id"),
        ({"operators": "id,skills\nAnn,M1"}, "row 3: no operator is skilled for M2"),
        ({"operators": "id,sickness_mean_length\nAnn,5"}, "sickness_mean_between"),
        ({"operators": "id\nAnn\nBob", "skills": "id,M1,M2\nAnn,x,x"}, "Bob is missing"),
        ({"operators": "id\nAnn", "skills": "id,M1,M2\nAnn,x,x\nAnne,x,"}, "did you mean 'Ann'"),
        ({"operators": "id,skills\nAnn,M1", "skills": "id,M1,M2\nAnn,x,x"}, "has other skills"),
        ({"skills": 'station,operators\nM1,"Ann, Bob"\nM2,Bob'}, "must be one person"),
        ({"stations": "id,operators\nM1,1\nM2,2"}, "not count them"),
        ({"stations": "id,Main operator\nM1,Ann\nM2,Ann"}, "stations.operators=Main operator"),
        ({"stations": "id,Automatic\nM1,yes\nM2,no", "operators": "id\nAnn"}, "stations.unattended="),
        ({"shifts": "from,to,operator\n06:00,14:00,Ann"}, "list them in a sheet 'operators'"),
        ({"shifts": "from,to,operator\n06:00,14:00,P-1", "operators": "id,count\nP,2"}, "share its hours"),
        ({"shifts": "from,to,Staff on duty\n06:00,14:00,A and B"}, "shifts.operator="),
        ({"operatrs": "id\nAnn"}, "did you mean 'operators'"),
    ],
)
def test_what_could_change_who_works_is_never_passed_over(tables, cause):
    assert cause in faults_of(from_tables, settings=DATED, **tables)[0]


def test_a_column_that_says_a_station_runs_alone_is_not_read_the_wrong_way_round():
    tables = {"stations": "id,Automatic\nM1,yes\nM2,no", "operators": "id\nAnn"}
    shop = advised(faults_of(from_tables, **tables)[0].partition(", or ")[0], **tables)
    assert [station.attended for station in shop.stations] == ["none", "all"]


def test_hours_stand_beside_a_person_or_in_the_shifts():
    shop = from_tables(
        settings=DATED,
        operators="id,shift,from,to\nAnn,mon-tue 06:00-14:00; sat 08:00-12:00,,\nBob,,14:00,22:00\nCy,,,",
        shifts="Name,days,from,to\n,daily,05:00,23:00\nCy,wed,09:00,17:00",
    )
    hours = [[(len(s.days), s.begin, s.to) for s in each.shifts] for each in (shop, *shop.operators)]
    assert hours == [
        [(7, "05:00", "23:00")],
        [(2, "06:00", "14:00"), (1, "08:00", "12:00")],
        [(7, "14:00", "22:00")],
        [(1, "09:00", "17:00")],
    ]


def test_an_absence_includes_its_last_day():
    rows = "P-2,2026-03-03,2026-03-04\nP,2026-03-06,\nP,2026-03-09 08:00,2026-03-10 00:00"
    shop = from_tables(settings=DATED, operators="id,count\nP,2", absences=f"operator,from,to\n{rows}")
    absences = [(each.member, each.begin, each.to) for each in shop.operators[0].absences]
    assert absences == [(2, 24, 72), (None, 96, 120), (None, 176, 192)]


def test_the_starter_takes_people_and_bare_due_dates():
    book = openpyxl.load_workbook(io.BytesIO(scenario_bytes(starter_scenario(), "xlsx")))
    assert book["operators"].max_row == 1
    book["operators"].append(["Ann"])
    due = [cell.value for cell in book["jobs"][1]].index("due")
    book["jobs"][2][due].value, book["jobs"][2][due].number_format = date(2026, 3, 23), "yyyy-mm-dd"
    shop = read_scenario(saved(book), "workshop.xlsx")
    assert (skills_of(shop), shop.jobs[0].due) == ({"Ann": None}, 16 * 60)

"""Logs in the forms that systems export. All are made up; only their headers follow real ones."""

import gzip
from datetime import UTC, datetime, time, timedelta

import pytest

from tests.twin.files.shops import CALENDAR, faults_of, tiny, workbook
from tests.twin.logs.logs import folded, odd, read, spans, table
from twin.files.tables import xlsx_form
from twin.logs import BREAKDOWN, RUN, SETUP, read_log, sources

HOUR = 3600
PLAIN = "job,station,start,end"
DAY = "2026-03-02"


def test_a_process_mining_export_with_everything():
    header = (
        "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Span,Work Order  Qty,Part Desc.,"
        "Worker ID,Report Type,Qty Completed,Qty Rejected,Qty for MRB,Rework"
    )
    kinds = "S,1,0,0,", "D,6,2,1,", "B,0,0,0,", "D,1,0,0,Y"
    rows = (
        f"Case 7,Turning - Machine 2,Machine 2 - Turning,2012/03/05 0{n}:00:00.000,2012/03/05 0{n}:30:00.000,"
        f"000:30,10,Bush,ID0{n % 2},{kind}"
        for n, kind in enumerate(kinds)
    )
    log = read(table(header, *rows))
    assert list(log.bookings.kind) == [SETUP, RUN, BREAKDOWN, RUN]
    assert (log.bookings.operator.names, log.orders.product.at(0)) == (("ID00", "ID01"), "Bush")
    assert folded(log, "setup", "work", "done", "rejected", "reworked", "pieces", "is_rework") == [
        ("Case 7", "Machine 2 - Turning", 1800, 1800, 7, 2, 1, 10, 0),
        ("Case 7", "Machine 2 - Turning", 0, 1800, 1, 0, 0, 1, 1),
    ]


EXPORTS = {
    "ERPNext job cards with their time logs": table(
        "ID,Work Order,Production Item,Workstation,Operation,Status,Qty To Manufacture,From Time (Time Logs),"
        "To Time (Time Logs),Completed Qty (Time Logs)",
        f"PO-JOB1,W1,PIN,Lathe,Turn,Completed,6,{DAY} 08:00:00,{DAY} 08:30:00,2",
        f",,,,,,,{DAY} 09:00:00,{DAY} 10:00:00,4",
        f"PO-JOB2,W2,PIN,Lathe,Turn,Cancelled,6,{DAY} 11:00:00,{DAY} 12:00:00,6",
    ),
    "Odoo work orders, whose span holds a night": table(
        "Work Order,Manufacturing Order,Work Center,Product,Quantity,Start,End,"
        "Expected Duration,Real Duration,Status",
        f"Turn,W1,Lathe,PIN,6.00,{DAY} 15:00:00,2026-03-03 08:30:00,60.00,90.00,Finished",
        "Turn,W2,Lathe,PIN,6.00,2026-03-09 08:00:00,2026-03-09 09:00:00,60.00,0.00,Ready",
    ),
    "SAP's table of confirmations": table(
        "AUFNR;VORNR;ARBPL;MATNR;ISDD;ISDZ;IEDD;IEDZ;LMNGA;XMNGA;STOKZ;STZHL",
        "W1;0010;Lathe;PIN;20260302;233000;20260303;010000;5,000;1,000;;00000000",
        "W1;0010;Lathe;PIN;20260304;080000;20260304;090000;0,5;0,000;X;00000000",
        "W1;0010;Lathe;PIN;20260304;080000;20260304;090000;0,5;0,000;;00000002",
    ),
    "SAP's confirmations by their long names": table(
        "OrderID,OrderOperation,WorkCenter,Material,ConfirmedExecutionStartDate,ConfirmedExecutionStartTime,"
        "ConfirmedExecutionEndDate,ConfirmedExecutionEndTime,ConfirmationYieldQuantity,IsReversed",
        f"W1,0010,Lathe,PIN,{DAY},PT08H00M00S,{DAY},PT09H30M00S,6,false",
    ),
    "dates and times without their marks": table(
        "Order,Machine,Qty,Start Date,Start Time,End Date,End Time",
        "W1,Lathe,6,20260302,080000,20260302,093000",
    ),
    "a time sheet that runs past midnight": table(
        "Date,Order,Machine,Pieces,From,To", "13/03/2026,W1,Lathe,6,23:00,00:30"
    ),
    "an end and a duration": table("Order,Machine,Qty,Finished,Run Time (h)", f"W1,Lathe,6,{DAY} 10:00,1.5"),
    "an American clock": table(
        "Job,Machine,Qty,Start,End", "W1,Lathe,6,3/13/2026 11:45 AM,3/13/2026 1:15 PM"
    ),
    "events in rows": table(
        "case:concept:name,concept:name,lifecycle:transition,time:timestamp,case:quantity",
        *(
            f"W1,Lathe,{word},{DAY} {at}:00+01:00,6"
            for word, at in (
                ("start", "08:00"),
                ("suspend", "09:00"),
                ("resume", "10:00"),
                ("complete", "10:30"),
            )
        ),
    ),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_one_operation(export):
    assert folded(read(EXPORTS[export]), "work", "pieces") == [("W1", "Lathe", 1.5 * HOUR, 6)]


def test_a_workbook_with_a_title_a_total_and_times_in_their_own_cells():
    rows = [["Bookings"], [], ["Order", "Machine", "Start Date", "Start Time", "End", "Qty"]]
    rows += [
        ["W1", "Lathe", datetime(2026, 3, 2), time(8), datetime(2026, 3, 2, 9), 4],
        ["Total", *[None] * 4, 4],
    ]
    log = read(workbook(Notes=[["none"]], March=rows), name="log.xlsx")
    assert (spans(log), odd(log), log.label(0)) == ([("W1", "Lathe", HOUR)], {}, "row 4")


@pytest.mark.parametrize(
    ("resources", "station"),
    [("Worker 1,Worker 2", "Activity"), ("Ann,Bo", "Activity"), ("Lathe 1,Lathe 2", "Resource")],
)
def test_without_a_shop_people_are_told_from_machines(resources, station):
    rows = (f"W{n // 2},Turn,{resources.split(',')[n % 2]},{n},{n + 1}" for n in range(20))
    log = read(table("Case,Activity,Resource,Start,End", *rows))
    assert log.columns["station"] == station
    assert log.bookings.operator.names == (tuple(resources.split(",")) if station == "Activity" else ())


def test_the_column_with_the_shops_stations_is_the_station_and_a_named_one_wins():
    text = table("Case,Where,Resource,Start,End", "J1,m2,Ann,0,5")
    assert spans(read(text, tiny())) == [("J1", "M2", 5)]
    assert spans(read(text, tiny(), columns={"station": "Resource"})) == [("J1", "Ann", 5)]


@pytest.mark.parametrize(
    ("header", "cells", "advice", "column"),
    [
        ("Batch size", "7", "--column 'quantity=Batch size'", {"quantity": "Batch size"}),
        ("Parts made", "7", "--column 'done=Parts made'", {"done": "Parts made"}),
        ("Qty,Report Type", "7,D\nK,A,5,9,7,Z9", "--column type:Z9=run", {"type:Z9": "run"}),
    ],
)
def test_a_doubt_stops_the_reading_and_its_advice_works(header, cells, advice, column):
    text = table(f"{PLAIN},{header}", f"J,A,0,5,{cells}")
    assert advice in faults_of(read, text)[0]
    assert folded(read(text, columns=column), "pieces")[0] == ("J", "A", 7)


def test_a_log_without_a_start_says_so():
    (fault,) = faults_of(read, table("job,station,Anfang,end", "J,A,0,5"))
    assert "needs a column 'start'" in fault
    assert "--column start=HEADER" in fault


def test_an_orders_dates_and_the_zone():
    rows = "J1,M1,2026-03-29 01:30,2026-03-29 03:30,2026-03-30,2026-03-28 12:00"
    log = read(table(f"{PLAIN},Due Date,Release", rows), tiny(**CALENDAR))
    moments = [log.axis.to_datetime(each[0]).astimezone(UTC) for each in (log.orders.due, log.orders.release)]
    assert moments == [datetime(2026, 3, 30, 22, tzinfo=UTC), datetime(2026, 3, 28, 11, tzinfo=UTC)]
    assert spans(log) == [("J1", "M1", HOUR)]


def test_an_order_of_two_products_is_two_jobs():
    log = read(table(f"{PLAIN},item", "W,A,0,5,PIN", "W,A,5,9,NUT"))
    assert spans(log) == [("W (PIN)", "A", 5), ("W (NUT)", "A", 4)]


def test_ids_that_were_retyped_are_one():
    notes = []
    log = read(table(f"{PLAIN},item", "w1,saw,0,5,pin.", "W1,Saw,5,9,PIN", "W1,Saw,9,10,PIN"), notes=notes)
    assert folded(log, "work") == [("W1", "Saw", 10)]
    assert "log.csv: the station 'saw' is taken as 'Saw'" in notes


@pytest.mark.parametrize("rows", [[], ["J,,0,5"], ["Breakdown,A,0,5"], ["J,A,,"]])
def test_a_log_without_work_is_refused(rows):
    assert faults_of(read, table(PLAIN, *rows))[0] == "log.csv: has no booking of work"


def long_log(count, **changed):
    first = datetime(2026, 3, 2)
    stamps = [f"{first + timedelta(minutes=n):%d.%m.%Y %H:%M}" for n in range(count + 1)]
    rows = [changed.get(f"at{n}", f'W{n},"Säge; {n % 3}",{stamps[n]},{stamps[n + 1]}') for n in range(count)]
    return "\r\n".join([PLAIN, *rows])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_that_is_read_in_blocks_gives_what_a_whole_one_does(encoding, monkeypatch, tmp_path):
    whole = spans(read(text := long_log(300)))
    monkeypatch.setattr(sources, "_BLOCK_BYTES", 1001)
    (path := tmp_path / "log.csv.gz").write_bytes(gzip.compress(text.encode(encoding)))
    assert spans(read_log(path, path.name)) == whole
    assert whole[-1] == ("W299", "Säge; 2", 60)


def test_errors_keep_their_row_and_column_far_down_a_file():
    bad = {
        "at4500": "W,A,31.02.2026 08:00,02.03.2026 09:00",
        "at4700": "W,A,02.03.2026 08:00,02.03.2026 09:00,x",
    }
    assert faults_of(read, long_log(5000, **bad)) == [
        "log.csv, row 4702, column E: lies beyond the last column; put quotes around a value that holds ','",
        "log.csv, row 4502, column C (start): '31.02.2026 08:00' is not a date and time that exists",
    ]


def test_a_workbook_that_is_too_large_is_advised_to_become_csv(monkeypatch):
    monkeypatch.setattr(xlsx_form, "MAX_VALUES", 3)
    (fault,) = faults_of(read, workbook(Log=[PLAIN.split(","), ["J", "A", 0, 5]]), name="log.xlsx")
    assert "past the limit of 3 cells; save the log as a plain or gzipped CSV file" in fault


def event(activity, at, transition="", **more):
    attributes = {"concept:name": activity, "lifecycle:transition": transition, **more}
    texts = "".join(f'<string key="{key}" value="{value}"/>' for key, value in attributes.items() if value)
    return f'<event>{texts}<date key="time:timestamp" value="{DAY}T{at}:00.000+01:00"/></event>\n'


def xes(*events):
    defaults = '<global scope="event"><string key="concept:name" value="none"/></global>'
    name = '<string key="concept:name" value="W1"><string key="concept:name" value="nested"/></string>'
    return (
        f'<?xml version="1.0"?>\n<log xmlns="http://www.xes-standard.org/">{defaults}\n'
        f'<trace>{name}\n{"".join(events)}<int key="Quantity" value="6"/></trace></log>'
    ).encode()


def test_xes_pairs_starts_with_finishes():
    data = xes(
        event("Saw", "07:00", "schedule"),
        event("Saw", "08:00", "START"),
        event("Mill", "08:30", "start"),
        event("Saw", "09:00", "COMPLETE"),
        event("Mill", "10:30", "complete", Rework="true"),
        event("Pack", "11:00", "complete"),
    )
    log = read(gzip.compress(data), name="log.xes.gz")
    assert folded(log, "work", "pieces", "is_rework") == [
        ("W1", "Saw", HOUR, 6, 0),
        ("W1", "Mill", 2 * HOUR, 6, 1),
    ]
    assert [(each.kind, each.examples) for each in log.anomalies.listed()] == [("incomplete_row", ["line 9"])]
    assert f"{log.axis.to_datetime(log.bookings.start[0]):%H:%M%z}" == "08:00+0100"


def test_xes_with_both_times_on_each_event():
    times = {"Start Timestamp": f"{DAY}T08:00:00+01:00", "Complete Timestamp": f"{DAY}T09:00:00+01:00"}
    data = xes(event("Cut", "08:00", "complete", **times, **{"org:resource": "Saw", "Resource": "Saw"}))
    assert spans(read(data, name="log.xes")) == [("W1", "Saw", HOUR)]


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b'<?xml version="1.0"?>\n<!DOCTYPE log [<!ENTITY a "aa">]><log>&a;</log>', "line 2: has a DOCTYPE"),
        (b'<?xml version="1.0"?><orders/>', "is XML, but not XES"),
        (b'<?xml version="1.0" encoding="nonsense"?><log/>', "encoding"),
        (xes(event("Saw", "08:00"))[:-9], "line 5: is not well-formed XML"),
        (xes(event("Saw", "08:00", "start"), event("Saw", "25:00", "complete")), "line 5 (time:timestamp): "),
        (gzip.compress(xes())[:-12], "is damaged or cut short"),
        (b"", "is empty"),
    ],
)
def test_a_faulty_xes_file_is_refused_with_its_place(data, fault):
    assert fault in faults_of(read, data, name="log.xes")[0]

"""Made-up orders in the columns, statuses and layouts of the usual ERP systems."""

# The tables are as wide as the exports are.
# ruff: noqa: E501

from datetime import date, datetime

import pytest

from tests.twin.files.orders import at, jobs_in, orders_of
from tests.twin.files.shops import from_tables, workbook
from twin.files.workbook.orders.statuses import status_of

# Each is a table, and then its open jobs, the ids that are done, and those that are cancelled.
EXPORTS = {
    "Odoo manufacturing orders": (
        """Priority,Reference,Start,Product,Next Activity,Source,Component Status,Quantity,Unit of Measure,Deadline,State
Normal,WH/MO/00007,2026-03-02 09:15:24,[STOOL] Stool (oak),,S00031,Available,30.0,Units,2026-03-05 12:00:41,In Progress
Urgent,WH/MO/00008,2026-03-03 10:40:00,[B-100] Bench,,,Not Available,2.0,Dozens,,Confirmed
Normal,WH/MO/00005,2026-02-03 10:40:00,[OLD] Shelf,,,,7.5,kg,2026-02-10 12:00:00,Done
Normal,WH/MO/00006,2026-02-03 10:40:00,[STOOL] Stool (oak),,,,9.0,Units,,To Close
Normal,WH/MO/00004,2026-02-03 10:40:00,[STOOL] Stool (oak),,,,9.0,Units,,Cancelled""",
        [("WH/MO/00007", "STOOL", 30, at(5, 12)), ("WH/MO/00008", "BENCH", 24, None)],
        ["WH/MO/00005", "WH/MO/00006"],
        ["WH/MO/00004"],
    ),
    "Odoo, grouped and by technical names": (
        """id,name,product_id,product_qty,qty_produced,qty_producing,date_deadline,state,move_raw_ids/product_id
progress (1),,,12,2,,,,
__export__.mrp_production_7_ab12,WH/MO/00007,[STOOL] Stool,12,2,10,2026-03-05 12:00:00,progress,[LEG] Leg
,,,,,,,,[SEAT] Seat
__export__.mrp_production_8_cd34,WH/MO/00008,[BENCH] Bench,3,0,0,2026-03-06 12:00:00,cancel,[LEG] Leg""",
        [("WH/MO/00007", "STOOL", 10, at(5, 12))],
        [],
        ["WH/MO/00008"],
    ),
    "Odoo sales orders with their lines": (
        """Order Reference,Customer,Order Date,Delivery Date,Total,Status,Order Lines/Product,Order Lines/Quantity,Order Lines/Delivery Quantity,Order Lines/Unit Price
S00031,Customer A,2026-02-20 10:00:00,2026-03-05 12:00:00,980.00,Sales Order,[STOOL] Stool,8.0,3.0,45.0
,,,,,,,0.0,0.0,0.0
,,,,,,[BENCH] Bench,2.0,0.0,310.0
,,,,,,[FREIGHT] Freight,1.0,1.0,20.0
S00032,Customer B,2026-02-21 10:00:00,,400.00,Cancelled,[STOOL] Stool,2.0,0.0,45.0
,,,,,,[BENCH] Bench,1.0,0.0,310.0""",
        [("S00031/STOOL", "STOOL", 5, at(5, 12)), ("S00031/BENCH", "BENCH", 2, at(5, 12))],
        ["S00031/[FREIGHT] Freight"],
        ["S00032/STOOL", "S00032/BENCH"],
    ),
    "ERPNext work order summary": (
        """Sr,Id,Status,Production Item,Produce Qty,Produced Qty,Sales Order,Created On,Planned Start Date,Planned End Date,Actual Start Date,Actual End Date,Age
1,MFG-WO-0001,In Process,STOOL: Stool,60.000,45.000,SO-1,17-02-2026,02-03-2026,04-03-2026,02-03-2026,,3
2,MFG-WO-0002,Completed,BENCH,5.000,5.000,SO-1,17-02-2026,02-03-2026,03-03-2026,02-03-2026,03-03-2026,0
Total,,,,65.000,50.000,,,,,,,3""",
        [("MFG-WO-0001", "STOOL", 15, at(4))],
        ["MFG-WO-0002"],
        [],
    ),
    "ERPNext import template": (
        '''Data Import Template
Table:,Sales Order

Notes:
"Please do not change the template headings."
DocType:,Sales Order,,,,~,Sales Order Item,items,,,
Column Labels:,ID,Customer,Delivery Date,Status,,ID,Item Code,Delivery Date,Quantity,Amount
Column Name:,name,customer,delivery_date,status,~,name,item_code,delivery_date,qty,amount
Mandatory:,Yes,Yes,No,Yes,,Yes,Yes,No,Yes,No
Type:,Data,Link,Date,Select,,Data,Link,Date,Float,Currency
Info:,,Valid Customer,,"One of: Draft, Completed",,,Valid Item,,,
Start entering data below this line
,"""SO-7""",Customer A,2026-03-09,To Deliver and Bill,,"""a1f3""",STOOL,2026-03-05,4,180
,,,,,,"""b2e4""",BENCH,2026-03-09,1,310
,"""SO-8""",Customer B,2026-03-01,To Bill,,"""c3d5""",STOOL,2026-03-01,9,405''',
        [("SO-7/a1f3", "STOOL", 4, at(5)), ("SO-7/b2e4", "BENCH", 1, at(9))],
        ["SO-8/c3d5"],
        [],
    ),
    "ERPNext work orders with their operations": (
        """ID,Status,Item To Manufacture,Qty To Manufacture,Manufactured Qty,ID (Operations),Status (Operations),Completed Qty (Operations)
MFG-WO-0003,In Process,STOOL,8,2,d4e6,Completed,8
,,,,,e5f7,Pending,2""",
        [("MFG-WO-0003", "STOOL", 6, None)],
        [],
        [],
    ),
    "ERPNext sales order analysis": (
        """Date,Sales Order,Status,Customer,Item Code,Qty,Delivered Qty,Qty to Deliver,Billed Qty,Amount,Delivery Date,Delay (in Days)
2026-02-20,SO-7,To Deliver,Customer A,STOOL,10,4,6,10,450,2026-03-05,-3""",
        [("SO-7/STOOL", "STOOL", 6, at(5))],
        [],
        [],
    ),
    "SAP order information system": (
        """Plant,Order,Order Type,Sales Order,Sales Order Item,Material Number,Material description,Order quantity (GMEIN),Confirmed quantity (GMEIN),Delivered quantity (GMEIN),Unit of measure (=GMEIN),Basic start date,Basic finish date,Scheduled finish date,System Status
1000,1000102,PP01,5001,10,000000000000004711,Table,"1,200.000",200.000,50.000,PC,03/02/2026,03/13/2026,03/12/2026,REL  PCNF PDLV PRC  GMPS
1000,1000103,PP01,5001,20,STOOL,Stool,5.000,0.000,0.000,EA,03/02/2026,03/04/2026,03/04/2026,CRTD MANC
1000,1000104,PP01,,0,STOOL,Stool,5.000,2.000,0.000,EA,02/02/2026,02/04/2026,02/04/2026,TECO PCNF PRC
1000,1000105,PP01,,0,STOOL,Stool,5.000,0.000,0.000,EA,02/02/2026,02/04/2026,02/04/2026,REL  DLFL
,,,,,,,"1,215.000",202.000,50.000,,,,,""",
        [("1000102", "4711", 1000, at(13)), ("1000103", "STOOL", 5, at(4))],
        ["1000104"],
        ["1000105"],
    ),
    "SAP in German, as a printed list": (
        """02.03.2026   Fertigungsauftragsinformationssystem
-------------------------------------------------------------------
|Auftrag|Material|Sollmenge|Gelieferte Menge|ME|Eckstarttermin|Eckendtermin|Systemstatus  |
-------------------------------------------------------------------
|1000102|4711    |      12 |              2 |ST|02.03.2026    |06.03.2026  |FREI TRÜC TGLI|
|1000103|STOOL   |       5 |              0 |ST|02.02.2026    |06.02.2026  |TABG VOKL     |
|*      |        |      17 |              2 |ST|              |            |              |
-------------------------------------------------------------------""",
        [("1000102", "4711", 10, at(6))],
        ["1000103"],
        [],
    ),
    "SAP by technical names": (
        """MANDT;AUFNR;PLNBEZ;GAMNG;IGMNG;GMEIN;GSTRP;GLTRP;GLTRI;LOEKZ
100;000001000102;000000000000004711;12;2;ST;20260302;20260306;00000000;
100;000001000103;STOOL;5;0;ST;20260302;00000000;00000000;
100;000001000104;STOOL;5;0;ST;20260302;20260306;00000000;X""",
        [("000001000102", "4711", 10, at(6)), ("000001000103", "STOOL", 5, None)],
        [],
        ["000001000104"],
    ),
    "SAP sales order items": (
        """Sales Document;Item;Document Date;Sold-to Party;Material;Order Quantity;Confirmed Quantity;Sales Unit;Net Value;Delivery Date;Overall Status;Reason for Rejection
5001;000010;20.02.2026;1042;STOOL;8,000;8,000;PC;1.360,00;05.03.2026;A;
5001;000020;20.02.2026;1042;BENCH;2,000;0,000;PC;620,00;05.03.2026;C;02
5002;000010;20.02.2026;1043;BENCH;1,000;1,000;PC;310,00;05.03.2026;C;""",
        [("5001/10", "STOOL", 8, at(5))],
        ["5002/10"],
        ["5001/20"],
    ),
    "Business Central production orders": (
        """No.,Description,Source No.,Routing No.,Quantity,Starting Date-Time,Ending Date-Time,Due Date,Assigned User ID,Status
101001,Stool,STOOL,STOOL,16,3/2/2026 8:00 AM,3/12/2026 4:00 PM,3/13/2026,,Firm Planned
101002,Bench,BENCH,BENCH,3,2/2/2026 8:00 AM,2/12/2026 4:00 PM,2/13/2026,,Finished""",
        [("101001", "STOOL", 16, at(13))],
        ["101002"],
        [],
    ),
    "Business Central production order lines": (
        """Status,Prod. Order No.,Line No.,Item No.,Quantity,Finished Quantity,Remaining Quantity,Unit of Measure Code,Due Date,Cost Amount
Released,101001,10000,STOOL,16,6,10,PCS,2026-03-13,640""",
        [("101001/10000", "STOOL", 10, at(13))],
        [],
        [],
    ),
    "Business Central sales lines": (
        """Document Type,Document No.,Line No.,Sell-to Customer No.,Type,No.,Description,Quantity,Qty. to Ship,Line Amount Excl. VAT,Shipment Date,Outstanding Quantity
Order,S-ORD101,10000,C10,Item,STOOL,Stool,12,0,540,2026-03-05,7
Order,S-ORD101,20000,C10,,,Ring before delivery,0,0,0,,0
Order,S-ORD101,30000,C10,Item,BENCH,Bench,1,0,310,2026-03-05,0""",
        [("S-ORD101/10000", "STOOL", 7, at(5))],
        ["S-ORD101/30000"],
        [],
    ),
    "frePPLe sales orders": (
        """name,item,location,customer,status,quantity,due,priority,minshipment,maxlateness
Demand 01,STOOL,factory,Customer A,open,20.00000000,2026-03-05 00:00:00,1,1,60 00:00:00
Demand 02,BENCH,factory,Customer A,closed,10.00000000,2025-03-05 00:00:00,2,1,60 00:00:00
Demand 03,BENCH,factory,Customer A,canceled,10.00000000,2025-03-05 00:00:00,2,1,60 00:00:00""",
        [("Demand 01", "STOOL", 20, at(5, 0))],
        ["Demand 02"],
        ["Demand 03"],
    ),
    "frePPLe manufacturing orders": (
        """reference,operation,item,start date,end date,quantity,completed quantity,status,criticality
MO 12,Assemble stool,STOOL,2026-03-02 08:00:00,2026-03-04 11:20:37,30,10,confirmed,0
MO 13,Assemble stool,STOOL,2026-02-02 08:00:00,2026-02-04 11:20:37,30,30,completed,0""",
        [("MO 12", "STOOL", 20, at(4, 11, 20))],
        ["MO 13"],
        [],
    ),
    "Tryton productions": (
        """Number,Reference,Planned Date,Effective Date,Planned Start Date,Product/Record Name,Quantity,Unit/Name,State
1,web 17,2026-03-05,,2026-03-03,[STOOL] Stool,6,Unit,Running
2,web 17,2026-02-05,2026-02-05,2026-02-03,[BENCH] Bench,1,Unit,Done
3,web 18,2026-03-06,,2026-03-04,[BENCH] Bench,2,Unit,Waiting""",
        [("1", "STOOL", 6, at(5)), ("3", "BENCH", 2, at(6))],
        ["2"],
        [],
    ),
    "Tryton sales with their lines": (
        """number,party.name,sale_date,state,lines/product.code,lines/quantity,lines/amount,lines/shipping_date
S7,Customer A,2026-02-20,processing,STOOL,4,180.00,2026-03-05
,,,,BENCH,1,310.00,2026-03-06""",
        [("S7/STOOL", "STOOL", 4, at(5)), ("S7/BENCH", "BENCH", 1, at(6))],
        [],
        [],
    ),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_is_read_as_it_comes(export):
    table, jobs, done, cancelled = EXPORTS[export]
    orders = orders_of(table)
    assert jobs_in(table) == jobs
    assert (list(orders.done), list(orders.cancelled)) == (done, cancelled)


@pytest.mark.parametrize("export", EXPORTS)
def test_a_remembered_mapping_reads_the_same_list_again(export):
    table = EXPORTS[export][0]
    first = orders_of(table)
    again = orders_of(table, remembered=first.columns)
    assert (again.jobs, again.done, again.cancelled) == (first.jobs, first.done, first.cancelled)
    assert again.columns == first.columns


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("Confirmed", "open"),
        ("REL  PCNF PDLV", "open"),
        ("REL  CNF  PRC", "done"),
        ("TECO DLV  DLFL", "done"),
        ("TECO DLFL", "cancelled"),
        ("Partially Delivered", "open"),
        ("Not done", None),
        ("90", None),
    ],
)
def test_what_a_status_means(text, status):
    assert status_of(text) == status


def test_a_workbooks_midnight_is_a_time_only_where_the_cell_shows_one():
    rows = [["Order", "Item", "Due Date"], ["A-1", "STOOL", date(2026, 3, 4)]]
    data = workbook(Sheet=[*rows, ["A-2", "STOOL", datetime(2026, 3, 4)]])
    assert [job[3] for job in jobs_in(data, name="orders.xlsx")] == [at(4), at(4, 0)]


def test_an_export_may_be_the_jobs_sheet_of_a_scenario():
    jobs = (
        "Reference,Product,Quantity To Produce,State,after\nMO/1,[SP1] A,3,Done,\nMO/2,[SP2] B,4,Draft,MO/1"
    )
    (job,) = from_tables(jobs=jobs).jobs
    assert (job.id, job.product, job.quantity, job.after) == ("MO/2", "SP2", 4, ())

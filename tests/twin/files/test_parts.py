import pytest

from tests.twin.files.shops import TINY_TABLES, faults_of, from_tables, tiny, workbook
from twin.files import ReadOptions, load_scenario, read_jobs, read_scenario, save_scenario
from twin.files.tables.zip_form import pack
from twin.scenario.routing_book import RoutingBook

DATED = "setting,value\ntime_unit,min\nstart,2026-03-02 08:00"
PARTS = "id,name,stock\nPCB,Main board,4\nPSU,,0"
ROUTED = {
    "products": None,
    "routings": "product,sequence,step,station,time\nSP1,10,mount,M1,1\nSP1,20,test,M2,1",
    "parts": PARTS,
}


def amounts(scenario, kind="order"):
    job = scenario.jobs[0].model_copy(update={"kind": kind})
    return {
        (name, field, part): float(amount)
        for name, step in RoutingBook(scenario).of(job).steps.items()
        for field in ("uses", "gives")
        for part, amount in getattr(step, field).items()
    }


def said(notes, text):
    return any(text in note for note in notes)


def packed(**tables):
    return pack({f"{name}.csv": text.encode() for name, text in tables.items() if text})


@pytest.mark.parametrize(
    ("bom", "step", "amount"),
    [
        ("product,step,part,uses\nSP1,test,PCB,2", "test", 2),
        ("Parent Item,Component,Qty Per,Operation No\nsp1,pcb,2,0020", "test", 2),
        ("Item,Component,Quantity,Work Center\nSP1,Main board,2 pcs,M2", "test", 2),
        ("Assembly,Item No,Qty,Op Seq\nSP1,PCB,2,0", "mount", 2),
        ("Material,Component,Quantity,Base Quantity\nSP1,PCB,25,100", "mount", 0.25),
        ("product,part,qty,Scrap %\nSP1,PCB,2,5", "mount", 2.1),
        ("product,part,qty\nSP1,PCB,0.1\nSP1,PCB,0.2", "mount", 0.3),
        ("product,part,qty,yield\nSP1,PCB,1,100%", "mount", 1),
    ],
)
def test_a_bill_of_materials_as_people_keep_it(bom, step, amount):
    assert amounts(from_tables(**ROUTED, bom=bom)) == {(step, "uses", "PCB"): amount}


@pytest.mark.parametrize(
    "tables",
    [
        {"bom": "product,kind,part,gives\nSP1,return,PCB,1.4"},
        {"bom": "product,kind,part,gives\nSP1,return,PCB,140%"},
        {"bom": "product,kind,part,qty,yield\nSP1,return,PCB,2,0.7"},
        {"bom": "product,step,part,qty,Recovery rate\nSP1,mount,PCB,2,70%"},
        {"yields": "Product,Component,Qty,Yield (%)\nSP1,PCB,2,70"},
    ],
)
def test_what_returns_give_comes_at_their_last_step(tables):
    assert amounts(from_tables(**ROUTED, **tables), "return") == {("test", "gives", "PCB"): 1.4}


def test_a_cell_that_is_formatted_in_per_cent_is_no_hundredth_of_it():
    def in_per_cent(book):
        book["yields"]["C2"].number_format = "0%"

    sheets = {name: [line.split(",") for line in text.split()] for name, text in TINY_TABLES.items()}
    sheets |= {"parts": [["id"], ["PCB"]], "yields": [["product", "part", "Yield %"], ["SP1", "PCB", 0.7]]}
    shop = read_scenario(workbook(in_per_cent, **sheets), "shop.xlsx")
    assert amounts(shop, "return") == {("M2", "gives", "PCB"): 0.7}
    assert "write 0.7% or 70%" in faults_of(read_scenario, workbook(**sheets), "shop.xlsx")[0]


@pytest.mark.parametrize("routes", ["open", "end-to-end", "in-order"])
def test_without_a_step_nothing_begins_before_the_part_is_there_and_returns_keep_their_order(routes):
    tables = {
        "settings": f"setting,value\nroutes,{routes}",
        "stations": "id\nM1\nM2\nM3\nM4",
        "products": "id,M1,M2,M3,M4\nSP1,1,2,3,4",
        "precedence": "product,before,after\nSP1,M2,M3",
    }
    notes = []
    shop = from_tables(notes, **tables, parts=PARTS, bom="product,part,qty\nSP1,PCB,1\nSP1,PSU,-1")
    assert amounts(shop) == {("M1", "uses", "PCB"): 1, ("M4", "gives", "PSU"): 1}
    before, after = RoutingBook(from_tables(**tables)), RoutingBook(shop)
    order = after.of_product("SP1", "order")
    assert set(order.descendants("M1")) == {"M2", "M3", "M4"}
    assert all("M4" in order.descendants(step) for step in ("M2", "M3"))
    assert dict(after.of_product("SP1", "return").steps) == dict(before.of_product("SP1", "return").steps)
    assert said(notes, "is used by the first one")
    assert said(notes, "now wait for 'M1'") == (routes == "open")


def test_a_job_takes_its_own_rows_or_else_those_of_its_product():
    routings = "product,job,step,station,time\nSP1,,mount,M1,1\n,J2,by hand,M2,1"
    notes = []
    shop = from_tables(
        notes,
        **ROUTED | {"routings": routings},
        jobs="id,product\nJ1,SP1\nJ2,SP1\nJ3,SP1",
        bom="product,job,part,qty\nSP1,,PCB,1\n,J1,PSU,2",
    )
    uses = [dict(step.uses) for job in shop.jobs for step in RoutingBook(shop).of(job).steps.values()]
    assert uses == [{"PSU": 2}, {"PCB": 1}, {"PCB": 1}]
    assert said(notes, "replace those of its product")
    assert said(notes, "take the parts of their product")


def test_an_order_list_with_new_steps_loses_no_parts():
    own = {"id": "J1", "steps": [{"id": "mount", "times": {"M1": 1}, "uses": {"PCB": 1}}]}
    shop = tiny(parts=[{"id": "PCB"}], jobs=[own])

    def orders(step, **more):
        data = packed(orders="id,quantity\nJ1,2", routings=f"job,step,station,time\nJ1,{step},M2,5", **more)
        return read_jobs(data, "orders.zip", shop)

    assert amounts(orders("mount")) == {("mount", "uses", "PCB"): 1}
    assert amounts(orders("fit", bom="job,part,qty\nJ1,PCB,3")) == {("fit", "uses", "PCB"): 3}
    assert "lack 'mount', which has parts" in faults_of(orders, "fit")[0]


@pytest.mark.parametrize(
    ("parts", "stock", "lead_time"),
    [
        ("Item No,Description,On Hand,Lead Time (days)\nPCB,Main\tboard,4,2", 4, 2880),
        ("Material,Unrestricted,Lead time days\nPCB,4.9,0.5", 4, 720),
        ("SKU,Qty on hand,Lead time (weeks)\nPCB,-3,1", 0, 10080),
        ("part,stock,Lead Time\nPCB,,2 weeks", 0, 20160),
        ("part,stock,Lead Time,Make or Buy\nPCB,1,5D,Make", 1, None),
        ("id,lead_time\nPCB,0", 0, 0),
    ],
)
def test_a_stock_list(parts, stock, lead_time):
    (part,) = from_tables(settings=DATED, inventory=parts).parts
    assert (part.id, part.stock, part.lead_time) == ("PCB", stock, lead_time)


def test_only_what_is_still_to_come_is_counted_on_and_not_before_the_end_of_its_day():
    deliveries = """PO Number,Item,Delivery Date,Qty,Qty Received,Status
    P1,PCB,2026-03-02,10,4,Partially received
    P1,PCB,2026-03-03 08:00:30,5,,Shipped
    P2,PCB,2026-03-04,5,5,Open
    P3,PCB,2026-03-04,5,0,Cancelled
    P4,PCB,2026-03-04,5,0,Draft
    P5,PCB,2026-02-20,5,0,Open"""
    events = "type,at,part,quantity\nparts_received,2026-03-02,pcb,1"
    notes = []
    shop = from_tables(notes, settings=DATED, parts=PARTS, deliveries=deliveries, events=events)
    expected = [(each.id, each.at, each.quantity) for each in shop.parts[0].deliveries]
    assert expected == [("P1", 16 * 60, 6), ("P1/2", 24 * 60 + 1, 5)]
    assert shop.events[0].at == 16 * 60
    for text in ("end of that day", "nothing is still to come", "cancelled", "'Draft'", "before the start"):
        assert said(notes, text), text


@pytest.mark.parametrize(
    ("columns", "cells", "fails"),
    [
        ("fail_chance,rework_steps,scrap_share", '0.1,"20, test",25%', (0.1, ("repair", "test"), 0.25)),
        ("Failure rate (%),Rework", "10,repair", (0.1, ("repair",), 0)),
        ("First Pass Yield,Rework steps", "93%,repair", (0.07, ("repair",), 0)),
        ("Rework %,Scrap %,Rework steps", "6,2,repair", (0.08, ("repair",), 0.25)),
    ],
)
def test_how_a_step_fails(columns, cells, fails):
    routings = (
        f"product,seq,step,station,time,optional,{columns}\nSP1,10,test,M1,1,,{cells}\nSP1,20,repair,M2,1,x"
    )
    test, repair = from_tables(products=None, routings=routings).products[0].steps
    assert (test.fails.chance, test.fails.rework, test.fails.scrap) == fails
    assert (repair.fails, repair.optional, test.optional) == (None, True, False)


def test_an_erps_scrap_is_a_share_of_all_pieces():
    notes = []
    shop = from_tables(notes, products="Item,Machine,Run Time,Scrap Factor %\nSP1,M1,1,2.5\nSP1,M2,1,0")
    assert [step.fails and (step.fails.chance, step.fails.scrap) for step in shop.products[0].steps] == [
        (0.025, 1),
        None,
    ]
    assert said(notes, "lost, with no rework")


ROUTING = "product,step,station,time,{}\nSP1,test,M1,1,{}"


@pytest.mark.parametrize(
    ("sheet", "table", "fault"),
    [
        ("bom", "product,part,qty\nSP1,PCX,1", "row 2, column B (part): unknown part 'PCX'"),
        ("bom", "product,step,part,qty\nSP1,tset,PCB,1", "(step): for SP1, unknown step 'tset'"),
        ("bom", "product,part,qty\nSP1,PCB,", "(qty): needs an amount"),
        ("bom", "product,part,Amount\nSP1,PCB,2", "--column bom.quantity=Amount"),
        ("bom", "product,part,qty,recovery\nSP1,PCB,,0.7", "(qty): must not be empty"),
        ("bom", "product,step,part,qty\nSP1,test,PCB,1e9\nSP1,,PSU,1", "row 2, column D (qty)"),
        ("bom", "job,part,qty\nJ9,PCB,1", "unknown job 'J9'"),
        ("bom", "product,kind,part,qty\nSP1,return,PCB,1", "may use a part or give it"),
        ("bom", "product,part,qty,Yield\nSP1,PCB,1,0.7", "--column bom.recovery=Yield"),
        ("bom", "product,part,yield\nSP1,PCB,70", "write 70%"),
        ("bom", "Level,product,part,qty\n1,SP1,PCB,1\n2,SP1,PSU,1", "several levels"),
        ("bom", "product,part,uses,gives\nSP1,PCB,1,1", "row 2, column B (part): a cycle of subassemblies"),
        ("parts", "id,stock\nPCB,1\nPCB,2", "duplicate id 'PCB'"),
        ("parts", "id,On hand,Reserved\nPCB,5,2", "--column parts.unusable=Reserved"),
        ("parts", "id,Lead Time\nPCB,5", "needs its unit"),
        ("parts", "id,Lead Time (working days)\nPCB,5", "goes by the clock"),
        ("deliveries", "part,at,qty\nPCB,,5", "needs the date"),
        ("deliveries", "part,at,qty,status\nPCB,9,5,70", "--column deliveries.status:70=open"),
        ("routings", ROUTING.format("Failure %,Scrap %", "10,2"), "of all pieces or of the failed ones"),
        ("routings", ROUTING.format("rework_steps", "test"), "needs the chance"),
        ("routings", ROUTING.format("fail_chance", "100%"), "(fail_chance): the rework of 'test' cannot"),
        ("routings", ROUTING.format("fail_chance,FPY", "0.1,0.8"), "does not agree"),
        ("routings", ROUTING.format("Yield", "95%"), "--column routings.first_pass_yield=Yield"),
    ],
)
def test_what_is_unclear_is_refused_at_its_cell(sheet, table, fault):
    (found,) = faults_of(from_tables, **ROUTED | {sheet: table})
    assert fault in found


@pytest.mark.parametrize(
    ("parts", "fault"),
    [("", "unknown part 'PCB'"), ("id\nP\0CB", "parts.csv"), ("Shelf\nA", "needs a column")],
)
def test_a_bill_of_materials_is_not_dropped_with_a_list_of_parts_that_is_of_no_use(parts, fault):
    assert fault in faults_of(from_tables, parts=parts, bom="product,part,qty\nSP1,PCB,1")[0]


def test_amounts_in_different_units_are_refused():
    tables = ROUTED | {"parts": "id,stock,uom\nGlue,2,kg", "bom": "product,part,qty,uom\nSP1,Glue,5,g"}
    assert "Glue is counted in 'kg'" in faults_of(from_tables, **tables)[0]


def test_naming_a_column_settles_it():
    tables = TINY_TABLES | ROUTED | {"bom": "product,part,qty,Yield\nSP1,PCB,1,0.7"}
    shop = read_scenario(packed(**tables), "shop.zip", ReadOptions(columns={"bom.recovery": "Yield"}))
    assert amounts(shop) | amounts(shop, "return") == {
        ("mount", "uses", "PCB"): 1,
        ("test", "gives", "PCB"): 0.7,
    }


@pytest.mark.parametrize("tables", [{"settings": "setting,value\nformat,1", "parts": PARTS}, {}])
def test_a_users_own_sheets_about_parts_change_no_older_workbook(tables):
    notes = []
    assert from_tables(notes, **tables, bom="product,part,qty\nSP1,PCB,1") == tiny()
    assert said(notes, "not read: 'bom'")
    assert from_tables(stock="Shelf,Keeper\nA,Ann") == tiny()


def test_a_folder_of_format_1_keeps_the_users_own_parts_and_none_of_ours(tmp_path):
    save_scenario(from_tables(**ROUTED, bom="product,part,qty\nSP1,PCB,1"), tmp_path)
    (tmp_path / "deliveries.csv").write_text("Supplier,Day\nAcme,Monday\n")
    save_scenario(tiny(), tmp_path)
    notes = []
    assert load_scenario(tmp_path, ReadOptions(on_note=notes.append)) == tiny()
    assert "Acme" in (tmp_path / "deliveries.csv").read_text()
    assert [said(notes, f"'{name}'") for name in ("parts", "bom", "deliveries")] == [False, False, True]

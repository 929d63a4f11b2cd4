from tests.twin.files.shops import TINY_TABLES
from twin.files.tables.zip_form import pack


def test_the_parameter_column_settles_what_a_table_leaves_open(server):
    tables = TINY_TABLES | {"jobs": "Order,Item,Amount,Needed\nA-1,SP1,4,900\n"}
    body = pack({f"{name}.csv": text.encode() for name, text in tables.items()})
    path = "/v1/scenarios/read?filename=shop.zip"
    assert "--column jobs.quantity=Amount" in str(server.post(path, status=422, content=body))
    assert "FIELD=HEADER" in str(server.post(f"{path}&column=quantity", status=422, content=body))
    read = server.post(f"{path}&column=jobs.quantity=Amount&column=due=", content=body)
    assert read["scenario"]["jobs"] == [{"id": "A-1", "product": "SP1", "quantity": 4}]
    assert read["columns"] == {"jobs": {"id": "Order", "product": "Item", "quantity": "Amount"}}

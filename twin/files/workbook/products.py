"""The products sheet: a row of times for each product, or a list of product, station and time."""

from dataclasses import replace
from typing import Any

from twin.files.tables.columns import find_header
from twin.files.tables.grid import Grid
from twin.files.tables.names import Names, loose
from twin.files.tables.output import Verbatim
from twin.files.tables.rows import Row, read_rows
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.layouts import PRODUCT_LIST, PRODUCTS
from twin.files.workbook.matrices import BY_DATA, columns_named_after, durations, refuse_near_misses


def read_products(grid: Grid, builder: ScenarioBuilder) -> None:
    rows = _rows(grid, builder)
    if rows is None:
        builder.is_whole = False
        return
    builder.data["products"] = []
    indexes: dict[str, int] = {}
    first_rows: dict[tuple[str, str, str | None], Row] = {}
    _unify_families(rows)
    for row in (row for row in rows if "id" in row.values):
        name = row.values["id"]
        if name not in indexes:
            indexes[name] = len(indexes)
            builder.append(builder.data, "products", {"id": name, "times": {}}, row)
        key = name, row.values.get("kind", "order"), row.values.get("station")
        if (first := first_rows.setdefault(key, row)) is row:
            _add_times(builder, indexes[name], row)
        elif row.is_sound:
            row.refuse(builder.context, "id", f"duplicate id {name!r}, also at {first.place()}")
    _name_products(builder, builder.data["products"])


def _rows(grid: Grid, builder: ScenarioBuilder) -> list[Row] | None:
    header = find_header(grid, PRODUCT_LIST)
    if header and not header.missing(PRODUCT_LIST):
        return read_rows(grid, PRODUCT_LIST, builder.context, header)
    stations = builder.context.names.get("station", Names("station", ()))
    layout = replace(PRODUCTS, by_data=columns_named_after(stations))
    if header := find_header(grid, layout):
        refuse_near_misses(grid, header, stations, builder.context)
    return read_rows(grid, layout, builder.context, header)


def _unify_families(rows: list[Row]) -> None:
    spellings: dict[str, str] = {}
    for values in (row.values for row in rows if "family" in row.values):
        family = values["family"]
        values["family"] = (
            str(family) if isinstance(family, Verbatim) else spellings.setdefault(loose(family), family)
        )


def _add_times(builder: ScenarioBuilder, index: int, row: Row) -> None:
    product, values = builder.data["products"][index], row.values
    field = "return_times" if values.get("kind") == "return" else "times"
    times, path = product.setdefault(field, {}), f"products[{index}].{field}"
    builder.came_from(path, row)
    if "station" in values and "time" in values:
        times[values["station"]] = values["time"]
        builder.came_from(f"{path}.{values['station']}", row, "time" if row.is_sound else "station")
    for station, time in durations(values):
        times[station] = time
        builder.came_from(f"{path}.{station}", row, BY_DATA + station)
    if not times and row.is_sound and builder.is_whole:
        row.refuse(
            builder.context, None, f"{product['id']} needs a time in the column of at least one station"
        )
    if "family" in values and product.setdefault("family", values["family"]) != values["family"]:
        row.refuse(builder.context, "family", f"differs from {product['family']!r} in an earlier row")


def _name_products(builder: ScenarioBuilder, products: list[dict[str, Any]]) -> None:
    ids = [product["id"] for product in products]
    names = [*ids, *(product["family"] for product in products if "family" in product)]
    labels = [name + suffix for suffix in ("", ":order", ":return") for name in names]
    builder.context.names.update(product=Names("product", ids), label=Names("product or family", labels))


def read_precedence(rows: list[Row], builder: ScenarioBuilder) -> None:
    products = builder.data.get("products", [])
    indexes = {product["id"]: index for index, product in enumerate(products)}
    for row in (row for row in rows if row.is_sound and row.values["product"] in indexes):
        index = indexes[row.values["product"]]
        field = "return_precedence" if row.values.get("kind") == "return" else "precedence"
        pair = [row.values[side] for side in ("before", "after") if side in row.values]
        builder.came_from(f"products[{index}].{field}", row)
        # A return's row without a pair frees it from the order's pairs.
        products[index].setdefault(field, [])
        if len(pair) == 2:
            builder.append(products[index], f"products[{index}].{field}", pair, row)
        elif pair or field == "precedence":
            row.refuse(builder.context, None, "needs a station under both 'before' and 'after'")

"""Products, from the products sheet and the routing sheet, and the precedence between their stations."""

from collections import defaultdict
from typing import Any

from twin.files.tables.grid import Grid
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.matrices import BY_DATA, durations
from twin.files.workbook.product_rows import product_rows, routing_rows
from twin.files.workbook.routings.failures import FAILURE_FIELDS
from twin.files.workbook.routings.steps import read_steps
from twin.files.workbook.syntax import unify_spellings

_STEP_FIELDS = frozenset({"step", "sequence", "after", "fixed", "setup", "wait", *FAILURE_FIELDS})


def read_products(products: Grid | None, routings: Grid | None, builder: ScenarioBuilder) -> list[Row]:
    """Returns the rows that give jobs their own steps."""
    listed = product_rows(products, builder) if products else []
    routed = routing_rows(routings, builder) if routings else []
    of_jobs = [row for row in (*listed, *routed) if "job" in row.values]
    listed, routed = ([row for row in rows if "job" not in row.values] for rows in (listed, routed))
    if not (listed or routed or builder.is_whole):
        return of_jobs
    _match_products(listed, routed, builder)
    unify_spellings([*listed, *routed], "family")
    by_product: defaultdict[str, list[Row]] = defaultdict(list)
    for row in (*listed, *routed):
        by_product[row.values["product"]].append(row)
    builder.data["products"] = []
    for name, rows in by_product.items():
        _add_product(name, rows, routings, builder)
    _name_products(builder, builder.data["products"])
    return of_jobs


def _has_work(row: Row) -> bool:
    return "time" in row.values or any(True for _ in durations(row.values))


def _match_products(listed: list[Row], routed: list[Row], builder: ScenarioBuilder) -> None:
    """Beside a bare list of products, a name that it lacks is a slip that would cost a routing a step."""
    if any(_STEP_FIELDS & row.values.keys() for row in listed):
        unify_spellings(listed, "product")
    if not listed:
        unify_spellings(routed, "product")
        return
    names = Names("product", (row.values["product"] for row in listed))
    is_catalogue = not any(map(_has_work, listed))
    for row in routed:
        if found := names.find(row.values["product"]):
            row.values["product"] = found
        elif is_catalogue:
            row.refuse(builder.context, "product", names.unknown(row.values["product"]))
        else:
            builder.context.note_once(
                row.place("product"), "products that the products sheet lacks were added"
            )
    unify_spellings([row for row in routed if row.values["product"] not in names.ids], "product")


def _add_product(name: str, rows: list[Row], routings: Grid | None, builder: ScenarioBuilder) -> None:
    product: dict[str, Any] = {"id": name}
    path, context = f"products[{len(builder.data['products'])}]", builder.context
    builder.append(builder.data, "products", product, rows[0])
    builder.came_from(f"{path}.id", rows[0], "product")
    for row in (row for row in rows if "family" in row.values):
        builder.came_from(f"{path}.family", row, "family")
        if product.setdefault("family", row.values["family"]) != row.values["family"]:
            row.refuse(context, "family", f"differs from {product['family']!r} in an earlier row")
    for kind, prefix in (("order", ""), ("return", "return_")):
        own = [row for row in rows if row.values.get("kind", "order") == kind]
        if not (working := _working_rows(own, builder)):
            if own and own[0].is_sound and builder.is_whole:
                where = "rows in the routings, or " if routings else ""
                own[0].refuse(
                    context, None, f"{name} needs {where}a time in the column of at least one station"
                )
        elif working[0].grid is routings or _needs_steps(working, builder):
            product[f"{prefix}steps"] = read_steps(working, f"{path}.{prefix}steps", builder)
        else:
            product[f"{prefix}times"] = _times(working, f"{path}.{prefix}times", builder)


def _working_rows(rows: list[Row], builder: ScenarioBuilder) -> list[Row]:
    """Those that give the routing of one product and kind, which must be on one sheet."""
    for row in [row for row in rows if "station" not in row.bound][1:]:
        if row.is_sound:
            cause = f"duplicate id {row.values['product']!r}, also at {rows[0].place()}"
            row.refuse(builder.context, "product", cause)
    working = list(filter(_has_work, rows))
    for row in rows:
        if working and row.grid is working[0].grid and "station" in row.bound and not _has_work(row):
            row.refuse(builder.context, "station", "must not be empty: a step needs a station")
    if other := next((row for row in working if row.grid is not working[0].grid), None):
        cause = f"{other.values['product']} has times at {working[0].place()} too; keep them on one sheet"
        other.refuse(builder.context, "product", cause)
    return [row for row in working if row.grid is working[0].grid]


def _needs_steps(rows: list[Row], builder: ScenarioBuilder) -> bool:
    """Whether the rows say more than a time for each station."""
    if "station" not in rows[0].bound:
        return False
    stations = [row.values["station"] for row in rows if "station" in row.values]
    if len(set(stations)) < len(stations) or any(_STEP_FIELDS & row.values.keys() for row in rows):
        return True
    if builder.data.get("routes") != "in-order":
        return False
    listed = (station.get("id") for station in builder.data.get("stations", ()))
    return stations != [station for station in listed if station in stations]


def _times(rows: list[Row], path: str, builder: ScenarioBuilder) -> dict[str, object]:
    times: dict[str, object] = {}
    builder.came_from(path, rows[0])
    for row in rows:
        if "station" in row.values and row.is_sound:
            times[row.values["station"]] = row.values["time"]
            builder.came_from(
                f"{path}.{row.values['station']}", row, "rate" if "rate" in row.values else "time"
            )
        for station, time in durations(row.values):
            times[station] = time
            builder.came_from(f"{path}.{station}", row, BY_DATA + station)
    return times


def _name_products(builder: ScenarioBuilder, products: list[dict[str, Any]]) -> None:
    ids = [product["id"] for product in products]
    names = [*ids, *(product["family"] for product in products if "family" in product)]
    labels = [name + suffix for suffix in ("", ":order", ":return") for name in names]
    builder.context.names.update(product=Names("product", ids), label=Names("product or family", labels))

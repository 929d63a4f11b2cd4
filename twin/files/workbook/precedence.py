"""The precedence sheet: pairs of stations that a product visits one before the other."""

from typing import Any

from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder


def read_precedence(rows: list[Row], builder: ScenarioBuilder) -> None:
    products = builder.data.get("products", [])
    indexes = {product["id"]: index for index, product in enumerate(products)}
    for row in (row for row in rows if row.is_sound and row.values["product"] in indexes):
        index = indexes[row.values["product"]]
        product, prefix = products[index], "return_" if row.values.get("kind") == "return" else ""
        pair = [row.values[side] for side in ("before", "after") if side in row.values]
        if len(pair) == 1 or not (pair or prefix):
            row.refuse(builder.context, None, "needs a station under both 'before' and 'after'")
        elif f"{prefix}steps" in product:
            builder.came_from(f"products[{index}].{prefix}steps", row)
            _order_steps(product[f"{prefix}steps"], row, builder)
        else:
            path = f"products[{index}].{prefix}precedence"
            builder.came_from(path, row)
            # A return's row without a pair frees it from the order's pairs.
            product.setdefault(f"{prefix}precedence", [])
            if pair:
                builder.append(product, path, pair, row)


def _order_steps(steps: list[dict[str, Any]], row: Row, builder: ScenarioBuilder) -> None:
    """Each station of the pair stands for the one step that it can do."""
    pair = []
    for side in ("before", "after") if steps and "before" in row.values else ():
        at = [step for step in steps if row.values[side] in step["times"]]
        if len(at) == 1:
            pair += at
        else:
            cause = f"{row.values['product']} has {len(at)} steps at {row.values[side]}"
            row.refuse(
                builder.context, side, f"{cause}; order its steps with 'sequence' or 'after' in its routing"
            )
    if len(pair) == 2 and pair[0]["id"] not in pair[1]["after"]:
        pair[1]["after"] = [*pair[1]["after"], pair[0]["id"]]

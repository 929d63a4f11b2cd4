"""What a row's job is called. That must not depend on how many lines its order has today."""

import re
from collections import Counter

from twin.files.tables.columns import Header
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, shown
from twin.files.tables.names import loose
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row
from twin.files.workbook.orders.dialects import is_of_sales_lines

_LINE_NUMBER = re.compile(r"[0-9]+(\.0+)?")


class JobIds:
    """Gives each row of one list its id, in their order.

    Attributes:
        columns: The header of each field, where `line` is what follows the order in an id.
        is_foreign: Whether the list is not headed as we write one.
        has_lines: Whether an order may have several rows.
    """

    def __init__(
        self, columns: dict[str, str], header: Header, namings: Namings, context: ReadContext
    ) -> None:
        self._header, self._namings, self._context = header, namings, context
        self._seen: Counter[str] = Counter()
        self.columns = dict(columns)
        self.is_foreign = columns["id"] not in ("id", "job")
        self.has_lines = "line" in columns or is_of_sales_lines(header)

    def settle_line(self, grid: Grid, rows: list[Row]) -> None:
        """Beside our own `id`, a column of lines counts only if it is needed."""
        columns, namings, context = self.columns, self._namings, self._context
        named = namings.was_named("line")
        if "line" in columns:
            if not (named or self.is_foreign or len({row.text("id") for row in rows}) < len(rows)):
                del columns["line"]
        elif named:
            flags = f"{namings.flag('line', 'HEADER')}, or {namings.flag('line')} to go without"
            cause = f"lacks the column {shown(named)}, which is part of the jobs' ids; say {flags}"
            context.refuse(grid.row_place(self._header.row), cause)
        elif self.has_lines and "product" in columns and "line" not in namings.absent:
            columns["line"] = columns["product"]
            context.note(grid.place, "it numbers no lines, so order and product make a job's id")

    @property
    def advice_on_repeats(self) -> str:
        if "line" in self.columns:
            return ""
        flag = self._namings.flag("line", self.columns.get("product", "HEADER"))
        return f"; if they are lines of one order, name the column that tells them apart, as in {flag}"

    def of(self, row: Row) -> str:
        order, line = row.text("id"), row.text("line")
        if "line" not in self.columns:
            return order
        if self.columns["line"] == self.columns.get("product"):
            return self._by_product(row)
        return f"{order}/{loose(line) if _LINE_NUMBER.fullmatch(line) else line}" if line else order

    def _by_product(self, row: Row) -> str:
        product, products = row.text("product"), self._context.names.get("product")
        name = f"{row.text('id')}/{(products and products.find_labelled(product)) or product}"
        self._seen[name] += 1
        if self._seen[name] == 1:
            return name
        what = "an order's rows of one product are numbered as they come; a line column would fix their ids"
        self._context.note_once(row.place("id"), what)
        return f"{name}/{self._seen[name]}"

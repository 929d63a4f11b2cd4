"""A review of parts as a workbook, or its table of stock as a CSV file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from twin.files.exports import sheets_as_bytes, summary_sheet
from twin.files.tables.output import Sheet, moment_value

if TYPE_CHECKING:
    from twin.analysis.parts.review import PartsReview

_MOMENTS = frozenset({"at", "order_by", "due", "given_at", "used_at", "lowest_at"})
_IDS = ("part", "job", "source", "behind", "product", "step", "delivery")


def parts_export(review: "PartsReview", form: str) -> bytes:
    """A workbook has a sheet for each of its lists."""
    from twin.analysis.parts import balance, quality
    from twin.analysis.parts.review import FIGURES, Outstanding
    from twin.model.plans import Purchase, Shortage
    from twin.runs.run import Shortfall

    data, clock = review.dump(), review.scenario.clock

    def sheet(title: str, header: Sequence[str], entries: Iterable[Mapping[str, Any]]) -> Sheet:
        rows = [
            [moment_value(each[name], clock) if name in _MOMENTS else each.get(name) for name in header]
            for each in entries
        ]
        return Sheet(title, header, rows, id_columns=_IDS)

    levels = ({"part": each.part, "at": at, "stock": n} for each in review.parts for at, n in each.levels)
    lists: dict[str, Sequence[str]] = {
        "purchases": Purchase._fields,
        "short": Shortage._fields,
        "feeds": balance.Feed._fields,
        "deliveries": Outstanding._fields,
        "placed": Purchase._fields,
        "steps": quality.StepQuality._fields,
        "shortfalls": Shortfall._fields,
    }
    return sheets_as_bytes(
        form,
        sheet("parts", [*balance.PartBalance._fields[:-2], "recovered_share"], data["parts"]),
        sheet("stock", ("part", "at", "stock"), levels),
        *(sheet(name, header, data[name]) for name, header in lists.items()),
        summary_sheet(review.scenario, {name: data[name] for name in FIGURES}),
    )

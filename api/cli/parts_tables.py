"""A review of parts, for the terminal."""

from collections.abc import Sequence

from api.cli.common import moment, say
from api.cli.supply_tables import print_some
from twin.analysis.parts.balance import PartBalance
from twin.analysis.parts.review import PartsReview

_BARS = " ▁▂▃▄▅▆▇█"
_CHART_WIDTH = 24
_SOURCES = ("delivered", "bought", "recovered", "made", "adjusted")


def show_parts(review: PartsReview) -> None:
    scenario = review.scenario
    _show_stock(review)
    feeds = [
        (each.source, each.source_kind, each.part, each.quantity, moment(scenario, each.given_at), each.job)
        for each in review.feeds
    ]
    _show(["from", "kind", "part", "quantity", "at", "for"], feeds, "Who feeds whom")
    _show_quality(review)
    late = [
        (each.part, each.quantity, moment(scenario, each.due)) for each in review.deliveries if each.overdue
    ]
    _show(["part", "quantity", "due"], late, "Overdue deliveries")
    for purchases, headers, title in (
        (review.placed, ["ordered", "arrival"], "Purchases that were placed"),
        (review.purchases, ["order by", "needed by"], "To buy"),
    ):
        rows = [(part, n, moment(scenario, by), moment(scenario, at)) for part, n, at, by in purchases]
        _show(["part", "quantity", *headers], rows, title)
    show_losses(review)
    say(f"\n{review.sentence}")


def show_losses(review: PartsReview) -> None:
    """The jobs that are not delivered in full."""
    shortfalls = [(job, ordered, good, ordered - good) for job, ordered, good in review.shortfalls]
    _show(["job", "ordered", "good", "shortfall"], shortfalls, "Shortfalls, from scrap")
    short = [(*each[:3], f"waits for {each.behind}" if each.behind else "") for each in review.short]
    _show(["job", "part", "short by", ""], short, "NOT DONE, for want of parts")


def _show_stock(review: PartsReview) -> None:
    parts = sorted(review.parts, key=lambda each: (-each.short, each.lowest > 0, -each.used))
    sources = [name for name in _SOURCES if any(getattr(each, name) for each in parts)]
    now = ["on_hand"] if review.projected and review.now else []
    names = ["opening", *sources, "used", "closing", *now, "lowest"]
    rows = [
        (
            each.part,
            *(getattr(each, name) for name in names),
            moment(review.scenario, each.lowest_at),
            _chart(each, review.since, review.until),
        )
        for each in parts
    ]
    title = "Projected stock" if review.projected else "Stock"
    _show(["part", *(name.replace("_", " ") for name in names), "at", "over time"], rows, title)


def _chart(part: PartBalance, begin: int, end: int) -> str:
    """The mean of each stretch of time would hide a gap, so it shows the least. A dot is none."""
    top, changes = max((stock for _, stock in part.levels), default=0), list(reversed(part.levels))
    stock, bars = 0, ""
    for column in range(_CHART_WIDTH):
        first, following = (
            begin + (end - begin) * each / (_CHART_WIDTH - 1) for each in (column, column + 1)
        )
        least = stock
        while changes and (changes[-1][0] <= first or changes[-1][0] < following):
            at, stock = changes.pop()
            least = stock if at <= first else min(least, stock)
        bars += _BARS[-(-least * (len(_BARS) - 1) // top)] if least else "·"
    return bars


def _show_quality(review: PartsReview) -> None:
    measured = 4 * any(each.pieces for each in review.steps)
    rows = [
        (
            each.product + " (return)" * (each.kind == "return"),
            each.step,
            *(each.pieces, each.reworked, each.scrapped, _percent(each.first_pass_yield))[:measured],
            _percent(each.expected_yield),
            *([each.pieces_to_come, round(each.expected_scrap, 1)] if review.projected else []),
        )
        for each in review.steps
    ]
    headers = ["product", "step", *("tested", "reworked", "scrapped", "first pass")[:measured], "expected"]
    _show([*headers, *(["to come", "scrap to expect"] if review.projected else [])], rows, "First-pass yield")


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def _show(headers: list[str], rows: Sequence[Sequence[object]], title: str) -> None:
    if rows:
        print_some(headers, rows, title)

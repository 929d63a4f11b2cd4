"""What each of a log's jobs made, and how many."""

from typing import NamedTuple

import numpy as np

from twin.discovery.names import distinct_ids
from twin.fidelity.history import History
from twin.limits import MAX_QUANTITY
from twin.logs.arrays import Floats, Ints, low_medians
from twin.scenario.fields import Kind


class Lots(NamedTuple):
    """A product's orders and its returns have routings of their own, and are two `articles`.

    Attributes:
        articles: Each one's product and kind.
        article: By job.
        quantity: By job: as the log states it, or else what most of its operations counted, or else 1.
        pieces: By operation, how many it worked on.
        shares: By operation, those as a share of its job's quantity.
    """

    articles: list[tuple[str, Kind]]
    article: Ints
    quantity: Ints
    pieces: Floats
    shares: Floats


def lots_in(history: History) -> Lots:
    """Jobs that name no product have one for each set of stations that they visit: `Route 1` and so on."""
    orders, operations = history.log.orders, history.operations
    names, product = list(orders.product.names), orders.product.codes.astype(np.int64)
    unnamed, routes = np.flatnonzero(product < 0), dict[frozenset[int], int]()
    for job, rows in zip(unnamed.tolist(), history.rows_of(unnamed), strict=True):
        route = frozenset(operations.station[rows.start : rows.stop].tolist())
        product[job] = len(names) + routes.setdefault(route, len(routes))
    names = distinct_ids([*names, *(f"Route {number + 1}" for number in routes.values())])
    codes, article = np.unique(2 * product + (orders.is_return == 1), return_inverse=True)
    is_counted = (operations.counted > 0) & ~operations.is_rework
    counted = low_medians(operations.job[is_counted], operations.counted[is_counted], len(orders))
    stated = np.where(orders.quantity > 0, orders.quantity, np.nan_to_num(counted, nan=1))
    quantity = np.clip(np.ceil(stated), 1, MAX_QUANTITY).astype(np.int64)
    pieces = np.where(operations.pieces > 0, operations.pieces, quantity[operations.job])
    articles: list[tuple[str, Kind]] = [
        (names[code // 2], "return" if code % 2 else "order") for code in codes.tolist()
    ]
    return Lots(articles, article, quantity, pieces, pieces / quantity[operations.job])

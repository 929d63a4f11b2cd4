"""Finding a shop or a run by the id that a user gives."""

import re
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar

from pydantic import TypeAdapter
from sqlalchemy import Connection

from api.usecases.common.errors import NotFoundError
from db import Database
from db.queries.shops import ShopRow, find_shop, shop_of
from db.runs import list_runs
from twin.model.shop import Shop
from twin.scenario.explain import read
from twin.scenario.fields import Timestamp
from twin.time.clock import Clock

T = TypeVar("T")
Kind = Literal["shop", "run"]
_NUMBER = re.compile("[1-9][0-9]{0,8}")
_TIMESTAMP: TypeAdapter[int] = TypeAdapter(Timestamp)


def number_of(given: str) -> int:
    """Ids are numbers, written as text. Any other text gives 0, which nothing has."""
    return int(given) if _NUMBER.fullmatch(given) else 0


def missing(what: str, given: object) -> NotFoundError:
    return NotFoundError.at("", f"there is no {what} {given!r}")


def row_of(connection: Connection, given: str, kind: Kind | None = None) -> ShopRow:
    """The row with that id, where `latest` is the newest run. Raises NotFoundError."""
    newest = list_runs(connection, None, 1) if given == "latest" else []
    row = find_shop(connection, number_of(newest[0]["run"] if newest else given))
    if row is None or kind == ("run" if row.live else "shop"):
        raise missing(kind or "run or shop", given)
    return row


def look_up(database: Database, given: str, kind: Kind | None = None) -> tuple[ShopRow, Shop]:
    """The row of a shop or a run, and its workshop as it is after its latest update."""
    with database.connected() as connection:
        row = row_of(connection, given, kind)
        return row, shop_of(connection, row.id, row.scenario_seq)


def time_of(given: int | str | None, clock: Clock | None) -> int | None:
    """An `at` that is a number, or a date, which is taken down to the unit."""
    clock = clock and clock.rounding_down()
    return None if given is None else read(Timestamp, _TIMESTAMP, given, clock, root="at")


def paged(name: str, items: Sequence[T], limit: int, cursor: Callable[[T], object]) -> dict[str, Any]:
    """One page of a list. `items` has one more than `limit` if another page follows."""
    return {name: items[:limit], "next": cursor(items[limit - 1]) if len(items) > limit else None}

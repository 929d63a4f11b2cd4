"""The ways in which a well-formed request can be refused, and how any refusal is told."""

import re
from collections.abc import Sequence
from http import HTTPStatus
from typing import TYPE_CHECKING, Any

from db.errors import StorageError, StorageFullError
from twin.errors import Fault, InputError

if TYPE_CHECKING:
    from twin.validation import Violation

_MOST_LISTED = 1000
_EVENT_INDEX = re.compile(r"events\[([0-9]+)\]")


class NotFoundError(InputError):
    """No shop, run, plan or task has that id."""


class ConflictError(InputError):
    """It contradicts what is stored. `violations` say why a draft no longer fits the floor."""

    violations: Sequence["Violation"] = ()


class ForbiddenError(InputError):
    """The caller's role may use the route, but not for this."""


class TooLargeError(InputError):
    """A body or a batch is over its limit."""


class QueueFullError(InputError):
    """Too much long work is waiting."""


_STATUSES = {
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    TooLargeError: 413,
    QueueFullError: 429,
    StorageError: 503,
    StorageFullError: 507,
}


def problem(status: int, detail: str) -> dict[str, Any]:
    """An RFC 9457 document."""
    return {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}


def problem_of(error: InputError) -> dict[str, Any]:
    more = f" (and {len(error.faults) - 1:,} more)" if len(error.faults) > 1 else ""
    document = problem(_STATUSES.get(type(error), 422), f"{error.faults[0]}{more}")
    document["errors"] = list(map(_dump_fault, error.faults[:_MOST_LISTED]))
    if isinstance(error, ConflictError) and error.violations:
        document["violations"] = [violation._asdict() for violation in error.violations[:_MOST_LISTED]]
    return document


def _dump_fault(fault: Fault) -> dict[str, Any]:
    index = _EVENT_INDEX.match(fault.place)
    return {**fault._asdict(), **({"index": int(index[1])} if index else {})}

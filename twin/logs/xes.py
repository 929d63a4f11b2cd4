"""An XES file (IEEE 1849) as a table: a row for each event, with its trace's attributes."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

from twin.errors import InputError
from twin.files.disk import check_size
from twin.files.tables.grid import Cell, Grid

_NAME = "concept:name"
_MOST_KEYS = 400
_MOST_DEPTH = 100
_LONGEST_TRACE = 1_000_000


@dataclass(frozen=True)
class XesGrid(Grid):
    """Its first row holds the attributes' keys. The others are placed by their events' `lines`."""

    lines: "array[int]" = field(default_factory=lambda: array("q"))

    def row_place(self, row: int) -> str:
        return f"{self.place}, line {self.lines[row - 1]}" if 0 < row <= len(self.lines) else self.place

    def cell_place(self, row: int, column: int) -> str:
        return self.row_place(row)


class XesEvents:
    """Read as a stream. A document type is refused, and with it every entity that could be expanded."""

    def __init__(self, name: str) -> None:
        self.lines = array("q")
        self._name, self._positions = name, {f"case:{_NAME}": 0}
        self._depth, self._event_depth, self._trace_depth, self._elements = 0, -1, -1, 0
        self._event: dict[int, str] = {}
        self._trace: dict[int, str] = {}
        self._events: list[dict[int, str]] = []
        self._rows: list[list[Cell]] = []
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._enter, self._leave

    @property
    def keys(self) -> list[str]:
        """The header, which is whole only once all rows have been read."""
        return list(self._positions)

    def rows(self, blocks: Iterable[bytes]) -> Iterator[list[Cell]]:
        try:
            fed = 0
            for block in blocks:
                self._parser.Parse(block if fed else block.lstrip(), False)
                fed += len(block)
                check_size(fed - max(0, self._parser.CurrentByteIndex), f"{self._name}, one element")
                yield from self._rows
                self._rows.clear()
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"is not well-formed XML: {expat.errors.messages[error.code]}"
            raise InputError.at(f"{self._name}, line {error.lineno}", cause) from None
        except InputError:
            raise
        except (LookupError, ValueError):
            raise InputError.at(self._name, "states an encoding that XML cannot have; use UTF-8") from None
        yield from self._rows

    def _refuse(self, cause: str) -> InputError:
        return InputError.at(f"{self._name}, line {self._parser.CurrentLineNumber}", cause)

    def _refuse_doctype(self, *_: object) -> None:
        raise self._refuse("has a DOCTYPE, which XES does not use; remove it")

    def _enter(self, tag: str, attributes: Mapping[str, str]) -> None:
        depth = self._depth
        self._depth = depth + 1
        if depth == self._event_depth:
            if (key := attributes.get("key")) is not None:
                self._event[self._positions.get(key) or self._position(key)] = attributes.get("value", "")
        elif self._event_depth < 0:
            self._enter_outer(tag.rpartition(":")[2], attributes, depth)
        if depth > _MOST_DEPTH:
            raise self._refuse(f"is nested deeper than the limit of {_MOST_DEPTH}")

    def _enter_outer(self, tag: str, attributes: Mapping[str, str], depth: int) -> None:
        if depth == 0 and tag != "log":
            raise self._refuse(f"is XML, but not XES: it begins with <{tag[:40]}> and not with <log>")
        if tag == "trace" and depth == 1:
            self._trace, self._trace_depth = {}, 2
        elif tag == "event" and depth in (1, self._trace_depth):
            self._event, self._event_depth = {}, depth + 1
            self._events.append(self._event)
            self.lines.append(self._parser.CurrentLineNumber)
            if len(self._events) > _LONGEST_TRACE:
                raise self._refuse(f"has a trace of more than the limit of {_LONGEST_TRACE:,} events")
        elif depth == self._trace_depth and (key := attributes.get("key")) is not None:
            self._trace[0 if key == _NAME else self._position(key)] = attributes.get("value", "")

    def _position(self, key: str) -> int:
        if len(self._positions) >= _MOST_KEYS and key not in self._positions:
            raise self._refuse(f"has more than the limit of {_MOST_KEYS} different attributes")
        return self._positions.setdefault(key, len(self._positions))

    def _leave(self, _: str) -> None:
        self._depth = depth = self._depth - 1
        if depth < self._event_depth:
            self._event_depth = -1
        if depth == 1:
            shared: list[Cell] = [self._trace.get(at, "") for at in range(len(self._positions))]
            self._rows += (list(map(event.get, range(len(shared)), shared)) for event in self._events)
            self._events, self._trace, self._trace_depth = [], {}, -1

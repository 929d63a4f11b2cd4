"""The cells of a log, kept by column and packed, so that a million rows fit in little memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.files.tables.grid import Cell
from twin.logs.arrays import Flags

MAX_ROWS = 5_000_000
MAX_KEPT_BYTES = 2**30
_TOP_ROWS = 100
_CHUNK_ROWS = 4096
_CHUNK_CELLS = 2_000_000
# No text holds it.
_JOINT = "\0"


class Chunk(NamedTuple):
    """Some rows of one column, as codes into their distinct cells. Texts are joined into one."""

    packed: str | list[Cell]
    codes: NDArray[np.uint16]

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Chunk":
        distinct = list(dict.fromkeys(cells))
        numbers = dict(zip(distinct, range(len(distinct)), strict=True))
        codes = np.fromiter(map(numbers.__getitem__, cells), np.uint16, len(cells))
        try:
            joined = _JOINT.join(distinct)
        except TypeError:
            return cls(distinct, codes)
        return cls(joined if joined.count(_JOINT) < len(distinct) else distinct, codes)

    @property
    def distinct(self) -> Sequence[Cell]:
        return self.packed.split(_JOINT) if isinstance(self.packed, str) else self.packed


class Table(Sequence[Sequence[Cell]]):
    """It is read by column. As a sequence of rows it serves the few that need a closer look.

    Its `top` rows, among which is the header, are kept as they came. Later ones are filled up.
    """

    def __init__(self, rows: Iterable[Sequence[Cell]], name: str) -> None:
        self._chunks: list[list[Chunk]] = []
        self._lengths: list[int] = []
        self._open: tuple[int, list[Sequence[Cell]]] = -1, []
        source, kept = iter(rows), 0
        self.top: list[Sequence[Cell]] = []
        while batch := list(islice(source, _CHUNK_ROWS)):
            self.top = self.top or batch[:_TOP_ROWS]
            if len(batch) * max(map(len, batch)) > _CHUNK_CELLS:
                raise InputError.at(name, f"is wider than the limit of {_CHUNK_CELLS // _CHUNK_ROWS} columns")
            self._chunks.append(list(map(Chunk.of, zip_longest(*batch, fillvalue=""))))
            self._lengths.append(len(batch))
            kept += sum(len(chunk.packed) + chunk.codes.nbytes for chunk in self._chunks[-1])
            if kept > MAX_KEPT_BYTES or len(self) > MAX_ROWS:
                limits = f"{MAX_ROWS:,} rows and {MAX_KEPT_BYTES // 2**20:,} MB of distinct cells"
                raise InputError.at(name, f"is over the limits of {limits}; export a shorter period")
        self.width = max(map(len, self._chunks), default=0)

    def __len__(self) -> int:
        return _CHUNK_ROWS * (len(self._lengths) - 1) + self._lengths[-1] if self._lengths else 0

    @overload
    def __getitem__(self, index: int) -> Sequence[Cell]: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Sequence[Cell]]: ...

    def __getitem__(self, index: int | slice) -> Sequence[Cell] | Sequence[Sequence[Cell]]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        number, at = divmod(range(len(self))[index], _CHUNK_ROWS)
        if number == 0 and at < len(self.top):
            return self.top[at]
        if self._open[0] != number:
            self._open = number, [chunk.distinct for chunk in self._chunks[number]]
        return [
            cells[each.codes[at]] for cells, each in zip(self._open[1], self._chunks[number], strict=True)
        ]

    def column(self, position: int) -> Iterator[Chunk]:
        for chunks, length in zip(self._chunks, self._lengths, strict=True):
            yield chunks[position] if position < len(chunks) else Chunk("", np.zeros(length, np.uint16))

    def pairs(self, first: int, second: int, join: Callable[[Cell, Cell], Cell]) -> Iterator[Chunk]:
        """Two columns as one."""
        for left, right in zip(self.column(first), self.column(second), strict=True):
            both = left.codes.astype(np.int32) * _CHUNK_ROWS + right.codes
            distinct, codes = np.unique(both, return_inverse=True)
            lefts, rights = left.distinct, right.distinct
            joined = [
                join(lefts[pair // _CHUNK_ROWS], rights[pair % _CHUNK_ROWS]) for pair in distinct.tolist()
            ]
            yield Chunk(joined, codes.astype(np.uint16))

    def where(self, position: int, holds: Callable[[Cell], bool]) -> Flags:
        return mapped(self.column(position), holds, bool)


def mapped(chunks: Iterable[Chunk], convert: Callable[[Cell], object], dtype: type) -> NDArray[Any]:
    """A column's values. `convert` is asked once for each distinct cell of a chunk."""
    parts: list[NDArray[Any]] = [
        np.array(list(map(convert, chunk.distinct)), dtype)[chunk.codes] for chunk in chunks
    ]
    return np.concatenate(parts) if parts else np.zeros(0, dtype)

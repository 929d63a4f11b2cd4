"""Columns of a million entries, and the few things that are done with them by group."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]
Selection = Ints | Flags | slice


class Labels(NamedTuple):
    """A column of texts, as indexes into its distinct `names`. An empty entry is -1."""

    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def empty(cls, length: int) -> "Labels":
        return cls((), np.full(length, -1, np.int32))

    def at(self, index: int) -> str | None:
        return self.names[self.codes[index]] if self.codes[index] >= 0 else None

    def take(self, selection: Selection) -> "Labels":
        return Labels(self.names, self.codes[selection])

    def where(self, holds: Callable[[str], object]) -> Flags:
        return np.array([*(bool(holds(name)) for name in self.names), False])[self.codes]

    def renamed(self, rename: Callable[[str], str | None]) -> "Labels":
        """Names that become one share their code, and those that become None are empty."""
        codes: dict[str, int] = {}
        new = [codes.setdefault(name, len(codes)) if name else -1 for name in map(rename, self.names)]
        return Labels(tuple(codes), np.array([*new, -1], np.int32)[self.codes])

    def compacted(self) -> "Labels":
        """With only the names that occur, in the order in which they first do."""
        used, first = np.unique(self.codes[self.codes >= 0], return_index=True)
        used = used[np.argsort(first)]
        new = np.full(len(self.names) + 1, -1, np.int32)
        new[used] = np.arange(len(used))
        return Labels(tuple(self.names[code] for code in used.tolist()), new[self.codes])


class Columnar:
    """For a dataclass whose arrays and labels are all of one length."""

    def _columns(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}  # type: ignore[arg-type]
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray | Labels)}

    def __len__(self) -> int:
        first = next(iter(self._columns().values()))
        return len(first.codes if isinstance(first, Labels) else first)

    def take(self, selection: Selection) -> Self:
        taken = {
            name: column.take(selection) if isinstance(column, Labels) else column[selection]
            for name, column in self._columns().items()
        }
        return replace(self, **taken)  # type: ignore[type-var]


def sorted_by(*keys: NDArray[Any]) -> Ints:
    """The stable order by the first key, then the second, and so on."""
    return np.lexsort(keys[::-1])


def group_starts(*keys: NDArray[Any]) -> Flags:
    """Which entries differ from the one before them in some key. The first does."""
    starts = np.zeros(len(keys[0]), bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def group_numbers(*keys: NDArray[Any]) -> tuple[Ints, Ints]:
    """Each entry's group, of those with equal keys, and each group's first entry."""
    order = sorted_by(*keys)
    starts = group_starts(*(key[order] for key in keys))
    numbers = np.empty(len(order), np.int32)
    numbers[order] = np.cumsum(starts) - 1
    return numbers, order[starts]


def members(*keys: NDArray[Any]) -> Sequence[Ints]:
    """The entries of each group, in their given order."""
    order = sorted_by(*keys)
    starts = np.flatnonzero(group_starts(*(key[order] for key in keys)))
    return np.split(order, starts[1:]) if len(order) else []


def sums(groups: Ints, values: NDArray[Any], count: int = 0) -> Floats:
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def stated_sums(groups: Ints, values: Floats, count: int) -> Floats:
    """Of the values that are not NaN. A group without one has NaN."""
    is_stated = ~np.isnan(values)
    totals = sums(groups[is_stated], values[is_stated], count)
    return np.where(np.bincount(groups[is_stated], minlength=count), totals, np.nan)


def low_medians(groups: Ints, values: Floats, count: int) -> Floats:
    """Each group's middle value, the lower of two. An empty group has NaN."""
    sizes = np.bincount(groups, minlength=count)
    ordered = np.append(values[sorted_by(groups, values)], np.nan)
    return ordered[np.where(sizes, np.cumsum(sizes) - sizes + (sizes - 1) // 2, -1)]


def running_max(starts: Flags, values: Floats) -> Floats:
    """The largest value so far within each run of entries. `starts` marks where the runs begin."""
    distinct, ranks = np.unique(values, return_inverse=True)
    lift = (np.cumsum(starts) - 1) * len(distinct)
    largest: Floats = distinct[np.maximum.accumulate(ranks + lift) - lift]
    return largest

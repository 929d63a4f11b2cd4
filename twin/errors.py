"""Errors that reach the user."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import NamedTuple, Self


class Fault(NamedTuple):
    """One thing wrong with the input: where it is (`jobs[3].due`, a sheet's cell) and why."""

    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputError(ValueError):
    """Bad input, with every fault that was found in it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    @classmethod
    def at(cls, place: str, cause: str) -> Self:
        return cls([Fault(place, cause)])

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class CancelledError(Exception):
    """The caller asked for long work to stop."""


def raise_any(faults: Iterable[Fault]) -> None:
    if found := list(faults):
        raise InputError(found)


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The cause for a name that is not among `known`, with the likeliest intended one."""
    # Comparing against a whole catalogue for every bad row would take quadratic time.
    by_folded = {choice.casefold(): choice for choice, _ in zip(known, range(200), strict=False)}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    return f"unknown {what} {name!r}" + (f"; did you mean {by_folded[close[0]]!r}?" if close else "")


def unknown_choice(what: str, name: str, choices: Collection[str]) -> str:
    """As `unknown`, where the choices are few enough to list."""
    return f"{unknown(what, name, choices)} (one of {', '.join(choices)})"

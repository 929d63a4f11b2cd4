"""Ids as tables refer to them."""

import re
import unicodedata
from collections.abc import Iterable

from twin.errors import unknown

_NUMERIC_ID = re.compile(r"([0-9]+)(\.0+)?")
_LABELLED = re.compile(r"\[([^]]+)\] *(.*)|([^:]+): (.+)", re.DOTALL)
_MOST_SUGGESTIONS = 100


def loose(name: str) -> str:
    """What is left of an id after retyping, or after Excel has made 007 into 7."""
    name = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    numeric = _NUMERIC_ID.fullmatch(name)
    return numeric[1].lstrip("0") or "0" if numeric else name


class Names:
    """The ids of one kind. A reference may differ in case, spacing or zeros if only one id fits."""

    def __init__(self, what: str, ids: Iterable[str], aliases: Iterable[tuple[str | None, str]] = ()) -> None:
        self._what = what
        self.ids = dict.fromkeys(ids)
        self._loose: dict[str, str | None] = {}
        self._causes: dict[str, str] = {}
        for alias, name in [*((name, name) for name in self.ids), *aliases]:
            if alias and self._loose.setdefault(loose(alias), name) != name:
                self._loose[loose(alias)] = None

    def find(self, reference: str) -> str | None:
        return reference if reference in self.ids else self._loose.get(loose(reference))

    def find_labelled(self, reference: str) -> str | None:
        """Also as an ERP shows an id with its name: `[SP1] Panel` or `SP1: Panel`."""
        if found := self.find(reference):
            return found
        parts = _LABELLED.fullmatch(reference)
        return parts and (self.find(parts[1] or parts[3]) or self.find(parts[2] or ""))

    def unknown(self, reference: str) -> str:
        if reference not in self._causes:
            known = self.ids if len(self._causes) < _MOST_SUGGESTIONS else ()
            self._causes[reference] = unknown(self._what, reference[:200], known)
        return self._causes[reference]

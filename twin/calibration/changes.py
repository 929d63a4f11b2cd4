"""What a calibration would change, as plain data that can be stored and accepted one by one."""

from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from twin.errors import Fault, raise_any, unknown

# Values that make sense only together are one change.
_TOGETHER = {
    "fixed": "processing",
    "mtbf": "failures",
    "mttr": "failures",
    "fail_chance": "fails",
    "scrap_share": "fails",
}


class Drift(NamedTuple):
    """A value that calibration changed. `observed` is what the samples alone say."""

    parameter: str
    station: str
    subject: str
    samples: int
    before: float | None
    observed: float | None
    after: float
    significant: bool

    @property
    def change(self) -> float | None:
        return self.after / self.before - 1 if self.before else None

    @property
    def id(self) -> str:
        """What it is accepted by. A step's two times share theirs, as do a station's failure figures."""
        parts = _TOGETHER.get(self.parameter, self.parameter), self.station, self.subject.replace("→", "to")
        return "/".join(filter(None, parts))


class Change(NamedTuple):
    """`target` is a product, its field and a step; a setup table's two labels; or else empty.

    That of a rate is a product, a kind of job, a step, and the part of a yield.
    """

    drift: Drift
    target: tuple[str, ...] = ()

    def dump(self) -> dict[str, Any]:
        drift = self.drift
        observed, change = (each and round(each, 4) for each in (drift.observed, drift.change))
        return drift._asdict() | {
            "observed": observed,
            "change": change,
            "id": drift.id,
            "target": self.target,
        }

    @classmethod
    def load(cls, dumped: Mapping[str, Any]) -> "Change":
        return cls(Drift(*(dumped[name] for name in Drift._fields)), tuple(dumped["target"]))


def chosen(changes: Sequence[Change], ids: Iterable[str], place: str) -> list[Change]:
    """The changes with these ids. One with `*` stands for the significant changes that it matches.

    Raises:
        InputError: An id matches no change.
    """
    known = {change.drift.id: change.drift.significant for change in changes}
    taken, faults = set(), []
    for wanted in ids:
        pattern = wanted.replace("[", "[[]").replace("?", "[?]")
        found = (
            [wanted]
            if wanted in known
            else [n for n, clear in known.items() if clear and fnmatchcase(n, pattern)]
        )
        taken.update(found)
        if not found:
            faults.append(Fault(place, unknown("change", wanted[:200], known)))
    raise_any(faults)
    return [change for change in changes if change.drift.id in taken]

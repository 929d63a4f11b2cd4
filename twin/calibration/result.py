"""What a calibration found."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from twin.calibration.changes import Change, Drift, chosen
from twin.calibration.editing import with_changes
from twin.calibration.presence import presence_in
from twin.calibration.rates import Rate
from twin.fidelity import Fidelity, compare_with_log
from twin.logs import Log, operations_of
from twin.logs.anomalies import Anomaly
from twin.model.shop import Shop
from twin.scenario import Scenario, dump_scenario


class ForecastError(NamedTuple):
    """Of an operation's working time: mean absolute, the same as a share, and mean forecast less actual."""

    mae: float
    mape: float
    bias: float


class Holdout(NamedTuple):
    """The latest operations, forecast by the old values and by values fitted to the earlier ones alone."""

    operations: int
    before: ForecastError
    after: ForecastError


@dataclass(frozen=True)
class Calibration:
    """A `scenario` fitted to so many `operations`, with so many records `left_out`.

    Attributes:
        drift: Every value in which `scenario` differs from the `original`, the largest change first.
        changes: Those, and the ones that were found and not made.
        log: The log that it was fitted to, if it was.
        rates: The failures, scrap and yields that were seen, changed or not, with their intervals.
    """

    scenario: Scenario
    operations: int
    drift: list[Drift]
    oddities: list[Anomaly]
    holdout: Holdout | None
    left_out: int = 0
    original: Scenario | None = field(default=None, repr=False)
    changes: list[Change] = field(default_factory=list, repr=False)
    log: Log | None = field(default=None, repr=False, compare=False)
    rates: list[Rate] = field(default_factory=list, repr=False)

    @cached_property
    def fidelity(self) -> dict[str, Fidelity] | None:
        """The log's jobs replayed in the twin `before` and `after`. None if there is no log to replay."""
        original = self.original or self.scenario
        if self.log is None:
            return None
        units = {station.id: station.units for station in original.stations}
        operations = operations_of(self.log, units, presence_in(self.log, Shop(original)).calendars)
        before = compare_with_log(original, self.log, operations)
        after = compare_with_log(self.scenario, self.log, operations) if self.drift else before
        return {"before": before, "after": after} if before and after else None

    @property
    def not_applied(self) -> list[Drift]:
        """What chance could explain, or what was not accepted."""
        made = set(self.drift)
        return [change.drift for change in self.changes if change.drift not in made]

    def accepting(self, ids: Iterable[str]) -> "Calibration":
        """With just these changes made to the original, significant or not.

        Args:
            ids: Each a `Drift.id`, or a pattern in which `*` matches anything, of significant changes.

        Raises:
            InputError: An id matches no change.
        """
        taken = chosen(self.changes, ids, "accept")
        scenario = with_changes(self.original or self.scenario, taken)
        return replace(self, scenario=scenario, drift=[change.drift for change in taken])

    def dump(self) -> dict[str, Any]:
        holdout = self.holdout and {
            "operations": self.holdout.operations,
            "before": _rounded(self.holdout.before._asdict()),
            "after": _rounded(self.holdout.after._asdict()),
        }
        made = set(self.drift)
        return {
            "operations": self.operations,
            "left_out": self.left_out,
            "drift": [change.dump() for change in self.changes if change.drift in made],
            "not_applied": [change.dump() for change in self.changes if change.drift not in made],
            **({"rates": [each.dump() for each in self.rates]} if self.rates else {}),
            "oddities": [asdict(each) for each in self.oddities],
            "holdout": holdout,
            "fidelity": self.fidelity and {name: each.dump() for name, each in self.fidelity.items()},
            "scenario": dump_scenario(self.scenario),
        }


def _rounded(figures: dict[str, float]) -> dict[str, float]:
    return {name: round(value, 4) for name, value in figures.items()}

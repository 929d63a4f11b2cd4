"""What a calibration found."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from twin.calibration.changes import Change, Drift, chosen
from twin.calibration.editing import with_changes
from twin.logs.anomalies import Anomaly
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
    """

    scenario: Scenario
    operations: int
    drift: list[Drift]
    oddities: list[Anomaly]
    holdout: Holdout | None
    left_out: int = 0
    original: Scenario | None = field(default=None, repr=False)
    changes: list[Change] = field(default_factory=list, repr=False)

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
            "oddities": [asdict(each) for each in self.oddities],
            "holdout": holdout,
            "scenario": dump_scenario(self.scenario),
        }


def _rounded(figures: dict[str, float]) -> dict[str, float]:
    return {name: round(value, 4) for name, value in figures.items()}

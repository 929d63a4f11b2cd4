"""What a calibration found."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from twin.calibration.estimates import Drift
from twin.calibration.history import Anomaly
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

    `drift` begins with the largest significant change.
    """

    scenario: Scenario
    operations: int
    drift: list[Drift]
    oddities: list[Anomaly]
    holdout: Holdout | None
    left_out: int = 0

    def dump(self) -> dict[str, Any]:
        holdout = self.holdout and {
            "operations": self.holdout.operations,
            "before": _rounded(self.holdout.before._asdict()),
            "after": _rounded(self.holdout.after._asdict()),
        }
        return {
            "operations": self.operations,
            "left_out": self.left_out,
            "drift": [_rounded(each._asdict() | {"change": each.change}) for each in self.drift],
            "oddities": [asdict(each) for each in self.oddities],
            "holdout": holdout,
            "scenario": dump_scenario(self.scenario),
        }


def _rounded(figures: dict[str, Any]) -> dict[str, Any]:
    return {name: round(value, 4) if isinstance(value, float) else value for name, value in figures.items()}

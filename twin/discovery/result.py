"""What was found in a log."""

from dataclasses import asdict, dataclass, field
from typing import Any

from twin.calibration.rates import Rate
from twin.fidelity import Fidelity
from twin.logs.anomalies import Anomaly
from twin.scenario import Scenario, dump_scenario


@dataclass(frozen=True)
class Discovery:
    """A twin that was built from a log, and how far it can be trusted.

    Attributes:
        scenario: The shop, with the log's jobs.
        fidelity: Its replay beside the log.
        fitted: In words, what was taken from the log, and so what the replay does and does not prove.
        cautions: What the user should check before planning with it.
        rows: How many the log has. They gave so many `operations`.
        columns: The header that gave each field.
        oddities: The rows that were left out.
        rates: The products' failures, scrap and yields, with their intervals.
    """

    scenario: Scenario
    fidelity: Fidelity
    fitted: list[str]
    cautions: list[str]
    rows: int
    operations: int
    columns: dict[str, str]
    oddities: list[Anomaly]
    rates: list[Rate] = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        """As `dump`, without the scenario."""
        return {
            "rows": self.rows,
            "operations": self.operations,
            **{
                name: len(getattr(self.scenario, name))
                for name in ("stations", "products", "jobs", "operators")
            },
            "columns": {"log": self.columns},
            "oddities": [asdict(each) for each in self.oddities],
            "fitted": self.fitted,
            **({"rates": [each.dump() for each in self.rates]} if self.rates else {}),
            "cautions": self.cautions,
            "fidelity": self.fidelity.dump(),
        }

    def dump(self) -> dict[str, Any]:
        return {**self.summary(), "scenario": dump_scenario(self.scenario)}

"""How a question is to be answered, and what the answer rests on."""

from collections.abc import Callable, Collection
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from twin.analysis.arrivals.allowance import LEFT_OUT, Allowance
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.wording import listed, when
from twin.errors import Fault, raise_any
from twin.planning.settings import MAX_SEED
from twin.policies import PolicySettings
from twin.scenario import Scenario, dump_scenario, parse_scenario

MAX_REPLICATIONS = 100_000


class Basis(NamedTuple):
    """What an answer rests on.

    Attributes:
        deterministic: The shop has no noise, and no random failures, yields or arrivals.
        assumptions: What the answer takes for granted, in words.
        arrivals: The orders yet to arrive that it allows for.
    """

    scenario: Scenario
    now: int
    seed: int
    replications: int
    deterministic: bool
    assumptions: tuple[str, ...]
    arrivals: Allowance

    @property
    def runs(self) -> int:
        """Without chance, every replication would repeat the first."""
        return 1 if self.deterministic else self.replications

    def dump(self) -> dict[str, Any]:
        return {
            **self._asdict(),
            "scenario": self.scenario.name,
            "time_unit": self.scenario.time_unit,
            "assumptions": list(self.assumptions),
            "arrivals": self.arrivals.dump(),
        }

    def qualified(self, sentence: str) -> str:
        """The sentence, followed by the assumptions."""
        return " ".join([sentence, *self.assumptions])


@dataclass(frozen=True)
class Study:
    """How a question is answered. Its fields are the keywords of `what_if`, `risk` and `quote`.

    Attributes:
        replications: How many days to simulate. By default 20 under `reschedule`, otherwise 100.
        seed: The first replication meets the day of `replay` with this seed.
        noise: Replaces every coefficient of variation in the shop.
        settings: Those of the policies that plan.
        workers: How many processes to use. By default all cores, if the work repays starting them.
        executor: Runs the replications in their place. Neither affects the answer.
        progress: Is told the replications done and their total. It may raise to stop the work.

    Raises:
        InputError: A number is out of range.
    """

    replications: int | None = None
    seed: int = 0
    noise: float | None = None
    settings: PolicySettings = field(default_factory=PolicySettings)
    workers: int | None = None
    executor: Executor | None = None
    progress: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        ranges = {
            "replications": (1, MAX_REPLICATIONS),
            "seed": (0, MAX_SEED),
            "noise": (0, 10),
            "workers": (1, 256),
        }
        raise_any(
            Fault(name, f"must be from {least} to {most:,}, but is {value}")
            for name, (least, most) in ranges.items()
            if (value := getattr(self, name)) is not None and not least <= value <= most
        )

    def snapshot(self, source: Scenario | Snapshot) -> Snapshot:
        snapshot = source if isinstance(source, Snapshot) else Snapshot.of(source)
        return snapshot if self.noise is None else _with_noise(snapshot, self.noise)

    def basis(
        self,
        snapshot: Snapshot,
        policies: Collection[str],
        arrivals: Allowance | None = None,
        others: Collection[Snapshot] = (),
    ) -> Basis:
        """Without `arrivals`, for a question about the known jobs alone. `others` are simulated beside it."""
        replans = "reschedule" in policies
        arrivals = arrivals or Allowance(note="" if snapshot.past_orders is None else f"{LEFT_OUT}.")
        return Basis(
            snapshot.scenario,
            snapshot.now,
            self.seed,
            self.replications or (20 if replans else 100),
            arrivals.stream is None and all(each.is_deterministic for each in (snapshot, *others)),
            tuple(
                filter(
                    None, [arrivals.note, _overdue_note(snapshot), *(snapshot.assumptions if replans else ())]
                )
            ),
            arrivals,
        )


def _overdue_note(snapshot: Snapshot) -> str:
    now, scenario = snapshot.now, snapshot.scenario
    overdue = [
        f"{part} at {when(each.expected_at(now), scenario)}"
        for part, stock in (snapshot.state().stock.items() if scenario.parts else ())
        for each in stock.expected
        if each.is_overdue(now)
    ]
    return f"Overdue deliveries are taken to come: {listed(overdue)}." if overdue else ""


def _with_noise(snapshot: Snapshot, cv: float) -> Snapshot:
    data = dump_scenario(snapshot.scenario)
    for station in data["stations"]:
        station.pop("noise", None)
    return replace(
        snapshot, scenario=parse_scenario({**data, "noise": {"processing_cv": cv, "setup_cv": cv}})
    )

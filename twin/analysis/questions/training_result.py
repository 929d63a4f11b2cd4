"""The answer to "whom should we train on what?"."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from twin.analysis.questions.whatif_result import Difference
from twin.analysis.replication.estimates import CONFIDENCE, Interval
from twin.analysis.replication.study import Basis
from twin.analysis.wording import lasting, listed, somebody

Measure = Literal["total_tardiness", "on_time_share", "makespan", "flow_time"]
MEASURE_NAMES: dict[Measure, str] = {
    "total_tardiness": "tardiness",
    "on_time_share": "the on-time share",
    "makespan": "the makespan",
    "flow_time": "the flow time",
}


class Lesson(NamedTuple):
    """Teaching a station to a person, or to one member of a pool.

    Attributes:
        gain: By how much the shop does better for it. The intervals of a ranking's gains all hold at once.
        behind: By how much the ranking's first lesson does better than this one.
    """

    operator: str
    station: str
    gain: Difference
    behind: Difference

    def dump(self) -> dict[str, Any]:
        return {**self._asdict(), "gain": self.gain._asdict(), "behind": self.behind._asdict()}


class ScreenedLesson(NamedTuple):
    """A lesson that was dropped, with its mean `gain` over the few `replications` that it had."""

    operator: str
    station: str
    gain: float
    replications: int


@dataclass(frozen=True)
class Ranking:
    """Lessons by their gain, the best first.

    Attributes:
        screened_under: The policy of the screening. None if there were too few lessons to need one.
        by: The figure in which gains are measured.
        baseline: That figure without any training.
        lessons: The best, as confirmed on days that had no part in choosing them.
        others: The rest.
    """

    basis: Basis
    policy: str
    screened_under: str | None
    by: Measure
    baseline: Interval
    lessons: tuple[Lesson, ...]
    others: tuple[ScreenedLesson, ...]

    def amount(self, value: float) -> str:
        """A gain in words, without its sign."""
        if self.by == "on_time_share":
            return f"{abs(value) * 100:.3g} points"
        return lasting(value, self.basis.scenario)

    @property
    def sentence(self) -> str:
        return self.basis.qualified(" ".join(self._findings()))

    def dump(self) -> dict[str, Any]:
        return {
            **self.basis.dump(),
            "confidence": CONFIDENCE,
            "policy": self.policy,
            "screened_under": self.screened_under,
            "by": self.by,
            "baseline": self.baseline._asdict(),
            "sentence": self.sentence,
            "lessons": [lesson.dump() for lesson in self.lessons],
            "others": [lesson._asdict() for lesson in self.others],
        }

    def _findings(self) -> Iterator[str]:
        if not self.lessons:
            yield "There is nothing to teach: these operators have every skill that they could use."
            return
        figure = MEASURE_NAMES[self.by]
        clear = [lesson for lesson in self.lessons if lesson.gain.verdict == "better"]
        if not clear:
            yield self._no_clear_gain()
            return
        best, verb = clear[0], "rises" if self.by == "on_time_share" else "falls"
        mean, low, high, _ = best.gain
        spread = f" (between {self.amount(low)} and {self.amount(high)})" if low < high else ""
        effect = f"{figure} {verb} by {self.amount(mean)}{spread}"
        yield f"Teach {self._named(best)}: under {self.policy}, {effect}."
        rivals = (each for each in self.lessons if each is not best and each.behind.verdict != "better")
        if close := [self._named(each) for each in rivals]:
            yield f"Teaching {listed(close)} may do as well."
        elif len(self.lessons) > 1:
            yield "The next best gain clearly less."

    def _no_clear_gain(self) -> str:
        first, figure = self.lessons[0], MEASURE_NAMES[self.by]
        if first.gain.verdict == "unknown":
            return "One replication cannot tell a lesson's gain from noise."
        if first.gain.verdict != "noise" or first.gain.mean <= 0:
            return f"Under {self.policy}, no lesson was found to improve {figure}."
        return (
            f"Under {self.policy}, no gain in {figure} can be told from noise. The best, teaching "
            f"{self._named(first)}, gains {self.amount(first.gain.mean)}; more replications may settle it."
        )

    def _named(self, lesson: Lesson) -> str:
        return f"{lesson.station} to {somebody(lesson.operator, self.basis.scenario)}"

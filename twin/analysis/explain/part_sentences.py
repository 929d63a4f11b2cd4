"""What an explanation says of parts and of failed pieces."""

from collections.abc import Iterator, Sequence

from twin.analysis.explain.losses import FailedStep
from twin.analysis.explain.part_waits import PartWait
from twin.analysis.wording import counted, lasting, listed, step_at, when
from twin.model.plans import Shortage
from twin.scenario import Scenario

_WAITS_TOLD = 3


def shortage_sentence(short: Sequence[Shortage], waits: Sequence[PartWait]) -> str:
    job, _, _, behind = short[0]
    lacking = listed([f"{each.quantity:,} × {each.part}" for each in short])
    if behind:
        return f"{job} cannot be done: it waits for {behind}, and that lacks {lacking}."
    takers = list(dict.fromkeys(name for each in waits if each.source is None for name in each.taken_by))
    taken = f" What there is goes to {listed(takers, 4)}." if takers else ""
    return f"{job} cannot be done: it is short of {lacking}, which nothing in sight supplies.{taken}"


def part_wait_sentences(waits: Sequence[PartWait], scenario: Scenario) -> Iterator[str]:
    for wait in [each for each in waits if each.source][:_WAITS_TOLD]:
        taken = f"; the last before that went to {listed(wait.taken_by, 3)}" if wait.taken_by else ""
        yield (
            f"It waited {lasting(wait.time, scenario)} for {wait.quantity:,} × {wait.part} for "
            f"{step_at(wait.station, wait.step)}, until {supply_in_words(wait, scenario)}{taken}."
        )


def supply_in_words(wait: PartWait, scenario: Scenario) -> str:
    """As in `the delivery of Mon 08:00`."""
    if wait.at is None:
        return "nothing in sight"
    at = when(wait.at, scenario)
    if wait.supplier:
        return f"{wait.source} {wait.supplier}'s parts, at {at}"
    return f"the {wait.source} at {at}" if wait.source != "purchase" else f"a purchase, arriving at {at}"


def failure_sentences(failures: Sequence[FailedStep], scenario: Scenario) -> Iterator[str]:
    for step, reworked, scrapped, rounds, time in failures:
        if reworked:
            again = f" in {rounds} rounds" if rounds > 1 else ""
            yield (
                f"{counted(reworked, 'piece')} failed {step} and went to rework, "
                f"which{again} cost it {lasting(time, scenario)} with the waiting."
            )
        if scrapped:
            yield f"It lost {counted(scrapped, 'piece')} to scrap at {step}."

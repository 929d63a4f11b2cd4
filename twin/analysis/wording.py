"""Times and lists as an answer's sentences and dumps give them."""

from collections.abc import Iterable, Sequence
from typing import Any

from twin.scenario import Scenario
from twin.time.clock import UNIT_LENGTH


def lasting(time: float, scenario: Scenario) -> str:
    """A duration in the units that a person would choose: `45 s`, `12 min 5 s`, `3 h 20 min`."""
    seconds = abs(time) * UNIT_LENGTH[scenario.time_unit].total_seconds()
    if seconds < 59.5 or scenario.time_unit == "d":
        amount, unit = (seconds, "s") if seconds < 59.5 else (abs(time), "d")
        return f"{float(f'{amount:.3g}'):,g} {unit}"
    if round(seconds) < 3600:
        parts = zip(divmod(round(seconds), 60), ("min", "s"), strict=True)
    else:
        parts = zip(divmod(round(seconds / 60), 60), ("h", "min"), strict=True)
    return " ".join(f"{amount:,} {unit}" for amount, unit in parts if amount)


def when(time: int, scenario: Scenario) -> str:
    if clock := scenario.clock:
        return clock.in_words(time)
    return f"time {time:,} {scenario.time_unit}"


def step_at(station: str, step: str) -> str:
    """`coat at Booth`, or only the station for a step that is named after it."""
    return station if step == station else f"{step} at {station}"


def listed(items: Sequence[str], most: int = 5) -> str:
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def each_once(items: Iterable[str]) -> str:
    return listed(list(dict.fromkeys(items)))


def said(word: str, value: object) -> str:
    """Both, after a space, or nothing if there is no value."""
    return "" if value is None else f" {word} {value}"


def likelihood(chance: float) -> str:
    """In percent. What can happen never reads as 0%."""
    return "under 1%" if 0 < chance < 0.005 else f"{chance:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def somebody(name: str, scenario: Scenario) -> str:
    """An operator's id, or for a pool's `one of Packers`."""
    return f"one of {name}" if any(each.count and each.id == name for each in scenario.operators) else name


def dated(data: dict[str, Any], scenario: Scenario, *times: str) -> dict[str, Any]:
    """`data`, with these times also as dates if the shop has a calendar."""
    clock = scenario.clock
    if clock is None:
        return data
    given = [name for name in times if data[name] is not None]
    return {**data, **{f"{name}_date": clock.to_datetime(data[name]).isoformat() for name in given}}

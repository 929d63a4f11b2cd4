"""How a workbook's stations, products, times and hours differ from a live shop's, and what is taken of them.

A workbook goes on stating its old times after a calibration has replaced them. So it is compared three ways:
a value that it had before is no news, however much the shop's differs.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from twin.scenario import Scenario, dump_scenario, parse_scenario

# Nothing of a workbook's workshop; the values that are new in it; or all of them.
Taking = Literal["keep", "new", "all"]
_NOT_THE_WORKSHOP = ("format", "jobs", "pins", "events")


class WorkshopChange(NamedTuple):
    """One value. None stands for an entry that is not there, or a field that has its default.

    Attributes:
        place: Such as `products.P1.times.Saw`.
        undoes: The shop has had the new value, until an update such as a calibration replaced it.
    """

    place: str
    old: Any
    new: Any
    undoes: bool


def workshop_of(scenario: Scenario) -> Scenario:
    """What an update takes of it."""
    return scenario.model_copy(update={"jobs": (), "pins": (), "events": ()})


def merge_workshop(
    current: Scenario, workbook: Scenario, earlier: Iterable[Scenario], taking: Taking
) -> tuple[Scenario | None, list[WorkshopChange]]:
    """The shop's next workshop, or None if it stays as it is, and every difference, taken or not.

    Args:
        current: The shop's.
        workbook: The file's.
        earlier: The workbook as the shop had it before, or those of its workshops that may have been that.
        taking: Which differences to take.
    """
    changes: list[WorkshopChange] = []
    merged = _merged("", _plain(current), _plain(workbook), list(map(_plain, earlier)), changes)
    if taking == "keep" or not any(taking == "all" or not change.undoes for change in changes):
        return None, changes
    if taking == "all" or not any(change.undoes for change in changes):
        return workshop_of(workbook), changes
    return parse_scenario({**merged, "jobs": []}), changes


def _plain(scenario: Scenario) -> dict[str, Any]:
    data = dump_scenario(workshop_of(scenario))
    return {name: value for name, value in data.items() if name not in _NOT_THE_WORKSHOP}


def _merged(place: str, old: Any, new: Any, earlier: list[Any], changes: list[WorkshopChange]) -> Any:
    """The new value, but for the parts that it had `earlier`. Each difference is added to `changes`."""
    if old == new:
        return old
    if _has_ids(old) and _has_ids(new):
        return _merged_entries(place, _by_id(old), _by_id(new), list(map(_by_id, earlier)), changes)
    if isinstance(old, dict) and isinstance(new, dict):
        merged = {}
        for name in new | old:
            parts = [each.get(name) if isinstance(each, dict) else None for each in earlier]
            merged[name] = _merged(
                f"{place}.{name}".lstrip("."), old.get(name), new.get(name), parts, changes
            )
        return {name: value for name, value in merged.items() if value is not None}
    changes.append(WorkshopChange(place, old, new, undoes=new in earlier))
    return old if changes[-1].undoes else new


def _merged_entries(
    place: str, old: dict[str, Any], new: dict[str, Any], earlier: list[Any], changes: list[WorkshopChange]
) -> list[Any]:
    """The order of stations and of steps can be the order of work, so it counts as a value."""
    merged, leading, other = _merged(place, old, new, earlier, changes), new, old
    if _order(old, new) != _order(new, old):
        undoes = any(_order(each, old) == _order(new, old) for each in earlier)
        changes.append(WorkshopChange(place, list(old), list(new), undoes))
        leading, other = (old, new) if undoes else (new, old)
    order = list(leading)
    # An entry that only the other has goes after its neighbour there.
    for before, name in pairwise([None, *other]):
        if name and name not in leading:
            order.insert(order.index(before) + 1 if before else 0, name)
    return [merged[name] for name in order if name in merged]


def _order(entries: dict[str, Any], among: dict[str, Any]) -> list[str]:
    return [name for name in entries if name in among]


def _has_ids(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) and "id" in each for each in value)


def _by_id(entries: Any) -> dict[str, Any]:
    return {entry["id"]: entry for entry in entries} if _has_ids(entries) else {}

"""Scaling setup or processing times, wherever a shop states them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import TypeAdapter

from twin.analysis.amounts import scaled
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.forms import Speed
from twin.model.shop import Shop
from twin.scenario import Job, dump_scenario, parse_scenario
from twin.scenario.explain import read
from twin.scenario.products import Step

_STEP = TypeAdapter(Step)
# Rounding may take or add this share of a change without a word.
_DISTORTION = 0.1


def scaled_times(snapshot: Snapshot, change: Speed) -> Snapshot:
    """Raises InputError if a time passes its limit."""
    data = dump_scenario(snapshot.scenario)
    for product in data["products"]:
        for step in (*product.get("steps", ()), *product.get("return_steps", ())):
            _scale_step(step, change)
        for field in product.keys() & {"times", "return_times"} if change.type == "processing" else ():
            product[field] = _by_station(product[field], change, scaled)
    for station in data["stations"] if change.type == "setups" else ():
        if change.station in (None, station["id"]):
            station["default_setup"] = _whole(station.get("default_setup", 0), change.factor)
            for row in data.get("setups", {}).get(station["id"], {}).values():
                row.update({label: _whole(time, change.factor) for label, time in row.items()})
    return replace(snapshot, scenario=parse_scenario(data)).with_each_job(partial(_scaled_job, change))


def _scaled_job(change: Speed, job: Job) -> Job:
    if not job.steps:
        return job
    steps = job.dump()["steps"]
    for step in steps:
        _scale_step(step, change)
    checked = (read(Step, _STEP, step, root=f"job {job.id}, step {step['id']}") for step in steps)
    return job.model_copy(update={"steps": tuple(checked)})


def _scale_step(step: dict[str, Any], change: Speed) -> None:
    fields, scale = ({"setup"}, _whole) if change.type == "setups" else ({"times", "fixed"}, scaled)
    for field in step.keys() & fields:
        times = step[field] if isinstance(step[field], dict) else dict.fromkeys(step["times"], step[field])
        step[field] = _by_station(times, change, scale)


def _by_station(times: dict[str, Any], change: Speed, scale: Callable[[Any, float], float]) -> dict[str, Any]:
    return {
        at: scale(time, change.factor) if change.station in (None, at) else time for at, time in times.items()
    }


def _whole(setup: int, factor: float) -> int:
    """Rounding alone never makes a setup vanish."""
    return max(1, round(setup * factor)) if setup and factor else 0


def rounding_note(snapshot: Snapshot, changed: Snapshot, change: Speed) -> str:
    """Words for a change that rounding to the time unit distorts, or else nothing."""
    total = _processing if change.type == "processing" else _setups
    before, after = (total(each, change.station) for each in (snapshot, changed))
    if not before or abs(after / before - change.factor) <= _DISTORTION * abs(1 - change.factor):
        return ""
    unit = snapshot.scenario.time_unit
    return (
        f"In whole {unit}, {change} comes to × {after / before:.3g}; a finer time unit would show it better."
    )


def _processing(snapshot: Snapshot, station: str | None) -> int:
    routings = Shop(snapshot.scenario).routings
    return sum(
        mode.duration(job.quantity)
        for job in snapshot.jobs()
        for step in routings.of(job).steps.values()
        for at, mode in step.modes.items()
        if station in (None, at)
    )


def _setups(snapshot: Snapshot, station: str | None) -> int:
    """Those of the tables, the defaults, and the jobs' steps."""
    shop = Shop(snapshot.scenario)
    stations = [name for name in shop.stations if station in (None, name)]
    rows = (row for name in stations for row in shop.scenario.setups.get(name, {}).values())
    steps = (step for job in snapshot.jobs() for step in shop.routings.of(job).steps.values())
    own = {(at, mode.setup_state) for step in steps for at, mode in step.modes.items() if at in stations}
    return (
        sum(shop.stations[name].default_setup for name in stations)
        + sum(sum(row.values()) for row in rows)
        + sum(state.own_setup or 0 for _, state in own)
    )

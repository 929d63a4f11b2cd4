"""Changes to what steps give and to how often they fail, wherever a shop states them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from twin.analysis.amounts import scaled
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.part_forms import FailureRate, Yield
from twin.errors import InputError, raise_any, unknown
from twin.model.shop import Shop
from twin.scenario import Job, dump_scenario, parse_scenario
from twin.scenario.explain import read
from twin.scenario.fields import Kind
from twin.scenario.longhand import STEPS_FIELD, Longhand
from twin.scenario.part_checks import rework_faults
from twin.scenario.products import Step
from twin.scenario.routing import RoutingStep

_STEP = TypeAdapter(Step)
_Edit = Callable[[dict[str, Any]], None]


class _Place(NamedTuple):
    """A step of a product's orders or returns, or one of a `job`'s own."""

    product: str
    kind: Kind
    job: str
    step: str


def with_yield(snapshot: Snapshot, change: Yield, place: str) -> Snapshot:
    """It is that of the returns. A part that only orders give has theirs."""
    steps = _steps(snapshot, change, place)
    giving = [at for at, step in steps.items() if step.gives and change.part in (None, *step.gives)]
    chosen = [at for at in giving if at.kind == "return"] or (giving if change.part else [])
    if not chosen:
        what = f"gives {change.part}" if change.part else "of a return gives a part"
        raise InputError.at(place, f"no step {_among(change)}{what}")

    def edit(step: dict[str, Any]) -> None:
        for part in [each for each in step["gives"] if change.part in (None, each)]:
            step["gives"][part] = _changed(step["gives"][part], change.amount, change.factor)

    return _with_steps(snapshot, chosen, edit, place)


def with_failure_rate(snapshot: Snapshot, change: FailureRate, place: str) -> Snapshot:
    """A named step that cannot fail yet is made to, in the orders if they have it."""
    steps = _steps(snapshot, change, place)
    chosen = [at for at, step in steps.items() if step.fails]
    if not chosen and change.step and change.chance is not None:
        chosen = [at for at in steps if at.kind == "order"] or list(steps)
    if not chosen:
        raise InputError.at(place, f"no step {_among(change)}can fail; name a step, and give it a chance")

    def edit(step: dict[str, Any]) -> None:
        fails = step.setdefault("fails", {"chance": 0})
        fails["chance"] = _changed(fails["chance"], change.chance, change.factor)
        fails.update({} if change.scrap is None else {"scrap": change.scrap})

    return _with_steps(snapshot, chosen, edit, place)


def _changed(value: float, stated: float | None, factor: float | None) -> float:
    return stated if stated is not None else value if factor is None else scaled(value, factor)


def _among(change: Yield | FailureRate) -> str:
    return (f"{change.step!r} " if change.step else "") + (f"of {change.product} " if change.product else "")


def _steps(snapshot: Snapshot, change: Yield | FailureRate, place: str) -> dict[_Place, RoutingStep]:
    """Those of the change's product and step, or all."""
    steps = dict(_all_steps(snapshot))
    for field, wanted in (("product", change.product), ("step", change.step)):
        known = dict.fromkeys(getattr(at, field) for at in steps)
        if wanted and wanted not in known:
            raise InputError.at(f"{place}.{field}", unknown(field, wanted, known))
        steps = {at: step for at, step in steps.items() if wanted in (None, getattr(at, field))}
    return steps


def _all_steps(snapshot: Snapshot) -> Iterator[tuple[_Place, RoutingStep]]:
    shop, jobs = Shop(snapshot.scenario), {job.id: job for job in snapshot.jobs()}
    for product in shop.products.values():
        for kind in STEPS_FIELD:
            routing = shop.routing_for(Job.load({"id": product.id, "product": product.id, "kind": kind}))
            for name, step in routing.defined.items() if routing else ():
                yield _Place(product.id, kind, "", name), step
    for version in (each for each in snapshot.job_versions() if each.steps):
        job = jobs.get(version.id, version)
        for name, step in shop.routings.of(version).defined.items():
            yield _Place(job.product, job.kind, job.id, name), step


def _with_steps(snapshot: Snapshot, chosen: list[_Place], edit: _Edit, place: str) -> Snapshot:
    data, longhand = dump_scenario(snapshot.scenario), Longhand(snapshot.scenario)
    products, own = {each["id"]: each for each in data["products"]}, {(at.job, at.step) for at in chosen}
    for product, kind, _, name in (at for at in chosen if not at.job):
        longhand.rewrite(products[product], kind)
        edit(next(step for step in products[product][STEPS_FIELD[kind]] if step["id"] == name))

    def edited(job: Job) -> Job:
        if not any((job.id, step.id) in own for step in job.steps or ()):
            return job
        steps = job.dump()["steps"]
        for step in (step for step in steps if (job.id, step["id"]) in own):
            edit(step)
        checked = tuple(read(Step, _STEP, step, root=f"job {job.id}, step {step['id']}") for step in steps)
        raise_any(rework_faults(f"job {job.id}, steps", checked))
        return job.model_copy(update={"steps": checked})

    try:
        return replace(snapshot, scenario=parse_scenario({**data, "format": 2})).with_each_job(edited)
    except InputError as error:
        raise InputError.at(place, f"gives a shop that cannot be: {error.faults[0]}") from None

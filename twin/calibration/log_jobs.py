"""The jobs of a log, matched to the scenario's jobs and products."""

from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from twin.calibration.estimates import grouped
from twin.calibration.nominal import JobRouting
from twin.logs import Log
from twin.logs.arrays import Ints
from twin.model.shop import Shop
from twin.scenario.event_forms import JobChanged
from twin.scenario.fields import Kind
from twin.scenario.references import jobs_with_places


class MatchedJobs(NamedTuple):
    """`log` has the scenario's quantities where it stated none.

    `numbers` lead from each job's code to one of the `routings`, or to its anomaly if it has no routing.
    """

    log: Log
    routings: list[JobRouting | str]
    numbers: Ints


def matched_jobs(log: Log, shop: Shop) -> MatchedJobs:
    jobs = {job.id: job for _, job in jobs_with_places(shop.scenario)}
    changes = grouped(
        (each for each in shop.scenario.events if isinstance(each, JobChanged)), lambda each: each.job
    )
    routing_of, orders = cache(partial(JobRouting.of, shop)), log.orders
    only = next(iter(shop.products)) if len(shop.products) == 1 else None
    products, quantities = (*orders.product.names, None), orders.quantity.tolist()
    routings: dict[JobRouting | str, int] = {}
    numbers = []
    stated = zip(
        log.bookings.job.names, orders.product.codes.tolist(), orders.is_return.tolist(), strict=True
    )
    for code, (name, product_code, is_return) in enumerate(stated):
        job, named, has_quantity = jobs.get(name), products[product_code], quantities[code] > 0
        product = named if named in shop.products else job.product if job else None if named else only
        kind: Kind = "return" if is_return == 1 else job.kind if job and is_return != 0 else "order"
        found: JobRouting | str
        if product is None:
            found = "unknown_product" if named else "unknown_job"
        elif any(each.steps or (each.quantity and not has_quantity) for each in changes.get(name, ())):
            found = "job_changed"
        else:
            found = routing_of(product, kind, job if job and job.steps else None)
        numbers.append(routings.setdefault(found, len(routings)))
        if job and not has_quantity:
            quantities[code] = job.quantity
    completed = replace(log, orders=replace(orders, quantity=np.array(quantities, np.float64)))
    return MatchedJobs(completed, list(routings), np.array(numbers, np.int32))

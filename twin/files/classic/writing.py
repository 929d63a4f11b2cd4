"""A scenario as the classic open-shop text: the numbers of jobs and machines, then each job's times."""

from twin.errors import InputError
from twin.scenario import Scenario


def format_open_shop(scenario: Scenario) -> str:
    """Refuses a scenario that says more than this format can, names aside."""
    times = {product.id: product.times for product in scenario.products}
    rows = [
        [times.get(job.product, {}).get(station.id) for station in scenario.stations] for job in scenario.jobs
    ]
    kept = {
        "format",
        "name",
        "description",
        "time_unit",
        "flow_rule",
        "setup_rule",
        "stations",
        "products",
        "jobs",
    }
    lost = set(scenario.model_dump(exclude_defaults=True, exclude=kept))
    for entry in (*scenario.stations, *scenario.products, *scenario.jobs):
        lost.update(entry.model_dump(exclude_defaults=True, exclude={"id", "name", "times", "product"}))
    if not rows or any(None in row for row in rows):
        lost.add("skipped stations" if rows else "an empty list of jobs")
    if any(time and time % 1 for row in rows for time in row):
        lost.add("decimal times")
    if lost:
        cause = f"the open-shop text cannot hold {', '.join(sorted(lost))}; use .json, .yaml or .xlsx"
        raise InputError.at("", cause)
    return f"{len(rows)} {len(scenario.stations)}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)

"""The rows of a production log, matched to the scenario's stations, jobs and products."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from twin.calibration.estimates import grouped
from twin.calibration.history import Anomalies
from twin.calibration.nominal import JobRouting
from twin.calibration.time_axis import TimeAxis
from twin.errors import raise_any
from twin.files.options import ReadOptions
from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import folded
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.tables.single import read_table
from twin.files.vocabulary import JOB, KIND, PRODUCT, QUANTITY, STATION, UNIT, station_names
from twin.model.shop import Shop
from twin.scenario.event_forms import JobChanged
from twin.scenario.references import jobs_with_places

_BREAKDOWN_WORDS = ("breakdown", "downtime", "failure")
LOG = Layout(
    "log",
    (
        replace(JOB, synonyms=f"{JOB.synonyms} caseid case caseconceptname", may_be_empty=True),
        replace(STATION, synonyms=f"{STATION.synonyms} orgresource activity conceptname", may_be_empty=True),
        Column(
            "start",
            cells.instant,
            "starttimestamp starttime startdate started startedat actualstart begin",
            True,
            may_be_empty=True,
        ),
        Column(
            "end",
            cells.instant,
            "completetimestamp endtimestamp endtime enddate finish finished finishedat finishtime complete "
            "completed actualend timetimestamp",
            required=True,
            may_be_empty=True,
        ),
        replace(PRODUCT, synonyms=f"{PRODUCT.synonyms} partdesc", required=False),
        replace(KIND, synonyms="jobtype ordertype direction"),
        replace(QUANTITY, synonyms=f"{QUANTITY.synonyms} workorderqty"),
        UNIT,
        Column("setup", cells.length, "setuptime changeover"),
        Column("setup_start", cells.instant, "setupstarted"),
    ),
    passed_over="due",
)
# Only a shop with steps has their column, and there an activity is a step and not a station.
LOG_WITH_STEPS = replace(
    LOG, columns=(*LOG.columns, Column("step", cells.text, "stepid stepname operation activity conceptname"))
)


class Booking(NamedTuple):
    """A row on the log's time axis. A breakdown has no job, and an unknown job no routing."""

    start: float
    end: float
    label: str
    station: str
    unit: int | None
    job: str | None = None
    routing: JobRouting | None = None
    step: str | None = None
    quantity: int = 1
    setup: float | None = None
    setup_start: float | None = None


def read_bookings(
    data: bytes, name: str, shop: Shop, options: ReadOptions, anomalies: Anomalies
) -> tuple[list[Booking], TimeAxis]:
    """A cell that cannot be read is an error. A row that can be read but makes no sense is an anomaly."""
    intake = ReadContext(options, shop.scenario.time_unit, shop.clock)
    rows = read_table(data, name, LOG_WITH_STEPS if _has_steps(shop) else LOG, intake)
    raise_any(intake.faults)
    instants = [
        row.values[field] for row in rows for field in ("start", "end", "setup_start") if field in row.values
    ]
    axis = TimeAxis(shop.scenario, instants, name)
    bookings = list(_Matcher(shop, axis, anomalies).bookings(rows))
    # A column in which no cell names a step holds something else, such as sequence numbers.
    if not any(each.routing and each.routing.mode(each.step, each.station) for each in bookings):
        bookings = [each._replace(step=None) for each in bookings]
    return sorted(bookings, key=lambda booking: (booking.start, booking.end)), axis


def _has_steps(shop: Shop) -> bool:
    of_products = any(product.steps or product.return_steps for product in shop.products.values())
    return of_products or any(job.steps for _, job in jobs_with_places(shop.scenario))


class _Matcher:
    def __init__(self, shop: Shop, axis: TimeAxis, anomalies: Anomalies) -> None:
        self._shop, self._axis, self._anomalies = shop, axis, anomalies
        self._jobs = {job.id: job for _, job in jobs_with_places(shop.scenario)}
        changes = (event for event in shop.scenario.events if isinstance(event, JobChanged))
        self._changes = grouped(changes, lambda event: event.job)
        self._job_names = Names("job", self._jobs)
        self._routing = cache(partial(JobRouting.of, shop))
        self._products = Names("product", shop.products)
        self._steps = cache(lambda routing: Names("step", routing.steps if routing else ()))
        self._stations = station_names(shop.scenario)

    def bookings(self, rows: list[Row]) -> Iterator[Booking]:
        seen = set()
        for row in rows:
            values, label = row.values, f"row {row.index + 1}"
            start, end = (self._axis.place(values.get(field)) for field in ("start", "end"))
            key = values.get("job"), values.get("station"), values.get("unit"), start, end, values.get("step")
            if start is None or end is None or None in key[:2]:
                self._anomalies.add("incomplete_row", label)
            elif key in seen:
                self._anomalies.add("duplicate_row", label)
            elif (station := self._stations.find(values["station"])) is None:
                self._anomalies.add("unknown_station", f"{label}: {values['station'][:60]!r}")
            elif end < start:
                self._anomalies.add("negative_duration", label)
            else:
                yield self._with_job(Booking(start, end, label, station, self._unit(station, row)), row)
            seen.add(key)

    def _unit(self, station: str, row: Row) -> int | None:
        units = self._shop.stations[station].units
        unit: int = 1 if units == 1 else row.values.get("unit", 0)
        return unit if 1 <= unit <= units else None

    def _with_job(self, booking: Booking, row: Row) -> Booking:
        values, shop = row.values, self._shop
        job = self._jobs.get(self._job_names.find(values["job"]) or "")
        if job is None and folded(values["job"]) in _BREAKDOWN_WORDS:
            return booking
        product = self._products.find(values.get("product", "")) or (job and job.product)
        if not product and len(shop.products) == 1 and "product" not in values:
            (product,) = shop.products
        if not product:
            field = "product" if "product" in values else "job"
            self._anomalies.add(f"unknown_{field}", f"{booking.label}: {values[field][:60]!r}")
        routing = (
            self._routing(product, values.get("kind", job.kind if job else "order"), job) if product else None
        )
        changes = self._changes.get(job.id, []) if job else []
        if any(each.steps or (each.quantity and "quantity" not in values) for each in changes):
            self._anomalies.add("job_changed", booking.label)
            routing = None
        step = values.get("step")
        return booking._replace(
            job=job.id if job else values["job"],
            routing=routing,
            step=self._steps(routing.routing).find(step) or step if routing and step else None,
            quantity=max(0, values.get("quantity", 0)) or (job.quantity if job else 1),
            setup=values.get("setup"),
            setup_start=self._axis.place(values.get("setup_start")),
        )

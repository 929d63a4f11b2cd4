"""The reports that set a twin beside its log."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

from api.reports import fidelity_tables as tables
from api.reports.document import Block, document, figure, heading, paragraph, plain, table
from api.reports.fidelity_tables import Scale, Table, Twins, last_of
from twin.scenario import Scenario
from twin.scenario.hours import Shift

_STATIONS_DRAWN, _PRODUCTS_LISTED = 40, 50
_LOG_COLOUR, _TWIN_COLOURS = "#5d6879", ("#3b68c9", "#c98a12")


def fidelity_report(name: str, twins: Twins) -> str:
    """A log beside one twin or several, such as those before and after a calibration."""
    blocks = [*_verdicts(twins), *_titled(tables.measures_table(twins)), *_details(twins)]
    return document(f"{name} beside its log", last_of(twins)["scope"], blocks)


def discovery_report(scenario: Scenario, found: Mapping[str, Any]) -> str:
    """`found` is the summary of the `Discovery` that gave the scenario."""
    twins = {"twin": found["fidelity"]}
    blocks = [
        *_verdicts(twins),
        *_titled(tables.measures_table(twins)),
        paragraph(found["fidelity"]["scope"]),
        *_listed("What was fitted", found["fitted"]),
        *_listed("Check before you plan", found["cautions"]),
        *_details(twins),
        *_titled(tables.rates_table(found.get("rates", ()))),
        *_titled(tables.oddities_table(found)),
        *_titled(_stations(scenario)),
        *_titled(_operators(scenario)),
        *_titled(_routings(scenario)),
    ]
    return document(f"A twin from {scenario.name}", tables.headline(found), blocks)


def _verdicts(twins: Twins) -> Iterator[Block]:
    return (Block(f"<p><strong>{escape(text)}</strong></p>") for text in tables.verdicts(twins))


def _titled(content: Table) -> list[Block]:
    return [heading(content.title), table(content.headers, content.rows)] if content.rows else []


def _listed(title: str, texts: list[str]) -> list[Block]:
    return [heading(title), *map(paragraph, texts)] if texts else []


def _details(twins: Twins) -> Iterator[Block]:
    yield from map(figure, _charts(twins))
    yield from _titled(tables.work_table(twins))
    yield from _titled(tables.omissions_table(twins))


def _charts(twins: Twins) -> Iterator[Any]:
    from plotly.graph_objects import Bar, Figure, Scatter

    scale, last = Scale.of(twins), last_of(twins)
    colours = _TWIN_COLOURS[: len(twins)][::-1]
    sides = [
        ("log", last, "log", _LOG_COLOUR),
        *((name, each, "twin", colour) for (name, each), colour in zip(twins.items(), colours, strict=True)),
    ]

    def chart(title: str, traces: Iterable[Any], **axes: Any) -> Any:
        return Figure(list(traces), {"title": {"text": title}, "height": 360, **axes})

    def times(values: Iterable[float]) -> list[float]:
        return [round(value / scale.size, 2) for value in values]

    def line(name: str, colour: str, x: object, y: object) -> Any:
        return Scatter(x=x, y=y, name=name, mode="lines", line_color=colour)

    yield chart(
        "Work in progress",
        (
            line(name, colour, each["work_in_progress"]["at"], each["work_in_progress"][side])
            for name, each, side, colour in sides
        ),
        yaxis={"title": {"text": "open jobs"}, "rangemode": "tozero"},
    )
    yield chart(
        "Flow times",
        (
            line(name, colour, times(each["flow_times"][side]), each["flow_times"]["at"])
            for name, each, side, colour in sides
        ),
        xaxis={"title": {"text": f"from release to completion ({scale.unit})"}, "rangemode": "tozero"},
        yaxis={"title": {"text": "jobs done within"}, "tickformat": ".0%"},
    )
    yield chart(
        "Work by station",
        (
            Bar(
                x=[plain(entry["station"]) for entry in each["work"][:_STATIONS_DRAWN]],
                y=times(entry[side] for entry in each["work"][:_STATIONS_DRAWN]),
                name=name,
                marker_color=colour,
            )
            for name, each, side, colour in sides
        ),
        xaxis={"type": "category"},
        yaxis={"title": {"text": f"setups and processing ({scale.unit})"}},
    )


def _stations(scenario: Scenario) -> Table:
    unit = scenario.time_unit
    rows: list[list[object]] = [
        [
            each.id,
            each.units,
            _hours(each.shifts or scenario.shifts),
            (each.noise or scenario.noise).processing_cv,
            each.failures and round(each.failures.mtbf),
            each.failures and round(each.failures.mttr),
        ]
        for each in scenario.stations
    ]
    return Table(
        ["station", "units", "hours", "noise (cv)", f"mtbf ({unit})", f"mttr ({unit})"], rows, "Stations"
    )


def _operators(scenario: Scenario) -> Table:
    rows: list[list[object]] = [
        [each.id, ", ".join(each.skills or ()), _hours(each.shifts or scenario.shifts)]
        for each in scenario.operators
    ]
    return Table(["operator", "skills", "hours"], rows, "Operators")


def _hours(shifts: tuple[Shift, ...] | None) -> str:
    return (
        "; ".join(f"{' '.join(each.days)} {each.begin}–{each.to}" for each in shifts or ()) or "always open"
    )


def _routings(scenario: Scenario) -> Table:
    products = scenario.products
    rows: list[list[object]] = [
        [product.id, " → ".join(" or ".join(step.times) for step in product.steps or ())]
        for product in products[:_PRODUCTS_LISTED]
    ]
    which = f", {len(rows)} of {len(products):,}" if len(rows) < len(products) else ""
    return Table(["product", "stations"], rows, f"Usual routings{which}")

"""The HTML reports of a comparison, a tuning and the whole study, with their Pareto and S/N plots."""

from collections.abc import Iterable, Iterator

from plotly import graph_objects
from plotly.subplots import make_subplots

from api.reports.document import Block, document, figure, heading, paragraph, plain, table
from api.reports.research_results import TITLE, study_parts
from api.reports.research_tables import Heading, Part, Table, comparison_parts, tuning_parts
from optimizer.research.taguchi import LEVELS, SYMBOLS
from twin.research.comparison import Comparison
from twin.research.study import Reproduction
from twin.research.tuning import Tuning

_MARKERS = (
    "circle",
    "square-open",
    "diamond-open",
    "triangle-up-open",
    "x-thin-open",
    "cross-thin-open",
    "star-open",
)


def comparison_report(comparison: Comparison, subtitle: str) -> str:
    blocks = [*_blocks(comparison_parts(comparison)), *_pareto_plots(comparison)]
    return document("Algorithms compared", subtitle, blocks)


def tuning_report(tuning: Tuning, subtitle: str) -> str:
    return document(
        "Tuning the published MOVDO", subtitle, [_ratio_plot(tuning), *_blocks(tuning_parts(tuning))]
    )


def study_report(study: Reproduction) -> str:
    parts = (part.replace("`", "") if isinstance(part, str) else part for part in study_parts(study))
    return document(
        TITLE,
        study.conditions.machine,
        [*_blocks(parts), _ratio_plot(study.tuning), *_pareto_plots(study.shapes)],
    )


def _blocks(parts: Iterable[Part]) -> Iterator[Block]:
    for part in parts:
        yield (
            heading(part.text)
            if isinstance(part, Heading)
            else table(*part)
            if isinstance(part, Table)
            else paragraph(part)
        )


def _pareto_plots(comparison: Comparison) -> Iterator[Block]:
    yield heading("Pareto fronts")
    yield paragraph("For each algorithm, the run of median hypervolume. Lower and further left is better.")
    for scenario in comparison.scenarios:
        plot = graph_objects.Figure()
        for algorithm, marker in zip(comparison.algorithms, _MARKERS, strict=False):
            makespans, tardiness = zip(*comparison.typical_run(scenario, algorithm).front, strict=True)
            style = {
                "marker": {"symbol": marker, "size": 9, "line": {"width": 0 if marker == "circle" else 2}}
            }
            plot.add_scatter(
                x=makespans,
                y=tardiness,
                name=algorithm,
                mode="lines+markers",
                line={"shape": "hv", "width": 1},
                **style,
            )
        plot.update_layout(
            title=plain(scenario), xaxis_title="makespan", yaxis_title="total tardiness", showlegend=True
        )
        plot.update_yaxes(rangemode="nonnegative")
        yield figure(plot)


def _ratio_plot(tuning: Tuning) -> Block:
    plot = make_subplots(cols=len(LEVELS), shared_yaxes=True)
    for column, (name, ratios) in enumerate(tuning.effects.items(), start=1):
        plot.add_scatter(
            x=LEVELS[name], y=ratios, name=SYMBOLS[name], mode="lines+markers", row=1, col=column
        )
        plot.update_xaxes(title=SYMBOLS[name], type="category", row=1, col=column)
    plot.update_layout(
        title="Main effects: the highest level is best", yaxis_title="mean S/N (dB)", showlegend=False
    )
    return figure(plot)

"""In words: what was fitted, and what to check."""

from collections.abc import Iterator

import numpy as np

from twin.discovery.drafting import Choices
from twin.discovery.findings import SHORT_TIME, Findings
from twin.discovery.hours import DAY_SECONDS, LEAST_DAYS
from twin.discovery.names import distinct_ids
from twin.discovery.settings import DiscoverySettings
from twin.discovery.trials import Outcome
from twin.fidelity.omissions import share_of_work
from twin.fidelity.replays import POLICY
from twin.limits import MAX_OPERATORS, MAX_STEPS
from twin.scenario import Scenario
from twin.scenario.roster import common_minutes

_FEW_SAMPLES, _NAMES_SHOWN = 3, 8
# Lots scatter this many times as much as pieces that fail one by one would make them.
_CLUSTERED = 3
_LONG_WEEK_HOURS = 60
_NEEDS = {"all": "throughout", "setup": "for the setup only", "none": "not at all"}
_LOST = "incomplete_row", "negative_duration"
_STATIONS = {
    "none": "Each job keeps the stations that it took.",
    "busy": "Where a step's alternative stations are busy, the policy chooses among them. Elsewhere a job "
    "keeps the station that it took.",
    "all": "The policy chooses among each step's alternative stations.",
}


def what_was_fitted(
    findings: Findings, settings: DiscoverySettings, choices: Choices, is_tuned: bool
) -> Iterator[str]:
    yield (
        "From the log, each job has its release, due date and quantity, and its steps with their pieces. "
        "No other time stamp of it is played back."
    )
    stations = f"{_STATIONS[choices.alternatives]} " if findings.has_alternatives else ""
    yield f"{stations}Queues are served by the rule {choices.policy}."
    if (choices.alternatives, choices.policy) != (settings.alternatives or "none", settings.policy or POLICY):
        yield "That was chosen by trial on all the replayed jobs, since the twin fitted worse otherwise."
    yield (
        "Times and setups are means for each product, step and station. They add up to the log's work, so "
        "a match in work is by construction, and says nothing of other orders."
    )
    waits = "A step's wait is the mean time that jobs lay about after it with their next station free"
    if not findings.waits.times(choices.wait_factor).any():
        yield "No step has a wait: the flow times come from work, queues and closed hours alone."
    elif is_tuned:
        yield (
            f"{waits}, times {choices.wait_factor:g}. That one factor was tuned to the middle flow times of "
            "the earlier half of the replayed jobs, so only the later half and the other figures test it."
        )
    else:
        yield f"{waits}."


def what_fails(findings: Findings) -> Iterator[str]:
    failing, yields = findings.rates.failing, findings.rates.yields
    if failing:
        yield (
            f"Pieces fail at {len(failing):,} of the products' steps, as often as in the log, and rework "
            "takes its commonest route. New orders draw that; the log's jobs keep what happened to them."
        )
    if yields:
        yield f"{len(yields):,} of the products' steps give parts, as many for each piece as the log counts."


def _of_rates(findings: Findings, scenario: Scenario) -> Iterator[str]:
    failing = findings.rates.failing.values()
    if few := sum(each.chance.lots_hit < _FEW_SAMPLES for each in failing):
        yield f"At {few:,} of the steps that fail, under {_FEW_SAMPLES} lots did: their rates are rough."
    reworking = [each for each in failing if each.scrap.mean < 1]
    if unseen := sum(not each.rework for each in reworking):
        yield (
            f"At {unseen:,} of the steps that send pieces to rework, the log books none afterwards. The twin "
            "does the step again for them: check its `fails`."
        )
    if clustered := sum(each.chance.clustering > _CLUSTERED for each in reworking):
        yield (
            f"At {clustered:,} of the steps with rework, pieces failed together by the lot. The twin "
            "draws each piece, so new orders go to rework more often, with fewer pieces and more setups."
        )
    if scenario.parts:
        yield (
            f"A log does not show the stock of {_some([part.id for part in scenario.parts])}, or which "
            "steps use them. Add both, or no order waits for a return."
        )


def who_was_found(outcome: Outcome) -> Iterator[str]:
    if not (floor := outcome.floor).operators:
        return
    yield (
        f"The log's {len(floor.operators):,} people are operators, skilled for the stations that they "
        "booked, and there in the weekly hours that their bookings show."
    )
    if lost := outcome.with_people:
        yield (
            "No station needs one, because the twin is further from the log if work waits for them. Then "
            f"{'; '.join(lost.misses)}. --operators has work wait all the same."
        )
        return
    named = {
        need: [each.id for each in floor.stations if each.attended == name] for name, need in _NEEDS.items()
    }
    needs = "; ".join(f"{need} at {_some(stations)}" for need, stations in named.items() if stations)
    yield f"Going by whether people began other work meanwhile, one is needed {needs}."


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def cautions_for(findings: Findings, scenario: Scenario) -> list[str]:
    return [
        *_of_size(findings, scenario),
        *_of_evidence(findings),
        *_of_rates(findings, scenario),
        *_of_time(findings, scenario),
        *_of_people(findings, scenario),
    ]


def _of_people(findings: Findings, scenario: Scenario) -> Iterator[str]:
    log, bookings = findings.history.log, findings.history.log.bookings
    if (count := len(bookings.operator.names)) > MAX_OPERATORS and not scenario.operators:
        yield f"The log names {count:,} people, over the limit of {MAX_OPERATORS:,}, so none is listed."
    if log.axis.origin is None or all(station.attended == "none" for station in scenario.stations):
        return
    hours = {each.id: common_minutes(each.shifts or scenario.shifts) / 60 for each in scenario.operators}
    if overlong := [name for name, week in hours.items() if week > _LONG_WEEK_HOURS]:
        yield (
            f"The twin has {_some(overlong)} there for over {_LONG_WEEK_HOURS} hours a week. Shifts that "
            "rotate, a shared id or too few bookings look like that: check their shifts."
        )
    is_recent = bookings.end > bookings.end.max() - LEAST_DAYS * DAY_SECONDS
    recent = np.isin(np.arange(count), bookings.operator.codes[is_recent]).tolist()
    seen = zip(distinct_ids(bookings.operator.names), recent, strict=True)
    if gone := [name for name, is_seen in seen if name in hours and not is_seen]:
        yield f"The log's last {LEAST_DAYS} days have no booking by {_some(gone)}. Take out whoever has left."


def _of_size(findings: Findings, scenario: Scenario) -> Iterator[str]:
    if 0 < len(scenario.jobs) < (jobs := len(findings.history.jobs)):
        yield (
            f"The scenario holds only the latest {len(scenario.jobs):,} of the log's {jobs:,} jobs; "
            "--operations sets how many steps they may have together. All jobs were used for the fit."
        )
    if overlong := int((findings.history.sizes > MAX_STEPS).sum()):
        yield f"{overlong:,} jobs have more than the limit of {MAX_STEPS:,} steps, and keep only their first."
    seen = {findings.lots.articles[article][0] for article in findings.routings.usual}
    if len(scenario.products) < len(seen):
        yield f"It lists {len(scenario.products):,} of {len(seen):,} products: its jobs', and the commonest."


def _of_evidence(findings: Findings) -> Iterator[str]:
    history, modes = findings.history, findings.modes
    if (lost := history.log.anomalies.count(*_LOST)) > 0.01 * history.log.rows:
        yield f"{lost:,} of the {history.log.rows:,} rows were of no use. The twin lacks their work."
    if near_edges := int((~history.is_whole[history.jobs]).sum()):
        yield (
            f"{near_edges:,} jobs lie so near the log's beginning or end that it may have only part of them. "
            "They are replayed as booked, and shape a routing only where its product has no other job."
        )
    if unnamed := int((history.log.orders.product.codes[history.jobs] < 0).sum()):
        yield (
            f"The log names no product for {unnamed:,} of its jobs, so those that visit the same stations "
            "are taken as one product: Route 1 and so on."
        )
    if not (history.operations.pieces > 0).any():
        yield "The log gives no quantities, so every job is one piece, and times are for a usual lot."
    if (share := share_of_work(history, modes.samples[modes.of_operation] < _FEW_SAMPLES)) > 0.05:
        yield (
            f"{share:.0%} of the work is in steps that a station did fewer than {_FEW_SAMPLES} times. "
            "Their times are little more than those few lots' own, scaled by quantity."
        )


def _of_time(findings: Findings, scenario: Scenario) -> Iterator[str]:
    axis, operations, unit = findings.history.log.axis, findings.history.operations, scenario.time_unit
    if axis.origin is None:
        yield f"The log has no dates, so the shop never closes. Its numbers count {unit}; see --time-unit."
    elif (days := (operations.end.max() - operations.begin.min()) / DAY_SECONDS) < LEAST_DAYS:
        yield f"The log covers only {days:.1f} days, too few to show a working week: check the shifts."
    if scenario.start:
        yield (
            f"The scenario starts on {scenario.start[:10]}, and so does a plan of new orders from --jobs. "
            "Set its `start` to the day that you plan from."
        )
    if scenario.timezone.startswith("Etc/"):
        yield f"The time zone is {scenario.timezone}, which has no summer time; --timezone sets another."
    if 0 < operations.work.mean() / axis.unit_length < SHORT_TIME:
        yield (
            f"Operations take under {SHORT_TIME} {unit} on average, and the twin rounds each up to a whole "
            "one. A finer time unit makes it more exact."
        )

"""Whom to train on what: every lesson is screened, and the best are tried again on days of their own."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, comb
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from twin.analysis.questions.training_result import Lesson, Measure, Ranking, ScreenedLesson
from twin.analysis.questions.whatif_result import judged
from twin.analysis.replication.estimates import Tally
from twin.analysis.replication.measures import Performance
from twin.analysis.replication.runner import ReplicationRunner, runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial, replication_seed
from twin.analysis.variants.forms import Teach
from twin.analysis.variants.people import NO_OPERATORS, can_work_at, entry_of, with_skill
from twin.errors import InputError, unknown, unknown_choice
from twin.model.shop import Shop
from twin.policies import check_policy
from twin.policies.rules import RULES
from twin.scenario import Scenario

USUAL_TOP, MAX_TOP, MAX_CANDIDATES = 4, 20, 2000
# The rule screens where the policy that was asked for would cost more than this, in simulated operations.
SCREENING_RULE, _AFFORDABLE = "edd", 400_000
# The usual replications are as many as this work for each lesson allows, within these limits.
_LESSON_COST, _LEAST_REPLICATIONS, _MOST_REPLICATIONS = 15_000, 20, 100
# Each round of screening: its days as a share of the replications, and the share of lessons that go on.
_ROUNDS = ((0.05, 1 / 3), (0.1, 1 / 2), (0.2, 0))

# By day, lesson and field of Performance.
_Figures = NDArray[np.float64]


def rank_training(
    source: Scenario | Snapshot,
    policy: str = SCREENING_RULE,
    *,
    by: Measure | None = None,
    top: int = USUAL_TOP,
    operators: Collection[str] = (),
    stations: Collection[str] = (),
    **study: Any,
) -> Ranking:
    """Rank the lessons that a shop could give, each one station to one person, by their simulated gain.

    Args:
        source: A scenario from its start, or a snapshot of any moment.
        policy: What runs the floor. Where one that plans would be slow, `edd` does the screening.
        by: `total_tardiness`, `on_time_share`, `makespan` or `flow_time`. By default tardiness, or the
            flow time if no job is late.
        top: How many of the best are confirmed.
        operators: Who may be taught. By default, anybody.
        stations: What may be taught. By default, any station that has work to come.
        **study: The fields of `twin.Study`. `replications` are those of the confirmation.

    Raises:
        InputError: The shop lists no operators, a name is unknown, or a keyword is out of range.
    """
    how = Study(**study)
    snapshot = how.snapshot(source)
    lessons = candidates(snapshot, policy, by, top, operators, stations)
    baseline = Trial(snapshot, policy, how.settings)
    usual = min(_MOST_REPLICATIONS, max(_LEAST_REPLICATIONS, _LESSON_COST // baseline.cost()))
    basis = replace(how, replications=how.replications or usual).basis(snapshot, [policy])
    rounds = list(_rounds(len(lessons), top, basis))
    screenings = sum((entered + 1) * days for entered, days in rounds)
    is_affordable = policy in RULES or screenings * baseline.cost() <= _AFFORDABLE
    screen = baseline if is_affordable else replace(baseline, policy=SCREENING_RULE)
    with runner_for([baseline] * (len(lessons) + 1), how, basis) as runner:
        runner.expect(screenings + (min(top, len(lessons)) + 1) * basis.runs)
        contest = _Contest(runner, basis, by)
        finalists, others = contest.screen(screen, lessons, rounds, top)
        return contest.confirm(baseline, finalists, others, screen.policy if rounds else None)


def candidates(
    snapshot: Snapshot,
    policy: str,
    by: str | None,
    top: int,
    operators: Collection[str],
    stations: Collection[str],
) -> list[Teach]:
    """The lessons that could be given. A pool counts once. Raises InputError for a faulty question."""
    check_policy(policy)
    if by not in (None, *get_args(Measure)):
        raise InputError.at("by", unknown_choice("figure", str(by), get_args(Measure)))
    if not 1 <= top <= MAX_TOP:
        raise InputError.at("top", f"must be from 1 to {MAX_TOP}, but is {top}")
    scenario, shop = snapshot.scenario, Shop(snapshot.scenario)
    if not scenario.operators:
        raise InputError.at("operators", NO_OPERATORS)
    operators, stations = ([names] if isinstance(names, str) else names for names in (operators, stations))
    for name in (name for name in stations if name not in shop.stations):
        raise InputError.at("stations", unknown("station", name, shop.stations))
    names = dict.fromkeys(operators or (entry.id for entry in scenario.operators))
    steps = (step for job in snapshot.job_versions() for step in shop.routings.of(job).defined.values())
    used = {station for step in steps for station in step.modes}
    entries = {name: entry_of(scenario, name, "operators") for name in names}
    lessons = [
        Teach(type="teach", operator=name, station=station)
        for name, entry in entries.items()
        for station in shop.stations
        if station in used and station in (stations or used)
        if not entry.is_skilled(station) and can_work_at(scenario, entry, station)
    ]
    if len(lessons) > MAX_CANDIDATES:
        cause = f"{len(lessons):,} lessons are more than the limit of {MAX_CANDIDATES:,}"
        raise InputError.at("operators", f"{cause}; name some operators or stations")
    return lessons


def _rounds(lessons: int, top: int, basis: Basis) -> Iterator[tuple[int, int]]:
    """How many lessons enter each round of screening, and its days. Without chance, one day tells all."""
    for share, kept in _ROUNDS[-1:] if basis.deterministic else _ROUNDS:
        if lessons > top:
            yield lessons, ceil(share * basis.runs)
        lessons = max(top, ceil(lessons * kept))


class _Contest:
    """Lessons against a baseline. Unless it is given, the first days decide the measure `by`."""

    def __init__(self, runner: ReplicationRunner, basis: Basis, by: Measure | None) -> None:
        self._runner, self._basis, self._by = runner, basis, by

    def screen(
        self, baseline: Trial, lessons: Sequence[Teach], rounds: Sequence[tuple[int, int]], top: int
    ) -> tuple[list[Teach], list[ScreenedLesson]]:
        """The `top` lessons, and the others from the last to be dropped to the first."""
        if not rounds:
            return list(lessons), []
        baseline, *planned = self._trials(baseline, lessons)
        trials, left = dict(zip(lessons, planned, strict=True)), list(lessons)
        gains: dict[Teach, list[_Figures]] = {lesson: [] for lesson in lessons}
        for number, (entered, days) in enumerate(rounds, start=1):
            # Negative numbers give seeds that no replication of the confirmation has.
            basis = self._basis._replace(seed=replication_seed(self._basis.seed, -number), replications=days)
            figures = self._figures([baseline, *(trials[lesson] for lesson in left[:entered])], basis)
            for index, lesson in enumerate(left[:entered]):
                gains[lesson] += list(_gains(figures)[:, index])
            left[:entered] = sorted(left[:entered], key=lambda each: self._merit(self._promise(each, gains)))
        others = [
            ScreenedLesson(each.operator, each.station, self._mean(gains[each]), len(gains[each]))
            for each in left[top:]
        ]
        return left[:top], others

    def confirm(
        self,
        baseline: Trial,
        lessons: Sequence[Teach],
        others: Sequence[ScreenedLesson],
        screened_by: str | None,
    ) -> Ranking:
        """The days played no part in choosing the lessons, so the gains are not flattered by that choice."""
        figures = self._figures(self._trials(baseline, lessons), self._basis)
        assert self._by
        gains, column = _gains(figures), Performance._fields.index(self._by)
        order = sorted(range(len(lessons)), key=lambda index: self._merit(gains[:, index].mean(axis=0)))
        own = gains[:, order, column]
        ranked = zip(
            (lessons[index] for index in order),
            _tally(own).intervals(together=max(1, len(order))),
            # Any of them could have come first, so all pairs count.
            _tally(own[:, :1] - own).intervals(together=max(1, comb(len(order), 2))),
            strict=True,
        )
        confirmed = tuple(
            Lesson(
                lesson.operator,
                lesson.station,
                *(judged(each, self._basis, "worse", "better") for each in (gain, lead)),
            )
            for lesson, gain, lead in ranked
        )
        (level,) = _tally(figures[:, :1, column]).intervals()
        most = 1 if self._by == "on_time_share" else np.inf
        return Ranking(
            self._basis,
            baseline.policy,
            screened_by,
            self._by,
            level.within(0, most),
            confirmed,
            tuple(others),
        )

    def _trials(self, baseline: Trial, lessons: Sequence[Teach]) -> list[Trial]:
        """The baseline, then each lesson, planned as a what-if would plan them."""
        trials = [baseline.planned(afresh=True)]
        for lesson in lessons:
            self._runner.report()
            taught = replace(baseline, snapshot=with_skill(baseline.snapshot, lesson, "lesson"))
            trials.append(taught.planned(afresh=True, rival=trials[0].snapshot.plan))
        return trials

    def _figures(self, trials: Sequence[Trial], basis: Basis) -> _Figures:
        days = self._runner.replicate(trials, basis=basis)
        figures = np.array([[outcome.figures for outcome in outcomes] for outcomes in days])
        is_late = figures[:, 0, Performance._fields.index("total_tardiness")].any()
        self._by = self._by or ("total_tardiness" if is_late else "flow_time")
        return figures

    def _promise(self, lesson: Teach, gains: Mapping[Teach, Sequence[_Figures]]) -> _Figures:
        """Its mean gains. A few days say little, so the mean of its station's lessons counts as one more."""
        alike = [np.mean(own, axis=0) for other, own in gains.items() if other.station == lesson.station]
        days = [*gains[lesson], *([] if self._basis.deterministic else [np.mean(alike, axis=0)])]
        promise: _Figures = np.mean(days, axis=0)
        return promise

    def _merit(self, gains: _Figures) -> tuple[float, ...]:
        """The best lesson has the least. Equal ones go by the other figures."""
        mean = Performance(*gains.round(6).tolist())
        return -getattr(mean, self._by or ""), -mean.total_tardiness, -mean.flow_time, -mean.makespan

    def _mean(self, gains: Sequence[_Figures]) -> float:
        return round(float(getattr(Performance(*np.mean(gains, axis=0)), self._by or "")), 6) + 0.0


def _gains(figures: _Figures) -> _Figures:
    """By how much each trial but the first does better than the first."""
    signs = np.array([-1 if name == "on_time_share" else 1 for name in Performance._fields])
    gains: _Figures = (figures[:, :1] - figures[:, 1:]) * signs
    return gains


def _tally(rows: NDArray[np.float64]) -> Tally:
    tally = Tally(rows.shape[1])
    for row in rows:
        tally.add(row)
    return tally

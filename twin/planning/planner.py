"""Asking the optimizer, and letting no plan out that the validator has not passed."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import optimizer
from optimizer import Budget, Flow, Problem, Result, Schedule
from optimizer.result import Status
from twin.errors import Fault, InputError
from twin.model.plans import OperationId, Plan, Tardiness, dump_plan
from twin.model.shop import Shop
from twin.planning.held_up import likeliest_in_the_way
from twin.planning.horizon import covers, first_horizon
from twin.planning.margin import front_by_true_dates, with_due_margin
from twin.planning.promises import has_promises, with_promises
from twin.planning.settings import PlanSettings
from twin.planning.steering import Solve, Steering
from twin.planning.translation import Translation
from twin.planning.window import FrozenWindow
from twin.scenario import Scenario
from twin.state import State, opening_state
from twin.state.given_up import revocable_setups, without_setups
from twin.time.clock import Clock
from twin.validation import Violation, check_plan, reproduction_violations


class InvalidPlanError(RuntimeError):
    """The optimizer gave a plan that cannot be run. This is a fault in shoptwin, never in the input."""


class _DeadlockError(Exception):
    """Units are set up for work that waits for parts or rework which need those very units."""


class Figures(NamedTuple):
    makespan: int
    total_tardiness: Tardiness


@dataclass(frozen=True)
class Proposal:
    """The outcome of planning.

    Attributes:
        front: Validated plans by makespan, none better than another on both objectives.
        chosen: The index of `best`, the plan that suits the objective and the preference.
        bounds: A makespan and a total tardiness that no plan of the same jobs can beat.
        status: `optimal` if that is proven, and otherwise `feasible`. It never is where the plans leave room
            for rework, pull returns forward, or could have left out or passed other jobs for parts.
        seconds: How long the search took.
    """

    front: tuple[Plan, ...]
    chosen: int
    bounds: Figures
    status: Status
    seconds: float

    @property
    def best(self) -> Plan:
        return self.front[self.chosen]

    def gaps(self) -> dict[str, float]:
        """For each objective, the share of the front's best figure that more time could at most save."""
        best = {name: min(getattr(each, name) for each in self.front) for name in Figures._fields}
        return {
            name: 1 - getattr(self.bounds, name) / value if value else 0.0 for name, value in best.items()
        }

    def dump(self, clock: Clock | None = None) -> dict[str, Any]:
        return {
            "front": [dump_plan(each, clock) for each in self.front],
            "chosen": self.chosen,
            "bounds": self.bounds._asdict(),
            "gaps": self.gaps(),
            "status": self.status,
            "seconds": self.seconds,
        }


def plan(scenario: Scenario, **settings: Any) -> Proposal:
    """Plan all the jobs of a scenario at once. Its events are for replays, and play no part.

    Args:
        scenario: The shop and its jobs.
        **settings: The fields of `PlanSettings`, such as `time_limit`, `iterations`, `seed` and `objective`.

    Returns:
        A front of plans that keep every rule. The SimPy floor has also reproduced the chosen one.

    Raises:
        InputError: A setting is out of range, the algorithm lacks a feature, or a pin cannot hold.
    """
    return replan(opening_state(Shop(scenario)), None, settings=PlanSettings(**settings))


def replan(
    state: State,
    at: int | None,
    previous: Plan | None = None,
    settings: PlanSettings | None = None,
    *,
    history: bool = True,
    whole_front: bool = True,
) -> Proposal:
    """Plan the work left in `state` from `at` on, starting from the `previous` plan.

    Without `history` the plans leave out closed jobs; without `whole_front` only the chosen one is kept.
    That one has been `simulated`, as any other must be before it is published.
    """
    settings = settings or PlanSettings()
    translation, result, is_steered = _outcome(state, at, previous, settings)
    best = _checked(state, translation, result.best if result else None, history)
    if result is None:
        return Proposal((best,), 0, Figures(best.makespan, best.total_tardiness), "optimal", 0.0)
    simulated(state, best)
    schedules = result.front if whole_front else (result.best,)
    front = [
        best if each is result.best else _checked(state, translation, each, history) for each in schedules
    ]
    has_other_dates = settings.due_margin or has_promises(translation.jobs) or is_steered
    if has_other_dates:
        front = front_by_true_dates(front, best)
    if translation.overbinds or translation.narrowed or has_other_dates:
        result = _within_horizon(translation, None, partial(_with_true_bounds, result, translation))
    settled = translation.settled_tardiness(history)
    bounds = Figures(
        result.bounds.makespan,
        round(settled + translation.tardiness(result.bounds.total_tardiness), 3),
    )
    status = "feasible" if translation.chose_short_jobs else result.status
    return Proposal(tuple(front), front.index(best), bounds, status, result.seconds)


def simulated(state: State, plan: Plan) -> Plan:
    """`plan`, once the SimPy floor has reproduced it from `state`. Raises InvalidPlanError if it does not."""
    _refuse_any(reproduction_violations(state, plan))
    return plan


def chosen_plan(state: State, at: int, previous: Plan | None, settings: PlanSettings) -> Plan:
    """The plan for the open jobs that `replan` would choose. It is validated, but not `simulated`."""
    translation, result, _ = _outcome(state, at, previous, settings)
    return _checked(state, translation, result.best if result else None, history=False)


def keep_plan(
    state: State, at: int, previous: Plan | None, *, history: bool = True, rework_allowance: bool = True
) -> Plan:
    """The `previous` plan's order with fresh times, and new work placed behind it. No search.

    Rework goes just before its job's next operation.
    """
    settings = PlanSettings(rework_allowance=rework_allowance, pull_returns=False)
    translation, result, _ = _outcome(state, at, previous, settings, searches=False)
    return _checked(state, translation, result.best if result else None, history)


def frozen_work(state: State, at: int, previous: Plan, settings: PlanSettings) -> list[OperationId]:
    """The operations, not yet begun, whose order a replan from `previous` would keep by its frozen window."""
    translation = _translate(state, at)
    if not translation.keys:
        return []
    problem = translation.problem(first_horizon(translation), previous)
    _, problem = Steering(translation, previous, settings).extended(problem)
    try:
        head = FrozenWindow(problem, _kept(problem).best, translation.now + settings.frozen_window).head
    except (optimizer.CycleError, optimizer.ShortageError):
        # Units are set up for work that waits for each other, and only a replan settles which goes first.
        return []
    return [translation.keys[index] for index in head if index < len(translation.keys)]


def _outcome(
    state: State, at: int | None, previous: Plan | None, settings: PlanSettings, searches: bool = True
) -> tuple[Translation, Result | None, bool]:
    """The result is None if there is nothing to plan. The last says whether it was steered."""
    while (translation := _translate(state, at)).keys:
        steering = Steering(translation, previous, settings)
        search = partial(_search, translation=translation, steering=steering, settings=settings)
        try:
            result = _within_horizon(
                translation, previous, search if searches else partial(steering.solve, solve=_kept)
            )
        except _DeadlockError:
            state = without_setups(translation.state, likeliest_in_the_way(translation.state))
        else:
            return translation, result, steering.was_used
    return translation, None, False


def _translate(state: State, at: int | None) -> Translation:
    if state.shop.setup_rule.trails and any(unit.history for unit in state.all_units()):
        cause = "'cumulative' is the paper's static model and cannot be replanned"
        raise InputError.at("setup_rule", f"{cause}; release all jobs at 0, or use 'attached'")
    return Translation(state, None if at is None else max(at, state.floor_time))


def _within_horizon(translation: Translation, previous: Plan | None, solve: Solve) -> Result:
    horizon = first_horizon(translation)
    while True:
        result = _solved(translation, translation.problem(horizon, previous), solve)
        makespan = max(schedule.makespan for schedule in result.front)
        if covers(translation, horizon, makespan):
            return result
        horizon = translation.now + 2 * (makespan + 1 - translation.now)


def _solved(translation: Translation, problem: Problem, solve: Solve) -> Result:
    try:
        try:
            return solve(problem)
        except (optimizer.CycleError, optimizer.ShortageError):
            if revocable_setups(translation.state):
                raise _DeadlockError from None
            if not translation.claims:
                raise
            # The floor set up units that wait for each other: one of them has to go ahead.
            claimed = {translation.index[key] for key in translation.claims}
            arcs = (*_bypassing(claimed, problem.precedence), *translation.holding_arcs())
            return solve(replace(problem, precedence=tuple(dict.fromkeys(arcs))))
    except optimizer.UnsupportedError as error:
        raise InputError.at("algorithm", str(error)) from None
    except optimizer.NoScheduleError as error:
        raise InputError.at("time_limit", str(error)) from None
    except optimizer.ProblemError as error:
        raise InputError.at("scenario", str(error)) from None


def _bypassing(freed: Set[int], arcs: Sequence[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """Arcs in which the `freed` operations wait for nothing, and all others for as much as before."""
    kept = dict.fromkeys(arcs)
    for operation in sorted(freed):
        befores = [before for before, after in kept if after == operation]
        afters = [after for before, after in kept if before == operation]
        kept = dict.fromkeys([*(arc for arc in kept if arc[1] != operation), *product(befores, afters)])
    return tuple(kept)


def _kept(problem: Problem) -> Result:
    from optimizer.solve import keep_order  # Loads Numba.

    return Result((keep_order(problem),), 0, optimizer.Bounds(0, 0), "feasible", 0.0)


def _with_true_bounds(result: Result, translation: Translation, problem: Problem) -> Result:
    """`result`, claiming no more than holds for the true due dates, and where the problem is too strict."""
    if translation.overbinds:
        problem = replace(
            problem,
            operations=tuple(each._replace(flow=Flow.FREE) for each in problem.operations),
            alternatives=tuple(each._replace(flow=Flow.FREE) for each in problem.alternatives),
        )
    if free := translation.narrowed:
        operations = (
            o._replace(pinned_unit=None) if i in free else o for i, o in enumerate(problem.operations)
        )
        pins = (pin for pin in problem.pinned_operators if pin[0] not in free)
        problem = replace(problem, operations=tuple(operations), pinned_operators=tuple(pins))
    bounds = optimizer.solve(replace(problem, budget=Budget(iterations=0)), threads=1).bounds
    return replace(result, bounds=bounds, status="feasible")


def _search(problem: Problem, translation: Translation, steering: Steering, settings: PlanSettings) -> Result:
    problem = replace(
        with_due_margin(problem, settings.due_margin),
        objective=settings.objective,
        preference=settings.preference,
        change_price=settings.change_price if problem.warm_start else 0,
        budget=settings.budget,
        seed=settings.seed,
        intervals=settings.intervals,
    )
    solve = partial(_search_after_window, translation=translation, settings=settings)
    return steering.solve(with_promises(problem, translation.jobs), solve)


def _search_after_window(problem: Problem, translation: Translation, settings: PlanSettings) -> Result:
    if not (settings.frozen_window and problem.warm_start):
        return optimizer.solve(problem, settings.algorithm, settings.threads)
    if translation.state.shop.setup_rule.trails:
        cause = "'cumulative' is the paper's static model and has no frozen window; set it to 0"
        raise InputError.at("frozen_window", cause)
    window = FrozenWindow(problem, _kept(problem).best, translation.now + settings.frozen_window)
    result = optimizer.solve(window.rest(), settings.algorithm, settings.threads)
    return replace(result, front=tuple(map(window.whole, result.front)))


def _checked(state: State, translation: Translation, schedule: Schedule | None, history: bool) -> Plan:
    made = translation.plan(schedule, history)
    if made.missed_pins and translation.at is None:
        raise InputError(_pin_faults(state, made))
    _refuse_any(check_plan(state, made))
    return made


def _refuse_any(violations: Sequence[Violation]) -> None:
    if violations:
        raise InvalidPlanError(f"the optimizer's plan was refused: {violations[0].message}")


def _pin_faults(state: State, made: Plan) -> Iterator[Fault]:
    starts = {operation.id: operation.start for operation in made.operations}
    for index, pin in enumerate(state.shop.scenario.pins):
        job = state.jobs.get(pin.job)
        start = job and starts.get((job.id, pin.step or job.routing.at[pin.station][0]))
        if start is not None and pin.start not in (None, start):
            named = f"the pin of {pin.job} at {pin.station} to {pin.start}"
            yield Fault(f"pins[{index}]", f"{named} cannot hold: the best plan found starts it at {start}")

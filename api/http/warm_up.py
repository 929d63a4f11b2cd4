"""Getting ready to plan, so that the first request is as quick as the rest."""

import multiprocessing

from api.http.examples import EVENTS, SCENARIO
from api.usecases.tasks.worker import go_into_background
from optimizer.jit.compilation import compile_kernels, is_compiled
from twin.model.events import parse_events
from twin.model.shop import Shop
from twin.planning import PlanSettings, keep_plan, replan
from twin.scenario import parse_scenario
from twin.state import fold, opening_state


def warm_up() -> None:
    """Load all that planning needs. The kernels for operators are cached by another process meanwhile."""
    compile_kernels()
    state = fold(opening_state(Shop(parse_scenario(SCENARIO))), parse_events(EVENTS, None))
    keep_plan(state, 0, replan(state, 0, settings=PlanSettings(iterations=1)).best)
    has_cache = is_compiled()
    if has_cache and not is_compiled(for_operators=True):
        multiprocessing.get_context("spawn").Process(target=_compile_for_operators, daemon=True).start()


def _compile_for_operators() -> None:
    go_into_background()
    compile_kernels(for_operators=True)

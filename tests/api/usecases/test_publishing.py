"""No plan is published that the SimPy floor has not reproduced, whichever way it comes."""

import pytest

from api.usecases.common.errors import ConflictError
from api.usecases.common.forms import Publishing, Rescheduling, Reviewing
from api.usecases.live import rescheduling
from api.usecases.live.drafts import make_draft, publish_draft
from api.usecases.live.ingestion import take_events
from api.usecases.live.rescheduling import reschedule
from api.usecases.live.shops import open_shop, show_shop
from db import open_database
from tests.twin.routings import COATED, routed
from twin.planning import InvalidPlanError
from twin.validation import reproduction

QUICK = Rescheduling(iterations=5)
STARTED = [{"type": "operation_started", "at": 3, "job": "J1", "station": "A"}]


@pytest.fixture
def database(tmp_path):
    with open_database(str(tmp_path / "shop.db")) as opened:
        yield opened


@pytest.fixture
def shop(database):
    shop = open_shop(database, routed(COATED))["id"]
    yield shop
    assert show_shop(database, shop)["version"] == 0


@pytest.fixture
def slow_the_floor(monkeypatch):
    """From then on, the simulated floor ends all work a minute late. The validator sees nothing of that."""
    run = reproduction.run_at_nominal_times

    def slower(state, plan):
        actuals, *rest = run(state, plan)
        return {key: each._replace(end=each.end + 1) for key, each in actuals.items()}, *rest

    return lambda: monkeypatch.setattr(reproduction, "run_at_nominal_times", slower)


def test_a_searched_plan(database, shop, slow_the_floor):
    slow_the_floor()
    with pytest.raises(InvalidPlanError, match="simulated floor"):
        reschedule(database, shop, QUICK, None)


def test_a_plan_that_is_retimed_for_events_that_came_during_its_search(
    database, shop, slow_the_floor, monkeypatch
):
    search = rescheduling.search

    def overtaken(*arguments, **options):
        proposal = search(*arguments, **options)
        take_events(database, shop, STARTED, 1)
        slow_the_floor()
        return proposal

    monkeypatch.setattr(rescheduling, "search", overtaken)
    with pytest.raises(InvalidPlanError, match="simulated floor"):
        reschedule(database, shop, QUICK, None)


def test_a_draft_as_it_is_or_retimed(database, shop, slow_the_floor):
    draft = make_draft(database, shop, QUICK, None)["draft"]
    slow_the_floor()
    with pytest.raises(ConflictError) as refused:
        publish_draft(database, shop, draft, Publishing())
    assert [each.rule for each in refused.value.violations] == ["simulation"]
    with pytest.raises(InvalidPlanError, match="simulated floor"):
        publish_draft(database, shop, draft, Publishing(retime=True))


def arrival(number):
    return [{"type": "job_added", "at": 0, "job": {"id": f"N{number}", "product": "P"}}]


def by_request(database, shop):
    return reschedule(database, shop, QUICK, None)


def by_draft(database, shop):
    return publish_draft(
        database, shop, make_draft(database, shop, QUICK, None)["draft"], Publishing(retime=True)
    )


def by_review(database, shop):
    return rescheduling.review(database, shop, Reviewing(), None)["plan"]


@pytest.mark.parametrize("way", [by_request, by_draft, by_review])
@pytest.mark.parametrize("arrivals", [1, rescheduling._TRIES])
def test_events_that_land_just_before_the_plan_is_stored_are_worked_in(database, monkeypatch, way, arrivals):
    """With as many arrivals as tries, the last try is made under the shop's lock."""
    shop, publication, waiting = (
        open_shop(database, routed(COATED))["id"],
        rescheduling.publication,
        [*range(arrivals)],
    )

    def overtaken(*arguments):
        if waiting:
            take_events(database, shop, arrival(waiting.pop()), 1)
        return publication(*arguments)

    monkeypatch.setattr(rescheduling, "publication", overtaken)
    plan = way(database, shop)
    assert {each["job"] for each in plan["operations"]} == {"J1", *(f"N{n}" for n in range(arrivals))}
    assert plan["version"] == show_shop(database, shop)["version"] == 1

"""Random stories in a shop on the wall clock, whose now lies in the middle of what it is sent."""

from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from api.usecases.common.forms import Rescheduling
from api.usecases.live.ingestion import take_events
from api.usecases.live.rescheduling import reschedule
from api.usecases.live.shops import change_settings, open_shop, update_shop
from api.usecases.reading.board import show_board
from api.usecases.reading.history import read_history
from api.usecases.reading.shop_at import shop_at
from api.usecases.reading.variance import show_variance
from db import open_database
from db.eventlog import maintenance
from db.queries.shops import change_shop
from tests.db.test_checkpoints import arrival_order, damaged, routed_chaos, routed_workshop
from twin import Outset, parse_scenario, risk
from twin.live.history import history_scenario
from twin.model.events import PROGRESS

NOW = 150


def check_story(database, seed):
    """In hours, so that the wall clock stands still meanwhile."""
    random = Random(seed)
    start = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) - timedelta(hours=NOW)
    timebase = {"time_unit": "h", "start": start.isoformat()}
    events = arrival_order(random, damaged(routed_chaos)(random, 12))
    update = routed_workshop(B=1) | timebase | {"shifts": [{"from": "06:00", "to": "22:00"}]}
    update_at, boards = random.randint(NOW + 2, 220), []
    events = [each for each in events if each["at"] != NOW + 1]
    wrong = [each for each in events if each["type"] in PROGRESS and each["at"] > NOW]
    for sent in (events, [each for each in events if each not in wrong]):
        shop = open_shop(database, parse_scenario(routed_workshop() | timebase))["id"]
        with database.writing() as connection:
            change_shop(connection, int(shop), created=start.isoformat())
        change_settings(database, shop, {"clock": "wall"})
        update_shop(database, shop, parse_scenario(update), update_at)
        receipts = [take_events(database, shop, sent[at : at + 50], 50) for at in range(0, len(sent), 50)]
        set_aside = [each["id"] for receipt in receipts for each in receipt.get("set_aside", ())]
        assert set_aside == [each["id"] for each in sent if each in wrong]
        boards.append({**show_board(database, shop, NOW), "id": None, "seq": None})
    assert boards[0] == boards[1]

    history = read_history(database, shop)
    assert set(shop_at(database, shop, NOW).state.actuals()) == set(history.state.actuals())
    assert len(history_scenario(history).jobs) == 12
    assert reschedule(database, shop, Rescheduling(iterations=5), None)["at"] in (NOW, NOW + 1)
    now = shop_at(database, shop)
    for policy in ("hold", "edd"):
        chances = risk(Outset.at(now.state, now.at, now.plan, now.script), policy, replications=2, workers=1)
        assert all(job.p50 >= NOW for job in chances.jobs)
    assert show_board(database, shop, 400)["version"] == 1
    assert show_variance(database, shop)["jobs"]


@pytest.mark.parametrize("seed", range(3))
def test_a_shop_is_as_if_its_wrong_stamps_were_never_sent_and_answers_for_its_future(
    tmp_path, monkeypatch, seed
):
    monkeypatch.setattr(maintenance, "SEGMENT", 12)
    with open_database(str(tmp_path / "shop.db")) as database:
        check_story(database, seed)

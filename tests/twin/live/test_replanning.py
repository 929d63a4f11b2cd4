import pytest

from tests.twin.live.shops import live, report
from tests.twin.routings import COATED, routed
from twin import PolicySettings
from twin.live.attention import ReplanReason, reasons_to_replan
from twin.live.frozen import frozen_operations
from twin.live.replanning import next_drift, replan_due, requested_search
from twin.live.settings import ShopSettings
from twin.model.events import Event

DOWN = Event("breakdown", 0, station="A")
TEN = [{"id": "s", "times": {"A": 10}}]


def test_a_replan_is_due_once_disturbances_go_quiet_or_have_gone_on_five_times_as_long():
    settings = ShopSettings(auto_replan=True, quiet_seconds=2)
    assert [replan_due(settings, [DOWN], now, 100) for now in (100, 105, 109)] == [102, 107, 110]
    assert replan_due(settings, [Event("operation_finished", 0, "J1", "A")], 100, 100) is None
    assert replan_due(ShopSettings(), [DOWN], 100, 100) is None


def test_a_request_overrides_only_the_settings_that_it_gives():
    shop = live(routed(TEN), preference=0.9, frozen_window=30)
    search = requested_search(shop, frozen_window=0, preference=None, seed=4)
    assert (search.preference, search.frozen_window, search.seed, search.time_limit) == (0.9, 0, 4, 0.25)


def test_the_floor_is_behind_by_the_drift_tolerance_and_closed_hours_do_not_count():
    """The tolerance of an operation of 10 is 4. The shop closes at 12, and opens again at 1,440."""
    shifts = [{"from": "00:00", "to": "00:12"}]
    scenario = routed(TEN, start="2026-01-05T00:00", timezone="UTC", shifts=shifts)
    assert reasons_to_replan(live(scenario, at=1441), True) == []
    assert reasons_to_replan(live(scenario, at=1442), True) == [ReplanReason("behind", [], 4)]


def test_a_breakdown_is_a_reason_only_where_work_is_planned_before_its_repair():
    events = [{"type": "breakdown", "at": 1, "station": station, "duration": 5} for station in "AB"]
    events.append({"type": "job_added", "at": 1, "job": {"id": "N", "product": "P"}})
    assert reasons_to_replan(live(routed(COATED), events, 1), True) == [
        ReplanReason("down", ["A"]),
        ReplanReason("unplanned", ["N"]),
    ]


@pytest.mark.parametrize(
    ("window", "steps"), [(0, []), (5, []), (6, ["coat"]), (70, ["coat"]), (71, ["coat", "test2"])]
)
def test_the_window_freezes_what_begins_within_it_by_fresh_times(window, steps):
    """The first test began 5 late, so the coat is due at 15 and the second test at 80."""
    shop = live(routed(COATED), [report("started", 5, "J1", "A")], 10)
    assert frozen_operations(shop.state, shop.plan, 10, window) == [("J1", step) for step in steps]


def test_a_floor_that_stays_silent_is_looked_at_ever_more_rarely():
    """The plan was made at 0, and its operation is overdue at 14."""
    shop = live(routed(TEN))
    assert [next_drift(shop, since) for since in (None, -100, -1000)] == [14, 14, 100]


def test_a_shop_is_simulated_with_the_settings_that_it_replans_by():
    stated = {"effort": 2, "preference": 0.9, "frozen_window": 5, "change_price": 1, "due_margin": 0.1}
    assert ShopSettings().policy_settings == PolicySettings()
    assert ShopSettings(**stated, drift_tolerance=1).policy_settings == PolicySettings(
        **stated, drift_tolerance=1
    )
    assert [len(ShopSettings(auto_replan=on).assumptions()) for on in (False, True)] == [1, 0]

from tests.twin.shops import one_station, state_after, tiny
from twin.model.events import Event
from twin.validation import audit, flow_breaches


def worked(job, station, start, end):
    return [("operation_started", start, job, station), ("operation_finished", end, job, station)]


def test_a_return_ahead_of_an_order_breaks_the_rule_only_if_the_plan_in_force_bound_both():
    jobs = [{"id": "J1", "product": "SP1", "release": 5}, {"id": "J2", "product": "SP2", "kind": "return"}]
    state = state_after(tiny(jobs=jobs), *worked("J2", "M1", 10, 20), *worked("J1", "M1", 20, 30))
    assert list(flow_breaches(state, plan_times=[0])) == []
    assert [(each.job, each.equations) for each in flow_breaches(state, plan_times=[0, 5])] == [("J2", (4,))]
    assert len(list(flow_breaches(state, plan_times=[]))) == 1


def test_an_order_that_a_later_plan_may_have_moved_to_the_first_station_held_nobody_back():
    either = {"id": "J1", "product": "SP1", "steps": [{"id": "cut", "times": {"M1": 10, "M2": 10}}]}
    jobs = [either, {"id": "J2", "product": "SP2", "kind": "return"}]
    state = state_after(tiny(jobs=jobs), *worked("J2", "M1", 10, 20), *worked("J1", "M1", 20, 30))
    assert [len(list(flow_breaches(state, times))) for times in ([0], [0, 15])] == [1, 0]


def test_lost_work_early_starts_and_overlaps_are_found():
    events = [worked("J1", "M", 0, 120)[0], *worked("J2", "M", 110, 130)]
    events.insert(2, Event("operation_finished", 120, "J1", "M"))
    state = state_after(one_station([{"release": 5}, {}, {}]), *events)
    assert [each.rule for each in audit(state, [0])] == ["missing", "release", "station_overlap"]

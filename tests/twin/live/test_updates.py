from tests.twin.live.shops import live, report
from tests.twin.routings import routed
from twin.live.updates import job_differences

TEN = [{"id": "s", "times": {"A": 10}}]


def test_a_list_adds_and_redates_jobs_and_only_names_its_other_differences():
    old = routed(TEN, jobs=({}, {"due": 50}, {}, {}, {}))
    state = live(old, [report("finished", 10, "J1", "A")]).state
    jobs = ({"due": 5}, {}, {"notes": {"line": "2"}}, {}, {"id": "N", "after": ["J1"]})
    new = routed(TEN, jobs=jobs).jobs
    *names, events = job_differences(state, {job.id: job for job in old.jobs}, new, 10)
    assert names == [["N"], ["J2"], ["J3"], ["J5"]]
    assert [(each.type, each.job, each.added, each.due) for each in events] == [
        ("job_added", "N", new[-1], None),
        ("due_changed", "J2", None, None),
    ]

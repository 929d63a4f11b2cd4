import json

import pytest

from tests.twin.staff import staffed
from twin import InputError, PolicySettings, rank_training, what_if


def short_handed(**changes):
    """W1 alone does 60 at A, 40 at B and 10 at C. The pool only has 5 at D, and nothing goes to E."""
    people = [{"id": "W1", "skills": ["A", "B", "C"]}, {"id": "Pool", "count": 2, "skills": ["D"]}]
    jobs = [{at: time, "job": {"due": 60}} for at, time in zip("ABCD", (60, 40, 10, 5), strict=True)]
    return staffed(people, jobs, "ABCDE", **changes)


def gains(lessons):
    return [(each.operator, each.station, getattr(each.gain, "mean", each.gain)) for each in lessons]


@pytest.mark.parametrize("policy", ["spt", "hold"])
def test_the_gains_are_those_worked_by_hand(policy):
    """The work ends at 110. It ends at 60 if another takes A, at 70 with B, and at 100 with C."""
    ranking = rank_training(short_handed(), policy, by="makespan", top=2, settings=PolicySettings(effort=3))
    assert gains(ranking.lessons) == [("Pool", "A", 50), ("Pool", "B", 40)]
    assert gains(ranking.others)[0] == ("Pool", "C", 10)
    assert (len(ranking.others), ranking.baseline.mean, ranking.screened_under) == (2, 110, policy)
    assert ranking.sentence == (
        f"Teach A to one of Pool: under {policy}, the makespan falls by 50 min. "
        "The next best gain clearly less."
    )
    assert json.loads(json.dumps(ranking.dump()))["lessons"][1]["behind"]["mean"] == 10


def test_the_figure_is_tardiness_unless_nothing_is_late():
    late = rank_training(short_handed(), "spt", top=5)
    assert (late.by, late.lessons[0].gain.mean, late.screened_under) == ("total_tardiness", 50, None)
    assert rank_training(short_handed(), "spt", by="on_time_share").lessons[0].gain.mean == 0.25
    assert rank_training(staffed(["W1", {"id": "W2", "skills": []}], [{"A": 5}, {"B": 5}])).by == "flow_time"


def test_a_confirmed_gain_is_that_of_the_what_if_with_a_wider_interval():
    scenario, told = short_handed(noise={"processing_cv": 0.3}), []
    study = {"replications": 10, "seed": 3}
    ranking = rank_training(scenario, top=2, progress=lambda *done: told.append(done), **study)
    best = ranking.lessons[0]
    change = {"type": "teach", "operator": best.operator, "station": best.station}
    alone = (
        what_if(scenario, [{"changes": [change]}], ["edd"], **study).variants[1].total_tardiness.difference
    )
    assert best.gain.mean == pytest.approx(-alone.mean)
    # Student's t with 9 degrees of freedom, at 0.9875 and at 0.975.
    assert (best.gain.high - best.gain.mean) / (alone.high - alone.mean) == pytest.approx(
        2.685 / 2.262, abs=1e-3
    )
    assert told == sorted(told)
    assert told[-1][0] == told[-1][1] == told[0][1]


def test_screening_meets_none_of_the_days_that_confirm():
    """If it did, a dropped lesson's one day would be the first day of its what-if."""
    scenario = short_handed(noise={"processing_cv": 0.3})
    ranking = rank_training(scenario, by="makespan", top=1, replications=1)
    dropped = next(each for each in ranking.others if each.replications == 1 and each.gain)
    change = {"type": "teach", "operator": dropped.operator, "station": dropped.station}
    (_, day) = what_if(scenario, [{"changes": [change]}], ["edd"], replications=1).variants
    assert dropped.gain != -day.makespan.difference.mean
    assert ranking.sentence == "One replication cannot tell a lesson's gain from noise."


def test_it_says_when_nothing_is_gained():
    people = [{"id": "W1", "skills": ["A"]}, {"id": "W2", "skills": ["B"]}]
    ranking = rank_training(staffed(people, [{"A": 5}, {"B": 5}]), noise=0.2, replications=5)
    assert ranking.sentence == "Under edd, no lesson was found to improve the flow time."
    assert rank_training(staffed(["W1"], [{"A": 5}])).sentence.startswith("There is nothing to teach")


def test_a_gain_within_noise_is_not_recommended():
    ranking = rank_training(short_handed(), by="makespan", stations=["C"], noise=1.5, replications=2)
    assert ranking.lessons[0].gain.verdict == "noise"
    assert ranking.sentence.startswith("Under edd, no gain in the makespan can be told from noise.")


def test_the_question_can_be_narrowed():
    ranking = rank_training(short_handed(), operators=["Pool-1"], stations=["B", "D"])
    assert [lesson[:2] for lesson in ranking.lessons] == [("Pool-1", "B")]


@pytest.mark.parametrize(
    "asked", [{"by": "profit"}, {"top": 0}, {"operators": ["W9"]}, {"stations": ["Z"]}, {"policy": "best"}]
)
def test_a_faulty_question_names_its_field(asked):
    with pytest.raises(InputError) as error:
        rank_training(short_handed(), **asked)
    assert [fault.place for fault in error.value.faults] == list(asked)

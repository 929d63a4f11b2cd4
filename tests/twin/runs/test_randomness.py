import random
from itertools import islice
from statistics import fmean, stdev

import pytest

from tests.twin.routings import routed
from tests.twin.shops import one_station
from twin import dump_scenario, load_scenario, parse_scenario, replay
from twin.scenario.entries import Failures
from twin.simulation.draws import Lognormal, breakdowns


@pytest.mark.parametrize("cv", [0, 0.5])
def test_one_station_with_poisson_arrivals_waits_as_pollaczek_and_khinchine_say(cv):
    service, load, chance, now, jobs = 1000, 0.6, random.Random(1), 0.0, []
    for _ in range(20_000):
        now += chance.expovariate(load / service)
        jobs.append({"release": round(now)})
    scenario = one_station(jobs, time=service, noise={"processing_cv": cv})
    releases = {job.id: job.release for job in scenario.jobs}
    waited = fmean(actual.start - releases[actual.job] for actual in replay(scenario, "fifo", seed=2).actuals)
    assert waited == pytest.approx(load * service * (1 + cv**2) / (2 * (1 - load)), rel=0.06)


def test_noise_has_the_stated_mean_and_variation():
    durations = [Lognormal(0.3, "any").duration(f"J{number}", "M", 1000) for number in range(20_000)]
    assert fmean(durations) == pytest.approx(1000, rel=0.01)
    assert stdev(durations) == pytest.approx(300, rel=0.03)


def test_what_is_left_of_an_operation_is_conditional_on_its_having_lasted():
    noise = Lognormal(0.5, "any")
    names = [f"J{number}" for number in range(20_000)]
    survivors = [duration - 1500 for name in names if (duration := noise.duration(name, "M", 1000)) > 1500]
    assert fmean(noise.remaining(name, "M", 1000, 1500) for name in names) == pytest.approx(
        fmean(survivors), rel=0.06
    )


def test_a_failing_station_is_available_for_its_share_of_the_time():
    scenario = one_station([{}], time=4_000_000, station={"failures": {"mtbf": 900, "mttr": 300}})
    assert 4_000_000 / replay(scenario, "fifo").makespan == pytest.approx(900 / (900 + 300), rel=0.02)


def test_two_policies_meet_the_same_day_and_two_seeds_do_not():
    data = dump_scenario(load_scenario("case-3"))
    data["noise"] = {"processing_cv": 0.3}
    data["stations"][1]["failures"] = {"mtbf": 500, "mttr": 50}
    scenario = parse_scenario(data)

    def day(policy, seed):
        run = replay(scenario, policy, seed)
        faults = [
            event.at for event in run.events if event.station == "M2" and not event.job and event.at < 2000
        ]
        return {actual.label: actual.processing for actual in run.actuals}, faults

    assert day("edd", 1) == day("spt", 1)
    assert all(one != other for one, other in zip(day("edd", 1), day("edd", 2), strict=True))


@pytest.mark.parametrize("cv", [0.2, 0.5, 2])
@pytest.mark.parametrize("mean", [1, 2, 5, 30])
def test_short_durations_average_their_mean_in_whole_units(mean, cv):
    draws = [Lognormal(cv, 1).duration(str(job), "M", mean) for job in range(20_000)]
    assert fmean(draws) == pytest.approx(mean, rel=4 * cv / 20_000**0.5 + 0.002)
    assert len(set(draws)) > 1


@pytest.mark.parametrize("mean", [1, 1.5, 3])
def test_short_repairs_average_their_mean_too(mean):
    drawn = islice(breakdowns(Failures(mtbf=100, mttr=mean), 1), 20_000)
    assert fmean(repair for _, repair in drawn) == pytest.approx(mean, rel=0.02)


@pytest.mark.parametrize("rule", ["attached", "anticipatory"])
@pytest.mark.parametrize("policy", ["edd", "hold"])
def test_work_and_setups_that_draw_no_time_break_no_rule(rule, policy):
    products = [{"id": name, "times": {"A": 1, "B": 2}} for name in "PQ"]
    jobs = [{"product": "PQ"[number % 2], "due": number} for number in range(30)]
    stations, noise = [{"id": at, "default_setup": 1} for at in "AB"], {"processing_cv": 1, "setup_cv": 1}
    run = replay(routed(None, jobs, stations, products=products, noise=noise, setup_rule=rule), policy)
    assert any(each.start == each.end for each in run.actuals)
    assert (run.violations, run.state.deviations) == ([], [])

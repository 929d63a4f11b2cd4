import pytest

from tests.databases import KINDS, empty_database
from tests.releases.command import shoptwin
from tests.releases.recordings import RELEASE, assert_as_recorded, read_recording
from tests.releases.stored import answers_of, kind_of, read_by_command, restore

RECORDED = read_recording("stored")
CORRECTED = (
    # A board forecast from a plan that the floor had left behind.
    r"state(\?at=\d+)?\.jobs\[\d+\]\.(completion|late) ",
    # A live shop's risk and quotes left out the orders to come, and a quote had two dates.
    r"quote 3 .*\.(promise|p50|due|unhurried|hurt) ",
    r"tasks/2\.result\.(makespan|jobs)",
    # Calibration stopped short of clear evidence, and also made a change that chance explained.
    r"calibrate 3\.(drift had 5 items, and has 4|drift\[[01]\]\.(after|change) |holdout\.after\.)",
    r"calibrate 3\.scenario\.products\[(1\]\.times\.M1 was 10, and is 11|3\]\.times\.M[34] )",
    # Unstated settings were not those of the simulated policy.
    r"settings\.(preference was 0.5|change_price was 0),",
)


@pytest.fixture(params=KINDS, scope="module")
def answers(request, tmp_path_factory):
    """The release's and today's, of one database that the release filled."""
    folder = tmp_path_factory.mktemp("stored")
    with empty_database(request.param, folder) as url:
        restore(RELEASE, url)
        recorded = RECORDED[kind_of(url)]
        return recorded["answers"], answers_of(url, recorded["held"], folder)


@pytest.mark.parametrize("part", ["commands", "actuals", "routes", "tokens", "going on"])
def test_the_releases_database_gives_the_releases_answers(answers, part):
    recorded, today = answers
    assert_as_recorded(recorded[part], today[part], part, CORRECTED)


def test_rework_that_the_release_only_logged_is_now_an_actual(answers):
    recorded, today = ([(each["start"], each["end"]) for each in side["rework"]] for side in answers)
    assert (recorded, today) == ([(0, 40)], [(0, 40), (500, 700)])


def test_the_releases_database_can_be_backed_up(tmp_path):
    restore(RELEASE, url := f"sqlite:///{tmp_path / 'old.db'}")
    shoptwin("backup", tmp_path / "copy.db", "--db", url)
    recorded = RECORDED["sqlite"]["answers"]["commands"]
    assert_as_recorded(recorded, read_by_command(tmp_path / "copy.db"), "the copy", CORRECTED)

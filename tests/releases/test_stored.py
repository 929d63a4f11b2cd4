import pytest

from tests.databases import KINDS, empty_database
from tests.releases.command import shoptwin
from tests.releases.recordings import RELEASE, assert_as_recorded, read_recording
from tests.releases.stored import answers_of, kind_of, read_by_command, restore

RECORDED = read_recording("stored")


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
    assert_as_recorded(recorded[part], today[part], part)


def test_the_releases_database_can_be_backed_up(tmp_path):
    restore(RELEASE, url := f"sqlite:///{tmp_path / 'old.db'}")
    shoptwin("backup", tmp_path / "copy.db", "--db", url)
    recorded = RECORDED["sqlite"]["answers"]["commands"]
    assert_as_recorded(recorded, read_by_command(tmp_path / "copy.db"), "the copy")

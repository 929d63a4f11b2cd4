import json

from api.usecases.live.ingestion import take_events
from db import open_database
from tests.releases.recordings import RELEASE
from tests.releases.stored import restore, rows_of


def test_every_event_that_the_release_stored_is_a_duplicate_when_it_is_sent_again(url):
    restore(RELEASE, url)
    by_shop = {}
    for row in rows_of(url, "events"):
        if row["id"] and row["type"] != "shop_updated":
            sent = {name: value for name, value in json.loads(row["body"]).items() if name != "planned_unit"}
            by_shop.setdefault(str(row["shop"]), []).append(sent)
    assert {"job_added", "voided", "pinned"} <= {each["type"] for sent in by_shop.values() for each in sent}
    with open_database(url) as database:
        for shop, sent in by_shop.items():
            receipt = take_events(database, shop, sent, len(sent))
            assert (receipt["stored"], receipt["duplicates"]) == (0, len(sent))

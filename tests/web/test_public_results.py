"""Published results: a station's page, sorting, and opening at a category."""

import re

import pytest

from tests.support.emails import make_email
from tests.support.logs import NAME, popov
from tests.web.support import POPOV, words

RESULTS = f"{POPOV}/2014/results"
LOGS = {
    "UA9ZZZ": popov("UA9ZZZ"),
    "RA0XAX/P": popov("RA0XAX/P", qsos=2),
    "RW1AAA": popov("RW1AAA", qsos=3).replace("SINGLE-OP JR", "SINGLE-OP"),
}


def judge(web, *options):
    arguments = ("--contest", "RADIO-POPOV", "--out", web.room.folder / "out", *options)
    done = web.room.command("judge", *arguments)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def judged(web):
    emails = (
        make_email(f"RADIO-POPOV {call}", {"a.cbr": log}, f"child{n}@example.org")
        for n, (call, log) in enumerate(LOGS.items())
    )
    web.mail(*emails)
    judge(web)


def listed(web, query=""):
    return re.findall(r'href="/stations/([^"]+)"', web.visitor.get(RESULTS + query).text)


def test_a_station_has_a_page_once_it_is_published_with_nothing_personal(web, judged):
    assert web.visitor.get("/stations/UA9ZZZ").status_code == 404
    judge(web, "--publish")
    for callsign in listed(web):
        page = web.visitor.get(f"/stations/{callsign.lower()}")
        assert f"Results of {callsign}" in words(page)
        assert not re.search(f"{NAME}|child|/entry/", page.text)
    assert "Place 2" in words(web.visitor.get("/stations/RA0XAX/P"))


def test_a_stations_page_has_every_edition_the_latest_first(web, judged):
    judge(web, "--publish")
    web.room.wait(days=371)
    log = LOGS["UA9ZZZ"].replace("2014-02-01", "2015-02-07")
    web.mail(make_email("RADIO-POPOV UA9ZZZ", {"a.cbr": log}))
    judge(web, "--publish", "--year", 2015)
    assert re.findall(r"/(\d+)/results", web.visitor.get("/stations/UA9ZZZ").text) == [
        "2015",
        "2014",
    ]


def test_results_are_sorted_inside_a_category_and_opened_at_one(web, judged):
    judge(web, "--publish")
    juniors = "?category=single-op+jr"
    assert sorted(listed(web, "?sort=nonsense")) == sorted(LOGS)
    assert listed(web, juniors) == listed(web, f"{juniors}&sort=qsos") == ["UA9ZZZ", "RA0XAX/P"]
    assert listed(web, f"{juniors}&sort=callsign") == ["RA0XAX/P", "UA9ZZZ"]
    assert listed(web, "?category=SINGLE-OP") == ["RW1AAA"]
    page = web.visitor.get(f"{RESULTS}?sort=qsos&page=2").text
    assert 'href="?sort=qsos&amp;category=SINGLE-OP"' in page


@pytest.mark.parametrize("page", [RESULTS, f"{POPOV}/2014/received"])
def test_a_search_that_finds_nothing_does_not_say_that_there_are_no_logs(web, judged, page):
    judge(web, "--publish", "--csv-only")
    found = web.visitor.get(f"{page}?callsign=<b>zz")
    assert "No callsign in this list contains “&lt;b&gt;zz”." in found.text
    assert "No logs here" not in found.text

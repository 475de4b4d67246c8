"""Erasing personal data."""

import shutil

import pytest

from robot.service.maintenance.erasing import emails_to_erase
from robot.store.results import StoredJudging
from tests.support.emails import make_email, submission
from tests.support.logs import NAME, popov
from tests.support.sink import text_of


def test_erasing_a_station_leaves_no_trace_and_answers_nothing_again(room):
    room.settings["site_dir"] = "site"
    room.deliver(submission(), make_email("A question", {}, "ra0xax@example.org"))
    room.deliver(make_email("RADIO-POPOV UA1B", {"a": popov("UA1B").replace(NAME, "Тестов")}))
    room.run()
    room.command("digest")
    room.command("erase", "RA0XAX")
    assert "RA0XAX" in room.entries()
    room.command("erase", "RA0XAX", "--yes")
    room.sink.take()
    kept = everything_in(room.folder / "data", room.folder / "site")
    assert b"ua1b" in kept
    assert b"ra0xax" not in kept
    assert NAME.encode() not in kept
    room.settings["since"] = room.now.date()
    assert room.run() == []
    room.command("erase", "--contest", "RADIO-POPOV", "--year", "2014", "--yes")
    assert room.entries() == {}


def test_a_child_is_found_and_erased_in_the_coachs_email(room):
    room.exchange(make_email("RADIO-POPOV RA1A", {"a": popov("RA1A"), "b": popov("RA2B")}))
    room.command("accept", 1)
    room.command("category", 2, "SINGLE-OP")
    assert "multiple-logs" in room.command("show", "RA2B").stdout
    room.command("erase", "RA2B", "--yes")
    assert room.command("export", "--letter", 1, "--out", room.folder / "out").returncode == 2
    assert list(room.entries()) == ["RA1A"]
    assert "category SINGLE-OP" in room.command("show", "RA1A").stdout


def everything_in(*folders):
    files = (file for folder in folders for file in folder.rglob("*") if file.is_file())
    return b"".join(file.read_bytes() for file in files).lower()


def test_erasing_covers_a_queued_digest_the_results_page_and_the_backups(room):
    room.settings["site_dir"], site = "site", room.folder / "site"
    room.deliver(submission(), submission("UA3AAA"), make_email("log", sender="ra0xax@example.org"))
    room.run()
    room.command("judge", "--contest", "RADIO-POPOV", "--out", room.folder / "out", "--publish")
    room.command("backup", room.folder / "mine")
    room.robot().digests.send()
    assert "results.html" in room.command("erase", "RA0XAX").stdout
    (site / "news.html").write_text("<p>Well done, RA0XAX!</p>")
    said = room.command("erase", "RA0XAX", "--yes").stdout.partition("Not reached")[2]
    assert ("news.html" in said, "mine" in said, "results.html" in said) == (True, True, False)
    (site / "news.html").unlink()
    assert b"ra0xax" not in everything_in(site, room.folder / "data")
    assert "UA3AAA" in (site / "RADIO-POPOV-2014" / "results.html").read_text()
    (digest,) = room.run()
    assert ("UA3AAA" in text_of(digest), "ra0xax" in text_of(digest).lower()) == (True, False)
    room.command("restore")
    assert list(room.entries()) == ["UA3AAA"]
    edition = ("erase", "--contest", "RADIO-POPOV", "--year", 2014, "--yes")
    room.command(*edition, "--keep-pages")
    assert b"ua3aaa" in everything_in(site)
    room.command(*edition)
    assert b"ua3aaa" not in everything_in(site)


def test_an_email_that_still_names_the_address_is_told_of_and_can_go(room):
    mention = make_email("A question", {}, "coach@example.org", "Did RA0XAX@example.org write?")
    room.deliver(submission(), mention, make_email("Hello", {}, "not-ra0xax@example.org"))
    room.run()
    assert "has a log" in room.command("erase", "--letter", 1, "--yes").stderr
    assert "address: 2 (" in room.command("erase", "RA0XAX", "--yes").stdout
    room.command("erase", "--letter", 2, "--yes")
    assert b"coach@" not in everything_in(room.folder / "data")


def test_old_emails_with_no_log_can_be_dropped(room):
    room.deliver(make_email("Old offer", {}, "old@example.org"), submission(), make_email("oops"))
    room.wait(days=40)
    room.exchange(make_email("New offer", {}, "new@example.org"))
    room.command("erase", "--no-log-before", "2014-03-01", "--yes")
    store = room.robot().store
    assert [number for number in range(1, 5) if store.emails.get(number)] == [2, 3, 4]
    assert b"old offer" not in everything_in(room.folder / "data")
    room.settings["since"] = room.now.date().replace(year=2000)
    assert (room.run(), store.emails.last_number()) == ([], 4)


def test_a_log_that_got_no_answer_is_not_dropped_as_spam_until_it_is_dismissed(room):
    room.exchange(submission(headers={"List-Id": "<other.example.org>"}))
    room.command("erase", "--no-log-before", "2015-01-01", "--yes")
    assert room.robot().store.emails.get(1)
    room.command("dismiss", 1)
    room.command("erase", "--no-log-before", "2015-01-01", "--yes")
    assert room.robot().store.emails.get(1) is None


def test_a_station_is_taken_off_the_results_under_its_corrected_callsign(room):
    room.settings["site_dir"], contest = "site", ("--contest", "RADIO-POPOV")
    room.exchange(submission())
    room.command("decide", "callsign", "RA0XAX", *contest, "--why", "a slip", "--to=RA0XAY")
    room.command("judge", *contest, "--out", room.folder / "out", "--publish")
    assert b"ra0xay" in everything_in(room.folder / "site")
    shutil.copytree(room.folder / "out", room.folder / "data/judged/RADIO-POPOV-2014")
    room.command("erase", "RA0XAX", "--yes")
    assert b"ra0xa" not in everything_in(room.folder / "site", room.folder / "data")


def test_an_old_log_sent_by_mistake_goes_with_the_season_in_which_it_came(room):
    room.wait(days=372)
    room.exchange(submission())
    store = room.robot().store
    for year, found in ((2014, [1]), (2015, [1]), (2016, [])):
        records = emails_to_erase(store, [], contest="RADIO-POPOV", edition_id=str(year))
        assert [record.id for record in records] == found


def test_a_station_is_erased_by_the_callsign_that_a_judge_gave_it(room):
    room.exchange(submission())
    decision = ("callsign", "RA0XAX", "--to", "RA0XAY", "--why", "A typo")
    assert room.command("decide", *decision, "--contest", "RADIO-POPOV").returncode == 0
    room.command("erase", "RA0XAY", "--yes")
    assert room.entries() == {}
    assert NAME.encode() not in everything_in(room.folder / "data")


def test_the_logs_sent_before_the_entrant_fixed_the_callsign_are_erased_too(room):
    for call in ("RA0XAX", "RA0XAY", "RA0XAZ"):
        room.exchange(submission(call, sender="kid@example.org"))
    assert list(room.entries()) == ["RA0XAZ"]
    room.command("erase", "RA0XAZ", "--yes")
    assert b"ra0xa" not in everything_in(room.folder / "data")


def publish_and_then_fix_the_callsign(room, by):
    """Publish the results of RA0XAX, whose callsign then becomes RA0XAY."""
    room.settings["site_dir"], contest = "site", ("--contest", "RADIO-POPOV")
    room.exchange(submission("RA0XAX", sender="kid@example.org"))
    room.command("judge", *contest, "--out", room.folder / "out", "--publish")
    if by == "entrant":
        room.exchange(submission("RA0XAY", sender="kid@example.org"))
        assert list(room.entries()) == ["RA0XAY"]
    else:
        room.command("decide", "callsign", "RA0XAX", *contest, "--why", "a typo", "--to=RA0XAY")


def published_in(room, edition):
    results = room.robot().store.results
    return [row.callsign for row in results.standings(results.published("RADIO-POPOV", edition))]


@pytest.mark.parametrize("by", ["entrant", "judge"])
def test_results_that_were_judged_before_the_callsign_was_fixed_are_erased(room, by):
    publish_and_then_fix_the_callsign(room, by)
    said = room.command("erase", "RA0XAY", "--yes").stdout
    assert published_in(room, "2014") == ["—"]
    assert b"ra0xa" not in everything_in(room.folder / "site", room.folder / "data")
    results = room.robot().store.results
    assert [results.file_names(judging) for judging in results.judgings()] == [[]]
    assert f"the results folder {room.folder / 'out'}" in said


def test_the_old_callsign_stays_in_another_edition_where_it_is_somebody_elses(room):
    publish_and_then_fix_the_callsign(room, "entrant")
    store = room.robot().store
    other = StoredJudging(contest="RADIO-POPOV", edition="2013", source="folder", at=room.now)
    store.results.save(other, store.results.standings(store.results.judgings()[0]))
    store.results.mark_published(other, room.now)
    pages = room.folder / "site" / "RADIO-POPOV-2013"
    shutil.copytree(room.folder / "site" / "RADIO-POPOV-2014", pages)
    room.command("erase", "RA0XAY", "--yes")
    assert (published_in(room, "2014"), published_in(room, "2013")) == (["—"], ["RA0XAX"])
    assert "RA0XAX" in (pages / "results.html").read_text()


def test_results_are_left_and_told_of_if_the_old_callsigns_owner_has_entered_too(room):
    publish_and_then_fix_the_callsign(room, "entrant")
    room.exchange(submission("RA0XAX", qsos=1, sender="owner@example.org"))
    said = room.command("erase", "RA0XAY", "--yes").stdout.partition("Not reached")[2]
    assert published_in(room, "2014") == ["RA0XAX"]
    assert "RA0XAX in the results of RADIO-POPOV 2014" in said


def test_a_rejected_log_under_the_old_callsign_goes_but_the_coachs_later_one_stays(room):
    coach = "coach@example.org"
    room.exchange(make_email("oops", {"a": popov("RA0XAX")}, coach))
    for call in ("RA0XAX", "RA0XAY"):
        room.exchange(submission(call, sender=coach))
    other_child = popov("RA0XAX", qsos=1).replace(NAME, "Тестов Олег")
    room.exchange(make_email("RADIO-POPOV RA0XAX", {"a": other_child}, coach))
    assert list(room.entries()) == ["RA0XAX", "RA0XAY"]
    records = emails_to_erase(room.robot().store, [], callsign="RA0XAY")
    assert [(record.id, record.verdict) for record in records] == [
        (1, "rejected"),
        (2, "withdrawn"),
        (3, "accepted"),
    ]


@pytest.mark.parametrize("is_denied", [False, True])
def test_a_held_log_of_the_real_owner_outlasts_the_entrant_who_used_the_callsign(room, is_denied):
    room.exchange(submission("RA0XAX", sender="kid@example.org"))
    _, request = room.exchange(submission("RA0XAX", qsos=1, sender="owner@example.org"))
    if is_denied:
        room.click("deny", 2, "kid@example.org", text_of(request))
    room.command("decide", "callsign", "RA0XAX", "--contest=RADIO-POPOV", "--why=x", "--to=RA0XAY")
    said = room.command("erase", "RA0XAY", "--yes").stdout.partition("Not reached")[2]
    emails = room.robot().store.emails
    assert (emails.get(1), emails.get(2).verdict) == (None, "held")
    assert "the other logs of RA0XAX in RADIO-POPOV 2014" in said
    left = everything_in(room.folder / "data")
    assert (b"kid@example.org" in left, b"ra0xay" in left) == (False, False)
    assert room.command("accept", "2").stderr == ""
    assert room.entries()["RA0XAX"].sender == "owner@example.org"


def test_the_real_owners_replaced_log_outlasts_the_entrant_who_fixed_the_callsign(room):
    room.exchange(submission("RA0XAX", qsos=1, sender="owner@example.org"))
    room.exchange(submission("RA0XAX", sender="kid@example.org"))
    room.command("accept", "2")
    room.exchange(submission("RA0XAX", qsos=3, sender="kid@example.org"))
    room.exchange(submission("RA0XAY", sender="kid@example.org"))
    records = emails_to_erase(room.robot().store, [], callsign="RA0XAY")
    assert [record.id for record in records] == [2, 3, 4]

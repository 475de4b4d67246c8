"""The digest, and what judges do by its links and by commands."""

import pytest

from tests.support.emails import backlog, bounce, make_email, submission
from tests.support.logs import CLEAN, log_text, popov
from tests.support.mailroom import JUDGE, order_subject
from tests.support.sink import text_of, verdict_of


def test_the_digest_puts_what_needs_a_person_first(room):
    room.settings["timezone"] = "Asia/Tokyo"
    room.deliver(*backlog(3).values(), make_email("oops"), make_email("When is it?", {}))
    room.deliver(make_email("RADIO-POPOV UA1B", {"a": popov("UA1B").replace("CATEGORY", "X")}))
    room.run()
    assert room.command("digest").returncode == 0
    (digest,) = room.sink.take()
    assert (digest["To"], digest["Auto-Submitted"]) == (JUDGE, "auto-generated")
    text = room.digest()
    order = ["When is it?", "Rejected and not fixed: 1", "Category to settle: 1", "New logs: 4",
             "days left: 14", "SINGLE-OP JR: 3 — UA3AAA 42", "RK3KTM (4)"]  # fmt: skip
    assert sorted(order, key=text.index) == order
    assert "19:00 JST" in text
    room.exchange(make_email())
    assert "Rejected" not in room.digest()


def test_a_printed_digest_is_not_sent(room):
    room.exchange(submission())
    assert "RA0XAX" in room.command("digest", "--print").stdout
    assert room.run() == []


def test_a_link_accepts_a_rejected_log_tells_the_entrant_and_is_recorded(room):
    room.exchange(make_email("oops"))
    told, done = room.click("accept", 1, body="Reason: a first contest\n-- \nThe judge")
    assert (verdict_of(told), "a first contest" in text_of(told)) == ("accepted", True)
    assert (done["To"], done["Subject"]) == (JUDGE, "Done: email 1")
    assert f"{JUDGE}: accept. a first contest\n" in room.command("show", "RA0XAX").stdout


def test_a_token_works_once_for_its_own_item_and_action_from_an_organizer(room):
    room.deliver(make_email("oops"), make_email("oops", {"a": popov("UA1B")}))
    room.run()
    subject = order_subject(room.digest(), "accept", 1)
    for forged in (
        subject.replace(" 1 ", " 2 "),
        subject.replace("accept", "checklog"),
        subject[:-24] + "0" * 24,
    ):
        assert room.reply_to(make_email(forged, {}, JUDGE))["Subject"].startswith("Not done")
    for powerless in (
        make_email(subject, {}, JUDGE, headers={"Auto-Submitted": "auto-replied"}),
        make_email(subject, {}, JUDGE, headers={"Authentication-Results": "mx; dmarc=fail"}),
        make_email(f"Re: {subject}", {}, JUDGE),
        make_email("Re: digest", {}, JUDGE, body=subject),
        bounce(make_email(subject, {}, JUDGE)),
    ):
        assert room.exchange(powerless) == []
    assert room.entries() == {}
    assert len(room.exchange(make_email(subject, {}, JUDGE))) == 2
    assert room.reply_to(make_email(subject, {}, JUDGE))["Subject"].startswith("Not done")
    assert list(room.entries()) == ["RA0XAX"]
    assert subject[-24:] not in room.digest()


@pytest.mark.parametrize(
    ("action", "verdict", "category"),
    [
        ("accept", "accepted", "SINGLE-OP JR"),
        ("checklog", "accepted", "CHECKLOG"),
        ("reject", "rejected", None),
    ],
)
def test_rulings_on_a_late_log(room, action, verdict, category):
    room.wait(days=30)
    room.exchange(submission())
    told, _ = room.click(action, 1)
    assert verdict_of(told) == verdict
    assert [entry.category for entry in room.entries().values()] == [category] * bool(category)
    assert "Nothing needs a person" in room.digest()


def test_rejecting_the_entry_brings_back_the_last_different_version(room):
    room.deliver(submission(qsos=3), submission(), submission())
    room.run()
    assert room.command("reject", "3", "--why", "copied", "--who", "chief").returncode == 0
    (told,) = room.sink.take()
    assert (verdict_of(told), room.entries()["RA0XAX"].qsos) == ("rejected", 3)


def test_accepting_an_email_of_two_logs_enters_both(room):
    room.exchange(make_email(files={"a": CLEAN, "b": popov("UA1B")}))
    assert [verdict_of(sent) for sent in room.click("accept", 1)] == ["accepted", "accepted", None]
    assert sorted(room.entries()) == ["RA0XAX", "UA1B"]


def test_a_coachs_rejections_stay_in_the_digest_until_each_is_fixed(room):
    coach = "coach@example.org"
    pair = {"a": popov("RA1A"), "b": popov("RA2B")}
    room.deliver(
        make_email("RADIO-POPOV RA3C", {"a.pdf": b"%PDF-1.4"}, coach),
        make_email("RADIO-POPOV RA1A", pair, coach),
        submission("RA1A", sender=coach),
    )
    room.run()

    def listed():
        return [number for number in (1, 2) if f"dismiss%20{number}%20" in room.digest()]

    assert listed() == [1, 2]
    room.exchange(submission("RA2B", sender=coach))
    assert listed() == [1]
    room.exchange(submission("RA3C", sender=coach))
    assert listed() == []


def test_an_accepted_log_with_a_mistyped_year_is_judged_in_the_right_one(room):
    room.exchange(make_email(files={"a": CLEAN.replace("2014", "2013")}))
    room.command("accept", 1)
    assert room.entries()["RA0XAX"].year == 2014
    contest, year = ("--contest", "RADIO-POPOV"), 365 * 24 * 60
    room.command("decide", "clock", "RA0XAX", "--minutes", year, "--why", "2013", *contest)
    room.command("judge", *contest, "--csv-only", "--out", room.folder / "out")
    assert ",42,42," in (room.folder / "out" / "results.csv").read_text()


def test_a_category_set_by_a_judge_rescores_and_outlives_a_correction(room):
    def memorial(years):
        lines = [f"7080 PH 0500 59 07 UA3A 59 {years}", "7020 CW 0501 599 07 UA3A 599 10"]
        return make_email("log", {"a": log_text("POPOV-MEMORIAL", lines)})

    room.now = room.now.replace(year=2013, month=3, day=17)
    assert room.reply_to(memorial(41))["X-Log-Robot-Score"] == "51"
    told, _ = room.click("category", 1)
    assert (told["X-Log-Robot-Score"], room.entries()["UA1ZZZ"].category) == ("10", "SINGLE-OP CW")
    assert room.command("category", "1", "single-op ssb").returncode == 0
    room.exchange(memorial(42))
    assert (room.entries()["UA1ZZZ"].category, room.entries()["UA1ZZZ"].score) == (
        "SINGLE-OP SSB",
        42,
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["accept", "9"], "no email 9"),
        (["accept", "2"], "has no log"),
        (["revert", "3"], "not an accepted"),
        (["category", "1", "BIG"], "Choose from: SINGLE-OP JR"),
        (["checklog", "3"], "has an entry"),
    ],
)
def test_an_impossible_action_is_explained_and_not_recorded(room, arguments, words):
    room.deliver(submission(), make_email("Hello", {}), make_email("oops", {"a": popov(qsos=2)}))
    room.run()
    done = room.command(*arguments)
    assert (done.returncode, words in done.stderr) == (2, True)
    assert room.robot().store.actions.of_email(int(arguments[1])) == []


def test_of_dozens_of_categories_only_the_nearest_get_a_link(room):
    edition = "{ start = 2014-02-01T00:00:00Z, end = 2014-02-02T00:00:00Z }"
    (room.folder / "ww.toml").write_text(f'extends = "CQ-WW-CW"\neditions = [{edition}]\n')
    room.settings["contests"] = ["ww.toml"]
    log = (
        "START-OF-LOG: 3.0\nCALLSIGN: DL1AA\nCATEGORY: SINGLE-OP 40M LOW\n"
        "QSO: 7020 CW 2014-02-01 0900 DL1AA 599 14 K1AA 599 5\nEND-OF-LOG:\n"
    )
    assert verdict_of(room.reply_to(make_email("CQ-WW-CW DL1AA", {"a.cbr": log}))) == "accepted"
    digest = room.digest()
    assert (digest.count("To SINGLE-OP"), "To SINGLE-OP 40M HIGH" in digest) == (9, True)
